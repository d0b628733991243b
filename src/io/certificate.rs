//! A proof that an outside checker can confirm, and the claim that it proves.

use std::path::{Path, PathBuf};

use super::{file, opb};
use crate::base::{Result, bail};
use crate::design::Design;
use crate::verify::{Verdict, VerifyOptions, verify_with_proof};

/// What VeriPB needs to confirm that two designs are equal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    /// The designs' miter in the OPB format. It has a solution exactly where they differ.
    pub claim: Vec<u8>,
    /// The proof that it has none.
    pub proof: Vec<u8>,
}

/// A verdict, with its evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certified {
    /// What [`verify`](crate::verify) would say.
    pub verdict: Verdict,
    /// It is there exactly when the verdict is [`Verdict::Equivalent`].
    pub certificate: Option<Certificate>,
}

/// As [`verify`](crate::verify), and with a certificate. If the designs are equal, but only by a method that a
/// certificate cannot show, the error is [`Error::Uncertified`](crate::Error::Uncertified).
pub fn certify(first: &Design, second: &Design, options: &VerifyOptions) -> Result<Certified> {
    let (verdict, proof) = verify_with_proof(first, second, options)?;
    let Some(proof) = proof else { return Ok(Certified { verdict, certificate: None }) };
    let claim = opb::write_miter(first, second, options.by_order)?.bytes;
    Ok(Certified { verdict, certificate: Some(Certificate { claim, proof: proof.into_bytes() }) })
}

impl Certificate {
    /// Fails if [`Certificate::write`] could not make its files, so that no search need run in vain.
    pub fn check_stem(stem: &Path) -> Result<()> {
        if stem.file_name().is_none() || stem.to_string_lossy().ends_with(std::path::is_separator) {
            bail!("a certificate's stem must end in a name, to which .opb and .pbp are added");
        }
        let folder = stem.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if let Err(cause) = tempfile::tempfile_in(folder) {
            bail!("no file can be made in {}: {}", folder.display(), cause.kind());
        }
        Ok(())
    }

    /// Writes the claim to `STEM.opb` and the proof to `STEM.pbp`, and returns those paths. If either cannot be written,
    /// both old files stay.
    pub fn write(&self, stem: impl AsRef<Path>) -> Result<[PathBuf; 2]> {
        let paths = ["opb", "pbp"].map(|extension| stem.as_ref().with_added_extension(extension));
        let claim = file::stage(&paths[0], &self.claim)?;
        let proof = file::stage(&paths[1], &self.proof)?;
        claim.commit()?;
        proof.commit()?;
        Ok(paths)
    }
}
