//! The sections of a DXF file: units, layers, blocks and entities.

use super::pairs::Pair;
use crate::support::error::Error;
use encoding_rs::Encoding;
use kurbo::{Affine, Point};
use std::collections::{HashMap, HashSet};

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
        Error::Drawing(format!("{}: {}: {problem}", self.place(), self.kind))
    }

    fn find(&self, code: u16) -> Option<&Pair<'_>> {
        self.pairs.iter().find(|pair| pair.code == code)
    }

    pub fn number(&self, code: u16, default: f64) -> Result<f64, Error> {
        self.find(code).map_or(Ok(default), Pair::number)
    }

    pub fn required(&self, code: u16) -> Result<f64, Error> {
        self.find(code).ok_or_else(|| self.fault(&format!("group {code} is missing")))?.number()
    }

    pub fn integer(&self, code: u16) -> Result<i64, Error> {
        Ok(self.number(code, 0.0)? as i64)
    }

    pub fn numbers(&self, code: u16) -> Result<Vec<f64>, Error> {
        self.pairs.iter().filter(|pair| pair.code == code).map(Pair::number).collect()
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

    /// From the entity's own coordinates to its block's; none if its plane is not level.
    pub fn plane(&self) -> Result<Option<Affine>, Error> {
        let [x, y, z] = [self.number(210, 0.0)?, self.number(220, 0.0)?, self.number(230, 1.0)?];
        // With the extrusion down, the arbitrary axis algorithm reverses X.
        Ok((x.hypot(y) <= 1e-6 * z.abs()).then_some(if z < 0.0 { Affine::FLIP_X } else { Affine::IDENTITY }))
    }
}

pub(super) struct Block<'a> {
    pub base: Point,
    pub external: bool,
    pub entities: Vec<Record<'a>>,
}

pub(super) struct Document<'a> {
    pub units: Option<usize>,
    /// By name in lower case.
    pub blocks: HashMap<String, Block<'a>>,
    pub entities: Vec<Record<'a>>,
    hidden_layers: HashSet<String>,
    encoding: &'static Encoding,
}

impl<'a> Document<'a> {
    pub fn new(pairs: &'a [Pair<'a>]) -> Result<Self, Error> {
        let hidden_layers = HashSet::from(["defpoints".to_owned()]);
        let mut document = Self {
            units: None,
            blocks: HashMap::new(),
            entities: Vec::new(),
            hidden_layers,
            encoding: encoding_rs::WINDOWS_1252,
        };
        let (mut section, mut block, mut complete) = (&b""[..], None, false);
        for pairs in pairs.chunk_by(|_, next| next.code != 0) {
            let record = Record { kind: std::str::from_utf8(pairs[0].text()).unwrap_or("an unknown entity"), pairs };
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
                (b"TABLES", "LAYER") if record.integer(62)? < 0 || record.integer(70)? & 1 == 1 => {
                    document.hidden_layers.insert(document.name(&record, 2).to_lowercase());
                }
                (b"BLOCKS", "BLOCK") => {
                    let base = Point::new(record.number(10, 0.0)?, record.number(20, 0.0)?);
                    let contents = Block { base, external: record.integer(70)? & 4 == 4, entities: Vec::new() };
                    block = Some((document.name(&record, 2).to_lowercase(), contents));
                }
                (b"BLOCKS", "ENDBLK") => document.blocks.extend(block.take()),
                (b"BLOCKS", _) => block.iter_mut().for_each(|block| block.1.entities.push(record)),
                (b"ENTITIES", _) => document.entities.push(record),
                _ => {}
            }
        }
        let end = pairs.last().map_or_else(|| "its start".to_owned(), Pair::place);
        match complete {
            true => Ok(document),
            false => {
                Err(Error::Drawing(format!("the DXF is cut short at {end}, before the end of its ENTITIES section")))
            }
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

    pub fn is_shown(&self, layer: &str) -> bool {
        !self.hidden_layers.contains(&layer.to_lowercase())
    }

    /// A name: UTF-8 from R2007 on, and before that in the file's code page with `\U+XXXX` for the rest.
    pub fn name(&self, record: &Record, code: u16) -> String {
        let bytes = record.find(code).map_or(&b""[..], Pair::text);
        let text =
            std::str::from_utf8(bytes).map_or_else(|_| self.encoding.decode_without_bom_handling(bytes).0, Into::into);
        let mut parts = text.split("\\U+");
        let mut name = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let escaped = part.get(..4).and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
            name += &escaped.map_or_else(|| format!("\\U+{part}"), |letter| format!("{letter}{}", &part[4..]));
        }
        name
    }
}
