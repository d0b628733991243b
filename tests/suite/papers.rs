//! The papers' worked examples, through the shell's commands.

use crate::workspace::Workspace;

/// The output of commands on a gate `f` whose inputs are a, b, c and so on. The function must stay.
fn on_gate(weights_and_threshold: &str, commands: &str) -> String {
    let inputs = ["a", "b", "c", "d", "e", "g"][..weights_and_threshold.split(' ').count() - 1].join(" ");
    on_network(&format!(".input {inputs}\n.output f\n.threshold {inputs} f\n{weights_and_threshold}\n"), commands)
}

fn on_network(text: &str, commands: &str) -> String {
    let workspace = Workspace::empty();
    workspace.write("start.th", text);
    workspace.ok(&format!("read start.th; {commands}; verify"))
}

fn on_function(expression: &str, commands: &str) -> String {
    Workspace::empty().ok(&format!("read_expr \"f = {expression}\"; {commands}; verify"))
}

#[track_caller]
fn assert_shows(output: &str, wanted: &[&str]) {
    let mut rest = output;
    for part in wanted {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part} is missing from, or early in:\n{output}")).1;
    }
}

#[test]
fn zhang_and_cotofana_merge_exclusive_or_into_two_gates() {
    for heuristic in ["nonstop", "lp", "bab", "ddab"] {
        let output = on_function("a ^ b", &format!("tl_map; tl_combine -h {heuristic}; print_network"));
        assert_shows(&output, &["gates 3 → 2, levels 2", "f = ⟨1,1,2;2⟩"]);
    }
}

#[test]
fn only_some_heuristics_duplicate_a_gate_that_must_stay() {
    let network = ".input a b c\n.output s f\n.threshold a b s\n1 1 2\n.threshold s c f\n1 1 2\n";
    for (heuristic, levels) in [("nonstop", 1), ("lp", 1), ("ddab", 1), ("bab", 2)] {
        on_network(network, &format!("tl_combine -h {heuristic}; assert levels == {levels}"));
    }
}

#[test]
fn kuo_figure_4_extracts_a_group() {
    let output = on_gate("3 2 1 1 5 5 5", "print_gate f; tl_rewire --split f");
    assert_shows(&output, &["{a, b, c, d}", "n1 = ⟨3,2,1,1;5⟩(a, b, c, d)", "f = ⟨1,1,1;1⟩(n1, e, g)"]);
}

#[test]
fn kuo_case_2_ends_in_an_or_for_a_group_of_one() {
    assert_shows(&on_gate("3 2 1 1 5 5 5", "tl_rewire f e"), &["case 2", "f = ⟨1,1;1⟩(n1, e)"]);
}

/// The text gives the critical-effect vectors, and these weights have them.
#[test]
fn kuo_figure_6_collects_the_inputs_of_the_lost_vectors() {
    let output = on_gate("3 1 1 4 6 10", "print_gate f; tl_rewire -m paper f a");
    assert_shows(&output, &["00011 10101 11001", "case 1", "⟨1,1;2⟩(d, e)", "(b, c, e, a)", "f = ⟨1,1;1⟩(n1, n2)"]);
}

#[test]
fn kuo_figure_7_lowers_the_threshold() {
    let after = on_gate("6 4 3 1 1 10", "tl_rewire -m paper f a");
    assert_shows(&after, &["case 2", "n1 = ⟨3,2,1,1;3⟩(b, c, d, e)", "f = ⟨1,1;2⟩(a, n1)"]);
    let before = on_gate("6 4 3 1 1 10", "tl_rewire -m paper f a --case 3");
    assert_shows(&before, &["(a, b)", "(a, c)", "(a, d)", "(a, e)", "f = ⟨3,2,1,1;3⟩(n1, n2, n3, n4)"]);
}

#[test]
fn kuo_figure_8_decrements_weights() {
    let steps = [
        "⟨2,2,3,4;9⟩",
        "⟨1,1,3,4;8⟩",
        "⟨1,1,2,4;7⟩",
        "⟨1,1,2,3;6⟩",
        "⟨1,1,1,3;5⟩ is refused",
        "⟨1,1,2,2;5⟩",
        "⟨1,1,1,1;3⟩ is refused",
        "f = ⟨1,1,2,2;5⟩",
    ];
    assert_shows(&on_gate("4 4 6 8 18", "tl_simplify -m paper -v; print_network"), &steps);
    assert_shows(&on_gate("2 1 3", "tl_simplify -m paper; print_network"), &["f = ⟨1,1;2⟩"]);
}

#[test]
fn a_decrement_that_kuos_theorem_5_accepts_is_refused() {
    assert_shows(&on_gate("1 1 1 3 4", "tl_simplify -m paper -v"), &["⟨1,1,1,2;3⟩ is refused", "result: ⟨1,1,1,3;4⟩"]);
}

#[test]
fn both_simplifications_reduce_a_gate_of_seventy_inputs() {
    let names: String = (0..70).map(|i| format!("x{i} ")).collect();
    let network = format!(".input {names}\n.output f\n.threshold {names}f\n4 {}6\n", "3 ".repeat(69));
    for method in ["least", "paper"] {
        on_network(&network, &format!("tl_simplify -K 0 -m {method}; assert cost == 72"));
    }
}

#[test]
fn rewiring_keeps_the_name_counts_its_wires_and_can_search() {
    let after = |commands: &str| Workspace::new().ok(&format!("read benchmarks/neuron.th; {commands}; verify"));
    assert_shows(&after("tl_rewire p d --case 3; print_gate p"), &["p = ⟨1,1,2;3⟩(n1, n2, n3)\n  figures"]);
    assert_shows(&after("tl_rewire -m paper -K 3 --times"), &["rewired ", "time rewiring ", "simplification "]);
    after("tl_rewire; assert gates == 2");
    after("tl_rewire; tl_rewire -O cost; assert cost == 12");
}

/// The figure's network, as far as the text describes it.
#[test]
fn lin_figure_3_uses_a_vector_that_never_occurs() {
    let network = ".input a b c d\n.output f g3\n.threshold a b g1\n1 1 2\n.threshold c d g2\n1 1 1\n\
                   .threshold g1 g2 g3\n1 1 1\n.threshold a b g3 f\n1 1 2 3\n";
    for method in ["paper", "brute-force"] {
        let output = on_network(network, &format!("print_gate f --dont-cares; tl_dc_min -m {method}; print_network f"));
        assert_shows(&output, &["never occur (SDC):       110", "f = ⟨1,1,1;2⟩(a, b, g3)"]);
    }
}

#[test]
fn lin_figure_5_lists_the_critical_vectors() {
    assert_shows(&on_gate("2 1 1 3", "print_gate f"), &["ON critical vectors:     101 110"]);
}

#[test]
fn lin_figure_7_gives_one_unit_of_cost_for_two_inverters() {
    let after = |ratio: &str| on_gate("-2 -1 -1 -2", &format!("tl_demorgan -r {ratio}; print_stats"));
    assert_shows(&after("1.5"), &["cost 7, inverters 1"]);
    assert_shows(&after("2"), &["cost 6, inverters 3"]);
}

#[test]
fn lins_script_maps_only_once() {
    let workspace = Workspace::new();
    assert_shows(&workspace.ok("source scripts/lin.tls benchmarks/neuron.th"), &["mapped already", "\"cost\":50"]);
}

#[test]
fn gowdas_factor_trees() {
    for (cover, tree) in [
        ("a + b*c + b*d + b*e + c*d + c*e", "a + b*(c + d + e) + c*(d + e)"),
        ("a*b + a*c + d*e", "a*(b + c) + d*e"),
        ("a*b + c*e + a*d + b*c*d", "a*(b + d) + c*(e + b*d)"),
        ("a*b*c + a*d + a*e + d*e", "a*(d + e + b*c) + d*e"),
    ] {
        assert_shows(&on_function(cover, "print_factor"), &[&format!("f = {tree}")]);
    }
}

#[test]
fn gowdas_weights_and_misses() {
    for (cover, answer) in [
        ("a + b*c", "f = ⟨2,1,1;2⟩"),
        ("a*b + a*c + b*c", "f = ⟨1,1,1;2⟩"),
        ("!a*b + !a*c", "f = ⟨2,1,1;3⟩(!a, b, c)"),
        ("a + b*c + b*d + b*e + c*d + c*e", "f = ⟨3,2,2,1,1;3⟩"),
        ("a*b + a*c + a*d + b*c", "f = ⟨3,2,2,1;4⟩"),
        ("a*b + c*d", "the tree gives f no weights, because a node fails the support test"),
        ("a*b + a*c*d + b*c*e + c*d*e", "the tree gives f no weights, because a node fails the ordering test"),
        ("e*b + e*c + d*b*g + d*c*g", "the tree gives f no weights, because resynthesis finds no weights"),
    ] {
        let output = on_function(cover, "tl_identify -m tree");
        assert!(output.starts_with(answer), "{cover}: {output}");
    }
}

#[test]
fn gowda_figure_9_costs_ten() {
    let output = on_function("a*b + c*d", "tl_map -m decompose; print_network");
    assert_shows(&output, &["cost 10, inverters 0", "n1 = ⟨1,1;2⟩(c, d)", "f = ⟨1,1,2;2⟩(a, b, n1)"]);
}

#[test]
fn celinski_section_6_compares_two_numbers() {
    let workspace = Workspace::new();
    let plane = "3/8 x1 + 1/8 x2 + 3/8 x3 + 1/8 x4 = 7/16";
    let gates = ["⟨3,1,3,1;4⟩(!A1, !A0, B1, B0)", "⟨3,1,3,1;4⟩(A1, A0, !B1, !B0)", "unequal = ⟨1,1;1⟩(!n1, !n2)"];
    assert_shows(&workspace.ok("source scripts/celinski.tls"), &[&[plane, plane, "equivalent"], &gates[..]].concat());
    assert_shows(&workspace.read("celinski.sp"), &["switching at 7/16", "{3*cunit}", "{1*cunit}"]);
}
