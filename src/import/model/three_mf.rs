//! 3MF: the meshes of a build, placed by their items and components, in the model's unit.

use super::Soup;
use crate::support::error::Error;
use crate::support::limits::{self, check_limit};
use percent_encoding::percent_decode_str;
use quick_xml::events::{BytesStart, Event};
use std::collections::BTreeMap;
use std::io::{BufReader, Cursor, Read};

const USUAL_ROOT: &str = "/3D/3dmodel.model";
const UNITS: [(&str, f64); 6] = [
    ("micron", 1e-3),
    ("millimeter", 1.0),
    ("centimeter", 10.0),
    ("inch", 25.4),
    ("foot", 304.8),
    ("meter", 1000.0),
];

/// The extensions that add nothing to a shape but what is read here, by a part of their namespaces.
const UNDERSTOOD: [&str; 3] = ["/core/", "/production/", "/material/"];
/// Elements that give an object a shape in another way than by a mesh or by components.
const OTHER_SHAPES: [&str; 4] = [
    "booleanshape",
    "beamlattice",
    "displacementmesh",
    "levelset",
];
/// Where PrusaSlicer, and Bambu Studio and its kin, say which meshes are not solid.
const SLICERS: [&str; 2] = [
    "/Metadata/Slic3r_PE_model.config",
    "/Metadata/model_settings.config",
];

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
    /// Its type, if that is not a solid part's.
    other_type: Option<String>,
}

struct Package<'a> {
    archive: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// How many more bytes may be unpacked.
    allowance: u64,
    objects: BTreeMap<Name, Object>,
    /// The place of each part in the archive, by its plain name.
    parts: BTreeMap<String, usize>,
}

fn fault(problem: impl std::fmt::Display) -> Error {
    Error::drawing(format!("the 3MF file is cut short or damaged: {problem}"))
}

/// The triangles, and their unit in millimetres.
pub(super) fn read(bytes: &[u8]) -> Result<(Soup, f64), Error> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(fault)?;
    let parts = (0..archive.len())
        .filter_map(|index| Some((plain(&archive.name_for_index(index)?.ok()?), index)))
        .collect();
    let mut package = Package {
        archive,
        allowance: limits::UNPACKED_BYTES as u64,
        objects: BTreeMap::new(),
        parts,
    };
    for settings in SLICERS {
        if package.parts.contains_key(&plain(settings)) {
            package.visit(settings, check_volume)?;
        }
    }
    let root = plain(&package.root());
    let (items, unit) = package.read_part(&root)?;
    // Slicers keep each mesh in a part of its own.
    let components = package
        .objects
        .values()
        .flat_map(|object| &object.components);
    let mut others: Vec<String> = components
        .chain(&items)
        .map(|placed| placed.object.0.clone())
        .collect();
    others.sort();
    others.dedup();
    others
        .iter()
        .filter(|&part| *part != root)
        .try_for_each(|part| package.read_part(part).map(drop))?;

    let mut soup = Soup::default();
    let mut placed = 0;
    items
        .iter()
        .try_for_each(|item| package.place(item, &mut Vec::new(), &mut placed, &mut soup))?;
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
    fn visit(
        &mut self,
        part: &str,
        mut visit: impl FnMut(&BytesStart) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let missing =
            || Error::drawing(format!("this archive has no {part}, so it is no 3MF model"));
        let index = self
            .parts
            .get(part)
            .or(self.parts.get(&plain(part)))
            .ok_or_else(missing)?;
        let file = self.archive.by_index(*index).map_err(fault)?;
        let unpacked =
            limits::UNPACKED_BYTES as u64 - self.allowance + file.size().min(u64::MAX / 2);
        check_limit(
            "the unpacked size in bytes",
            unpacked as f64,
            limits::UNPACKED_BYTES as f64,
        )?;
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
                ("model", _) => {
                    check_extensions(element)?;
                    unit = attribute(element, "unit").map_or(Ok(1.0), |name| unit_named(&name))?;
                }
                ("object", _) => {
                    let other_type =
                        attribute(element, "type").filter(|kind| kind.contains("support"));
                    objects.push((
                        (part.to_owned(), required(element, "id")?),
                        Object {
                            other_type,
                            ..Object::default()
                        },
                    ));
                }
                (shape, _) if OTHER_SHAPES.contains(&shape) => {
                    return Err(not_read(&format!("the extension's {shape}")));
                }
                ("item", _) => items.push(placement(element, part)?),
                ("component", Some((_, object))) => {
                    object.components.push(placement(element, part)?)
                }
                ("vertex", Some((_, object))) => object
                    .mesh
                    .vertices
                    .push(numbers(element, ["x", "y", "z"])?),
                ("triangle", Some((_, object))) => object
                    .mesh
                    .triangles
                    .push(numbers(element, ["v1", "v2", "v3"])?),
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
        let Object {
            mesh,
            components,
            other_type,
        } = self.objects.get(&what.object).ok_or_else(unknown)?;
        if let Some(kind) = other_type {
            return Err(not_read(&format!(
                "object {} of type {kind}",
                what.object.1
            )));
        }
        *count += 1;
        check_limit(
            "the number of components",
            *count as f64,
            limits::BLOCK_EXPANSION as f64,
        )?;
        check_limit(
            "the nesting of components",
            outer.len() as f64,
            limits::BLOCK_NESTING as f64,
        )?;
        let triangles = (soup.triangles.len() + mesh.triangles.len())
            .max((soup.vertices.len() + mesh.vertices.len()) / 3);
        check_limit(
            "the number of triangles",
            triangles as f64,
            limits::TRIANGLES as f64,
        )?;
        if mesh
            .triangles
            .iter()
            .flatten()
            .any(|&corner| corner as usize >= mesh.vertices.len())
        {
            return Err(fault(format!(
                "object {} names a vertex that it does not have",
                what.object.1
            )));
        }
        outer.push(what.transform);
        let first = soup.vertices.len() as u32;
        soup.vertices.extend(
            mesh.vertices
                .iter()
                .map(|&at| outer.iter().rfold(at, transformed)),
        );
        soup.triangles.extend(
            mesh.triangles
                .iter()
                .map(|corners| corners.map(|corner| first + corner)),
        );
        components
            .iter()
            .try_for_each(|component| self.place(component, outer, count, soup))?;
        outer.pop();
        Ok(())
    }
}

/// The name of a part as packages compare them: in any case, escaped or not.
fn plain(name: &str) -> String {
    format!(
        "/{}",
        percent_decode_str(name.trim_start_matches('/'))
            .decode_utf8_lossy()
            .to_lowercase()
    )
}

fn not_read(what: &str) -> Error {
    Error::drawing(format!(
        "the 3MF file needs {what}, which is not read; export the finished part as a plain mesh"
    ))
}

/// Refuses a `model` that cannot be read truly without an extension that is not understood.
fn check_extensions(model: &BytesStart) -> Result<(), Error> {
    for prefix in attribute(model, "requiredextensions")
        .unwrap_or_default()
        .split_whitespace()
    {
        let namespace = attribute(model, prefix).unwrap_or_else(|| prefix.to_owned());
        if !UNDERSTOOD.iter().any(|known| namespace.contains(known)) {
            return Err(not_read(&format!("the extension {namespace:.100}")));
        }
    }
    Ok(())
}

/// Refuses an `element` of a slicer's settings that makes a mesh anything but solid.
fn check_volume(element: &BytesStart) -> Result<(), Error> {
    let value = attribute(element, "value");
    let kind = match (
        element.local_name().as_ref(),
        attribute(element, "key").as_deref(),
    ) {
        ("part", _) => attribute(element, "subtype"),
        ("metadata", Some("volume_type")) => value,
        ("metadata", Some("modifier")) if value.as_deref() == Some("1") => {
            Some("modifier".to_owned())
        }
        _ => None,
    };
    match kind.as_deref() {
        None | Some("ModelPart" | "normal_part") => Ok(()),
        Some("NegativeVolume" | "negative_part") => Err(not_read("a slicer's negative volume")),
        Some(other) => Err(not_read(&format!("a slicer's {other:.40}"))),
    }
}

fn transformed([x, y, z]: [f64; 3], by: &Transform) -> [f64; 3] {
    [0, 1, 2].map(|axis| x * by[0][axis] + y * by[1][axis] + z * by[2][axis] + by[3][axis])
}

fn unit_named(name: &str) -> Result<f64, Error> {
    let known = UNITS.iter().find(|(known, _)| *known == name);
    known
        .map(|&(_, size)| size)
        .ok_or_else(|| fault(format!("`{name}` is no unit")))
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut all = element.attributes();
    let found = all
        .with_checks(false)
        .flatten()
        .find(|one| one.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

fn required(element: &BytesStart, name: &str) -> Result<String, Error> {
    attribute(element, name)
        .ok_or_else(|| fault(format!("a {} has no {name}", element.local_name().as_ref())))
}

fn numbers<T: std::str::FromStr>(element: &BytesStart, names: [&str; 3]) -> Result<[T; 3], Error> {
    let number = |name: &str| {
        let text = required(element, name)?;
        text.trim()
            .parse()
            .map_err(|_| fault(format!("{name}=\"{text:.40}\" is not a number")))
    };
    Ok([number(names[0])?, number(names[1])?, number(names[2])?])
}

fn placement(element: &BytesStart, part: &str) -> Result<Placement, Error> {
    let object = (
        attribute(element, "path").map_or_else(|| part.to_owned(), |path| plain(&path)),
        required(element, "objectid")?,
    );
    let Some(text) = attribute(element, "transform") else {
        return Ok(Placement {
            object,
            transform: IDENTITY,
        });
    };
    let values: Option<Vec<f64>> = text
        .split_whitespace()
        .map(|value| value.parse().ok())
        .collect();
    let values = values
        .filter(|values| values.len() == 12)
        .ok_or_else(|| fault("a transform is not 12 numbers"))?;
    Ok(Placement {
        object,
        transform: [0, 1, 2, 3].map(|row| [0, 1, 2].map(|axis| values[3 * row + axis])),
    })
}
