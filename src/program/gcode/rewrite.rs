//! Puts new feeds into a program's own text.

use super::read::apt::is_apt;
use super::read::{Modes, Program};
use super::words::{Word, push_number, words};
use crate::program::block::{Block, Xyz};
use crate::support::text;
use std::f64::consts::TAU;

/// Part of a block at one feed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    /// The share of the block that is done at its end.
    pub until: f64,
    /// mm/min.
    pub feed: f64,
}

/// `text`, from which `program` was read, with the feeds of `runs`, which holds those of each block.
pub(crate) fn rewrite_feeds(text: &[u8], program: &Program, runs: &[Vec<Run>]) -> Vec<u8> {
    if is_apt(text) {
        return rewrite_apt(text, program, runs);
    }
    let mut blocks =
        program.blocks.iter().zip(&program.modes).zip(runs).filter(|(_, runs)| !runs.is_empty()).peekable();
    let mut unplaced = program.unplaced_feeds.iter().peekable();
    let (mut out, mut found) = (Vec::with_capacity(2 * text.len()), Vec::new());
    // The F that the controller holds, in hundredths, where that is certain.
    let mut modal = None;
    for (line, number) in text::lines(text).zip(1..) {
        if words(line, &mut found).is_err() {
            found.clear();
        }
        if found
            .iter()
            .any(|word| word.letter == b'F' || (word.letter == b'G' && [20.0, 21.0, 70.0, 71.0].contains(&word.value)))
        {
            modal = None;
        }
        let mut feed_word = |feed: f64| {
            let hundredths =
                (if feed >= 100.0 { (feed + 1e-3).floor() * 100.0 } else { feed * 100.0 + 1e-3 } as i64).max(1);
            if modal.replace(hundredths) == Some(hundredths) { String::new() } else { word('F', hundredths, 2) }
        };
        let unplaced = std::iter::from_fn(|| unplaced.next_if(|unplaced| unplaced.0 == number)).last();
        let Some(((block, &modes), runs)) = blocks.next_if(|((block, _), _)| block.line == number) else {
            match unplaced {
                Some(&(_, feed)) => splice(&mut out, line, &found, b"F", &feed_word(feed)),
                None => out.extend(line),
            }
            continue;
        };
        // A stop acts after its line's move, and a split would bring it forward.
        let stops = found.iter().any(|word| word.letter == b'M' && [0.0, 1.0, 2.0, 30.0, 60.0].contains(&word.value));
        if runs.len() == 1 || modes.whole || stops || block.bend.is_some_and(|bend| bend.sweep.abs() > TAU) {
            let others = std::iter::from_fn(|| blocks.next_if(|((block, _), _)| block.line == number));
            let slowest = slowest(others.flat_map(|(_, runs)| runs).chain(runs));
            splice(&mut out, line, &found, b"F", &feed_word(slowest / modes.millimetres()));
            continue;
        }
        let ending = &line[line.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(line.len())..];
        let mut from = block.from;
        for (index, run) in runs.iter().enumerate() {
            let to = if index + 1 == runs.len() { block.to } else { on_grid(block, run.until, modes) };
            let part = coordinates(block, std::mem::replace(&mut from, to), to, modes)
                + &feed_word(run.feed / modes.millimetres());
            if index == 0 {
                // The line's other words act before its move, so they stay with the first part.
                splice(&mut out, line, &found, b"XYZIJKRF", &part);
            } else {
                let code = block.bend.map_or(1, |bend| if bend.sweep < 0.0 { 2 } else { 3 });
                out.extend(ending.is_empty().then_some(b'\n'));
                out.extend(format!("G{code}{part}").bytes().chain(ending.iter().copied()));
            }
        }
    }
    out
}

fn slowest<'a>(runs: impl Iterator<Item = &'a Run>) -> f64 {
    runs.map(|run| run.feed).fold(f64::MAX, f64::min)
}

/// Puts a `FEDRAT` before each move whose feed changes. A cycle has its own.
fn rewrite_apt(text: &[u8], program: &Program, runs: &[Vec<Run>]) -> Vec<u8> {
    let fed = program.blocks.iter().zip(&program.modes).zip(runs).filter(|((_, modes), _)| !modes.in_cycle);
    let mut fed = fed.peekable();
    let (mut out, mut modal) = (Vec::with_capacity(2 * text.len()), None);
    for (line, number) in text::lines(text).zip(1..) {
        let own = std::iter::from_fn(|| fed.next_if(|((block, _), _)| block.line == number));
        let feed = slowest(own.flat_map(|(_, runs)| runs));
        let hundredths = ((feed * 100.0) as i64).max(1);
        if feed < f64::MAX && modal.replace(hundredths) != Some(hundredths) {
            let mut record = "FEDRAT/MMPM,".to_owned();
            push_number(&mut record, hundredths, 2, false);
            out.extend(
                record.bytes().chain(if line.ends_with(b"\r\n") { &b"\r\n"[..] } else { b"\n" }.iter().copied()),
            );
        }
        modal = modal.filter(|_| !line.trim_ascii().to_ascii_uppercase().starts_with(b"FEDRAT"));
        out.extend(line);
    }
    out
}

/// The point at `share` of the block, with each coordinate that changes rounded as programs have them.
fn on_grid(block: &Block, share: f64, modes: Modes) -> Xyz {
    let (at, unit) = (block.at(share).0, if modes.inches { 25.4e-5 } else { 1e-4 });
    [0, 1, 2].map(|axis| block.from[axis] + ((at[axis] - block.from[axis]) / unit).round() * unit)
}

fn coordinates(block: &Block, from: Xyz, to: Xyz, modes: Modes) -> String {
    let length = |letter: char, value: f64| word(letter, (value / modes.millimetres() * 1e6).round() as i64, 6);
    let mut text = String::new();
    for (axis, letter) in ['X', 'Y', 'Z'].into_iter().enumerate() {
        if block.from[axis] != block.to[axis] || (axis < 2 && block.bend.is_some()) {
            text += &length(letter, to[axis] - if modes.incremental { from[axis] } else { 0.0 });
        }
    }
    if let Some(bend) = block.bend {
        let origin = if modes.absolute_centres { [0.0; 3] } else { from };
        let rounded = |value: f64| (value / modes.millimetres() * 1e5).round() / 1e5 * modes.millimetres();
        text += &(length('I', rounded(bend.centre.x - origin[0])) + &length('J', rounded(bend.centre.y - origin[1])));
    }
    text
}

fn word(letter: char, count: i64, decimals: u32) -> String {
    let mut text = format!(" {letter}");
    push_number(&mut text, count, decimals, letter != 'F');
    text
}

/// Appends `line` without the words of `letters`, and with `added` after its last word.
fn splice(out: &mut Vec<u8>, line: &[u8], found: &[Word], letters: &[u8], added: &str) {
    let (mut copied, start) = (0, out.len());
    for word in found {
        let before = &line[copied..word.place.start];
        out.extend(if letters.contains(&word.letter) {
            before.trim_ascii_end()
        } else {
            &line[copied..word.place.end]
        });
        copied = word.place.end;
    }
    let added = if out.len() == start { added.trim_start() } else { added };
    out.extend(added.bytes().chain(line[copied..].iter().copied()));
}
