//! Bytes to and from the disk.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::bufread::GzDecoder;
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

/// Unpacks each member, up to just past the limit, and returns the size. Tapes and archives pad a file with zeros.
fn unpack(mut rest: &[u8], to: &mut impl Write) -> io::Result<u64> {
    let mut size = 0;
    while size <= bounds::FILE_BYTES && rest.iter().any(|&byte| byte != 0) {
        size += io::copy(&mut GzDecoder::new(&mut rest).take(bounds::FILE_BYTES + 1 - size), to)?;
    }
    Ok(size)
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
        let damaged = |cause: io::Error| io::Error::other(format!("the gzip data is damaged: {cause}"));
        if unpack(&bytes, &mut io::sink()).map_err(damaged)? > bounds::FILE_BYTES {
            return Err(too_large());
        }
        let mut unpacked = Vec::new();
        unpack(&bytes, &mut unpacked).map(|_| unpacked)
    };
    load().map_err(Error::at(path))
}

/// Writes through a temporary file beside the target, so that a failure leaves the old file. `.gz` compresses, and `-` is
/// standard output.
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
    Ok(Staged { path, temporary: write().map_err(Error::at(path))? })
}

impl Staged<'_> {
    pub fn commit(self) -> Result<()> {
        let Some((temporary, target)) = self.temporary else { return Ok(()) };
        if has_other_names(&target) {
            return overwrite(&target, temporary).map_err(Error::at(self.path));
        }
        temporary
            .persist(target)
            .map(drop)
            .map_err(|failure| Error::Io { path: self.path.into(), source: failure.error })
    }
}

/// Whether a file has hard links, which a rename would leave with the old contents.
fn has_other_names(path: &Path) -> bool {
    #[cfg(unix)]
    return fs::metadata(path).is_ok_and(|found| std::os::unix::fs::MetadataExt::nlink(&found) > 1);
    #[cfg(not(unix))]
    false
}

/// Writes in place. What goes beyond the old end comes first, so that a full disk leaves the old contents.
fn overwrite(target: &Path, temporary: NamedTempFile) -> io::Result<()> {
    let bytes = fs::read(temporary.path())?;
    drop(temporary);
    let mut file = File::options().write(true).open(target)?;
    let old_length = file.seek(SeekFrom::End(0))?;
    let (head, tail) = bytes.split_at(bytes.len().min(old_length as usize));
    if let Err(cause) = file.write_all(tail) {
        file.set_len(old_length)?;
        return Err(cause);
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

fn write_beside(path: &Path, bytes: &[u8]) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    // Opened anew, a redirected stream would have a position of its own, and be written over.
    match path.to_str() {
        Some("-" | "/dev/stdout" | "/dev/fd/1" | "/proc/self/fd/1") => {
            return write_stream(io::stdout(), bytes).map(|()| None);
        }
        Some("/dev/stderr" | "/dev/fd/2" | "/proc/self/fd/2") => {
            return write_stream(io::stderr(), bytes).map(|()| None);
        }
        _ => {}
    }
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
    let target = behind_links(path)?;
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut temporary = tempfile::Builder::new().prefix(".tlsyn-").make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    temporary.as_file().sync_all()?;
    Ok(Some((temporary, target)))
}

/// A reader that has seen enough, such as `head`, is no failure.
fn write_stream(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

/// The file that symbolic links lead to, whether it exists or not.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut target = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&target) else { return Ok(target) };
        target.pop();
        target.push(next);
    }
    Err(io::Error::other("symbolic links form a loop"))
}
