//! Binary and ASCII STL.

use super::Soup;
use crate::support::error::Error;
use crate::support::text;
use std::io::{Cursor, ErrorKind};

const HEADER: usize = 80;
const FACET: usize = 50;
/// Some writers put a few bytes after the last facet.
const MOST_PADDING: usize = 49;

fn promised_length(bytes: &[u8]) -> Option<u64> {
    let count = u32::from_le_bytes(*bytes.get(HEADER..)?.first_chunk()?);
    Some(HEADER as u64 + 4 + FACET as u64 * u64::from(count))
}

pub(super) fn is_whole_binary(bytes: &[u8]) -> bool {
    let padding =
        promised_length(bytes).and_then(|promised| (bytes.len() as u64).checked_sub(promised));
    padding.is_some_and(|padding| padding <= MOST_PADDING as u64)
}

pub(super) fn starts_as_text(bytes: &[u8]) -> bool {
    bytes
        .trim_ascii_start()
        .get(..5)
        .is_some_and(|start| start.eq_ignore_ascii_case(b"solid"))
}

pub(super) fn read(bytes: &[u8]) -> Result<Soup, Error> {
    let mut soup = Soup::default();
    let narrow = text::narrow(bytes);
    if is_whole_binary(bytes) {
        add_binary(bytes, &mut soup)?;
    } else if starts_as_text(&narrow) && !narrow.iter().take(4096).any(|&byte| byte == 0) {
        plain_solids(&narrow)
            .into_iter()
            .try_for_each(|solid| add(solid, &mut soup))?;
    } else {
        return Err(Error::drawing(match promised_length(bytes) {
            _ if bytes.is_empty() => "the file is empty".to_owned(),
            Some(promised) if promised < bytes.len() as u64 => {
                format!(
                    "this is no STL file, or it is damaged: its header gives {promised} bytes, not {}",
                    bytes.len()
                )
            }
            _ => format!(
                "the file is cut short at {} bytes, or it is no STL file",
                bytes.len()
            ),
        }));
    }
    Ok(soup)
}

/// The header is blanked, since one that starts with "solid" would be taken for text.
fn add_binary(bytes: &[u8], soup: &mut Soup) -> Result<(), Error> {
    add([&[0; HEADER], &bytes[HEADER..]].concat(), soup)
}

/// Each solid of a text file as the reader wants it: in lower case, with LF, and without names or normals.
fn plain_solids(bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut solids: Vec<Vec<u8>> = Vec::new();
    for line in text::lines(bytes).map(|line| line.trim_ascii().to_ascii_lowercase()) {
        if line.starts_with(b"solid") {
            solids.push(b"solid \n".to_vec());
            continue;
        }
        let plain: &[u8] = match &line {
            line if line.starts_with(b"facet") => b"facet normal 0 0 0",
            line if line.starts_with(b"end")
                && line[3..].trim_ascii_start().starts_with(b"solid") =>
            {
                b"endsolid"
            }
            line => line,
        };
        solids
            .last_mut()
            .into_iter()
            .for_each(|solid| solid.extend(plain.iter().chain(b"\n")));
    }
    solids
}

fn add(bytes: Vec<u8>, soup: &mut Soup) -> Result<(), Error> {
    let is_cut_short =
        bytes.starts_with(b"solid") && !bytes.windows(8).rev().any(|word| word == b"endsolid");
    let fault = |error: std::io::Error, count: usize| {
        Error::drawing(
            match is_cut_short || error.kind() == ErrorKind::UnexpectedEof {
                true => format!("the file is cut short after {count} triangles"),
                false if error.to_string().contains("finite") => {
                    format!(
                        "triangle {} has a coordinate that is not a finite number",
                        count + 1
                    )
                }
                false => format!(
                    "triangle {} cannot be read: {:.120}",
                    count + 1,
                    error.to_string()
                ),
            },
        )
    };
    let mut file = Cursor::new(bytes);
    for facet in stl_io::create_stl_reader(&mut file).map_err(|error| fault(error, 0))? {
        let facet = facet.map_err(|error| fault(error, soup.triangles.len()))?;
        let first = soup.vertices.len() as u32;
        soup.vertices
            .extend(facet.vertices.map(|vertex| vertex.0.map(f64::from)));
        soup.triangles.push([first, first + 1, first + 2]);
    }
    Ok(())
}
