//! Where a profile leaves tabs.

use super::Operation;
use super::goal::Bounds;
use super::profile::Track;
use crate::geometry::{MultiPolygon, Polygon, Pose, Segment, place, region};
use crate::support::error::Error;
use kurbo::Point;
use ordered_float::OrderedFloat;

const USUAL_COUNT: u32 = 4;
/// The default height: this share of the depth, and no more than this, mm.
const HEIGHT_SHARE: f64 = 0.25;
const USUAL_HEIGHT: f64 = 1.5;
/// Places tried for a tab, to each tool diameter of its track.
const PLACES_PER_DIAMETER: f64 = 8.0;
/// A tab slides by up to this share of the spacing, to get away from corners.
const SLIDE: f64 = 0.45;

/// The tabs across `tracks`, which lie in a band of `width`, and the Z of their top.
pub(super) fn lay_out(
    tracks: &[Track],
    width: f64,
    operation: &Operation,
    bounds: Bounds,
) -> Result<(MultiPolygon, f64), Error> {
    let (asked, tool) = (&operation.profiling, operation.tool.diameter);
    let length = asked.tab_width.unwrap_or(tool);
    let rounds: Vec<Round> = tracks.iter().map(|track| Round::new(track, tool / PLACES_PER_DIAMETER)).collect();
    let goes_through = asked.skin == 0.0 && bounds.workpiece.bottom.is_none_or(|bottom| bounds.floor <= bottom + 1e-3);

    let mut places: Vec<Pose> =
        asked.tab_points.iter().map(|&point| nearest(&rounds, point, width + tool)).collect::<Result<_, _>>()?;
    for (track, round) in tracks.iter().zip(&rounds) {
        // Between two tabs, the tool needs room to go down and to ramp.
        let most = (round.length() / (length + 2.0 * width)) as u32;
        let is_usual = track.is_round_a_part && goes_through && asked.tab_points.is_empty();
        let by_spacing = asked.tab_spacing.map(|spacing| ((round.length() / spacing).ceil() as u32).max(2));
        let count = asked.tabs.or(by_spacing).unwrap_or(if is_usual { USUAL_COUNT.min(most) } else { 0 });
        if count > most && track.is_round_a_part {
            let problem = format!("the outline at {} has room for {most} tabs, not {count}", place(round.places[0].at));
            return Err(Error::parameter("tabs", problem));
        }
        places.extend(round.spread(count.min(most), length + 2.0 * tool));
    }

    let base = bounds.workpiece.bottom.unwrap_or(f64::MIN).max(bounds.floor - asked.skin);
    let height = asked.tab_height.unwrap_or((HEIGHT_SHARE * (bounds.top - base)).min(USUAL_HEIGHT));
    if !places.is_empty() && !(bounds.floor + 0.005..bounds.top).contains(&(base + height)) {
        return Err(Error::parameter("tab-height", "must be more than the skin, and less than the stock's thickness"));
    }
    let tab = |pose: Pose| {
        let corner = |(ahead, left): (f64, f64)| {
            region::coord(pose.beside(left * 0.7 * width) + pose.heading * (ahead * length / 2.0))
        };
        Polygon::new([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner).into_iter().collect(), Vec::new())
    };
    Ok((region::union_of(places.into_iter().map(tab)), base + height))
}

fn nearest(rounds: &[Round], point: Point, within: f64) -> Result<Pose, Error> {
    let places = rounds.iter().flat_map(|round| &round.places);
    let nearest =
        places.min_by_key(|pose| OrderedFloat(pose.at.distance(point))).filter(|pose| pose.at.distance(point) < within);
    let pose = nearest.ok_or_else(|| Error::parameter("tab-at", format!("no outline passes near {}", place(point))))?;
    Ok(pose.advanced(0.0, pose.local(point).x.clamp(-within / 20.0, within / 20.0)))
}

/// Evenly spaced places round a track.
struct Round {
    places: Vec<Pose>,
    spacing: f64,
}

impl Round {
    fn new(track: &Track, most_spacing: f64) -> Self {
        let edges = track.ring.lines().filter(|line| line.start != line.end);
        let edges: Vec<Segment> =
            edges.map(|line| Segment::line(region::point(line.start), region::point(line.end))).collect();
        let length: f64 = edges.iter().map(|edge| edge.length).sum();
        let spacing = length / (length / most_spacing).ceil();
        let (mut places, mut ahead) = (Vec::new(), spacing / 2.0);
        for edge in edges {
            while ahead < edge.length {
                places.push(edge.pose_at(ahead));
                ahead += spacing;
            }
            ahead -= edge.length;
        }
        Self { places, spacing }
    }

    fn length(&self) -> f64 {
        self.spacing * self.places.len() as f64
    }

    /// `count` places, about evenly apart, where the track is straightest over `window`.
    fn spread(&self, count: u32, window: f64) -> Vec<Pose> {
        let total = self.places.len() as i64;
        let at = |index: i64| self.places[index.rem_euclid(total) as usize];
        let reach = (window / self.spacing / 2.0).ceil() as i64;
        let turning = |middle: i64| {
            (middle - reach..middle + reach).map(|index| at(index).turn_to(at(index + 1).heading).abs()).sum::<f64>()
        };
        let turns: Vec<f64> = (0..if count > 0 { total } else { 0 }).map(turning).collect();
        let apart = total as f64 / f64::from(count);
        let slide = ((SLIDE * apart) as i64).min(apart as i64 / 2 - reach).max(0);
        // Sliding by the whole spacing is as bad as a tenth of a radian.
        let best_near = |even: i64| {
            let cost = |index: i64| turns[index.rem_euclid(total) as usize] + 0.1 * (index - even).abs() as f64 / apart;
            (even - slide..=even + slide).map(|index| (OrderedFloat(cost(index)), index)).min().unwrap_or_default()
        };
        let from = |first: f64| (0..count).map(move |tab| best_near((apart * (first + f64::from(tab))) as i64));
        let starts = (0..8).map(|eighth| f64::from(eighth) / 8.0);
        let best = starts.min_by_key(|&first| from(first).map(|(cost, _)| cost).sum::<OrderedFloat<f64>>());
        from(best.unwrap_or_default()).map(|(_, index)| at(index)).collect()
    }
}
