//! Turns the readings of each step into peaks, totals and faults.

use super::faults::{Faults, Place};
use super::peaks::Peaks;
use super::{Reading, Sample, Task};
use crate::cutting::{Effort, FeedRule, Limit};
use crate::engagement::Contact;
use crate::program::toolpath::Role;
use crate::setup::ToolType;
use crate::support::report::{Fault, FaultKind, Measured, Patch};
use std::collections::VecDeque;

/// Peaks are of the mean over this many tool radii of travel. A shorter spike is gone before a tooth meets it.
const WINDOW: f64 = 0.05;
/// The most that load, chip, and force or power may be over their nominal values: room for rounding.
const MOST_LOAD: f64 = 1.06;
const MOST_CHIP: f64 = 1.03;
const MOST_EFFORT: f64 = 1.03;
/// A ramp's removal rate is the mean over this many tool radii, since volume comes off the stock model in lumps.
const RAMP_WINDOW: f64 = 2.0;
const MOST_RAMP_LOAD: f64 = 1.1;
/// A slot may be this share deeper than its limit: a scallop on its wall reads as depth.
const MOST_SLOT_DEPTH: f64 = 1.03;
/// Stock may stand this far above the flutes, mm: the program's rounding.
const HEIGHT_SLACK: f64 = 3e-3;
/// A cut whose ends, in tool radii, and whose depth, as a share, are this near the last one's takes the same effort.
const SAME_CUT: f64 = 5e-4;
/// Steps join one sample of the trace up to this length in tool radii, this turn and this change in engagement.
const SAMPLE_LENGTH: f64 = 0.6;
const SAMPLE_TURN: f32 = 0.2;
const SAMPLE_CHANGE: f32 = 1.5;

/// Sums over all tasks.
#[derive(Default)]
pub(super) struct Totals {
    pub measured: Measured,
    pub trace: Vec<Sample>,
    pub faults: Vec<Fault>,
    /// One for each block that was measured.
    pub peaks: Vec<Peaks>,
    pub entries: usize,
    pub distance: f64,
    pub time: f64,
    pub area: f64,
    pub conventional_area: f64,
    pub volume: f64,
    /// The parts of the volume that planned slots and ramps take.
    pub slotted: f64,
    pub ramped: f64,
    pub limit_seconds: [f64; Limit::NAMES.len()],
}

/// Meters one task.
pub(super) struct Meter<'a> {
    task: &'a Task<'a>,
    totals: &'a mut Totals,
    /// What the stock model cannot resolve, in tool radii.
    grain: f64,
    /// The last steps, each with its length.
    window: VecDeque<(f64, [f64; 4])>,
    efforts: VecDeque<(f64, [f64; 5])>,
    /// The last cut whose effort was worked out: its contact, its depth, and that at a feed per tooth of 1 mm.
    last_cut: Option<(Contact, f64, Effort)>,
    faults: Faults,
    /// The first step of the trace's last sample.
    sample_start: Sample,
    in_entry: bool,
    in_slot: bool,
    /// The highest that a cut has gone up the tool so far, mm.
    deepest: f64,
    /// The ramp so far, since its removal rate was last judged.
    ramp: Removal,
    outcome: Outcome,
}

#[derive(Default)]
struct Removal {
    length: f64,
    volume: f64,
    minutes: f64,
}

/// What a task asks of its tool.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    /// The share of its life that is used.
    pub wear: f64,
    /// mm³.
    pub volume: f64,
    /// The shortest that clears everything, mm.
    pub stick_out: f64,
    /// The highest wall that the shank rubs on.
    pub rub: Option<Rub>,
    /// How many pieces are loose, and the largest, if it has cut any loose.
    pub loose: Option<(usize, Patch)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Rub {
    /// Above the tip, mm.
    pub height: f64,
    /// Where it is first met.
    pub line: usize,
}

impl<'a> Meter<'a> {
    pub fn new(task: &'a Task<'a>, totals: &'a mut Totals, grain: f64) -> Self {
        let (window, faults, sample_start) = Default::default();
        Self {
            task,
            totals,
            grain: grain / task.radius(),
            window,
            efforts: VecDeque::new(),
            last_cut: None,
            faults,
            sample_start,
            in_entry: false,
            in_slot: false,
            deepest: 0.0,
            ramp: Removal::default(),
            outcome: Outcome::default(),
        }
    }

    pub fn finish(self) -> Outcome {
        self.totals.faults.extend(self.faults.finish());
        self.outcome
    }

    pub fn record(&mut self, reading: &Reading) {
        let (task, block, contact) = (self.task, &self.task.blocks[reading.block], &reading.contact);
        let (radius, reached) = (task.radius(), 60.0 * reading.speed);
        let (angle, width) = (contact.angle().to_degrees(), contact.width() * radius);
        let effort = self.effort(reading, reached);
        let totals = &mut *self.totals;
        totals.distance += reading.length;
        totals.time += reading.seconds;
        totals.volume += reading.volume;
        self.outcome.volume += reading.volume;
        match task.role(reading.block) {
            Some(Role::Slot) => totals.slotted += reading.volume,
            Some(Role::Ramp) => totals.ramped += reading.volume,
            _ => {}
        }
        totals.entries += usize::from(reading.entry && !self.in_entry);
        self.in_entry = reading.entry || (self.in_entry && block.rise() < 0.0);
        let climb = contact.is_climb() != task.reversed;
        if !reading.entry {
            totals.area += width * reading.length;
            totals.conventional_area += if climb { 0.0 } else { width * reading.length };
        }
        let measured = &mut totals.measured;
        measured.peak_removal_cm3_min =
            measured.peak_removal_cm3_min.max(width * reading.mean_depth * reached / 1000.0);
        if let Some(effort) = effort {
            *measured.energy_kj.get_or_insert(0.0) += effort.power * reading.seconds / 1000.0;
        }
        if width > 0.0 && reached > 0.0 {
            self.outcome.wear +=
                task.edge.life(width, reading.depth, reached).map_or(0.0, |life| reading.seconds / 60.0 / life);
        }
        self.count_limit(reading);

        let place = Place { line: block.line, position: reading.at, travelled: self.totals.distance / radius };
        self.judge_load(reading, place, angle, effort);
        let effort = effort.unwrap_or(Effort::UNKNOWN);
        self.judge_motion(reading, place);
        self.judge_ramp(reading, place);
        self.judge_assembly(reading, place);
        self.keep(Sample {
            at: reading.at,
            line: block.line as u32,
            distance: self.totals.distance as f32,
            time: self.totals.time as f32,
            heading: reading.heading.atan2() as f32,
            radius: radius as f32,
            contact: *contact,
            engagement: angle as f32,
            rounded_chip: reading.rounded_chip,
            depth: reading.depth as f32,
            feed: block.feed.unwrap_or(0.0) as f32,
            reached: reached as f32,
            feed_per_tooth: task.edge.feed_per_tooth(reached).unwrap_or(f64::NAN) as f32,
            force: effort.force as f32,
            resultant: effort.resultant as f32,
            normal: effort.normal as f32,
            deflection: effort.deflection as f32,
            power: effort.power as f32,
            torque: effort.torque as f32,
            climb,
            entry: reading.entry,
        });
    }

    /// At the feed that is `reached`; none without a material, and for a drill.
    fn effort(&mut self, reading: &Reading, reached: f64) -> Option<Effort> {
        let task = self.task;
        let scale = task.edge.scale(reached).filter(|_| task.tool.tool_type != ToolType::Drill)?;
        let contact = if task.reversed { reading.contact.mirrored() } else { reading.contact };
        // At constant engagement, most steps are like the last.
        let is_same = |(last, depth, _): &(Contact, f64, Effort)| {
            let near = SAME_CUT * contact.width().min(1.0);
            let mut ends = last.spans().zip(contact.spans());
            (depth - reading.depth).abs() <= SAME_CUT * depth
                && last.spans().count() == contact.spans().count()
                && ends.all(|(old, new)| (old.0 - new.0).abs().max((old.1 - new.1).abs()) <= 2.0 * near)
        };
        if !self.last_cut.as_ref().is_some_and(is_same) {
            self.last_cut = Some((contact, reading.depth, task.edge.unit_effort(&contact, reading.depth)?));
        }
        self.last_cut.map(|(.., unit)| unit.times(scale))
    }

    /// Where a plan holds the engagement, only its slots may trade depth for width.
    fn rule(&self, reading: &Reading) -> Option<FeedRule> {
        let task = self.task;
        let goes_by_width =
            task.limits.engagement.is_some() && task.role(reading.block).is_some_and(|role| role != Role::Slot);
        task.rule.map(|rule| if goes_by_width { rule } else { rule.at_depth(reading.mean_depth, reading.depth) })
    }

    fn count_limit(&mut self, reading: &Reading) {
        let (task, block) = (self.task, &self.task.blocks[reading.block]);
        let Some(rule) = self.rule(reading) else { return };
        let (allowed, limit) = match (reading.entry, block.feed) {
            (true, Some(feed)) => rule.within_effort((1.1 * feed, Limit::Ramp), &reading.contact, reading.depth),
            _ => rule.allowed(&reading.contact, reading.depth),
        };
        let held_back = 60.0 * reading.speed < 0.98 * block.feed.unwrap_or(allowed).min(allowed);
        let turning = 60.0 * block.top_speed(task.motion) < 0.98 * allowed.min(rule.fastest);
        let limit = if held_back || turning { Limit::Acceleration } else { limit };
        self.totals.limit_seconds[limit as usize] += reading.seconds;
    }

    /// The share of the thickest chip allowed that a feed of 1 mm/min would take, under the `rule` for this step.
    fn chip(&self, reading: &Reading, rule: &FeedRule) -> f64 {
        if let Some((chip, nominal)) = reading.rounded_chip.zip(self.task.rule) {
            return nominal.by_rounded_chip(chip, self.deepest).recip();
        }
        let is_a_chip = |right: f64, left: f64| (left - right) * self.task.radius() > reading.sliver;
        reading.contact.filtered(is_a_chip).chip() / rule.chip
    }

    fn judge_load(&mut self, reading: &Reading, place: Place, widest: f64, effort: Option<Effort>) {
        let (task, block, radius) = (self.task, &self.task.blocks[reading.block], self.task.radius());
        let feed = block.feed.unwrap_or(f64::MAX).min(60.0 * task.motion.fastest);
        let rule = self.rule(reading);
        self.deepest = self.deepest.max(reading.depth);
        let [load, chip] = rule
            .map_or([0.0; 2], |rule| [reading.contact.width() * feed / rule.load, self.chip(reading, &rule) * feed]);
        let level = if reading.entry { 0.0 } else { 1.0 };
        let removal = reading.contact.width() * radius * reading.mean_depth * feed;
        let window = WINDOW * radius;
        let is_slot = task.role(reading.block) == Some(Role::Slot);
        if std::mem::replace(&mut self.in_slot, is_slot) && !is_slot {
            // A slot's width is judged by its depth, and is no part of the next cut's engagement.
            self.window.iter_mut().for_each(|(_, [angle, ..])| *angle = angle.min(level * widest));
        }
        let [angle, load, chip, removal] = smoothed(
            &mut self.window,
            window,
            reading.length,
            [widest, load, chip, removal].map(|value| level * value),
        );
        let effort =
            effort.map(|effort| [effort.force, effort.resultant, effort.normal, effort.deflection, effort.power]);
        let effort = effort.map(|effort| smoothed(&mut self.efforts, window, reading.length, effort));

        let all = &mut self.totals.peaks;
        if all.last().is_none_or(|last| last.line != block.line) {
            all.push(Peaks::none(block.line));
        }
        let Some(peaks) = all.last_mut() else { return };
        let mut overloaded = false;
        let mut check = |kind, value, limit| overloaded |= self.faults.check(kind, value, limit, place);
        peaks.widest = peaks.widest.max(widest);
        peaks.angle = peaks.angle.max(angle);
        if let Some(most) = task.limits.engagement.filter(|_| !is_slot) {
            let rough = (2.0 * self.grain / most.min(90.0).to_radians().sin()).to_degrees();
            check(FaultKind::Engagement, angle, most + rough);
        }
        if let Some(rule) = rule {
            peaks.load = peaks.load.max(load);
            peaks.chip = peaks.chip.max(chip);
            let rough = 2.0 * self.grain * feed / rule.load;
            check(FaultKind::Load, load, MOST_LOAD + rough);
            check(FaultKind::Chip, chip, MOST_CHIP + rough);
        }
        peaks.removal = peaks.removal.max(removal);
        if let Some(most) = task.machine.max_removal.filter(|_| task.tool.tool_type != ToolType::Drill) {
            let rough = 2.0 * self.grain / reading.contact.width().max(0.1);
            check(FaultKind::RemovalLimit, removal / 1000.0, (MOST_LOAD + rough) * most);
        }
        if let Some(([force, resultant, normal, deflection, power], (_, rpm))) = effort.zip(task.edge.spin) {
            let most = &mut peaks.effort;
            most.force = most.force.max(force);
            most.resultant = most.resultant.max(resultant);
            most.normal = most.normal.max(normal);
            most.deflection = most.deflection.max(deflection);
            most.power = most.power.max(power);
            most.torque = most.power * 60.0 / (std::f64::consts::TAU * rpm);
            check(
                FaultKind::Deflection,
                deflection,
                MOST_EFFORT * task.machine.max_deflection.unwrap_or(f64::INFINITY),
            );
            check(FaultKind::Force, force, MOST_EFFORT * task.machine.max_force.unwrap_or(f64::INFINITY));
            check(FaultKind::Power, power, MOST_EFFORT * task.machine.max_power.unwrap_or(f64::INFINITY));
        }
        peaks.overloaded |= overloaded;
    }

    fn judge_ramp(&mut self, reading: &Reading, place: Place) {
        let limits = self.task.limits;
        let kind = if limits.removal.is_some() { FaultKind::Removal } else { FaultKind::RampLoad };
        let most = limits.removal.or(limits.ramp_removal.filter(|_| reading.entry));
        let Some((most, feed)) = most.zip(self.task.blocks[reading.block].feed) else {
            self.ramp = Removal::default();
            return;
        };
        self.ramp.length += reading.length;
        self.ramp.volume += reading.volume;
        self.ramp.minutes += reading.length / feed;
        if self.ramp.length > RAMP_WINDOW * self.task.radius() {
            let Removal { volume, minutes, .. } = std::mem::take(&mut self.ramp);
            self.faults.check(kind, volume / minutes / most, MOST_RAMP_LOAD, place);
        }
    }

    fn judge_assembly(&mut self, reading: &Reading, place: Place) {
        let (tool, overhead) = (self.task.tool, reading.overhead);
        self.outcome.stick_out = self.outcome.stick_out.max(overhead.in_holder);
        if let Some(stick_out) = tool.stick_out.filter(|length| overhead.in_holder > length + HEIGHT_SLACK) {
            self.faults.check(FaultKind::Holder, overhead.in_holder, stick_out, place);
        }
        let Some(flutes) = tool.flute_length else { return };
        if overhead.in_shank > flutes + HEIGHT_SLACK {
            self.faults.check(FaultKind::Shank, overhead.in_shank, flutes, place);
        }
        if overhead.beside_shank > self.outcome.rub.map_or(flutes, |rub| rub.height) + HEIGHT_SLACK {
            self.outcome.rub =
                Some(Rub { height: overhead.beside_shank, line: self.outcome.rub.map_or(place.line, |rub| rub.line) });
        }
    }

    fn judge_motion(&mut self, reading: &Reading, place: Place) {
        let (task, block, radius) = (self.task, &self.task.blocks[reading.block], self.task.radius());
        let (measured, faults) = (&mut self.totals.measured, &mut self.faults);
        if !block.spinning && reading.in_stock {
            faults.check(FaultKind::SpindleStopped, (reading.contact.width() * radius).max(reading.sliver), 0.0, place);
        }
        if block.feed.is_none() && reading.in_stock {
            measured.rapid_in_stock_mm += reading.length;
            faults.check(FaultKind::RapidInStock, (reading.contact.width() * radius).max(reading.sliver), 0.0, place);
        }
        let is_slotting = task.role(reading.block) == Some(Role::Slot)
            && reading.contact.angle().to_degrees() > task.limits.engagement.unwrap_or(90.0);
        if let Some(deepest) = task.limits.slot_depth.filter(|_| is_slotting) {
            faults.check(FaultKind::SlotDepth, reading.mean_depth, MOST_SLOT_DEPTH * deepest + HEIGHT_SLACK, place);
        }
        if reading.in_stock && block.rise() < 0.0 {
            let slope = |rounding: f64| (-block.rise() - rounding).atan2(block.flat_length() + rounding).to_degrees();
            measured.ramp_deg = measured.ramp_deg.max(slope(0.0));
            if slope(task.unit) > task.limits.steepest {
                faults.check(FaultKind::Plunge, slope(0.0), task.limits.steepest, place);
            }
        }
    }

    /// Adds a step to the trace, joining it to the last sample if nothing much has changed.
    fn keep(&mut self, step: Sample) {
        let start = &self.sample_start;
        let alike = step.line == start.line
            && step.entry == start.entry
            && f64::from(step.distance - start.distance) < SAMPLE_LENGTH * self.task.radius()
            && (step.heading - start.heading).abs() < SAMPLE_TURN
            && (step.engagement - start.engagement).abs() < SAMPLE_CHANGE;
        match self.totals.trace.last_mut().filter(|_| alike) {
            Some(last) if last.engagement > step.engagement => {
                *last =
                    Sample { at: step.at, distance: step.distance, time: step.time, heading: step.heading, ..*last };
            }
            Some(last) => *last = step,
            None => {
                self.totals.trace.push(step);
                self.sample_start = step;
            }
        }
    }
}

/// Adds a step of `length` to the latest `steps`, and returns their means over `window`.
fn smoothed<const N: usize>(
    steps: &mut VecDeque<(f64, [f64; N])>,
    window: f64,
    length: f64,
    values: [f64; N],
) -> [f64; N] {
    steps.push_front((length, values));
    let (mut means, mut left, mut used) = ([0.0; N], window, 0);
    for (length, values) in &*steps {
        let weight = length.min(left) / window;
        means.iter_mut().zip(values).for_each(|(mean, value)| *mean += value * weight);
        left -= length;
        used += 1;
        if left <= 0.0 {
            break;
        }
    }
    steps.truncate(used);
    means
}
