//! DXF, ASCII and binary.
//!
//! The `dxf` crate drops the entities that it does not know without a word, and each of those needs a warning.

mod curves;
mod document;
mod hatch;
mod pairs;
mod spline;

use super::Reader;
use super::colour::Colour;
use super::filter::{Style, Tag};
use super::sketch::Sketch;
use crate::support::error::Error;
use crate::support::limits;
use document::{Document, Record};
use kurbo::{Affine, Vec2};

/// `$INSUNITS` from 1 on, each with its size in millimetres.
const UNITS: [(&str, f64); 16] = [
    ("inch", 25.4),
    ("foot", 304.8),
    ("mile", 1_609_344.0),
    ("mm", 1.0),
    ("cm", 10.0),
    ("m", 1e3),
    ("km", 1e6),
    ("microinch", 25.4e-6),
    ("mil", 25.4e-3),
    ("yard", 914.4),
    ("angstrom", 1e-7),
    ("nm", 1e-6),
    ("micron", 1e-3),
    ("dm", 100.0),
    ("dam", 1e4),
    ("hm", 1e5),
];

/// Entities that are never part of an outline.
const ANNOTATIONS: [&str; 17] = [
    "TEXT",
    "MTEXT",
    "RTEXT",
    "ATTRIB",
    "ATTDEF",
    "DIMENSION",
    "ARC_DIMENSION",
    "LARGE_RADIAL_DIMENSION",
    "LEADER",
    "MLEADER",
    "MULTILEADER",
    "TOLERANCE",
    "ACAD_TABLE",
    "POINT",
    "VIEWPORT",
    "VERTEX",
    "SEQEND",
];

pub(super) fn read(bytes: &[u8], reader: &Reader, sketch: &mut Sketch) -> Result<(), Error> {
    let pairs = pairs::read(bytes)?;
    let document = Document::new(&pairs)?;
    let own = document
        .units
        .and_then(|code| UNITS.get(code.checked_sub(1)?).copied());
    let scale = sketch.settle_unit(reader, own);
    if own.is_none() && reader.units.is_none() {
        sketch.warn(
            "the drawing names no unit, so millimetres are assumed; give --units inch, or another, if that is wrong",
        );
    }
    Expansion {
        document: &document,
        sketch,
        visited: 0,
    }
    .entities(&document.entities, Affine::scale(scale), None, 0)
}

struct Expansion<'a, 'b> {
    document: &'a Document<'a>,
    sketch: &'a mut Sketch<'b>,
    visited: usize,
}

/// How an entity looks, which is also what an INSERT hands down to the entities that are drawn for it.
struct Looks {
    tag: Tag,
    /// Whether it, and every INSERT above it, is on a layer that is shown; and on one that plots.
    shown: bool,
    plots: bool,
}

type Host<'a> = Option<&'a Looks>;

impl Expansion<'_, '_> {
    fn count(&mut self, more: f64) -> Result<(), Error> {
        let total = self.visited as f64 + more;
        self.visited = total as usize;
        limits::check_limit(
            "the number of entities with blocks expanded",
            total,
            limits::BLOCK_EXPANSION as f64,
        )
    }

    fn entities(
        &mut self,
        entities: &[Record],
        transform: Affine,
        host: Host,
        depth: usize,
    ) -> Result<(), Error> {
        for (index, entity) in entities.iter().enumerate() {
            let unseen = entity.integer(67)? == 1 || entity.integer(60)? == 1;
            if unseen || ANNOTATIONS.contains(&entity.kind) {
                continue;
            }
            let mut looks = self.looks(entity, host)?;
            if entity.kind == "INSERT" {
                self.insert(entity, transform, Some(&looks), depth)?;
                continue;
            }
            if entity.kind == "HATCH" {
                looks.tag.style = Style::Hatch;
            }
            if self
                .sketch
                .wants(looks.tag, looks.shown && looks.plots, || entity.place())
            {
                curves::draw(entity, &entities[index + 1..], transform, self.sketch)?;
            } else if looks.shown && !looks.plots && !self.sketch.wanted.is_by_name() {
                self.sketch
                    .skip("a shape on a layer that does not plot", || entity.place());
            }
        }
        Ok(())
    }

    fn looks(&self, entity: &Record, host: Host) -> Result<Looks, Error> {
        let own = self.document.name(entity, 8);
        let name = host
            .filter(|_| own == "0" || own.is_empty())
            .map_or(own, |host| host.tag.layers[0].clone());
        let layer = self.document.layer(&name);
        let by_block = host.map_or(Colour::Index(7), |host| host.tag.colours[0]);
        let inherited = if entity.has(62) && entity.integer(62)? == 0 {
            by_block
        } else {
            layer.colour
        };
        let line_type = self.document.name(entity, 6);
        let style = match line_type.to_lowercase().as_str() {
            "" | "bylayer" => self.document.style(&layer.line_type),
            "byblock" => host.map_or(Style::Solid, |host| host.tag.style),
            _ => self.document.style(&line_type),
        };
        let mut ids = host.map_or(Vec::new(), |host| host.tag.ids.clone());
        ids.extend(Some(self.document.name(entity, 5)).filter(|handle| !handle.is_empty()));
        Ok(Looks {
            tag: Tag {
                layers: vec![name],
                ids,
                colours: vec![entity.colour()?.unwrap_or(inherited)],
                style,
            },
            shown: layer.shown && host.is_none_or(|host| host.shown),
            plots: layer.plots,
        })
    }

    fn insert(
        &mut self,
        insert: &Record,
        outer: Affine,
        host: Host,
        depth: usize,
    ) -> Result<(), Error> {
        let name = self.document.name(insert, 2);
        let block = self.document.blocks.get(&name.to_lowercase());
        let block =
            block.ok_or_else(|| insert.fault(&format!("the block `{name}` is not in the file")))?;
        limits::check_limit(
            &format!("the nesting of block `{name}`"),
            depth as f64 + 1.0,
            limits::BLOCK_NESTING as f64,
        )?;
        let Some(plane) = insert.plane()?.filter(|_| !block.external) else {
            self.sketch
                .skip("an INSERT that is tilted or refers to another file", || {
                    insert.place()
                });
            return Ok(());
        };
        let (columns, rows) = (insert.integer(70)?.max(1), insert.integer(71)?.max(1));
        self.count(columns as f64 * rows as f64 * (block.entities.len() + 1) as f64)?;
        let placed = outer
            * plane
            * Affine::translate(insert.point(10)?.to_vec2())
            * Affine::rotate(insert.number(50, 0.0)?.to_radians());
        let sized = Affine::scale_non_uniform(insert.number(41, 1.0)?, insert.number(42, 1.0)?)
            * Affine::translate(-block.base.to_vec2());
        let spacing = Vec2::new(insert.number(44, 0.0)?, insert.number(45, 0.0)?);
        for (column, row) in
            (0..rows).flat_map(|row| (0..columns).map(move |column| (column as f64, row as f64)))
        {
            let transform =
                placed * Affine::translate((column * spacing.x, row * spacing.y)) * sized;
            self.entities(&block.entities, transform, host, depth + 1)?;
        }
        Ok(())
    }
}
