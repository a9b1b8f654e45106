//! The sections of a DXF file: units, layers, blocks and entities.

use super::pairs::Pair;
use crate::import::drawing::colour::Colour;
use crate::import::drawing::filter::Style;
use crate::support::error::Error;
use encoding_rs::Encoding;
use kurbo::{Affine, Point};
use std::collections::HashMap;

/// A code 0 pair and those up to the next.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub kind: &'a str,
    pub pairs: &'a [Pair<'a>],
}

impl Record<'_> {
    pub fn place(&self) -> String {
        self.pairs[0].place()
    }

    pub fn fault(&self, problem: &str) -> Error {
        Error::drawing(format!("{}: {}: {problem}", self.place(), self.kind))
    }

    fn find(&self, code: u16) -> Option<&Pair<'_>> {
        self.pairs.iter().find(|pair| pair.code == code)
    }

    pub fn number(&self, code: u16, default: f64) -> Result<f64, Error> {
        self.find(code).map_or(Ok(default), Pair::number)
    }

    pub fn required(&self, code: u16) -> Result<f64, Error> {
        self.find(code)
            .ok_or_else(|| self.fault(&format!("group {code} is missing")))?
            .number()
    }

    pub fn integer(&self, code: u16) -> Result<i64, Error> {
        Ok(self.number(code, 0.0)? as i64)
    }

    pub fn numbers(&self, code: u16) -> Result<Vec<f64>, Error> {
        self.pairs
            .iter()
            .filter(|pair| pair.code == code)
            .map(Pair::number)
            .collect()
    }

    /// The point whose X has this code.
    pub fn point(&self, code: u16) -> Result<Point, Error> {
        Ok(Point::new(self.required(code)?, self.required(code + 10)?))
    }

    pub fn points(&self, code: u16) -> Result<Vec<Point>, Error> {
        let (xs, ys) = (self.numbers(code)?, self.numbers(code + 10)?);
        match xs.len() == ys.len() {
            true => Ok(xs.into_iter().zip(ys).map(Point::from).collect()),
            false => Err(self.fault("a point lacks its X or its Y")),
        }
    }

    /// Its own colour; none if it takes its layer's or its block's.
    pub fn colour(&self) -> Result<Option<Colour>, Error> {
        if self.find(420).is_some() {
            let [_, red, green, blue] = (self.integer(420)? as u32).to_be_bytes();
            return Ok(Some(Colour::Rgb([red, green, blue])));
        }
        // A layer that is off has its colour's number negated.
        Ok(u8::try_from(self.integer(62)?.unsigned_abs())
            .ok()
            .filter(|&index| index > 0)
            .map(Colour::Index))
    }

    pub fn has(&self, code: u16) -> bool {
        self.find(code).is_some()
    }

    /// From the entity's own coordinates to its block's; none if its plane is not level.
    pub fn plane(&self) -> Result<Option<Affine>, Error> {
        let [x, y, z] = [
            self.number(210, 0.0)?,
            self.number(220, 0.0)?,
            self.number(230, 1.0)?,
        ];
        // With the extrusion down, the arbitrary axis algorithm reverses X.
        Ok((x.hypot(y) <= 1e-6 * z.abs()).then_some(if z < 0.0 {
            Affine::FLIP_X
        } else {
            Affine::IDENTITY
        }))
    }
}

pub(super) struct Block<'a> {
    pub base: Point,
    pub external: bool,
    pub entities: Vec<Record<'a>>,
}

#[derive(Clone)]
pub(super) struct LayerEntry {
    /// Neither off nor frozen.
    pub shown: bool,
    pub plots: bool,
    pub colour: Colour,
    pub line_type: String,
}

impl Default for LayerEntry {
    fn default() -> Self {
        Self {
            shown: true,
            plots: true,
            colour: Colour::Index(7),
            line_type: String::new(),
        }
    }
}

pub(super) struct Document<'a> {
    pub units: Option<usize>,
    /// By name in lower case.
    pub blocks: HashMap<String, Block<'a>>,
    pub entities: Vec<Record<'a>>,
    /// By name in lower case, as are the line types.
    layers: HashMap<String, LayerEntry>,
    line_types: HashMap<String, Style>,
    encoding: &'static Encoding,
}

impl<'a> Document<'a> {
    pub fn new(pairs: &'a [Pair<'a>]) -> Result<Self, Error> {
        let mut document = Self {
            units: None,
            blocks: HashMap::new(),
            entities: Vec::new(),
            layers: HashMap::new(),
            line_types: HashMap::new(),
            encoding: encoding_rs::WINDOWS_1252,
        };
        let (mut section, mut block, mut complete) = (&b""[..], None, false);
        for pairs in pairs.chunk_by(|_, next| next.code != 0) {
            let record = Record {
                kind: std::str::from_utf8(pairs[0].text()).unwrap_or("an unknown entity"),
                pairs,
            };
            match (section, record.kind) {
                (_, "SECTION") => {
                    section = pairs.get(1).map_or(b"", Pair::text);
                    document.read_header(pairs)?;
                }
                (_, "ENDSEC") => complete |= std::mem::take(&mut section) == b"ENTITIES",
                (_, "EOF") => {
                    complete |= section == b"ENTITIES";
                    break;
                }
                (b"TABLES", "LAYER") => document.read_layer(&record)?,
                (b"TABLES", "LTYPE") => {
                    document.line_types.insert(
                        document.name(&record, 2).to_lowercase(),
                        style_of(&record.numbers(49)?),
                    );
                }
                (b"BLOCKS", "BLOCK") => {
                    let base = Point::new(record.number(10, 0.0)?, record.number(20, 0.0)?);
                    let contents = Block {
                        base,
                        external: record.integer(70)? & 4 == 4,
                        entities: Vec::new(),
                    };
                    block = Some((document.name(&record, 2).to_lowercase(), contents));
                }
                (b"BLOCKS", "ENDBLK") => document.blocks.extend(block.take()),
                (b"BLOCKS", _) => block
                    .iter_mut()
                    .for_each(|block| block.1.entities.push(record)),
                (b"ENTITIES", _) => document.entities.push(record),
                _ => {}
            }
        }
        let end = pairs
            .last()
            .map_or_else(|| "its start".to_owned(), Pair::place);
        match complete {
            true => Ok(document),
            false => Err(Error::drawing(format!(
                "the DXF is cut short at {end}, before the end of its ENTITIES section"
            ))),
        }
    }

    fn read_header(&mut self, pairs: &[Pair]) -> Result<(), Error> {
        for variable in pairs.windows(2).filter(|variable| variable[0].code == 9) {
            match variable[0].text() {
                b"$INSUNITS" => self.units = Some(variable[1].number()? as usize),
                b"$DWGCODEPAGE" => {
                    let page = String::from_utf8_lossy(variable[1].text()).to_lowercase();
                    let label = match page.trim_start_matches("ansi_") {
                        "932" => "shift_jis".to_owned(),
                        "936" => "gbk".to_owned(),
                        "949" => "euc-kr".to_owned(),
                        "950" => "big5".to_owned(),
                        number => format!("windows-{number}"),
                    };
                    self.encoding = Encoding::for_label(label.as_bytes()).unwrap_or(self.encoding);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read_layer(&mut self, record: &Record) -> Result<(), Error> {
        let layer = LayerEntry {
            shown: record.integer(62)? >= 0 && record.integer(70)? & 1 == 0,
            plots: record.number(290, 1.0)? != 0.0,
            colour: record.colour()?.unwrap_or(Colour::Index(7)),
            line_type: self.name(record, 6),
        };
        self.layers
            .insert(self.name(record, 2).to_lowercase(), layer);
        Ok(())
    }

    pub fn layer(&self, name: &str) -> LayerEntry {
        let name = name.to_lowercase();
        let layer = self.layers.get(&name).cloned().unwrap_or_default();
        LayerEntry {
            shown: layer.shown && name != "defpoints",
            ..layer
        }
    }

    /// By its name where that is a usual one, and else by its pattern.
    pub fn style(&self, line_type: &str) -> Style {
        let name = line_type.to_lowercase();
        let has_any = |words: &[&str]| words.iter().any(|word| name.contains(word));
        match self.line_types.get(&name) {
            _ if has_any(&["center", "centre", "phantom", "dashdot"]) => Style::Construction,
            _ if has_any(&["dash", "hidden"]) => Style::Dashed,
            style => style.copied().unwrap_or_default(),
        }
    }

    /// A name: UTF-8 from R2007 on, and before that in the file's code page with `\U+XXXX` for the rest.
    pub fn name(&self, record: &Record, code: u16) -> String {
        let bytes = record.find(code).map_or(&b""[..], Pair::text);
        let text = std::str::from_utf8(bytes).map_or_else(
            |_| self.encoding.decode_without_bom_handling(bytes).0,
            Into::into,
        );
        let mut parts = text.split("\\U+");
        let mut name = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let escaped = part
                .get(..4)
                .and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
            name += &escaped.map_or_else(
                || format!("\\U+{part}"),
                |letter| format!("{letter}{}", &part[4..]),
            );
        }
        name
    }
}

/// The style of a line type whose dashes and, negated, gaps have these `lengths`. Centre lines mix long dashes with short.
fn style_of(lengths: &[f64]) -> Style {
    let dashes = || lengths.iter().copied().filter(|&length| length >= 0.0);
    match lengths.iter().any(|&length| length < 0.0) {
        true if dashes().fold(0.0, f64::max) > 1.5 * dashes().fold(f64::MAX, f64::min) => {
            Style::Construction
        }
        true => Style::Dashed,
        false => Style::Solid,
    }
}
