//! Reads the input as a technology with the extension in `$FORMAT`. What is accepted must build a right netlist, or refuse.

#![no_main]

use std::sync::LazyLock;

use tlsyn::passes::{self, LegalizeOptions, MapOptions};
use tlsyn::{CellFormat, Design, Device, Error, Limits, Verdict, VerifyOptions};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a scratch folder"));
static FORMAT: LazyLock<String> = LazyLock::new(|| std::env::var("FORMAT").expect("FORMAT must be an extension"));

fn build_on(device: Device) -> tlsyn::Result<()> {
    let design = Design::build("half_adder", &["a", "b"], &["sum", "carry"], |gates, inputs| {
        let carry = gates.add([(inputs[0], 1), (inputs[1], 1)], 2)?;
        Ok(vec![gates.add([(inputs[0], 1), (inputs[1], 1), (carry, -2)], 1)?, carry])
    })?;
    let mut mapping = MapOptions::default();
    mapping.limits = Limits::of_device(device.clone());
    let (mapped, _) = passes::map(&design, &mapping)?;
    let mut legalizing = LegalizeOptions::default();
    legalizing.limits = mapping.limits;
    let (netlist, _) = passes::legalize(&mapped, &legalizing)?;
    assert_eq!(tlsyn::verify(&netlist, &design, &VerifyOptions::default())?, Verdict::Equivalent);

    let file = FOLDER.path().join("netlist.v");
    tlsyn::write_cells(&netlist, &device, CellFormat::Verilog, &file)?;
    let again = tlsyn::read(&file).expect("what was written can be read");
    assert_eq!(tlsyn::verify(&again.design, &design, &VerifyOptions::default())?, Verdict::Equivalent);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = FOLDER.path().join("input").with_extension(&*FORMAT);
    std::fs::write(&input, bytes).expect("a scratch file");
    let outcome = tlsyn::read_device(&input).and_then(|loaded| build_on(loaded.device));
    assert!(!matches!(outcome, Err(Error::Fault(_))), "{outcome:?}");
});
