//! Moves in the clear from the end of one pass to the start of the next.

use super::gap::{Choice, Gap};
use super::swing::Swing;
use crate::geometry::{Pose, Segment};
use crate::planner::route::Step;
use crate::planner::stock::Stock;
use crate::planner::stock::view::View;
use crate::planner::style::Style;
use crate::planner::walls::Walls;
use crate::program::toolpath::Role;
use kurbo::{Point, Vec2};
use std::cell::Cell;
use std::f64::consts::FRAC_PI_2;

/// How many radii are tried for the arc from a plunge to its pass, each this share of the last.
const SIZES: i32 = 7;
const SHRINK: f64 = 0.65;
/// Poses within this many tool radii need no link between them.
pub(crate) const SAME_PLACE: f64 = 1e-4;
/// A retract is charged this many seconds more than it takes, since each descent can mark the floor.
const RETRACT_PENALTY: f64 = 1.0;

/// A way to the start of a pass.
pub(crate) struct Link {
    /// Where the tool comes down, if it retracts first.
    pub plunge: Option<Point>,
    pub path: Vec<Segment>,
    pub seconds: f64,
}

impl Link {
    /// A piece that grazes a scallop is surveyed as a cut, so that its feed suits it. The stock is left as it is.
    pub fn into_steps(self, stock: &mut Stock, style: &Style) -> Vec<Step> {
        let (view, target) = (
            View {
                stock,
                mirrored: false,
            },
            style.target.unlimited(),
        );
        let step = |piece: Segment| match view.stock.is_clear_along(&piece, 0.0) {
            true => Step::Link(piece),
            false => Step::Cut(view.survey(&piece, None, &target, &[]).0, Role::Cut),
        };
        self.plunge
            .map(Step::Plunge)
            .into_iter()
            .chain(self.path.into_iter().map(step))
            .collect()
    }
}

pub(crate) struct Linker<'a> {
    pub stock: &'a Stock,
    pub walls: &'a Walls,
    pub style: &'a Style,
    /// The speed that the tool has, mm/s.
    pub speed: f64,
    /// One link is much like the last, so the search starts there.
    pub last_choice: Cell<Choice>,
}

impl Linker<'_> {
    pub fn is_clear(&self, path: &Segment) -> bool {
        self.stock.is_clear_along(path, self.style.scallop) && self.walls.hit(path).is_none()
    }

    pub fn can_see(&self, from: Point, to: Point) -> bool {
        from.distance(to) < 1e-9 || self.is_clear(&Segment::line(from, to))
    }

    /// A link along a given path, which must be clear.
    pub fn along(&self, path: Vec<Segment>) -> Link {
        let (motion, speed) = (self.style.motion, self.style.handover_speed);
        let mut heading = None;
        let leg = |piece: &Segment| {
            let before = heading.replace(piece.end.heading);
            let entry = before.map_or(self.speed, |before: Vec2| {
                motion.corner_speed(before.dot(piece.start.heading))
            });
            motion.leg(piece.length, motion.turning_speed(piece.curvature), entry)
        };
        let seconds = motion.seconds(&mut path.iter().map(leg).collect::<Vec<_>>(), speed);
        Link {
            plunge: None,
            path,
            seconds,
        }
    }

    /// The quickest clear swing from `from` to `to`, if there is one within `budget` seconds.
    pub fn direct(&self, from: Pose, to: Pose, budget: f64) -> Option<Link> {
        self.direct_at([self.speed, self.style.handover_speed], from, to, budget)
    }

    /// The same, between moves that run at `speeds`, mm/s.
    pub fn direct_at(&self, speeds: [f64; 2], from: Pose, to: Pose, budget: f64) -> Option<Link> {
        if from.at.distance(to.at) < SAME_PLACE * self.style.radius {
            return Some(Link {
                plunge: None,
                path: Vec::new(),
                seconds: 0.0,
            });
        }
        let gap = Gap::new(from, to, speeds, self.style);
        let link = |swing: Swing| {
            let path = (swing.seconds < budget).then(|| swing.path())?;
            let is_clear = path.iter().rev().all(|piece| self.is_clear(piece));
            is_clear.then_some(Link {
                plunge: None,
                path,
                seconds: swing.seconds,
            })
        };
        if let Some(best) = gap.quickest(self.last_choice.get()) {
            self.last_choice.set(best);
            let mut swings = gap.swings(best).peekable();
            swings.peek().filter(|quickest| quickest.seconds < budget)?;
            if let Some(link) = swings.find_map(link) {
                return Some(link);
            }
        }
        // These all keep close to the straight line.
        self.can_see(from.at, to.at)
            .then(|| gap.narrow_swings())?
            .into_iter()
            .find_map(link)
    }

    /// A quarter turn to the left that ends at `to`, from the widest radius down.
    pub fn approaches(&self, to: Pose) -> impl Iterator<Item = Segment> + use<> {
        let widest = self.style.radius / 2.0;
        (0..SIZES).map(move |index| {
            let radius = widest * SHRINK.powi(index);
            Segment::new(to.reversed(), -radius.recip(), FRAC_PI_2 * radius).reversed()
        })
    }

    /// What a retract over `distance` is charged.
    pub fn retract_seconds(&self, distance: f64) -> f64 {
        self.style.retract_seconds + self.style.motion.hop_seconds(distance) + RETRACT_PENALTY
    }

    /// Up, over and down beside `to`, so that the tool does not rub the material as it descends.
    pub fn retract(&self, from: Option<Point>, to: Pose) -> Link {
        let arc = self
            .approaches(to)
            .find(|arc| self.is_clear(&arc.reversed()) && self.stock.is_clear(arc.start.at, 0.0));
        let plunge = arc.map_or(to.at, |arc| arc.start.at);
        let seconds = self.retract_seconds(from.map_or(0.0, |from| from.distance(plunge)));
        Link {
            plunge: Some(plunge),
            path: Vec::from_iter(arc),
            seconds,
        }
    }
}
