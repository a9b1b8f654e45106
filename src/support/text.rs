//! Text as editors save it.

use std::borrow::Cow;

/// `bytes` as text: UTF-8, or what a byte-order mark says.
pub(crate) fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.into_owned()
}

/// The same if there is such a mark. Other bytes pass through, since a DXF file names its own code page and `refeed` changes no comment.
pub(crate) fn narrow(bytes: &[u8]) -> Cow<'_, [u8]> {
    match encoding_rs::Encoding::for_bom(bytes) {
        Some(_) => decode(bytes).into_bytes().into(),
        None => bytes.into(),
    }
}

/// The whole of a file that is within the size limit.
#[cfg(feature = "drawing")]
pub(crate) fn read_file(path: &std::path::Path) -> Result<Vec<u8>, crate::support::error::Error> {
    use crate::support::limits::{FILE_BYTES, check_limit};
    use std::io::Read;
    let failed = |error: std::io::Error| {
        crate::support::error::Error::file(format!("{}: {error}", path.display()))
    };
    let check = |size: f64| {
        check_limit(
            &format!("{}: the size in bytes", path.display()),
            size,
            FILE_BYTES as f64,
        )
    };
    let file = std::fs::File::open(path).map_err(failed)?;
    check(file.metadata().map_err(failed)?.len() as f64)?;
    let mut bytes = Vec::new();
    file.take(FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    check(bytes.len() as f64).map(|()| bytes)
}

/// Each line with its ending, which may be LF, CR LF or CR.
pub(crate) fn lines(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = rest.iter().position(|&byte| byte == b'\n' || byte == b'\r');
        let length = end.map_or(rest.len(), |end| {
            end + 1 + usize::from(rest[end..].starts_with(b"\r\n"))
        });
        rest.split_off(..length).filter(|line| !line.is_empty())
    })
}

/// An enum whose variants have names.
#[cfg(feature = "files")]
pub(crate) trait Named: Copy + 'static {
    const CHOICES: &[Self];
    /// In the same order, each followed by `|`.
    const NAMES: &str;
}
