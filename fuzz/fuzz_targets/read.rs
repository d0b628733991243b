//! Reads the input as a file with the extension in `$FORMAT`. What is accepted must also read back once written.

#![no_main]

use std::sync::LazyLock;

use tlsyn::{Verdict, VerifyOptions};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a scratch folder"));
static FORMAT: LazyLock<String> = LazyLock::new(|| std::env::var("FORMAT").expect("FORMAT must be an extension"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [input, copy] = ["input", "copy"].map(|name| FOLDER.path().join(name).with_extension(&*FORMAT));
    std::fs::write(&input, bytes).expect("a scratch file");
    let Ok(loaded) = tlsyn::read(&input) else { return };
    if loaded.design.inputs().len() + loaded.design.outputs().len() > 500 {
        return;
    }
    let copy = if ["pla", "bench", "truth", "bristol"].contains(&FORMAT.as_str()) {
        copy.with_extension("blif")
    } else {
        copy
    };
    let warnings = tlsyn::write(&loaded.design, &copy).expect("what was read can be written");
    let again = tlsyn::read(&copy).expect("what was written can be read");
    let mut options = VerifyOptions::default();
    (options.by_order, options.conflicts) = (true, 100);
    match tlsyn::verify(&loaded.design, &again.design, &options) {
        Ok(verdict) => assert!(!matches!(verdict, Verdict::Different { .. }), "{verdict}"),
        Err(error) => {
            assert!(warnings.iter().any(|warning| warning.contains("the clock")), "the ports changed: {error}")
        }
    }
});
