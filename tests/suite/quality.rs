//! The size of results on our own circuits, so that a worse one shows in the diff.

use crate::workspace::{Workspace, finish, listed};

#[test]
fn figures_of_each_flow() {
    let workspace = Workspace::new();
    let flows = [
        "optimize",
        "optimize; tl_map; tl_combine",
        "optimize; tl_map -m decompose",
        "optimize; tl_map -m cover",
        "tl_map -m cut; tl_dc_min; tl_demorgan",
        "tl_synth -E 1",
        "tl_synth",
        "tl_synth -O depth",
        "tl_synth -O cost",
        "tl_synth -K 0 -W 255",
    ];
    let mut table = String::new();
    for circuit in listed("benchmarks", ".blif").iter().filter(|circuit| !circuit.contains("multiplier8")) {
        table += &format!("{circuit}\n");
        for flow in flows {
            let out = workspace.ok(&format!("read {circuit}; {flow}; verify; save last; load last"));
            table += &format!("  {flow:40}{}\n", out.lines().last().unwrap());
        }
    }
    insta::assert_snapshot!(table);
}

#[test]
fn cost_product_and_narrow_gates_start_from_another_search() {
    let workspace = Workspace::new();
    let hops = |flags: &str| {
        let out = workspace.ok(&format!("read benchmarks/alu4.blif; tl_synth -v {flags}"));
        assert!(out.ends_with("equivalent\n"), "{out}");
        out.contains("an earlier search")
    };
    for flags in ["-O cost", "-O product", "-K 4", "-K 3 -W 1"] {
        assert!(hops(flags), "{flags}");
    }
    assert!(hops("-K 4 --max-levels 40"), "a bound that does not bind changes nothing");
    for flags in ["-K 6", "-K 4 -E 1", "-K 4 --max-levels 6"] {
        assert!(!hops(flags), "{flags}");
    }
}

#[test]
fn known_small_networks_are_found() {
    let workspace = Workspace::new();
    assert_eq!(workspace.figure("read benchmarks/adder16.blif; tl_synth", "gates"), 32);
    assert_eq!(workspace.figure("read benchmarks/parity16.blif; tl_synth -K 0", "gates"), 5);
    assert_eq!(workspace.figure("read benchmarks/unequal2.pla; tl_map -m cover", "gates"), 3);
    assert_eq!(workspace.figure("read_expr f=a*b+c*d; tl_map -m decompose", "gates"), 2);
}

#[test]
fn a_register_file_takes_far_fewer_than_two_gates_a_bit() {
    let workspace = Workspace::empty();
    let mut text =
        "module file (input [127:0] old, input write, input [3:0] address, input [7:0] data, output [127:0] bits);\n"
            .to_owned();
    for word in 0..16 {
        let range = format!("[{}:{}]", 8 * word + 7, 8 * word);
        text += &format!("assign bits{range} = write & (address == 4'd{word}) ? data : old{range};\n");
    }
    workspace.write("file.v", text + "endmodule\n");
    let gates = workspace.figure("read file.v; tl_synth", "gates");
    assert!(gates < 200, "{gates}");
}

#[test]
fn a_table_that_a_circuit_has_four_times_is_searched_once() {
    let workspace = Workspace::new();
    let entry = |vector: u64| (vector + 3).wrapping_mul(0x9e37_79b9).wrapping_pow(2) >> 29;
    let mut table = ".model table\n.inputs a b c d e f\n.outputs y0 y1 y2 y3\n".to_owned();
    for output in 0..4 {
        table += &format!(".names a b c d e f y{output}\n");
        (0..64).filter(|&own| entry(own) >> output & 1 == 1).for_each(|own| table += &format!("{own:06b} 1\n"));
    }
    let mut text = ".model four\n".to_owned();
    for copy in 0..4 {
        let inputs: Vec<String> = (0..6).map(|place| format!("x{copy}_{}", (place + copy) % 6)).collect();
        let outputs: Vec<String> = (0..4).map(|place| format!("z{copy}_{place}")).collect();
        let pins = ["a", "b", "c", "d", "e", "f", "y0", "y1", "y2", "y3"].iter().zip(inputs.iter().chain(&outputs));
        let joins: String = pins.map(|(pin, net)| format!(" {pin}={net}")).collect();
        text += &format!(".inputs {}\n.outputs {}\n.subckt table{joins}\n", inputs.join(" "), outputs.join(" "));
    }
    workspace.write("four.blif", format!("{text}.end\n{table}.end\n"));
    for flags in ["-K 4", "--tech benchmarks/cmos.lib"] {
        let out = workspace.ok(&format!("read four.blif; tl_synth -v {flags}"));
        assert!(out.contains("equal blocks searched once") && out.contains("equivalent"), "{out}");
    }
}

/// Zhang and Cotofana map XOR to two ANDs and an OR. The OR can absorb one AND, but not both.
#[test]
fn xor_maps_to_three_gates_and_combines_to_two() {
    let workspace = Workspace::empty();
    workspace.ok("read_expr f=a^b; tl_map; write direct.th");
    let direct = workspace.model("direct.th");
    let shapes: Vec<_> = direct.gates.iter().map(|gate| (gate.sizes(), gate.positive_threshold())).collect();
    assert_eq!(shapes, [(vec![1, 1], 2), (vec![1, 1], 2), (vec![1, 1], 1)]);
    for heuristic in ["nonstop", "lp", "bab", "ddab"] {
        let combined = |sow| format!("read direct.th; tl_combine -h {heuristic} -S {sow}; verify");
        assert_eq!([12, 3].map(|sow| workspace.figure(&combined(sow), "gates")), [2, 3], "{heuristic}");
    }
}

#[test]
fn a_depth_that_can_be_reached_is_kept() {
    let workspace = Workspace::new();
    let allowed = workspace.figure("read benchmarks/adder16.blif; tl_synth -O depth", "levels") + 1;
    assert!(
        workspace.figure(&format!("read benchmarks/adder16.blif; tl_synth --max-levels {allowed}"), "levels")
            <= allowed
    );
}

/// Twelve copies of a multiplier are enough to be cut into several regions.
#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let (workspace, one) = (Workspace::new(), std::fs::read_to_string("benchmarks/multiplier8.blif").unwrap());
    let bus = |name: &str, width: usize, copy: usize| {
        (0..width).map(|bit| format!(" {name}{bit}={name}{bit}_{copy}")).collect::<String>()
    };
    let mut text = String::from(".model many\n");
    for copy in 0..12 {
        let joins = [bus("a", 8, copy), bus("b", 8, copy), bus("p", 16, copy)];
        let nets = joins
            .each_ref()
            .map(|joins| joins.split([' ', '=']).filter(|word| word.contains('_')).collect::<Vec<_>>().join(" "));
        text +=
            &format!(".inputs {} {}\n.outputs {}\n.subckt multiplier8{}\n", nets[0], nets[1], nets[2], joins.concat());
    }
    workspace.write("many.blif", text + &one);
    let results = ["1", "3"].map(|threads| {
        let flow = "read many.blif; tl_synth -E 1; write a.th; read benchmarks/alu4.blif; tl_synth; write b.th; tl_yield --sigma 0.1";
        let run = finish(workspace.tlsyn().args(["-j", threads, "-c", flow]));
        assert_eq!(run.status, Some(0), "{}", run.err);
        (run.out, workspace.read("a.th"), workspace.read("b.th"))
    });
    assert!(results[0] == results[1]);
}

#[test]
fn a_twin_that_the_library_lacks_has_no_price() {
    let workspace = Workspace::empty();
    workspace.write("cells", "1 1 1\n1 1 1 1\n1 1 1 1 4\n");
    assert_eq!(workspace.figure("read_expr f=a*b*c*d; tl_synth -O cost --library cells", "cost"), 7);
}

#[test]
fn a_wide_cell_is_used_though_its_parts_are_no_cells() {
    let workspace = Workspace::empty();
    workspace.write("cells", "1 1 2\n1 1 1 1 1 1 1 1 8\n");
    for flags in ["", "-E 1", "-O depth"] {
        let gates = |function: &str| {
            workspace.figure(&format!("read_expr f={function}; tl_synth -K 8 --library cells {flags}"), "gates")
        };
        assert_eq!(gates("a*b*c*d*e*g*h*i"), 1, "{flags}");
        assert_eq!(gates("a+b+c+d+e+g+h+i+j+k+l+m+n+o+p"), 2, "{flags}");
    }
}

/// The lines of a `.truth` file for some outputs of a function of ten inputs.
fn truth_file(outputs: usize, word: impl Fn(usize) -> i64) -> String {
    let line =
        |output: usize| (0..1024).rev().map(|vector| (word(vector) >> output & 1).to_string()).collect::<String>();
    (0..outputs).map(|output| line(output) + "\n").collect()
}

#[test]
fn a_quantised_neuron_is_found_in_its_truth_table() {
    let workspace = Workspace::empty();
    let weights = [37, -21, 74, 11, -42, 22, -84, 44, 148, -5];
    let level = |vector: usize| {
        let sum: i64 = (0..10).filter(|input| vector >> input & 1 == 1).map(|input| weights[input]).sum();
        (sum + 60).div_euclid(41).clamp(0, 7)
    };
    // Neither the code of the steps nor the order of the inputs gives the sum away.
    workspace.write("neuron.truth", truth_file(3, |vector| level(vector) ^ level(vector) >> 1 ^ 2));
    for limits in ["-K 6", "-K 4", "-K 0 -S 12"] {
        let out = workspace.ok(&format!("read neuron.truth; tl_synth -v {limits}"));
        assert!(out.contains("steps of one sum") && out.ends_with("equivalent\n"), "{out}");
    }
    workspace.write("near.truth", truth_file(3, |vector| level(vector) ^ i64::from(vector == 600) << 2));
    assert!(!workspace.ok("read near.truth; tl_synth -v").contains("steps of one sum"));
}

#[test]
fn each_flag_keeps_its_word() {
    let workspace = Workspace::new();
    for circuit in ["alu4", "multiplier4", "comparator8"] {
        let figure = |flags: &str, key: &str| {
            workspace.figure(&format!("read benchmarks/{circuit}.blif; tl_synth {flags}"), key)
        };
        for effort in ["-E 1", "-E 2"] {
            for (flags, key) in [("-O depth", "levels"), ("-O cost", "cost"), ("-K 8", "gates")] {
                assert!(figure(&format!("{effort} {flags}"), key) <= figure(effort, key), "{circuit} {effort} {flags}");
            }
        }
    }
}

#[test]
fn a_higher_effort_searches_more_and_loses_no_gate() {
    let workspace = Workspace::empty();
    let start = "read_expr f=a*b+c*d*!a+e*!b*!c; tl_synth -K 3";
    let gates = [1, 2, 3, 4].map(|effort| workspace.figure(&format!("{start} -E {effort}"), "gates"));
    assert!(gates.is_sorted_by(|lower, higher| lower >= higher), "{gates:?}");
    let [third, fourth] = [3, 4].map(|effort| workspace.ok(&format!("{start} -v -E {effort}")));
    assert!(third.contains("ordered truth tables") && fourth.ends_with("equivalent\n"), "{third}");
    assert!(fourth.matches("round").count() > third.matches("round").count());
}
