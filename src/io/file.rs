//! Bytes to and from the disk.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::base::{Error, Result, bounds};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

fn too_large() -> io::Error {
    io::Error::other(format!("the contents are larger than the limit of {} MiB", bounds::FILE_BYTES >> 20))
}

fn read_bounded(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(bounds::FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > bounds::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// A file's bytes, decompressed if they are gzipped.
pub fn load(path: &Path) -> Result<Vec<u8>> {
    let load = || {
        let file = File::open(path)?;
        if file.metadata()?.len() > bounds::FILE_BYTES {
            return Err(too_large());
        }
        let bytes = read_bounded(file)?;
        if !bytes.starts_with(&GZIP_MAGIC) {
            return Ok(bytes);
        }
        // Measuring first keeps a file that unpacks past the limit from taking the memory.
        let unpacked = || MultiGzDecoder::new(bytes.as_slice());
        let size = io::copy(&mut unpacked().take(bounds::FILE_BYTES + 1), &mut io::sink());
        match size.map_err(|cause| io::Error::other(format!("the gzip data is damaged: {cause}")))? {
            size if size > bounds::FILE_BYTES => Err(too_large()),
            _ => read_bounded(unpacked()),
        }
    };
    load().map_err(|source| Error::Io { path: path.into(), source })
}

/// Writes through a temporary file beside the target, so that a failure leaves the old file. `.gz` compresses.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    stage(path, bytes)?.commit()
}

/// A file that is written, but has not yet taken the old one's place.
pub struct Staged<'a> {
    path: &'a Path,
    /// With the file that it will replace. A device or a pipe has none, and has had its bytes.
    temporary: Option<(NamedTempFile, PathBuf)>,
}

/// The first half of [`save`].
pub fn stage<'a>(path: &'a Path, bytes: &[u8]) -> Result<Staged<'a>> {
    let write = || {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            return write_beside(path, bytes);
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(bytes)?;
        write_beside(path, &encoder.finish()?)
    };
    Ok(Staged { path, temporary: write().map_err(|source| Error::Io { path: path.into(), source })? })
}

impl Staged<'_> {
    pub fn commit(self) -> Result<()> {
        let Some((temporary, target)) = self.temporary else { return Ok(()) };
        temporary
            .persist(target)
            .map(drop)
            .map_err(|failure| Error::Io { path: self.path.into(), source: failure.error })
    }
}

fn write_beside(path: &Path, bytes: &[u8]) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file())
        || path.starts_with("/dev") && !path.starts_with("/dev/shm")
    {
        // A device or a pipe cannot be replaced, only written to.
        return File::options().append(true).open(path)?.write_all(bytes).map(|()| None);
    }
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Through a symbolic link, it is the file that is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut temporary = tempfile::Builder::new().prefix(".tlsyn-").make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    temporary.as_file().sync_all()?;
    Ok(Some((temporary, target)))
}
