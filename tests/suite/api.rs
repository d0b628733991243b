//! The library, as a program uses it.

use std::io::sink;

use tlsyn::{Design, Error, Shell, Signal, SynthOptions};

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
