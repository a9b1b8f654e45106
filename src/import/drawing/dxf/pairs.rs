//! A DXF file as its group codes and values.

use crate::support::error::Error;

const BINARY_SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Text(&'a [u8]),
    Number(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub code: u16,
    pub value: Value<'a>,
    /// The value's line in an ASCII file, or the pair's offset in a binary one.
    position: u32,
    binary: bool,
}

impl<'a> Pair<'a> {
    pub fn place(&self) -> String {
        format!(
            "{} {}",
            if self.binary { "byte" } else { "line" },
            self.position
        )
    }

    pub fn text(&self) -> &'a [u8] {
        if let Value::Text(text) = self.value {
            text
        } else {
            b""
        }
    }

    pub fn number(&self) -> Result<f64, Error> {
        let parsed = match self.value {
            Value::Number(number) => Some(number),
            Value::Text(text) => std::str::from_utf8(text)
                .ok()
                .and_then(|text| text.parse().ok()),
        };
        let shown = || String::from_utf8_lossy(self.text());
        parsed.filter(|number| number.is_finite()).ok_or_else(|| {
            Error::drawing(format!(
                "{}: `{:.40}` is not a number",
                self.place(),
                shown()
            ))
        })
    }

    fn is_end(&self) -> bool {
        self.code == 0 && self.text() == b"EOF"
    }
}

/// The pairs up to EOF, or as far as the file goes.
pub(super) fn read(bytes: &[u8]) -> Result<Vec<Pair<'_>>, Error> {
    let mut pairs: Vec<Pair> = Vec::new();
    if let Some(mut rest) = bytes.strip_prefix(BINARY_SENTINEL) {
        // Up to R12 a code is one byte. The first code is zero, so the next byte tells.
        let wide = rest.get(1) == Some(&0);
        while let (position, Some((code, value))) = (
            (bytes.len() - rest.len()) as u32,
            binary_pair(&mut rest, wide),
        ) {
            pairs.push(Pair {
                code,
                value,
                position,
                binary: true,
            });
        }
        return Ok(pairs);
    }
    let mut lines = crate::support::text::lines(bytes)
        .map(<[u8]>::trim_ascii)
        .zip(1..);
    while !pairs.last().is_some_and(Pair::is_end) {
        let Some(((code, line), (value, position))) =
            lines.find(|(code, _)| !code.is_empty()).zip(lines.next())
        else {
            break;
        };
        let bad = || {
            Error::drawing(format!(
                "line {line}: `{:.40}` is not a DXF group code",
                String::from_utf8_lossy(code)
            ))
        };
        let code = std::str::from_utf8(code)
            .ok()
            .and_then(|code| code.parse().ok())
            .ok_or_else(bad)?;
        pairs.extend((code != 999).then_some(Pair {
            code,
            value: Value::Text(value),
            position,
            binary: false,
        }));
    }
    Ok(pairs)
}

fn binary_pair<'a>(rest: &mut &'a [u8], wide: bool) -> Option<(u16, Value<'a>)> {
    fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
        rest.split_off(..N)?.try_into().ok()
    }
    let code = match wide {
        true => u16::from_le_bytes(take(rest)?),
        false => match take(rest)? {
            [255] => u16::from_le_bytes(take(rest)?),
            [code] => code.into(),
        },
    };
    let number = match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
            f64::from_le_bytes(take(rest)?)
        }
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            i16::from_le_bytes(take(rest)?).into()
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(take(rest)?).into(),
        160..=169 => i64::from_le_bytes(take(rest)?) as f64,
        290..=299 => u8::from_le_bytes(take(rest)?).into(),
        310..=319 | 1004 => {
            let [length] = take(rest)?;
            return Some((code, Value::Text(rest.split_off(..usize::from(length))?)));
        }
        _ => {
            let length = rest.iter().position(|&byte| byte == 0)?;
            return Some((code, Value::Text(&rest.split_off(..length + 1)?[..length])));
        }
    };
    Some((code, Value::Number(number)))
}
