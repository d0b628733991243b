//! Every run here is really encrypted.

use std::path::{Path, PathBuf};
use std::process::Command;

use clap::ValueEnum;
use tlsyn_run::{Circuit, Error, KeySet};

fn saved(folder: &Path, text: &str) -> PathBuf {
    let path = folder.join("circuit.lbf");
    std::fs::write(&path, text).unwrap();
    path
}

fn command(circuit: &Path, arguments: &str) -> Result<String, String> {
    let run = Command::new(env!("CARGO_BIN_EXE_tlsyn-run")).arg(circuit).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if run.status.success() { Ok(text(run.stdout)) } else { Err(text(run.stderr)) }
}

#[test]
fn a_synthesised_adder_adds() {
    let folder = tempfile::tempdir().unwrap();
    let source = tlsyn::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../benchmarks/adder2.bristol")).unwrap().design;
    let mut options = tlsyn::SynthOptions::default();
    options.limits = tlsyn::Limits::of_device(tlsyn::read_device("tfhe").unwrap().device);
    let path = folder.path().join("adder.lbf");
    tlsyn::write(&tlsyn::synthesize(&source, &options).unwrap(), &path).unwrap();
    assert_eq!(command(&path, "x0=3 x1=2").unwrap(), "y0 = 5\n");

    let (client, server) = tfhe::shortint::gen_keys(KeySet::Tfhe.parameters());
    let circuit = Circuit::read(&path, (&server).into()).unwrap();
    for vector in 0..16 {
        let inputs: Vec<_> = (0..4).map(|bit| client.encrypt(vector >> bit & 1)).collect();
        let outputs = circuit.run(&server, &inputs, || {}).unwrap();
        let sum: u64 = (0..).zip(&outputs).map(|(bit, output)| client.decrypt_message_and_carry(output) << bit).sum();
        assert_eq!(sum, vector % 4 + vector / 4);
    }
}

#[test]
fn long_tables_of_each_kind_read_rightly_under_each_set_of_keys() {
    let folder = tempfile::tempdir().unwrap();
    for &keys in KeySet::value_variants() {
        let (client, server) = tfhe::shortint::gen_keys(keys.parameters());
        let values = tlsyn_run::Capacity::from(keys).values as usize;
        let middle = &"01101001100101"[..values - 2];
        let tables = [["01", "10"], ["00", "00"], ["11", "11"]].map(|[near, far]| format!("{near}{middle}{far}"));
        let text = format!(
            ".inputs a b\n.outputs x y z n\n.lincomb a b s\n-1 -2 {}\n.bootstrap s x y z\n{}\n.lincomb x n\n-1 1\n",
            values + 1,
            tables.join("\n")
        );
        let circuit = Circuit::read(saved(folder.path(), &text), keys.into()).unwrap();
        for vector in 0..4 {
            let inputs = [client.encrypt(vector & 1), server.create_trivial(vector >> 1)];
            let outputs = circuit.run(&server, &inputs, || {}).unwrap();
            let read: Vec<u64> = outputs.iter().map(|output| client.decrypt_message_and_carry(output)).collect();
            let [x, y, z] = tables.each_ref().map(|own| u64::from(own.as_bytes()[values + 1 - vector as usize] - b'0'));
            assert_eq!(read, [x, y, z, 1 - x], "{keys:?} {vector}");
        }
        let bit = client.encrypt(1);
        assert!(matches!(circuit.run(&server, &[bit.clone(), bit.clone()], || {}), Err(Error::Copies(..))));
        let noisy = server.unchecked_add(&client.encrypt(0), &client.encrypt(0));
        assert!(matches!(circuit.run(&server, &[bit, noisy], || {}), Err(Error::NotFresh(_))));
    }
}

#[test]
fn a_file_that_the_keys_cannot_run_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |weights: &str, table: &str, keys: &str| {
        let text = format!(".inputs a b\n.outputs y\n.lincomb a b s\n{weights}\n.bootstrap s y\n{table}\n");
        command(&saved(folder.path(), &text), &format!("a=1 b=1 --tech {keys}")).unwrap_err()
    };
    assert!(refusal("1 6", "00001111", "tfhe-2-2").contains("circuit.lbf:6: the sum of y is too noisy"));
    assert!(refusal("1 2", "011", "tfhe").contains("circuit.lbf:6: the sum of y"));
    assert!(refusal("4 5", "0100000001", "tfhe").contains("the table of y has more than 8 entries"));
}
