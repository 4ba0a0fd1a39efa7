//! Compressed model files. `gzip` and `xz` compress the text itself, and Storm a tar archive of it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;
use pctl_ast::limits::MAX_FILE_BYTES;
use pctl_ast::{Source, SourceError};

use super::extension;

pub(super) const EXTENSIONS: [&str; 2] = ["gz", "xz"];

/// Enough for a dictionary as large as the largest file.
const XZ_MEMORY_KIB: u32 = (MAX_FILE_BYTES >> 10) as u32 + 1024;

const TAR_BLOCK: u64 = 512;
const TAR_MAGIC: std::ops::Range<usize> = 257..262;

/// Reads a file, and unpacks it if its first bytes ask for that. Storm compresses under any name,
/// and its Python package writes plain text even to a `.gz`.
pub(super) fn read(path: &Path) -> Result<Source, SourceError> {
    let name = path.display().to_string();
    let failure = |cause: String| Source::new(&name, "").file_error(cause);
    // A pipe can be opened only once.
    if !path.is_file() {
        return Source::read(path);
    }
    let unreadable = |cause| failure(format!("cannot read the file: {cause}"));
    let file = File::open(path).map_err(unreadable)?;
    let mut file = BufReader::new(file.take(MAX_FILE_BYTES as u64 + 1));
    let decoder: Box<dyn Read> = match file.fill_buf().map_err(unreadable)? {
        [0x1f, 0x8b, ..] => Box::new(MultiGzDecoder::new(file)),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            Box::new(XzReader::new_mem_limit(file, true, XZ_MEMORY_KIB))
        }
        start if start.contains(&0) && EXTENSIONS.contains(&extension(path).as_str()) => {
            return Err(failure("this is no gzip or xz archive".into()));
        }
        _ => return Source::read(path),
    };
    Source::decode(&name, &unpack(decoder).map_err(failure)?)
}

fn unpack(decoder: impl Read) -> Result<Vec<u8>, String> {
    let too_large = format!("more than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    let mut decoder = decoder.take(MAX_FILE_BYTES as u64 + 1);
    match files_in(&mut decoder) {
        _ if decoder.limit() == 0 => Err(format!("the archive unpacks to {too_large}")),
        Ok(files) => match <[_; 1]>::try_from(files) {
            Ok([file]) => Ok(file),
            Err(_) => Err("the archive must hold exactly one file; unpack it first".into()),
        },
        Err(cause) if cause.kind() == ErrorKind::OutOfMemory => {
            Err(format!("the archive's dictionary takes {too_large}"))
        }
        Err(cause) => Err(format!(
            "the archive is damaged or cut short: {}",
            pctl_ast::abridged(&cause.to_string())
        )),
    }
}

/// It reads to the end, where the checksum is.
fn files_in(mut stream: impl Read) -> io::Result<Vec<Vec<u8>>> {
    let mut start = Vec::new();
    stream.by_ref().take(TAR_BLOCK).read_to_end(&mut start)?;
    if start.get(TAR_MAGIC) != Some(b"ustar") || !start.contains(&0) {
        stream.read_to_end(&mut start)?;
        return Ok(vec![start]);
    }
    let mut archive = tar::Archive::new(start.as_slice().chain(stream));
    let mut files = Vec::new();
    for entry in archive.entries()? {
        let (mut entry, mut file) = (entry?, Vec::new());
        if entry.header().entry_type().is_file() {
            if entry.read_to_end(&mut file)? as u64 != entry.size() {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            files.push(file);
        }
    }
    io::copy(&mut archive.into_inner(), &mut io::sink())?;
    Ok(files)
}
