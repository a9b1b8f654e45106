//! Text as editors save it.

use std::borrow::Cow;

/// `bytes` without a byte-order mark, and as UTF-8 if they were UTF-16 or UTF-32. Other encodings pass through.
pub(crate) fn narrow(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (width, big_endian) = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => return strip_marks(rest).into(),
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => (2, true),
        _ => return bytes.into(),
    };
    let push = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks_exact(width).map(|unit| {
        if big_endian {
            unit.iter().fold(0, push)
        } else {
            unit.iter().rev().fold(0, push)
        }
    });
    let text: String = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16))
            .map(|c| c.unwrap_or('\u{fffd}'))
            .collect(),
        _ => units
            .map(|unit| char::from_u32(unit).unwrap_or('\u{fffd}'))
            .collect(),
    };
    strip_marks(text.as_bytes()).to_vec().into()
}

fn strip_marks(mut bytes: &[u8]) -> &[u8] {
    while let Some(rest) = bytes.strip_prefix("\u{feff}".as_bytes()) {
        bytes = rest;
    }
    bytes
}

/// `bytes` as text, taking what is not Unicode for Windows-1252.
#[cfg(feature = "drawing")]
pub(crate) fn decode(bytes: &[u8]) -> String {
    String::from_utf8(narrow(bytes).into_owned()).unwrap_or_else(|error| {
        encoding_rs::WINDOWS_1252
            .decode_without_bom_handling(error.as_bytes())
            .0
            .into_owned()
    })
}

/// The whole of a file that is within the size limit.
#[cfg(feature = "drawing")]
pub(crate) fn read_file(path: &std::path::Path) -> Result<Vec<u8>, crate::support::error::Error> {
    use crate::support::limits::{FILE_BYTES, check_limit};
    use std::io::Read;
    let failed = |error: std::io::Error| {
        crate::support::error::Error::File(format!("{}: {error}", path.display()))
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
