//! The library, as a program uses it.

use std::io::sink;

use tlsyn::passes::{self, MapOptions};
use tlsyn::{Design, Error, Function, Gate, Identity, Limits, Shell, Signal, SynthOptions, Technology, VerifyOptions};

fn majority() -> Design {
    let gates = |gates: &mut tlsyn::Gates, inputs: &[Signal]| Ok(vec![gates.add(inputs.iter().map(|&x| (x, 2)), 4)?]);
    Design::build("m", &["a", "b", "c"], &["f"], gates).unwrap()
}

#[test]
fn building_refuses_what_cannot_be_a_network() {
    let mut foreign = Signal::FALSE;
    Design::build("m", &["a", "b", "c"], &[], |_, inputs| {
        foreign = inputs[2];
        Ok(Vec::new())
    })
    .unwrap();
    assert!(Design::build("m", &["a"], &["f"], |_, _| Ok(vec![foreign])).is_err());
    assert!(Design::build("m", &["a"], &["a"], |_, inputs| Ok(inputs.to_vec())).is_err());
    assert!(Design::build("m", &["a"], &["f"], |_, _| Ok(Vec::new())).is_err());
    assert!(
        Design::build("m", &["a"], &["f"], |gates, inputs| Ok(vec![gates.add([(inputs[0], i64::MIN)], 0)?])).is_err()
    );
    assert!(majority().evaluate(&[true]).is_err());
}

#[test]
fn an_added_pass_is_kept_only_if_it_keeps_the_function() {
    let mut shell = Shell::new(sink(), sink());
    for (name, threshold) in [("right", 2), ("wrong", 1)] {
        let pass = move |design: &Design, _: &_| {
            design.rebuild(|gates, gate| gates.add(gate.inputs().map(|(x, _)| (x, 1)), threshold))
        };
        shell.add_pass(name, "Sets every weight to 1", pass).unwrap();
    }
    assert!(shell.add_pass("read", "", |design, _| Ok(design.clone())).is_err());
    shell.set_design(majority());
    assert!(shell.run("wrong").unwrap_err().to_string().contains("not equivalent"));
    assert_eq!(shell.design(), Some(&majority()));
    shell.run("help right; right -K 3; assert cost == 5; undo; assert cost == 10").unwrap();
}

#[test]
fn a_failed_alias_takes_back_all_that_it_ran() {
    let mut shell = Shell::new(sink(), sink());
    shell.set_design(majority());
    assert!(shell.run("alias both 'strash; tl_combine'; both").is_err());
    assert_eq!(shell.design(), Some(&majority()));
}

#[test]
fn cancelled_synthesis_says_so() {
    let options = SynthOptions::default();
    options.control.cancel();
    assert!(matches!(tlsyn::synthesize(&majority(), &options), Err(Error::Cancelled)));
}

/// g = a AND b feeds f = g OR c, and h = g AND c.
fn shared_and() -> Design {
    let design = tlsyn::from_equations(&["g = a*b", "f = g + c", "h = g*c"]).unwrap();
    passes::map(&design, &MapOptions::default()).unwrap().0
}

#[test]
fn a_view_gives_gates_fanins_readers_levels_and_roots() {
    let design = shared_and();
    let view = design.view().unwrap();
    let [a, b, g, f, h] = ["a", "b", "g", "f", "h"].map(|name| view.find(name).unwrap().node());
    assert_eq!(view.fanins(g).collect::<Vec<_>>(), [a, b]);
    assert_eq!(view.readers(g), [f, h]);
    assert_eq!([a, g, f].map(|node| view.level(node)), [0, 1, 2]);
    assert_eq!(view.roots().iter().map(|root| root.node()).collect::<Vec<_>>(), [g, f, h]);
    assert_eq!((view.gates().len(), view.gate(a), view.name(h)), (3, None, Some("h")));
    let small = majority();
    assert!(small.view().unwrap().gate(h).is_none() && small.view().unwrap().readers(h).is_empty());
}

#[test]
fn an_edit_refuses_a_wrong_function_a_cycle_a_broken_limit_and_a_foreign_signal() {
    let design = shared_and();
    let mut limits = Limits::default();
    limits.max_weight = 1;
    let technology = Technology::new(&limits).unwrap();
    let [a, b, c, g, h] = ["a", "b", "c", "g", "h"].map(|name| design.view().unwrap().find(name).unwrap());
    let edited = |design: &Design, node: Signal, inputs: &[(Signal, i64)], threshold| {
        let mut edit = design.edit(&technology)?;
        edit.set(node.node(), Gate::with_weights(inputs.iter().copied(), threshold)?)?;
        edit.finish(&VerifyOptions::default())
    };
    assert_eq!(edited(&design, h, &[(a, 1), (b, 1), (c, 1)], 3).unwrap().figures().unwrap().wires, 7);
    for (result, cause) in [
        (edited(&design, h, &[(a, 1), (b, 1), (c, 1)], 2), "not equivalent"),
        (edited(&design, g, &[(a, 1), (h, 1)], 2), "depend on itself"),
        (edited(&design, g, &[(a, 2), (b, 1)], 3), "the limit on one weight"),
        (edited(&design, a, &[(b, 1)], 1), "not a gate"),
        (edited(&majority(), g, &[(h, 1)], 1), "another network"),
    ] {
        assert!(result.unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn identification_gives_a_gate_or_a_proof() {
    let identity = |function: &Function| tlsyn::identify(function, &Default::default()).unwrap().identity;
    let Identity::Gate { gate, is_least: true, .. } = identity(&shared_and().function("f").unwrap()) else { panic!() };
    assert_eq!(gate.to_string(), "⟨1,1,2;2⟩");
    let xor = Function::from_fn(2, |vector| vector == 1 || vector == 2).unwrap();
    let Identity::Impossible { trues, .. } = identity(&xor) else { panic!() };
    assert_eq!(trues.iter().map(|repeated| repeated.vector).collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn no_error_of_the_library_names_a_flag_or_a_command() {
    let workspace = crate::workspace::Workspace::new();
    let boolean = tlsyn::from_truth_table("e8").unwrap();
    let mut narrow = SynthOptions::default();
    narrow.limits.max_fanin = 1;
    let mut rewiring = passes::RewireOptions::default();
    rewiring.target = passes::Rewire::Wire { gate: "g".into(), input: "a".into(), case: Some(passes::Case::Or) };
    let errors = [
        boolean.view().err(),
        tlsyn::synthesize(&boolean, &narrow).err(),
        tlsyn::verify(&boolean, &shared_and(), &VerifyOptions::default()).err(),
        tlsyn::read(workspace.path("scripts/demo.tls")).err(),
        tlsyn::write(&boolean, workspace.path("picture.svg")).err(),
        tlsyn::from_equations(&["f = f"]).err(),
        passes::rewire(&shared_and(), &rewiring).err(),
    ];
    for message in errors.map(|error| error.unwrap().to_string()) {
        assert!(![" -", "(-", "tl_", "read_", "write_", "show"].iter().any(|word| message.contains(word)), "{message}");
    }
}

#[test]
fn reports_tell_what_was_done() {
    let (result, report) = passes::synthesize(&shared_and(), &SynthOptions::default()).unwrap();
    assert_eq!(report.steps.last().map(|step| step.figures), result.figures());
    let adder = tlsyn::read(crate::workspace::Workspace::new().path("benchmarks/adder4.blif")).unwrap().design;
    let mapped = passes::map(&adder, &MapOptions::default()).unwrap().0;
    let (smaller, report) = passes::resubstitute(&mapped, &Default::default()).unwrap();
    assert!(smaller.figures().unwrap().gates < mapped.figures().unwrap().gates);
    assert!(report.moves.evict.saved_area > 0 && report.moves.evict.tried > report.moves.evict.made);
}

#[test]
fn a_cancelled_search_leaves_its_best_network() {
    let design = tlsyn::read("benchmarks/alu4.blif").unwrap().design;
    let mut options = tlsyn::SynthOptions::default();
    options.effort = 9;
    let mut least_gates = usize::MAX;
    let mut rounds = 0;
    let outcome = tlsyn::passes::synthesize_watched(&design, &options, |step| {
        rounds += usize::from(matches!(step.stage, tlsyn::passes::SynthStage::Round { .. }));
        least_gates = least_gates.min(step.figures.gates);
        if rounds == 2 {
            options.control.cancel();
        }
    });
    assert!(matches!(outcome, Err(tlsyn::Error::Cancelled)));
    assert_eq!(options.best_so_far.take().unwrap().figures().unwrap().gates, least_gates);
}
