//! 3MF: the meshes of a build, placed by their items and components, in the model's unit.

use super::Soup;
use crate::support::error::Error;
use crate::support::limits::{self, check_limit};
use quick_xml::events::{BytesStart, Event};
use std::collections::BTreeMap;
use std::io::{BufReader, Cursor, Read};

const USUAL_ROOT: &str = "/3D/3dmodel.model";
const UNITS: [(&str, f64); 6] =
    [("micron", 1e-3), ("millimeter", 1.0), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1000.0)];

/// The images of the three axes, and of the origin.
type Transform = [[f64; 3]; 4];

const IDENTITY: Transform = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]];

/// The part of the package that holds an object, and its id there.
type Name = (String, String);

struct Placement {
    object: Name,
    transform: Transform,
}

#[derive(Default)]
struct Object {
    mesh: Soup,
    components: Vec<Placement>,
}

struct Package<'a> {
    archive: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// How many more bytes may be unpacked.
    allowance: u64,
    objects: BTreeMap<Name, Object>,
}

fn fault(problem: impl std::fmt::Display) -> Error {
    Error::Drawing(format!("the 3MF file is cut short or damaged: {problem}"))
}

/// The triangles, and their unit in millimetres.
pub(super) fn read(bytes: &[u8]) -> Result<(Soup, f64), Error> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(fault)?;
    let mut package = Package { archive, allowance: limits::UNPACKED_BYTES as u64, objects: BTreeMap::new() };
    let root = package.root();
    let (items, unit) = package.read_part(&root)?;
    // Slicers keep each mesh in a part of its own.
    let components = package.objects.values().flat_map(|object| &object.components);
    let mut others: Vec<String> = components.chain(&items).map(|placed| placed.object.0.clone()).collect();
    others.sort();
    others.dedup();
    others.iter().filter(|&part| *part != root).try_for_each(|part| package.read_part(part).map(drop))?;

    let mut soup = Soup::default();
    let mut placed = 0;
    items.iter().try_for_each(|item| package.place(item, &mut Vec::new(), &mut placed, &mut soup))?;
    Ok((soup, unit))
}

impl Package<'_> {
    fn root(&mut self) -> String {
        let mut root = USUAL_ROOT.to_owned();
        // Without its relationships, a package may still have its model in the usual place.
        let _ = self.visit("/_rels/.rels", |element| {
            if attribute(element, "Type").is_some_and(|kind| kind.ends_with("/3dmodel")) {
                root = attribute(element, "Target").unwrap_or_default();
            }
            Ok(())
        });
        root
    }

    /// Shows the start of each element of `part` to `visit`.
    fn visit(&mut self, part: &str, mut visit: impl FnMut(&BytesStart) -> Result<(), Error>) -> Result<(), Error> {
        let missing = |_| Error::Drawing(format!("this archive has no {part}, so it is no 3MF model"));
        let file = self.archive.by_name(part.trim_start_matches('/')).map_err(missing)?;
        let unpacked = limits::UNPACKED_BYTES as u64 - self.allowance + file.size().min(u64::MAX / 2);
        check_limit("the unpacked size in bytes", unpacked as f64, limits::UNPACKED_BYTES as f64)?;
        self.allowance -= file.size();
        let size = file.size();
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(file.take(size + 1)));
        let (mut buffer, mut depth) = (Vec::new(), 0);
        loop {
            match reader.read_event_into(&mut buffer).map_err(fault)? {
                Event::Start(element) => visit(&element).map(|()| depth += 1)?,
                Event::Empty(element) => visit(&element)?,
                Event::End(_) => depth -= 1,
                Event::Eof if depth > 0 => return Err(fault(format!("{part} ends too soon"))),
                Event::Eof => return Ok(()),
                _ => {}
            }
            buffer.clear();
        }
    }

    /// Adds the objects of `part`. Returns the items of its build, and its unit.
    fn read_part(&mut self, part: &str) -> Result<(Vec<Placement>, f64), Error> {
        let mut objects: Vec<(Name, Object)> = Vec::new();
        let mut items = Vec::new();
        let mut unit = 1.0;
        self.visit(part, |element| {
            match (element.local_name().as_ref(), objects.last_mut()) {
                ("model", _) => unit = attribute(element, "unit").map_or(Ok(1.0), |name| unit_named(&name))?,
                ("object", _) => objects.push(((part.to_owned(), required(element, "id")?), Object::default())),
                ("item", _) => items.push(placement(element, part)?),
                ("component", Some((_, object))) => object.components.push(placement(element, part)?),
                ("vertex", Some((_, object))) => object.mesh.vertices.push(numbers(element, ["x", "y", "z"])?),
                ("triangle", Some((_, object))) => object.mesh.triangles.push(numbers(element, ["v1", "v2", "v3"])?),
                _ => {}
            }
            Ok(())
        })?;
        self.objects.extend(objects);
        Ok((items, unit))
    }

    /// Adds an object to `soup`. `outer` holds the transforms of what it is a component of.
    fn place(
        &self,
        what: &Placement,
        outer: &mut Vec<Transform>,
        count: &mut usize,
        soup: &mut Soup,
    ) -> Result<(), Error> {
        let unknown = || fault(format!("there is no object {}", what.object.1));
        let Object { mesh, components } = self.objects.get(&what.object).ok_or_else(unknown)?;
        *count += 1;
        check_limit("the number of components", *count as f64, limits::BLOCK_EXPANSION as f64)?;
        check_limit("the nesting of components", outer.len() as f64, limits::BLOCK_NESTING as f64)?;
        let triangles =
            (soup.triangles.len() + mesh.triangles.len()).max((soup.vertices.len() + mesh.vertices.len()) / 3);
        check_limit("the number of triangles", triangles as f64, limits::TRIANGLES as f64)?;
        if mesh.triangles.iter().flatten().any(|&corner| corner as usize >= mesh.vertices.len()) {
            return Err(fault(format!("object {} names a vertex that it does not have", what.object.1)));
        }
        outer.push(what.transform);
        let first = soup.vertices.len() as u32;
        soup.vertices.extend(mesh.vertices.iter().map(|&at| outer.iter().rfold(at, transformed)));
        soup.triangles.extend(mesh.triangles.iter().map(|corners| corners.map(|corner| first + corner)));
        components.iter().try_for_each(|component| self.place(component, outer, count, soup))?;
        outer.pop();
        Ok(())
    }
}

fn transformed([x, y, z]: [f64; 3], by: &Transform) -> [f64; 3] {
    [0, 1, 2].map(|axis| x * by[0][axis] + y * by[1][axis] + z * by[2][axis] + by[3][axis])
}

fn unit_named(name: &str) -> Result<f64, Error> {
    let known = UNITS.iter().find(|(known, _)| *known == name);
    known.map(|&(_, size)| size).ok_or_else(|| fault(format!("`{name}` is no unit")))
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut all = element.attributes();
    let found = all.with_checks(false).flatten().find(|one| one.key.local_name().as_ref() == name)?;
    Some(found.value.into_owned())
}

fn required(element: &BytesStart, name: &str) -> Result<String, Error> {
    attribute(element, name).ok_or_else(|| fault(format!("a {} has no {name}", element.local_name().as_ref())))
}

fn numbers<T: std::str::FromStr>(element: &BytesStart, names: [&str; 3]) -> Result<[T; 3], Error> {
    let number = |name: &str| {
        let text = required(element, name)?;
        text.trim().parse().map_err(|_| fault(format!("{name}=\"{text:.40}\" is not a number")))
    };
    Ok([number(names[0])?, number(names[1])?, number(names[2])?])
}

fn placement(element: &BytesStart, part: &str) -> Result<Placement, Error> {
    let object = (attribute(element, "path").unwrap_or_else(|| part.to_owned()), required(element, "objectid")?);
    let Some(text) = attribute(element, "transform") else { return Ok(Placement { object, transform: IDENTITY }) };
    let values: Option<Vec<f64>> = text.split_whitespace().map(|value| value.parse().ok()).collect();
    let values = values.filter(|values| values.len() == 12).ok_or_else(|| fault("a transform is not 12 numbers"))?;
    Ok(Placement { object, transform: [0, 1, 2, 3].map(|row| [0, 1, 2].map(|axis| values[3 * row + axis])) })
}
