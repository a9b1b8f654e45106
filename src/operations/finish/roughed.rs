//! Works out what there is to finish, from what the earlier operations have roughed.

use crate::geometry::{LineString, MultiPolygon, Outlines, Polygon, region};
use crate::job::{MOST_ALLOWANCE, usual_allowance};
use crate::operations::{Operation, OperationKind};
use geo::Area;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// A finishing lap expects this many tool radii more than roughing left, for the scallops on it.
const SCALLOPS: f64 = 0.01;
/// Two readings of one outline lie within this of each other, mm.
const SAME_OUTLINE: f64 = 0.1;
/// A channel is at least this many diameters wide.
const NARROWEST_CHANNEL: f64 = 1.15;
/// An allowance that is next to none, mm: the lap then takes only what the tool's bending left.
const SPRING: f64 = 1e-6;

impl Operation {
    /// Takes the finishing out of a pocket that is to be finished after all of its roughing.
    pub(crate) fn split_off_finishing(&mut self) -> Option<Self> {
        if self.kind != OperationKind::Pocket || self.model.is_some() {
            return None;
        }
        let stepdown = self.levels.finish_stepdown.take()?;
        self.path.finish = false;
        let mut last = self
            .clone()
            .kind(OperationKind::Finish)
            .stepdown(stepdown)
            .stock_to_leave(0.0);
        last.levels.depth -= last.levels.floor_stock_to_leave.take().unwrap_or(0.0);
        last.own.drill.predrill = None;
        last.entry.predrilled.clear();
        last.entry.starts.clear();
        if self.path.stock_to_leave == 0.0 {
            self.path.stock_to_leave = usual_allowance(stepover(self));
        }
        Some(last)
    }
}

/// The finishing of the pockets among the outlines of `operation`, and then a lap of each that a profile has cut.
pub(crate) fn of_what_is_roughed(
    earlier: &[Operation],
    mut operation: Operation,
) -> Vec<Operation> {
    operation.levels.stepdown = operation
        .levels
        .finish_stepdown
        .or(operation.levels.stepdown);
    let roughs =
        |other: &&Operation| matches!(other.kind, OperationKind::Pocket | OperationKind::Bore);
    let is_as_deep =
        |other: &&Operation| floor(other) < floor(&operation) + operation.tool.diameter / 2.0;
    let pocketed = Rings::of(
        earlier
            .iter()
            .filter(roughs)
            .filter(is_as_deep)
            .map(|other| other.pocket.rings()),
    );
    let own = region::rings(operation.pocket.rings())
        .chain(operation.pocket.part.iter().flat_map(region::rings));
    let mut waiting: Vec<&LineString> = own.filter(|ring| !pocketed.has(ring)).collect();
    let mut laps = Vec::new();
    for profile in earlier
        .iter()
        .rev()
        .filter(|other| other.kind == OperationKind::Profile)
    {
        let (cut, shared) = (Rings::of([followed(profile)]), std::mem::take(&mut waiting));
        let (shared, rest): (Vec<_>, Vec<_>) = shared.into_iter().partition(|ring| cut.has(ring));
        waiting = rest;
        if !shared.is_empty() {
            laps.insert(0, lap(&operation, profile, &shared));
        }
    }
    if !laps.is_empty() {
        // The rest of a part's drawing is holes, and pockets of other depths.
        let uncut: MultiPolygon = waiting.into_iter().flat_map(region::filled).collect();
        let uncut = Rings::of(operation.pocket.part.is_none().then_some(&uncut));
        let is_wanted =
            |pocket: &&Polygon| pocketed.has(pocket.exterior()) || uncut.has(pocket.exterior());
        let pockets: MultiPolygon = operation
            .pocket
            .rings()
            .iter()
            .filter(is_wanted)
            .cloned()
            .collect();
        if pockets.0.is_empty() || operation.blank.outside {
            return laps;
        }
        operation.pocket = Outlines::new(pockets);
    }
    let roughing = earlier
        .iter()
        .rfind(|other| left_by(other) > 0.0 && other.kind != OperationKind::Profile);
    if let Some(roughing) = roughing
        && operation.path.stock_to_leave == 0.0
    {
        let expected = left_by(roughing) + SCALLOPS * operation.tool.diameter / 2.0;
        operation.path.stock_to_leave = expected.min(MOST_ALLOWANCE * stepover(&operation));
    }
    laps.insert(0, operation);
    laps
}

/// `finish` as a lap of those `outlines` of `profile`, on the same side of them.
fn lap(finish: &Operation, profile: &Operation, outlines: &[&LineString]) -> Operation {
    let mut lap = finish.clone().kind(OperationKind::Profile).finish(true);
    lap.pocket = profile.pocket.clone();
    lap.blank.outside = profile.blank.outside;
    lap.blank.previous_tool = None;
    lap.levels.floor_stock_to_leave = None;
    lap.own.profile.only = Some(
        outlines
            .iter()
            .flat_map(|ring| region::filled(ring))
            .collect(),
    );
    lap.own.profile.channel_width = profile
        .own
        .profile
        .channel_width
        .filter(|&width| width >= NARROWEST_CHANNEL * lap.tool.diameter);
    lap.path.stock_to_leave = left_by(profile)
        .max(SPRING)
        .min(MOST_ALLOWANCE * stepover(&lap));
    lap
}

/// A profile to size along the very outlines of one that has left a little on them is a finishing lap.
pub(crate) fn second_profile(earlier: &[Operation], mut operation: Operation) -> Operation {
    let is_same = |other: &&Operation| {
        other.kind == OperationKind::Profile && is_outside(other) == is_outside(&operation) && {
            let cut = Rings::of([followed(other)]);
            region::rings(followed(&operation)).all(|ring| cut.has(ring))
        }
    };
    let left = earlier.iter().rfind(is_same).map_or(0.0, left_by);
    let is_to_size = operation.path.stock_to_leave == 0.0 && operation.holding.tabs != Some(0);
    if is_to_size && left > 0.0 && left <= MOST_ALLOWANCE * stepover(&operation) {
        operation.path.stock_to_leave = left;
        operation.path.finish = true;
    }
    operation
}

/// The outlines that a profile goes along.
fn followed(profile: &Operation) -> &MultiPolygon {
    profile
        .pocket
        .part
        .as_ref()
        .unwrap_or(profile.pocket.rings())
}

fn is_outside(profile: &Operation) -> bool {
    profile.blank.outside || profile.pocket.part.is_some()
}

/// Outlines, to be found again by the corners of the boxes round them.
struct Rings<'a>(RTree<GeomWithData<[f64; 4], &'a LineString>>);

impl<'a> Rings<'a> {
    fn of(regions: impl IntoIterator<Item = &'a MultiPolygon>) -> Self {
        let rings = regions.into_iter().flat_map(region::rings);
        Self(RTree::bulk_load(
            rings
                .map(|ring| GeomWithData::new(corners(ring), ring))
                .collect(),
        ))
    }

    fn has(&self, ring: &LineString) -> bool {
        let own = region::filled(ring);
        self.0
            .locate_within_distance(corners(ring), SAME_OUTLINE * SAME_OUTLINE)
            .any(|other| {
                let other = region::filled(other.data);
                let apart = region::difference(&other, &own).unsigned_area()
                    + region::difference(&own, &other).unsigned_area();
                apart < SAME_OUTLINE * region::perimeter(&own)
            })
    }
}

fn corners(ring: &LineString) -> [f64; 4] {
    let bounds = region::bounds(ring);
    [bounds.x0, bounds.y0, bounds.x1, bounds.y1]
}

/// What `operation` leaves on its walls, mm.
fn left_by(operation: &Operation) -> f64 {
    if operation.finishes() {
        0.0
    } else {
        operation.path.stock_to_leave
    }
}

fn floor(operation: &Operation) -> f64 {
    operation.levels.top.unwrap_or(0.0) - operation.levels.depth
}

/// An engagement that is out of range is refused later.
fn stepover(operation: &Operation) -> f64 {
    let radius = operation.tool.diameter / 2.0;
    operation
        .nominal_engagement()
        .radians(2.0 * radius)
        .map_or(radius, |angle| radius * (1.0 - angle.cos()))
}
