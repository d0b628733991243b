//! Circuits of bootstrappings, judged by a second reading of LBF.

use std::collections::HashMap;

use proptest::prelude::*;

use crate::model::networks;
use crate::workspace::{Workspace, seeded};

/// The outputs on one vector. It asserts the rules on range, noise and tables.
fn evaluate(text: &str, vector: u64, values: usize, max_norm: i64) -> Vec<bool> {
    // Each signal's value, and its weights on fresh signals.
    let mut signals: HashMap<&str, (i64, HashMap<&str, i64>)> = HashMap::new();
    let mut outputs = Vec::new();
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        match &line.split_whitespace().collect::<Vec<&str>>()[..] {
            [".inputs", names @ ..] => signals.extend(
                names.iter().zip(0..).map(|(&name, bit)| (name, ((vector >> bit & 1) as i64, [(name, 1)].into()))),
            ),
            [".outputs", names @ ..] => outputs = names.to_vec(),
            [".lincomb", parts @ .., name] => {
                let numbers: Vec<i64> = lines.next().unwrap().split(' ').map(|own| own.parse().unwrap()).collect();
                let mut sum = (numbers.get(parts.len()).copied().unwrap_or(0), HashMap::new());
                for (part, factor) in parts.iter().zip(&numbers) {
                    sum.0 += factor * signals[part].0;
                    signals[part]
                        .1
                        .iter()
                        .for_each(|(&fresh, weight)| *sum.1.entry(fresh).or_default() += factor * weight);
                }
                signals.insert(name, sum);
            }
            &[".bootstrap", sum, name] => {
                let table = lines.next().unwrap().as_bytes();
                let pairs: Vec<u8> =
                    table.iter().zip(table.iter().skip(values)).map(|(near, far)| near + far).collect();
                assert!(table.len() <= 2 * values && pairs.iter().all(|pair| *pair == pairs[0]), "{name}");
                assert!(
                    signals[sum].1.values().map(|weight| weight * weight).sum::<i64>() <= max_norm * max_norm,
                    "{name}"
                );
                signals.insert(name, ((table[signals[sum].0 as usize] - b'0').into(), [(name, 1)].into()));
            }
            other => assert_eq!(other, [".end"]),
        }
    }
    assert!(outputs.iter().all(|name| signals[name].1.len() <= 1));
    outputs.iter().map(|name| signals[name].0 == 1).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_result_keeps_the_function_and_the_rules_in_each_format(
        mut model in networks(),
        (tech, values, max_norm) in prop::sample::select(&[("tfhe", 8, 7), ("tfhe-16", 16, 15), ("tfhe-2-2", 16, 5)][..]),
        objective in prop::sample::select(&["area", "delay"][..]),
    ) {
        model.inputs.extend(model.latches.drain(..).map(|latch| latch[1].clone()));
        let workspace = Workspace::empty();
        workspace.write("in.th", model.text());
        let limits = format!("tl_limits --tech {tech}");
        let area = workspace.figure(&format!("{limits}; read in.th; tl_synth -E 1 -O {objective}; write out.th; write out.lbf; show -o out.svg"), "area");
        let text = workspace.read("out.lbf");
        prop_assert_eq!(text.matches(".bootstrap").count() as u64, area);
        for vector in (0..1 << model.inputs.len()).step_by(1 + (1 << model.inputs.len()) / 300 * 2) {
            prop_assert_eq!(evaluate(&text, vector, values, max_norm), model.evaluate(vector));
        }
        workspace.ok(&format!("{limits}; read out.th; assert area == {area}; write again.lbf; verify in.th out.lbf; verify in.th again.lbf"));
    }
}

#[test]
fn an_adder_takes_fewer_bootstrappings_than_gates_and_can_be_made_shallow() {
    let workspace = Workspace::new();
    let start = "read benchmarks/adder16.blif; tl_synth --tech tfhe -E 1";
    let [area, delay] = ["area", "delay"].map(|key| workspace.figure(start, key));
    assert!(area < 24, "{area}");
    assert!(workspace.figure(&format!("{start} -O delay"), "delay") <= delay / 2);
}

#[test]
fn bristol_fashion_is_read_as_its_gates_say() {
    let workspace = Workspace::new();
    workspace.write("sum.v", "module m(input [1:0] x0, x1, output [2:0] y0);\nassign y0 = {x0[1] & x1[1] | (x0[1] | x1[1]) & x0[0] & x1[0], x0[1] ^ x1[1] ^ x0[0] & x1[0], x0[0] ^ x1[0]};\nendmodule\n");
    workspace.ok("verify benchmarks/adder2.bristol sum.v");
}

#[test]
fn a_broken_rule_is_named_with_its_signal_and_line() {
    let workspace = Workspace::new();
    for (weights, table, cause) in [
        ("1 2", "011", "the sum of y can leave its table"),
        ("-1 1", "01", "the sum of y can leave its table"),
        ("1 7", "000000001", "the sum of y is too noisy"),
        ("4 5", "0100000001", "the table of y has more than 8 entries"),
    ] {
        workspace
            .write("own.lbf", format!(".inputs a b\n.outputs y\n.lincomb a b s\n{weights}\n.bootstrap s y\n{table}\n"));
        let error = workspace.error("read --tech tfhe own.lbf");
        assert!(error.contains("own.lbf:") && error.contains(cause), "{error}");
    }
    assert!(workspace.error("read benchmarks/carry_save.blif; tl_synth --tech tfhe").contains("cannot be encrypted"));
}

#[test]
fn no_cut_or_changed_file_makes_a_reader_panic() {
    let workspace = Workspace::new();
    workspace.ok("read benchmarks/adder2.bristol; tl_synth --tech tfhe -E 1; write benchmarks/adder2.lbf");
    let adder = tlsyn::read(workspace.path("benchmarks/adder4.blif")).unwrap().design;
    for name in ["benchmarks/adder2.bristol", "benchmarks/adder2.lbf", "benchmarks/adder4.sdc"] {
        let text = workspace.read(name);
        let mut refused = 0;
        for place in 0..text.len() {
            let changes = ["", "9", "-", " 99999999999999999999 ", "\n", "[", "{", "\\", "$"]
                .map(|new| format!("{}{new}{}", &text[..place], &text[place + 1..]));
            for changed in changes.iter().map(String::as_str).chain([&text[..place]]) {
                workspace.write(name, changed);
                let path = workspace.path(name);
                let read = if name.ends_with("sdc") {
                    tlsyn::read_sdc(&adder, path, &Default::default())
                } else {
                    tlsyn::read(path)
                };
                let Err(error) = read else { continue };
                assert!(matches!(error, tlsyn::Error::InFile { .. }), "{changed}: {error}");
                refused += 1;
            }
        }
        assert!(refused > text.len(), "{name}");
    }
}
