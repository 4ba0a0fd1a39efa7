//! Names and writes the files that the harness makes.

use std::path::Path;

use crate::Error;

/// File systems allow 255 bytes, and an ending must still fit.
const LONGEST: usize = 230;

/// `broken_u=10_r=4` for `broken u=10 r=4`. Other characters are spelt out, so different names never
/// share a file. The middle of a name that is too long gives way to a checksum.
pub fn file_stem(name: &str) -> String {
    let spell = |(index, byte): (usize, u8)| match byte {
        b' ' => "_".to_owned(),
        b'-' | b'.' | b'=' if index > 0 => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let mut stem: String = name.bytes().enumerate().map(spell).collect();
    if stem.len() > LONGEST {
        let checksum = format!("+{:08x}+", crc32fast::hash(name.as_bytes()));
        let kept = (LONGEST - checksum.len()) / 2;
        stem.replace_range(kept..stem.len() - kept, &checksum);
    }
    stem
}

/// Replaces a file in one step.
pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    pctl_model::write_atomically(path, bytes.as_ref()).map_err(Error::cannot("write", path))
}
