//! Drawings as people save them.

use crate::support::*;
use geo::{Area, BooleanOps, BoundingRect};
use pocketmill::drawing::{Drawing, Reader, Unit};
use std::f64::consts::PI;

/// A DXF file with these blocks and entities, each written as its codes and values with spaces between.
pub fn dxf(blocks: &str, entities: &str) -> Vec<u8> {
    let text = format!(
        "0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    text.split_whitespace()
        .flat_map(|word| word.bytes().chain(*b"\n"))
        .collect()
}

pub fn svg(body: &str) -> Vec<u8> {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="400mm" height="400mm" viewBox="0 0 400 400">{body}</svg>"#
    )
    .into_bytes()
}

pub fn read(bytes: &[u8]) -> Drawing {
    Reader::new().read(bytes).unwrap()
}

pub fn area(bytes: &[u8]) -> f64 {
    read(bytes).region().unwrap().unsigned_area()
}

pub fn fault(bytes: &[u8]) -> String {
    Reader::new()
        .read(bytes)
        .and_then(|drawing| drawing.region().cloned())
        .unwrap_err()
        .to_string()
}

pub fn warnings(bytes: &[u8]) -> String {
    read(bytes).warnings().collect::<Vec<_>>().join("\n")
}

fn bounds(bytes: &[u8]) -> [f64; 4] {
    let rect = read(bytes).region().unwrap().bounding_rect().unwrap();
    [rect.min().x, rect.min().y, rect.max().x, rect.max().y]
        .map(|value| (value * 100.0).round() / 100.0)
}

#[test]
fn every_form_of_one_part_reads_the_same() {
    let open = |path| Reader::new().open(path).unwrap().region().unwrap().clone();
    let (part, mut count) = (open(file("tests/data/forms/part.wkt")), 0);
    for entry in std::fs::read_dir(file("tests/data/forms"))
        .unwrap()
        .map(Result::unwrap)
    {
        assert!(
            open(entry.path()).xor(&part).unsigned_area() < 0.3,
            "{:?}",
            entry.path()
        );
        count += 1;
    }
    assert_eq!(count, 25);
}

#[test]
fn units_are_read_assumed_or_overridden() {
    let circle = dxf("", "0 CIRCLE 10 0 20 0 40 1");
    assert_says(&warnings(&circle), "millimetres are assumed");
    let inches = Reader::new().units(Unit::Inch).read(&circle).unwrap();
    assert_near(
        inches.region().unwrap().unsigned_area(),
        PI * 25.4 * 25.4,
        0.2,
    );
    let pixels =
        br#"<svg xmlns="http://www.w3.org/2000/svg" width="144" height="144"><rect width="72" height="72"/></svg>"#;
    assert_near(
        Reader::new()
            .dpi(72.0)
            .read(pixels)
            .unwrap()
            .region()
            .unwrap()
            .unsigned_area(),
        25.4 * 25.4,
        0.01,
    );
    assert_eq!(bounds(pixels), [0.0, 19.05, 19.05, 38.1]);
}

#[test]
fn inserts_nest_mirror_and_repeat() {
    let blocks = "0 BLOCK 2 half 10 1 20 0 0 LWPOLYLINE 70 1 10 1 20 0 42 1 10 1 20 4 0 ENDBLK 0 BLOCK 2 outer 0 INSERT 2 HALF 10 10 20 0 41 -1 0 ENDBLK";
    assert_eq!(
        bounds(&dxf(blocks, "0 INSERT 2 outer 10 0 20 0")),
        [8.0, 0.0, 10.0, 4.0]
    );
    assert_eq!(
        bounds(&dxf(blocks, "0 INSERT 2 outer 10 0 20 0 50 90 230 -1")),
        [0.0, 8.0, 4.0, 10.0]
    );
    assert_near(
        area(&dxf(
            blocks,
            "0 INSERT 2 half 10 0 20 0 70 3 71 2 44 5 45 5",
        )),
        6.0 * 2.0 * PI,
        0.05,
    );
    assert_says(
        &fault(&dxf(
            "0 BLOCK 2 a 0 INSERT 2 a 10 0 20 0 0 ENDBLK",
            "0 INSERT 2 a 10 0 20 0",
        )),
        "nesting of block `a`",
    );
    assert_says(
        &fault(&dxf(blocks, "0 INSERT 2 half 10 0 20 0 70 30000 71 30000")),
        "blocks expanded",
    );
}

#[test]
fn splines_are_read_in_each_of_their_forms() {
    let square = "10 -10 20 -10 10 10 20 -10 10 10 20 10 10 -10 20 10";
    // A uniform quadratic on a square runs through the middles of its sides, in parabolas.
    let wrapped = format!(
        "0 SPLINE 70 3 71 2 40 0 40 1 40 2 40 3 40 4 40 5 40 6 40 7 40 8 {square} 10 -10 20 -10 10 10 20 -10"
    );
    for spline in [
        wrapped,
        format!("0 SPLINE 70 3 71 2 40 0 40 1 40 2 40 3 40 4 {square}"),
    ] {
        assert_near(area(&dxf("", &spline)), 200.0 + 400.0 / 3.0, 0.06);
    }
    let fit: String = (0..16)
        .map(|step| f64::from(step) * PI / 8.0)
        .map(|angle| format!(" 11 {} 21 {}", 10.0 * angle.cos(), 10.0 * angle.sin()))
        .collect();
    assert_near(
        area(&dxf("", &format!("0 SPLINE 70 1 71 3{fit}"))),
        100.0 * PI,
        0.1,
    );
    assert_says(
        &fault(&dxf("", &format!("0 SPLINE 71 3 40 0 40 1 {square}"))),
        "knots",
    );
}

#[test]
fn layers_are_chosen_by_name_and_unknown_entities_are_named() {
    let drawing = dxf(
        "",
        r"0 CIRCLE 8 Fr\U+00E4sen 10 0 20 0 40 5 0 CIRCLE 8 other 10 0 20 0 40 9 0 HATCH 8 other 0 CIRCLE 67 1 10 0 20 0 40 50",
    );
    assert_near(
        Reader::new()
            .layer("FRÄSEN")
            .read(&drawing)
            .unwrap()
            .region()
            .unwrap()
            .unsigned_area(),
        25.0 * PI,
        0.05,
    );
    assert_near(area(&drawing), 56.0 * PI, 0.05);
    assert_says(&warnings(&drawing), "skipped HATCH at line");
    assert_says(
        &Reader::new()
            .layer("x")
            .read(&drawing)
            .unwrap_err()
            .to_string(),
        "its layers are Fräsen, other",
    );
}

#[test]
fn a_large_svg_circle_is_round() {
    let circle = read(&svg(r#"<circle cx="200" cy="200" r="190"/>"#));
    circle.region().unwrap().0[0]
        .exterior()
        .coords()
        .for_each(|at| assert_near((at.x - 200.0).hypot(at.y - 200.0), 190.0, 0.002));
}

#[test]
fn svg_reads_what_is_seen_and_refuses_what_is_broken() {
    let body = r##"<style>.off { display: none }</style><rect width="400" height="400" fill="#fff"/>
        <g transform="rotate(90)"><rect y="-30" width="10" height="30" fill="none" stroke="red"/></g>
        <rect class="off" width="5" height="5"/><rect visibility="hidden" width="5" height="5"/><text>A</text>"##;
    assert_eq!(
        (bounds(&svg(body)), area(&svg(body)).round()),
        ([0.0, 390.0, 30.0, 400.0], 300.0)
    );
    assert_says(&warnings(&svg(body)), "skipped <text> at line 3");
    assert_says(
        &fault(&svg(r#"<path d="M0 0 L9 0 L9 x L0 9 Z"/>"#)),
        "line 1: <path> has a bad d",
    );
    assert_says(&fault(&svg(&"<g>".repeat(50_000))), "nesting");
}

#[test]
fn inspection_finds_the_largest_tool_for_each_pocket() {
    let found = Reader::new()
        .open(file("pockets/housing.dxf"))
        .unwrap()
        .inspect();
    assert_eq!(
        (found.layers.len(), found.pockets[0].islands, found.bounds),
        (2, 2, [0.0, 0.0, 90.0, 56.0])
    );
    assert_near(
        read(b"POLYGON ((0 0, 50 0, 50 22, 0 22, 0 0))")
            .inspect()
            .pockets[0]
            .largest_tool_mm,
        20.0,
        0.02,
    );
}
