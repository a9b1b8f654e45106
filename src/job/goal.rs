//! What an operation's kind makes of its outlines.

use super::fit::fitted;
use super::{Operation, OperationKind, Profile, Recipe, round_boss};
use crate::geometry::region::{self, grow, intersection};
use crate::geometry::solid::Model;
use crate::geometry::{Circle, MultiPolygon, as_circle};
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::units::Quantity;
use kurbo::Point;

/// The room round the stock of a boss, a face or a model, in tool radii.
const ROOM_OUTSIDE: f64 = 3.0;
/// The default height of the steps up a slope, in tool radii.
const STEP_UP: f64 = 1.0 / 3.0;
/// A drill may be this much larger than the circle that is drawn for it, mm: the drawing's rounding.
const DRILL_SLACK: f64 = 0.011;
/// A bore must be this many tool diameters across, or its helix would be drilling.
const SMALLEST_BORE: f64 = 1.03;

#[derive(Clone)]
pub(crate) enum Goal {
    /// All of the drawn region, down to the floor.
    Pocket,
    Model(Solid),
    Profile(Profile),
    Bores(Vec<Circle>),
    Drills(Vec<Point>),
}

/// A model, and how closely it is followed.
#[derive(Clone)]
pub(crate) struct Solid {
    pub model: Model,
    /// What roughing leaves on every surface but the flats, mm.
    pub leave: f64,
    pub leave_on_flats: f64,
    pub step: f64,
}

/// An operation's goal, and the regions that follow from it.
pub(super) struct Scope {
    pub goal: Goal,
    /// Where the tool may go.
    pub drawn: MultiPolygon,
    /// The outline that the operation gives the stock.
    pub stock: Option<MultiPolygon>,
}

/// What a goal depends on, beside the operation's own settings.
#[derive(Clone, Copy)]
pub(super) struct Bounds<'a> {
    pub workpiece: &'a Workpiece,
    pub earlier: &'a [Recipe<'a>],
    pub top: f64,
    pub floor: f64,
    /// What roughing leaves on the walls.
    pub leave: f64,
    pub tolerance: f64,
}

impl Scope {
    pub fn new(operation: &Operation, bounds: Bounds) -> Result<Self, Error> {
        let Bounds {
            workpiece,
            tolerance,
            ..
        } = bounds;
        let mut stock = operation
            .blank
            .stock
            .as_ref()
            .map(|stock| stock.region("stock"))
            .transpose()?;
        let blank = stock.as_ref().or(workpiece.extent.as_ref());
        let room = ROOM_OUTSIDE * operation.tool.diameter / 2.0 + operation.path.stock_to_leave;
        let (goal, drawn) = match (&operation.model, operation.kind) {
            (Some(model), _) => {
                let round_the_stock = round_boss(&region::empty(), blank, room)?;
                let boundary = operation
                    .pocket
                    .bounds()
                    .map(|_| operation.pocket.region("boundary"))
                    .transpose()?;
                let drawn = boundary
                    .map(|boundary| intersection(&boundary, &round_the_stock))
                    .unwrap_or(round_the_stock);
                (Goal::Model(Solid::new(model, operation)), drawn)
            }
            (_, OperationKind::Face) => {
                let outline = match blank {
                    Some(blank) => blank.clone(),
                    None => stock.insert(operation.pocket.silhouette()?).clone(),
                };
                (Goal::Pocket, grow(&outline, room, 1e-3 * room))
            }
            (_, OperationKind::Profile) => {
                let profile = Profile::new(operation, bounds)?;
                let band = profile.band.clone();
                (Goal::Profile(profile), band)
            }
            (_, OperationKind::Bore) => {
                let bores = bores(operation, bounds)?;
                let discs = discs(
                    bores.iter().map(|bore| (bore.point(), bore.radius)),
                    tolerance,
                );
                (Goal::Bores(bores), discs)
            }
            (_, OperationKind::Drill) => {
                let points = drill_points(operation)?;
                let discs = discs(
                    points
                        .iter()
                        .map(|&point| (point, operation.tool.diameter / 2.0)),
                    tolerance,
                );
                (Goal::Drills(points), discs)
            }
            _ => {
                let drawn = operation.pocket.region("pocket")?;
                let drawn = if operation.blank.outside {
                    round_boss(&drawn, blank, room)?
                } else {
                    drawn
                };
                (Goal::Pocket, fitted(drawn, operation, tolerance))
            }
        };
        Ok(Self { goal, drawn, stock })
    }
}

impl Solid {
    fn new(model: &Model, operation: &Operation) -> Self {
        let (tool, leave) = (&operation.tool, operation.path.stock_to_leave);
        let step = operation
            .levels
            .step_up
            .unwrap_or((STEP_UP * tool.diameter / 2.0).max(tool.corner_radius));
        Self {
            model: model.clone(),
            leave,
            leave_on_flats: operation.levels.floor_stock_to_leave.unwrap_or(leave),
            step,
        }
    }
}

fn discs(circles: impl Iterator<Item = (Point, f64)>, tolerance: f64) -> MultiPolygon {
    region::union_of(
        circles.map(|(centre, radius)| region::capsule(centre, centre, radius, tolerance / 4.0)),
    )
}

/// The outlines, which must all be circles with nothing in them.
fn circles(operation: &Operation) -> Result<Vec<Circle>, Error> {
    let circle = |hole: &geo::Polygon| {
        as_circle(hole.exterior())
            .filter(|_| hole.interiors().is_empty())
            .ok_or_else(|| {
                Error::drawing(say!(
                    "no_round_hole",
                    "the outline at {} is no round hole; choose the holes with --circles A..B",
                    region::point(hole.exterior()[0])
                ))
            })
    };
    operation
        .pocket
        .region("drawing")?
        .iter()
        .map(circle)
        .collect()
}

fn drill_points(operation: &Operation) -> Result<Vec<Point>, Error> {
    let mut points = operation.drilling.points.clone();
    let drill = operation.tool.diameter;
    for circle in if points.is_empty() || operation.pocket.bounds().is_some() {
        circles(operation)?
    } else {
        Vec::new()
    } {
        if drill > 2.0 * circle.radius + DRILL_SLACK {
            let problem = say!(
                "drill_too_large",
                "the {} drill is larger than the {} hole at {}",
                Quantity::length("drill", drill),
                Quantity::length("hole", 2.0 * circle.radius).to(3),
                circle.point()
            );
            return Err(Error::parameter("tool", problem));
        }
        points.push(circle.point());
    }
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup_by(|a, b| a.distance(*b) < 1e-3);
    Ok(points)
}

fn bores(operation: &Operation, bounds: Bounds) -> Result<Vec<Circle>, Error> {
    let tool = operation.tool.diameter;
    let sized = |circle: Circle| {
        let radius = circle.radius + operation.path.oversize;
        let leave = if operation.finishes() {
            0.0
        } else {
            bounds.leave
        };
        match 2.0 * (radius - leave) >= SMALLEST_BORE * tool {
            true => Ok(Circle { radius, ..circle }),
            false => Err(Error::parameter(
                "tool",
                say!(
                    "no_room",
                    "the hole at {} has no room for a helix with the {} tool; drill it",
                    circle.point(),
                    Quantity::length("tool", tool)
                ),
            )),
        }
    };
    circles(operation)?.into_iter().map(sized).collect()
}
