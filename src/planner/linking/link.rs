//! Moves in the clear from the end of one pass to the start of the next.

use super::swing::{Bend, MOST_EASES, Swing};
use crate::geometry::{Pose, Segment};
use crate::planner::route::Step;
use crate::planner::stock::Stock;
use crate::planner::stock::view::View;
use crate::planner::style::Style;
use crate::planner::walls::Walls;
use crate::program::toolpath::Role;
use kurbo::{Point, Vec2};
use ordered_float::OrderedFloat;
use std::cell::Cell;
use std::f64::consts::FRAC_PI_2;

/// Each turning radius tried is this share of the last.
const SHRINK: f64 = 0.65;
/// The widest radius tried, as a share of the distance between the ends.
const WIDEST: f64 = 0.8;
const SIZES: usize = 7;
/// No arc is tighter than this share of the minimum radius, unless nothing else fits.
const TIGHTEST: f64 = 0.12;
/// A bend of less than this many radians is one arc.
const WORTH_EASING: f64 = 0.7;
/// The seconds that one more arc in each bend must save.
const WORTH_AN_EASE: f64 = 0.003;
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
        let (view, target) = (View { stock, mirrored: false }, style.target.unlimited());
        let step = |piece: Segment| match view.stock.is_clear_along(&piece, 0.0) {
            true => Step::Link(piece),
            false => Step::Cut(view.survey(&piece, None, &target, &[]).0, Role::Cut),
        };
        self.plunge.map(Step::Plunge).into_iter().chain(self.path.into_iter().map(step)).collect()
    }
}

/// The size of each bend, counted down from the widest, and the number of easing arcs.
pub(crate) type Choice = [usize; 3];
pub(crate) const FIRST_CHOICE: Choice = [2, 2, 1];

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
            let entry = before.map_or(self.speed, |before: Vec2| motion.corner_speed(before.dot(piece.start.heading)));
            motion.leg(piece.length, motion.turning_speed(piece.curvature), entry)
        };
        let seconds = motion.seconds(&mut path.iter().map(leg).collect::<Vec<_>>(), speed);
        Link { plunge: None, path, seconds }
    }

    /// The quickest clear swing from `from` to `to`, if there is one within `budget` seconds.
    pub fn direct(&self, from: Pose, to: Pose, budget: f64) -> Option<Link> {
        self.direct_at(self.style.handover_speed, from, to, budget)
    }

    /// The same, to get there at no more than `arrival`, mm/s.
    pub fn direct_at(&self, arrival: f64, from: Pose, to: Pose, budget: f64) -> Option<Link> {
        let (distance, motion) = (from.at.distance(to.at), self.style.motion);
        if distance < 1e-9 {
            return Some(Link { plunge: None, path: Vec::new(), seconds: 0.0 });
        }
        let widest = (WIDEST * distance).min(motion.fastest.powi(2) / motion.acceleration);
        let radius = |size: usize| widest * SHRINK.powi(size as i32);
        let (ends, chord) = ([from, to.reversed()], (to.at - from.at) / distance);
        let turns = [ends[0].turn_to(chord), ends[1].turn_to(-chord)];
        let swing = |bends| Swing::new(bends, [self.speed, arrival], motion);
        let tightest = TIGHTEST * self.style.min_radius.min(distance);
        let eased = |[first, second, eases]: Choice| {
            let bend = |end: usize, size: usize| {
                let eases = if turns[end].abs() > WORTH_EASING { eases } else { 0 };
                Some(Bend::new(ends[end], radius(size).copysign(turns[end]), turns[end].abs(), eases))
                    .filter(|bend| bend.tightest() >= tightest)
            };
            (first.max(second) < SIZES && eases <= MOST_EASES).then(|| swing([bend(0, first)?, bend(1, second)?]))?
        };
        let cost = |choice: Choice| Some(eased(choice)?.seconds + choice[2] as f64 * WORTH_AN_EASE);
        let link = |swing: Swing| {
            let path = (swing.seconds < budget).then(|| swing.path())?;
            path.iter().rev().all(|piece| self.is_clear(piece)).then_some(Link {
                plunge: None,
                path,
                seconds: swing.seconds,
            })
        };

        if let Some(best) = descend(self.last_choice.get(), cost) {
            self.last_choice.set(best);
            // What is in the way is nearly always in the way of a wide bend.
            let tighter = (0..SIZES)
                .step_by(2)
                .filter_map(|less| eased([best[0] + less, best[1] + less, best[2].saturating_sub(less / 2)]));
            let mut tighter = tighter.peekable();
            tighter.peek().filter(|best| best.seconds < budget)?;
            if let Some(link) = tighter.find_map(link) {
                return Some(link);
            }
        }
        // In a tight place: either way round, unlike radii, and corners. Each keeps close to the straight line.
        if !self.can_see(from.at, to.at) {
            return None;
        }
        let radii = [2, 4, 7].map(radius).into_iter().flat_map(|radius| [radius, -radius]).chain([0.0]);
        let plain = |end: usize| radii.clone().map(move |radius| Bend::new(ends[end], radius, 0.0, 0));
        let mut swings: Vec<Swing> =
            plain(0).flat_map(|first| plain(1).filter_map(move |second| swing([first, second]))).collect();
        swings.sort_by_cached_key(|swing| OrderedFloat(swing.seconds));
        swings.into_iter().find_map(link)
    }

    /// A quarter turn to the left that ends at `to`, from the widest radius down.
    pub fn approaches(&self, to: Pose) -> impl Iterator<Item = Segment> + use<> {
        let widest = self.style.radius / 2.0;
        (0..SIZES as i32).map(move |index| {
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
        let arc =
            self.approaches(to).find(|arc| self.is_clear(&arc.reversed()) && self.stock.is_clear(arc.start.at, 0.0));
        let plunge = arc.map_or(to.at, |arc| arc.start.at);
        let seconds = self.retract_seconds(from.map_or(0.0, |from| from.distance(plunge)));
        Link { plunge: Some(plunge), path: Vec::from_iter(arc), seconds }
    }
}

/// Goes downhill in `cost` from `start`, or from the first choice that has a cost if that has none.
fn descend(start: Choice, cost: impl Fn(Choice) -> Option<f64>) -> Option<Choice> {
    const STEPS: [[isize; 3]; 8] =
        [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [-1, -1, 1], [1, 1, -1], [0, 0, 1], [0, 0, -1]];
    let mut fresh = std::iter::once(start).chain((1..SIZES).map(|size| [size, size, 0]));
    let (mut best, mut least) = fresh.find_map(|choice| Some((choice, cost(choice)?)))?;
    loop {
        let near = STEPS.iter().map(|step| [0, 1, 2].map(|axis| best[axis].wrapping_add_signed(step[axis])));
        match near
            .filter(|choice| choice.iter().all(|&part| part < SIZES))
            .find_map(|choice| Some((choice, cost(choice).filter(|&cost| cost < least)?)))
        {
            Some(better) => (best, least) = better,
            None => return Some(best),
        }
    }
}
