//! Yield under variation.

use crate::model::wide_gate;
use crate::workspace::Workspace;

/// The ends of the confidence interval, in percent.
fn interval(report: &str) -> [f64; 2] {
    let words: Vec<&str> = report.split_once("interval ").unwrap().1.split([' ', '%']).collect();
    [words[0], words[3]].map(|number| number.parse().unwrap())
}

#[test]
fn a_wider_margin_raises_the_yield() {
    let workspace = Workspace::new();
    let [plain, wide] = ["0,1", "1,2"].map(|margin| {
        interval(
            &workspace.ok(&format!("read benchmarks/adder4.blif; tl_synth --margin {margin}; tl_yield --sigma 0.2")),
        )
    });
    assert!(plain[1] < wide[0], "{plain:?} {wide:?}");
}

/// ⟨1,1;2⟩ works while both weights stay below the threshold, their sum reaches it, and it is positive. Integrating
/// over the three normal errors of 0.3 gives 63.51%.
#[test]
fn the_yield_of_one_gate_is_what_integration_gives() {
    let [low, high] = interval(&Workspace::empty().ok("read_truth 8; tl_map; tl_yield --sigma 0.3 -n 20000"));
    assert!(low < 63.51 && 63.51 < high && high - low < 2.0, "{low} {high}");
}

#[test]
fn a_wide_gate_is_judged_from_its_weights() {
    let workspace = Workspace::empty();
    workspace.write("wide.th", wide_gate(256, 127).text());
    let run = |sigma: f64| workspace.run(&format!("read wide.th; tl_yield --sigma {sigma} -n 40"));
    assert!(run(0.003).out.contains("40 of 40 circuits work"));
    let mixed = run(0.005);
    let [low, high] = interval(&mixed.out);
    assert!(low > 5.0 && high < 95.0 && mixed.err.is_empty(), "{mixed:?}");
    assert!(run(0.05).out.contains(" 0 of 40 circuits work") && run(0.05).err.is_empty());
}

#[test]
fn the_interval_covers_circuits_that_stay_unproven() {
    let workspace = Workspace::empty();
    workspace.write("wide.th", wide_gate(100, 1_000_000).text());
    let run = workspace.run("read wide.th; tl_yield --sigma 0.5 -n 20");
    assert!(run.err.contains("20 of the other circuits showed no fault"), "{run:?}");
    assert_eq!(interval(&run.out), [0.0, 100.0]);
}
