//! Synthesises a circuit for gates of four inputs, and proves the result: `synthesize [CIRCUIT [RESULT]]`.

use tlsyn::{SynthOptions, Verdict, VerifyOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let loaded = tlsyn::read(arguments.next().unwrap_or("benchmarks/adder16.blif".into()))?;
    loaded.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));

    let mut options = SynthOptions::default();
    options.limits.max_fanin = 4;
    let result = tlsyn::synthesize(&loaded.design, &options)?;

    let verdict = tlsyn::verify(&result, &loaded.design, &VerifyOptions::default())?;
    if verdict != Verdict::Equivalent {
        return Err(verdict.to_string().into());
    }
    let figures = result.figures().unwrap_or_default();
    println!("{}: {} gates in {} levels, {verdict}", result.name(), figures.gates, figures.levels);
    if let Some(file) = arguments.next() {
        tlsyn::write(&result, file)?;
    }
    Ok(())
}
