//! Laps of the walls: the finishing pass, and slotting what loops cannot reach.

use super::tracer::Tracer;
use crate::geometry::{Boundary, Pose, Segment};
use crate::planner::adaptive::fronts::{Fronts, Stretch};
use crate::planner::walls::WallPoint;
use crate::program::toolpath::Role;
use crate::support::error::Error;
use ordered_float::OrderedFloat;
use std::f64::consts::TAU;

/// Places tried on each wall for the start of its finishing lap.
const LEAD_IN_PLACES: usize = 24;
/// The radii tried for a lead-in, as shares of the usual one. In a small bore, only a wide arc comes on gently.
const LEAD_IN_RADII: [f64; 7] = [1.0, 1.2, 1.4, 1.6, 1.8, 0.7, 0.4];
/// The turns tried with each radius.
const LEAD_IN_TURNS: [f64; 4] = [0.25, 0.33, 0.41, 0.49];
const LEAD_IN_SAMPLES: f64 = 24.0;
/// A wall borders the blank where the tool's centre is within this many tool radii of it.
const BORDERING: f64 = 1.3;

/// A stretch of wall to finish.
struct Lap {
    stretch: Stretch,
    /// The radius of the lead-in and the lead-out; none for a stretch that starts and ends in air.
    lead: Option<f64>,
}

impl Tracer<'_> {
    /// Cuts every stretch of the walls that has material on it.
    pub fn slot_walls(&mut self) -> Result<(), Error> {
        let walls = &self.site.walls;
        let depth = 3.0 * self.site.style.tolerance;
        self.stock.end_cut();
        let fronts = Fronts::in_stock(walls, self.stock, depth);
        let whole = |wall: usize| Stretch {
            start: WallPoint { wall, along: 0.0 },
            length: walls.length(wall),
        };
        let mut stretches: Vec<Stretch> = fronts
            .stretches()
            .copied()
            .chain(fronts.untouched_walls().map(whole))
            .collect();
        while let Some(next) =
            self.nearest(stretches.iter().map(|stretch| walls.pose(stretch.start).at))
        {
            let stretch = stretches.swap_remove(next);
            let path: Vec<Segment> = walls.stretch(stretch.start, stretch.length).collect();
            let mut points = path
                .iter()
                .flat_map(|piece| piece.chunks(self.site.style.radius / 20.0));
            if points.any(|piece| !self.stock.is_clear(piece.end.at, depth)) {
                self.enter(&path, 4.0 * depth, Role::Slot)?;
                self.follow(path, Role::Slot)?;
            }
            self.stock.end_cut();
        }
        Ok(())
    }

    /// Laps each wall, and then `again` times more, arriving and leaving on tangent arcs. With a `blank`, only where the wall borders it.
    pub fn finish_walls(
        &mut self,
        allowance: f64,
        again: u32,
        blank: Option<&Boundary>,
    ) -> Result<(), Error> {
        let walls = &self.site.walls;
        let mut laps: Vec<Lap> = (0..walls.count())
            .flat_map(|wall| self.laps_of(wall, blank))
            .collect();
        while let Some(next) = self.nearest(laps.iter().map(|lap| walls.pose(lap.stretch.start).at))
        {
            let Lap { stretch, lead } = laps.swap_remove(next);
            let path: Vec<Segment> = walls.stretch(stretch.start, stretch.length).collect();
            self.stock.end_cut();
            if self.stock.began_with_air() && !self.has_stock(&path) {
                continue;
            }
            let pose = walls.pose(stretch.start);
            match lead.and_then(|radius| self.lead_in(pose, radius)) {
                Some(arc) => self.travel(arc.start, Some(arc), Role::Finish)?,
                None => self.enter(&path, 2.5 * allowance, Role::Finish)?,
            }
            self.follow(path.iter().copied(), Role::Finish)?;
            for _ in 0..again {
                if lead.is_none() {
                    self.travel(pose, None, Role::Finish)?;
                }
                self.follow(path.iter().copied(), Role::Finish)?;
            }
            let lead_out =
                lead.map(|radius| Segment::new(pose, radius.recip(), TAU / 4.0 * radius));
            self.follow(
                lead_out.filter(|arc| walls.hit(arc).is_none()),
                Role::Finish,
            )?;
        }
        Ok(())
    }

    /// An arc from the clear onto the wall at `pose`: the first that holds the engagement, or else the lightest.
    fn lead_in(&self, pose: Pose, usual_radius: f64) -> Option<Segment> {
        let from_the_clear = |share: f64| {
            let radius = share * usual_radius;
            let mut ways_out = LEAD_IN_TURNS
                .iter()
                .map(|turns| Segment::new(pose.reversed(), -radius.recip(), turns * TAU * radius));
            ways_out.find(|out| {
                self.stock.is_clear(out.end.at, 0.0) && self.site.walls.hit(out).is_none()
            })
        };
        let heaviest = |arc: &Segment| {
            let leads = arc
                .chunks(arc.length / LEAD_IN_SAMPLES)
                .map(|piece| self.stock.contact(piece.end).lead());
            leads.fold(f64::MIN, f64::max)
        };
        let arcs = || {
            LEAD_IN_RADII
                .into_iter()
                .filter_map(from_the_clear)
                .map(|out| out.reversed())
        };
        let holding = arcs().find(|arc| heaviest(arc) <= self.site.style.target.exact);
        holding.or_else(|| arcs().min_by_key(|arc| OrderedFloat(heaviest(arc))))
    }

    fn laps_of(&self, wall: usize, blank: Option<&Boundary>) -> Vec<Lap> {
        let walls = &self.site.walls;
        let radius = self.site.style.radius;
        let count = (10.0 * walls.length(wall) / radius).ceil() as usize;
        let step = walls.length(wall) / count as f64;
        let place = |index: usize| WallPoint {
            wall,
            along: index as f64 * step,
        };
        let borders = |index| {
            blank.is_none_or(|blank| {
                blank.clearance(walls.pose(place(index)).at) > -BORDERING * radius
            })
        };
        let bordering: Vec<bool> = (0..count).map(borders).collect();
        if !bordering.contains(&false) {
            return vec![self.whole_lap(wall)];
        }
        let lap_from = |index: usize| {
            let ahead = (1..count)
                .take_while(|ahead| bordering[(index + ahead) % count])
                .count();
            Lap {
                stretch: Stretch {
                    start: place(index),
                    length: (ahead + 1) as f64 * step,
                },
                lead: None,
            }
        };
        (0..count)
            .filter(|&index| !bordering[index] && bordering[(index + 1) % count])
            .map(lap_from)
            .collect()
    }

    /// The lap from the place on `wall` that has the most room for a lead-in.
    fn whole_lap(&self, wall: usize) -> Lap {
        let walls = &self.site.walls;
        let length = walls.length(wall);
        let most = 2.0 * self.site.style.radius;
        let place = |index: usize| WallPoint {
            wall,
            along: length * (index as f64 + 0.5) / LEAD_IN_PLACES as f64,
        };
        let room = |start: WallPoint| (walls.room(start, most) / 2.0).max(1e-3);
        let start = (0..LEAD_IN_PLACES)
            .map(place)
            .max_by_key(|&start| OrderedFloat(room(start)))
            .unwrap_or(place(0));
        Lap {
            stretch: Stretch { start, length },
            lead: Some(room(start)),
        }
    }
}
