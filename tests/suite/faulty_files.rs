//! A faulty file gets an error with its name, the line and the cause, and never a panic or a hang.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::reading::SAMPLES;
use crate::workspace::{Workspace, seeded};

pub fn assert_refused(name: &str, contents: impl AsRef<[u8]>, line: usize, cause: &str) {
    let workspace = Workspace::empty();
    workspace.write(name, contents);
    let message = workspace.error(&format!("read {name}"));
    let place = if line == 0 { format!("error: {name}: ") } else { format!("error: {name}:{line}: ") };
    assert!(message.starts_with(&place) && message.contains(cause), "wanted {place}…{cause}, got {message}");
}

#[test]
fn blif() {
    for (body, line, cause) in [
        (".names g f\n1 1\n.names f g\n1 1\n", 4, "cycle through f"),
        (".names a f\n1 1\n.names b f\n1 1\n", 6, "already has a driver"),
        (".names a b f\n11 1\n00 0\n", 6, "mixed"),
        (".names a b f\n1 1\n", 5, "needs 2 input values"),
        (".names a b f\n1x 1\n", 5, "`x`"),
        (".subckt missing x=a\n", 4, "no logic for the model missing"),
        (".subckt m a=a b=b f=f\n", 4, "contains itself"),
        (".gate nand2 A=a B=b Y=f\n", 4, "read --tech FILE"),
        (".start_kiss\n.names a f\n1 1\n", 4, "no .end_kiss"),
        (".subckt $_DFF_PP0_ C=a D=b Q=f\n", 4, "$_DFF_PP0_"),
        (".start_kiss\n0 s s 0\n.end_kiss\n", 4, "state table"),
        (".subckt e o=f\n.model e\n.outputs o\n", 4, "e is empty"),
        (".latch a f 7\n", 4, "initial value"),
    ] {
        assert_refused("m.blif", format!(".model m\n.inputs a b\n.outputs f\n{body}"), line, cause);
    }
    for name in ["m.blif", "m.bench", "m.th"] {
        assert_refused(name, "", 0, "no circuit");
    }
    assert_refused("m.th", ".threshold CONST1 g\n1 1\n", 0, "no circuit");
    assert_refused("m.blif", ".model bench\n.names $true\n1\n", 0, "bench has no inputs, outputs or registers");
}

#[test]
fn other_formats() {
    assert_refused("m.aig", b"aig 5 3 0 1 2\n11\n\x04", 1, "cut short");
    assert_refused("m.aag", "aag 3 1 0 1 1\n2\n6\n6 2 4\n", 4, "4");
    assert_refused("m.pla", ".i 2\n.o 1\n1x 1\n", 3, "`x`");
    assert_refused("m.pla", ".i 2\n.o 1\n11 1\n1\n", 4, "short");
    assert_refused("m.pla", ".i 2\n.o 1\n.type fr\n1- 1\n11 0\n", 5, "line 4 gives 1");
    assert_refused("m.th", ".input a b # both\n", 1, "a line of its own");
    assert_refused("m.bench", "INPUT(a)\nOUTPUT(f)\nf = FOO(a)\n", 3, "`FOO`");
    assert_refused("m.v", "module m (input a, output f);\nalways @(*) f = a;\nendmodule", 2, "read_rtl");
    assert_refused("m.v", "module m (output f);\nassign f = {'{1}};\nendmodule", 2, "expected a name, a number");
    assert_refused("m.th", ".input a b\n.output f\n.threshold a b f\n1 1\n", 4, "needs 2 weights");
    assert_refused("m.blif.gz", b"\x1f\x8b\x08 broken", 0, "gzip");
    assert_refused("m.txt", "", 0, "extension");
}

#[test]
fn input_past_a_limit_is_refused_at_once() {
    assert_refused("m.aig", "aig 4000000000 4000000000 0 0 0\n", 1, "limit");
    assert_refused("m.pla", ".i 99999999999\n", 1, "limit");
    assert_refused("m.v", "module m (input [99999999:0] a); endmodule", 1, "limit");
    let nested = format!("module m (input a, output f); assign f = {}a; endmodule", "(".repeat(100_000));
    assert_refused("m.v", nested, 1, "limit");
    for weights in ["1 99999999999999999999 1", "900000000000000000 -900000000000000000 1"] {
        assert_refused("m.th", format!(".input a b\n.output f\n.threshold a b f\n{weights}\n"), 4, "at most");
    }
    let hierarchy = |depth: usize, copies: usize| -> String {
        let model =
            |i: usize| format!(".model m{i}\n.inputs a\n{}", format!(".subckt m{} a=a\n", i + 1).repeat(copies));
        (0..depth).map(model).chain([format!(".model m{depth}\n.inputs a\n")]).collect()
    };
    let workspace = Workspace::empty();
    workspace.write("deep.blif", hierarchy(1000, 1));
    workspace.write("doubling.blif", hierarchy(100, 2));
    std::fs::File::create(workspace.path("huge.blif")).unwrap().set_len(1 << 31).unwrap();
    workspace.write("loop.tls", "source loop.tls\n");
    let brackets = format!("read_expr f={}a", "(".repeat(10_000));
    for commands in ["read deep.blif", "read doubling.blif", "read huge.blif", "source loop.tls", &brackets] {
        assert!(workspace.error(commands).contains("the limit of"), "{commands}");
    }
}

fn samples() -> Vec<(&'static str, String)> {
    let plain = SAMPLES.iter().chain(&[("truth", "0110\n1000\n")]).map(|&(extension, text)| (extension, text.into()));
    plain.chain(crate::verilog::BODIES.iter().map(|body| ("v", crate::verilog::module(body.text)))).collect()
}

proptest! {
    #![proptest_config(seeded(8000))]

    #[test]
    fn damaged_files_are_read_or_refused_by_name(
        (extension, text) in select(samples()),
        edits in prop::collection::vec((any::<Index>(), any::<Index>(), any::<u8>(), 0..5), 1..5),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (first, second, byte, kind) in edits {
            let [at, other] = [first, second].map(|place| place.index(bytes.len() + 1));
            let span = at.min(other)..at.max(other);
            match kind {
                0 => bytes.truncate(at),
                1 => bytes.insert(at, byte),
                2 => bytes.insert(at, b"019- \n.\\(\"'"[usize::from(byte) % 11]),
                3 => drop(bytes.drain(span)),
                _ => drop(bytes.splice(at..at, bytes[span].to_vec())),
            }
        }
        let (workspace, name) = (Workspace::empty(), format!("damaged.{extension}"));
        workspace.write(&name, bytes);
        match tlsyn::read(workspace.path(&name)) {
            Ok(loaded) => drop(tlsyn::write(&loaded.design, workspace.path("copy.blif")).unwrap()),
            Err(error) => prop_assert!(error.to_string().contains(&name), "{error}"),
        }
    }
}
