//! The command: makes keys, encrypts, runs and decrypts.

mod words;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use indicatif::ProgressBar;
use tlsyn_run::{Circuit, KeySet};

/// Runs a circuit of bootstrappings on encrypted inputs, with new keys, and prints the decrypted outputs.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// An LBF file
    circuit: PathBuf,
    /// A value for each input, as in a=5, key=0x2b7e or a[0]=1
    inputs: Vec<String>,
    /// The parameters of the keys [default: the quickest that can run the circuit]
    #[arg(long)]
    tech: Option<KeySet>,
    /// Print the outputs in hexadecimal
    #[arg(long)]
    hex: bool,
}

struct Fitted {
    circuit: Circuit,
    keys: KeySet,
}

/// If no keys fit, the error is that of the most generous.
fn fitted(arguments: &Arguments) -> Result<Fitted, tlsyn_run::Error> {
    let read = |keys: KeySet| Ok(Fitted { circuit: Circuit::read(&arguments.circuit, keys.into())?, keys });
    let sets = arguments.tech.as_ref().map_or(KeySet::value_variants(), std::slice::from_ref);
    sets[1..].iter().fold(read(sets[0]), |found, &keys| found.or_else(|_| read(keys)))
}

fn run(arguments: &Arguments) -> Result<(), Box<dyn std::error::Error>> {
    let Fitted { circuit, keys } = fitted(arguments)?;
    let bits = words::bits(circuit.inputs(), &arguments.inputs)?;
    let (client, server) = tfhe::shortint::gen_keys(keys.parameters());
    let inputs: Vec<_> = bits.iter().map(|&bit| client.encrypt(bit.into())).collect();
    let bar = ProgressBar::new(circuit.bootstrappings() as u64);
    let start = Instant::now();
    let outputs = circuit.run(&server, &inputs, || bar.inc(1))?;
    bar.finish_and_clear();
    eprintln!("bootstrappings {}, in {:.2} s", circuit.bootstrappings(), start.elapsed().as_secs_f64());
    let bits: Vec<bool> = outputs.iter().map(|output| client.decrypt(output) == 1).collect();
    Ok(std::io::stdout().write_all(words::lines(&circuit.outputs(), &bits, arguments.hex).as_bytes())?)
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
