//! The first cuts in a region: its spirals, or the lap round its slots.

use super::Adaptive;
use super::branches::Branch;
use super::starts::Start;
use crate::geometry::Segment;
use crate::planner::adaptive::{entry, spirals};
use crate::planner::route::{Step, Trail};
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::Point;
use std::f64::consts::TAU;

/// The tool radii of travel in the clear between a cut at full width and one at full depth.
const BREATHER: f64 = 0.6;

/// How to get into the material.
#[derive(Clone, Copy)]
pub(crate) struct Entries<'a> {
    pub helix_radius: f64,
    /// The length of one lap of an oval, mm.
    pub lap: f64,
    /// Where the user wants a helix.
    pub centres: &'a [Point],
    /// Slots to open the region by, in place of the first helix.
    pub slots: &'a [Trail],
    /// Whether that helix goes at the end of the widest part where it would go in the middle, and the reverse.
    pub is_contrary: bool,
    /// The seconds that each further spiral must save; none if there is to be only one.
    pub spiral_price: Option<f64>,
    /// Where the tool is beforehand. An entry from air is made near it.
    pub coming_from: Point,
}

impl<'a> Entries<'a> {
    pub fn by_helix(helix_radius: f64, centres: &'a [Point]) -> Self {
        let lap = TAU * helix_radius;
        Self {
            helix_radius,
            lap,
            centres,
            slots: &[],
            is_contrary: false,
            spiral_price: None,
            coming_from: Point::ZERO,
        }
    }
}

impl Adaptive<'_> {
    /// Makes the entries that the region starts with. Where it has air, and the user has chosen no place, it needs none.
    pub(super) fn open_up(&mut self, entries: Entries, progress: &Progress) -> Result<(), Error> {
        let is_usable = |centre: &Point| {
            self.site.boundary.contains(*centre) && !self.stock.is_clear(*centre, 0.0)
        };
        let chosen = entries.centres.iter().copied().find(is_usable);
        if let Some(last) = entries.slots.last() {
            self.route
                .extend(entries.slots.iter().cloned().map(Step::Slot));
            return self.peel(last, progress);
        }
        if !self.stock.began_with_air() {
            self.branch = Branch::trunk();
        }
        match chosen {
            Some(centre) => self.spiral(centre, entries.helix_radius, None, progress),
            None if self.stock.began_with_air() => Ok(()),
            None => self.spirals(entries, progress),
        }
    }

    /// Cuts a spiral in the widest place of solid stock, and in each other place where one pays.
    fn spirals(&mut self, entries: Entries, progress: &Progress) -> Result<(), Error> {
        let axis = self.site.rough_axis();
        let Some(first) = entry::best_centre(self.site, &axis, self.stock, entries.is_contrary)
        else {
            return Ok(());
        };
        let further = entries.spiral_price.map_or(Vec::new(), |price| {
            spirals::after(first, &axis, self.site.style, price)
        });
        for centre in std::iter::once(first).chain(further) {
            if !self.stock.is_clear(centre, 0.0) {
                self.spiral(centre, entries.helix_radius, Some(entries.lap), progress)?;
            }
        }
        Ok(())
    }

    /// Ramps down about `centre`, and cuts the pass from there.
    ///
    /// Given its `lap`, the ramp may be an oval. That may miss `centre`, which is no loss only in solid stock.
    pub(super) fn spiral(
        &mut self,
        centre: Point,
        radius: f64,
        lap: Option<f64>,
        progress: &Progress,
    ) -> Result<(), Error> {
        let Self {
            site, stock, route, ..
        } = self;
        let oval = lap.and_then(|lap| entry::oval(site, stock, route, centre, radius, lap));
        let (pose, wall) = oval.map_or_else(
            || entry::helix(site, stock, route, centre, radius),
            |pose| (pose, None),
        );
        (self.tool.on_wall, self.stock_changed) = (wall, true);
        self.pass(Start::climbing(pose, wall), None, progress)
    }

    /// Goes a little way back along the slot that the tool has just cut, and starts to lap round it.
    fn peel(&mut self, slot: &Trail, progress: &Progress) -> Result<(), Error> {
        let mut left = BREATHER * self.site.style.radius;
        for piece in slot.path.iter().rev().map(Segment::reversed) {
            if left > 1e-6 {
                self.route
                    .push(Step::Link(piece.part(0.0, piece.length.min(left))));
            }
            left -= piece.length;
        }
        self.stock_changed = true;
        let Some(pose) = self.route.end_pose() else {
            return Ok(());
        };
        self.pass(Start::climbing(pose, None), None, progress)
    }
}
