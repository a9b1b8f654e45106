//! One connected region that the tool's centre may move in.

use super::gap::BY_THE_RULE;
use super::link::{Link, Linker};
use super::roadmap::Roadmap;
use crate::geometry::{Boundary, MedialAxis, MultiPolygon, Polygon, Pose, region};
use crate::planner::stock::Stock;
use crate::planner::style::Style;
use crate::planner::walls::{WallPoint, Walls};
use geo::Area;
use kurbo::Point;
use std::sync::OnceLock;

/// Spacing of the medial axis's boundary points, in tool radii. It must be under the narrowest channel's width.
const AXIS_SPACING: f64 = 0.17;
/// The most spacing on an axis that links follow, in tool radii.
const COARSEST_SPACING: f64 = 0.7;
/// The spacing that will do in a wide place, as a share of half its width.
const ROUGH_SPACING: f64 = 0.4;

pub(crate) struct Site<'a> {
    pub centres: MultiPolygon,
    pub boundary: Boundary,
    pub walls: Walls,
    pub style: &'a Style,
    axis: OnceLock<MedialAxis>,
    roadmap: OnceLock<Roadmap>,
}

impl<'a> Site<'a> {
    pub fn new(centres: &Polygon, style: &'a Style) -> Self {
        let walls = Walls::new(centres, style.radius, style.tolerance);
        let centres = MultiPolygon::from(centres.clone());
        Self {
            boundary: Boundary::new(&centres),
            centres,
            walls,
            style,
            axis: OnceLock::new(),
            roadmap: OnceLock::new(),
        }
    }

    pub fn axis(&self) -> &MedialAxis {
        self.axis.get_or_init(|| {
            MedialAxis::build(
                &self.centres,
                &self.boundary,
                AXIS_SPACING * self.style.radius,
            )
        })
    }

    /// An axis that is quick to build, and right only in the wide parts.
    pub fn rough_axis(&self) -> MedialAxis {
        let spacing =
            ROUGH_SPACING * self.centres.unsigned_area() / region::perimeter(&self.centres);
        MedialAxis::build(
            &self.centres,
            &self.boundary,
            spacing.max(AXIS_SPACING * self.style.radius),
        )
    }

    /// An axis that runs through every channel, with few nodes in the wide ones.
    fn graded_axis(&self) -> MedialAxis {
        let (walls, [finest, coarsest]) = (
            &self.walls,
            [AXIS_SPACING, COARSEST_SPACING].map(|radii| radii * self.style.radius),
        );
        let round = |wall: usize| {
            let longest = coarsest.min(walls.length(wall) / 8.0);
            let next = move |point: &WallPoint| {
                let step = (ROUGH_SPACING * walls.room(*point, coarsest / ROUGH_SPACING))
                    .max(finest)
                    .min(longest);
                Some(point.advanced(step))
                    .filter(|next| next.along + step / 2.0 < walls.length(wall))
            };
            std::iter::successors(Some(WallPoint { wall, along: 0.0 }), next)
                .map(|point| walls.pose(point).at)
        };
        MedialAxis::of_points((0..walls.count()).flat_map(round), &self.boundary, finest)
    }

    /// The nearest place on a wall that `point` is as good as on, and how far it is to the pocket's side of that.
    pub fn beside_wall(&self, point: Point) -> Option<(Point, f64)> {
        let wall = self
            .walls
            .pose(self.walls.nearest(point, 4.0 * self.style.tolerance)?.0);
        Some((wall.at, wall.local(point).y))
    }

    pub fn linker<'b>(&'b self, stock: &'b Stock) -> Linker<'b> {
        Linker {
            stock,
            walls: &self.walls,
            style: self.style,
            speed: self.style.handover_speed,
            last_choice: BY_THE_RULE.into(),
        }
    }

    /// A tool-down link round whatever is in the way, if there is one within `budget` seconds.
    pub fn detour(&self, stock: &Stock, from: Pose, to: Pose, budget: f64) -> Option<Link> {
        let build = || {
            Roadmap::new(
                &self.graded_axis(),
                region::bounds(&self.centres),
                self.style.radius,
            )
        };
        self.roadmap
            .get_or_init(build)
            .link(&self.linker(stock), from, to, budget)
    }

    /// The quickest way to `to`, where the tool must be in the clear.
    pub fn travel(&self, stock: &Stock, from: Option<Pose>, to: Pose) -> Link {
        let linker = self.linker(stock);
        let retract = linker.retract(from.map(|from| from.at), to);
        let tool_down = |from: Pose| {
            linker
                .direct(from, to, retract.seconds)
                .or_else(|| self.detour(stock, from, to, retract.seconds))
        };
        from.and_then(tool_down).unwrap_or(retract)
    }
}
