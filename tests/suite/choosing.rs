//! Choosing what to cut from a drawing that holds more.

use crate::drawings::{area, dxf, fault, svg, warnings};
use crate::support::*;
use geo::Area;
use pocketmill::drawing::Reader;
use pocketmill::settings::{Purpose, Settings, Source};
use pocketmill::{Error, Plan};
use std::f64::consts::PI;

/// The area that `reader` chooses, and its numbers of pockets and islands.
#[track_caller]
fn assert_chooses(reader: Reader, drawing: &[u8], area: f64, counts: [usize; 2]) {
    let drawing = reader.read(drawing).unwrap();
    let region = drawing.region().unwrap();
    assert_near(region.unsigned_area(), area, 0.1 + 2e-4 * area);
    assert_eq!(
        [
            region.0.len(),
            region.iter().map(|pocket| pocket.interiors().len()).sum()
        ],
        counts
    );
}

fn refusal_of(reader: Reader, drawing: &[u8]) -> String {
    reader
        .read(drawing)
        .and_then(|drawing| drawing.region().cloned())
        .unwrap_err()
        .to_string()
}

fn square(x: f64, y: f64, size: f64, more: &str) -> String {
    let (right, top) = (x + size, y + size);
    format!(
        "0 LWPOLYLINE {more} 70 1 10 {x} 20 {y} 10 {right} 20 {y} 10 {right} 20 {top} 10 {x} 20 {top} "
    )
}

fn line([x0, y0, x1, y1]: [f64; 4], more: &str) -> String {
    format!("0 LINE {more} 10 {x0} 20 {y0} 11 {x1} 21 {y1} ")
}

/// An edge round a red window with a boss in it, and a blue hole.
fn plate(more: &str) -> Vec<u8> {
    let shapes = square(0.0, 0.0, 100.0, "5 A1")
        + &square(10.0, 10.0, 40.0, "5 A2 62 1")
        + &square(20.0, 20.0, 10.0, "5 A3");
    dxf(
        "",
        &format!("{shapes} 0 CIRCLE 5 A4 420 255 10 75 20 75 40 5 {more}"),
    )
}

fn planned(drawing: &[u8], flags: &str) -> Result<Plan, Error> {
    let mut settings = Settings::new(Purpose::Plan);
    for flag in
        format!("tool=6 depth=1 feed=1200 rpm=12000 no-verify=true {flags}").split_whitespace()
    {
        let (name, value) = flag.split_once('=').unwrap();
        settings.set(name, value)?;
    }
    settings.job(&Source::Bytes(drawing.to_vec()))?.plan()
}

#[test]
fn each_way_of_choosing_takes_what_it_names() {
    let (plate, reader, hole) = (plate(""), Reader::new, 25.0 * PI);
    assert_says(&warnings(&plate), "--part");
    assert_chooses(reader().part(true), &plate, 1500.0 + hole, [2, 1]);
    assert_chooses(reader().pick(12.0, 12.0), &plate, 1500.0, [1, 1]);
    assert_chooses(
        reader().pick(12.0, 12.0).pick(25.0, 25.0),
        &plate,
        1600.0,
        [1, 0],
    );
    assert_chooses(reader().circles(9.0..=10.0), &plate, hole, [1, 0]);
    for colour in ["red", "1", "#ff0000", "#F00"] {
        assert_chooses(reader().colour(colour), &plate, 1600.0, [1, 0]);
    }
    assert_chooses(
        reader().colour("blue").colour("red").pick(75.0, 75.0),
        &plate,
        hole,
        [1, 0],
    );
    assert_chooses(
        reader().id("a2").id("A3").scale(2.0),
        &plate,
        6000.0,
        [1, 1],
    );
    assert_says(
        &refusal_of(reader().colour("green"), &plate),
        "its colours are red, black, blue",
    );
    assert_says(
        &refusal_of(reader().circles(3.0..=4.0), &plate),
        "its circles are 10 mm across",
    );
    assert_says(
        &refusal_of(reader().pick(120.0, 0.0), &plate),
        "in no closed face",
    );
    assert_says(&refusal_of(reader().pick(10.0, 20.0), &plate), "on a line");
}

#[test]
fn inspection_gives_a_point_that_picks_each_face() {
    let faces = Reader::new()
        .read(&plate(&line([10.0, 40.0, 50.0, 40.0], "")))
        .unwrap()
        .inspect()
        .faces;
    assert_eq!(faces.len(), 5);
    assert_says(
        &faces[4].to_string(),
        "--pick 75,75  circle of 10 mm, colour blue",
    );
    for face in faces {
        let reader = Reader::new().pick(face.pick[0], face.pick[1]);
        assert_chooses(
            reader,
            &plate(&line([10.0, 40.0, 50.0, 40.0], "")),
            face.area_mm2,
            [1, face.islands],
        );
    }
}

#[test]
fn the_point_of_a_face_with_holes_lies_in_none_of_them() {
    let path = file("pockets/motor-plate.dxf");
    for face in Reader::new().open(&path).unwrap().inspect().faces {
        let picked = Reader::new()
            .pick(face.pick[0], face.pick[1])
            .open(&path)
            .unwrap()
            .inspect()
            .pockets;
        assert_near(picked[0].area_mm2, face.area_mm2, 0.01);
    }
}

#[test]
fn a_flaw_stops_the_job_only_where_it_bears_on_the_cut() {
    let mark = |x: f64| plate(&format!("0 ARC 10 {x} 20 42 40 3 50 40 51 320"));
    let passed_over = Reader::new().part(true).read(&mark(80.0)).unwrap();
    assert!(
        passed_over.region().is_ok()
            && passed_over
                .warnings()
                .any(|warning| warning.contains("not closed"))
    );
    assert!(
        Reader::new()
            .islands(true)
            .read(&mark(120.0))
            .unwrap()
            .region()
            .is_ok()
    );
    for reader in [Reader::new().part(true), Reader::new().pick(12.0, 12.0)] {
        assert_says(&refusal_of(reader, &mark(40.0)), "--join-tolerance");
    }
    assert_says(
        &fault(&plate("0 ARC 10 50 20 50 40 90 50 10 51 350")),
        "not closed",
    );
    let title_block =
        plate(&(line([60.0, 0.0, 60.0, 9.0], "") + &line([60.0, 9.0, 100.0, 9.0], "")));
    assert_says(&fault(&title_block), "--pick");
    assert_chooses(
        Reader::new().part(true),
        &title_block,
        1500.0 + 25.0 * PI,
        [2, 1],
    );
}

#[test]
fn lines_that_cross_round_an_island_are_never_strays() {
    let sides = [
        [5.0, 40.0, 95.0, 40.0],
        [5.0, 60.0, 95.0, 60.0],
        [40.0, 5.0, 40.0, 95.0],
        [60.0, 5.0, 60.0, 95.0],
    ];
    let drawing = dxf(
        "",
        &(square(0.0, 0.0, 100.0, "") + &sides.map(|side| line(side, "")).concat()),
    );
    assert_says(&fault(&drawing), "enclose an area");
    assert_chooses(Reader::new().pick(2.0, 2.0), &drawing, 9600.0, [1, 1]);
    assert_chooses(Reader::new().merge(true), &drawing, 9600.0, [1, 1]);
}

#[test]
fn merging_keeps_islands_and_gaps_that_outlines_stand_round() {
    let overlapping = square(0.0, 0.0, 40.0, "")
        + &square(30.0, 30.0, 40.0, "")
        + &square(0.0, 10.0, 5.0, "")
        + &square(50.0, 50.0, 5.0, "");
    assert_says(&fault(&dxf("", &overlapping)), "--merge");
    assert_chooses(
        Reader::new().merge(true).islands(true),
        &dxf("", &overlapping),
        3050.0,
        [1, 2],
    );
    let round_a_gap = [(0.0, 15.0), (15.0, 0.0), (30.0, 15.0), (15.0, 30.0)]
        .map(|(x, y)| square(x, y, 20.0, ""))
        .concat();
    assert_chooses(
        Reader::new().merge(true),
        &dxf("", &round_a_gap),
        1500.0,
        [1, 1],
    );
}

#[test]
fn construction_lines_hatches_and_copies_are_read_as_they_are_meant() {
    let edge = square(0.0, 0.0, 40.0, "");
    let with = |more: &str| dxf("", &format!("{edge} {more}"));
    let pitch_circle = with("0 CIRCLE 8 marks 6 CENTER2 10 20 20 20 40 10");
    assert_eq!(area(&pitch_circle), 1600.0);
    assert_says(&warnings(&pitch_circle), "centre or phantom");
    assert_chooses(
        Reader::new().layer("marks"),
        &pitch_circle,
        100.0 * PI,
        [1, 0],
    );
    assert_says(
        &warnings(&with(&line([0.0, 0.0, 40.0, 40.0], "6 HIDDEN"))),
        "open dashed",
    );
    assert_says(
        &warnings(&with(&square(5.0, 5.0, 10.0, "6 DASHED"))),
        "is dashed",
    );
    assert_says(
        &warnings(&with(&square(5.0, 5.0, 10.0, "43 2"))),
        "width of a polyline",
    );
    let last_side_dashed = "0 LWPOLYLINE 10 0 20 0 10 9 20 0 10 9 20 9 10 0 20 9 ".to_owned()
        + &line([0.0, 9.0, 0.0, 0.0], "6 DASHED");
    assert_eq!(area(&dxf("", &last_side_dashed)), 81.0);
    assert_eq!(area(&with(&square(0.02, 0.01, 40.0, ""))), 1600.0);

    let hatch = "0 HATCH 91 1 92 1 93 2 72 1 10 10 20 20 11 30 21 20 72 2 10 20 20 20 40 10 50 0 51 180 73 0 97 0 75 0";
    assert_near(area(&dxf("", hatch)), 50.0 * PI, 0.05);
    assert_eq!(
        Reader::new()
            .read(&dxf("", hatch))
            .unwrap()
            .inspect()
            .bounds
            .map(f64::round),
        [10.0, 10.0, 30.0, 20.0]
    );
    assert_eq!(
        area(&with(
            "0 HATCH 91 1 92 2 72 0 73 1 93 3 10 0 20 0 10 40 20 0 10 40 20 40 97 0"
        )),
        1600.0
    );

    let tables = "0 ENDSEC 0 SECTION 2 TABLES 0 LAYER 2 notes 290 0 62 3";
    let unplotted = dxf(tables, &(edge.clone() + &square(5.0, 5.0, 10.0, "8 notes")));
    assert_says(&warnings(&unplotted), "does not plot");
    assert_chooses(
        Reader::new().layer("notes").colour("green"),
        &unplotted,
        100.0,
        [1, 0],
    );
}

#[test]
fn an_svg_is_read_as_it_is_painted() {
    let painted = || Reader::new().painted(true);
    let stacked =
        svg(r#"<rect width="80" height="60"/><rect x="10" y="10" width="10" height="10"/>"#);
    assert_eq!(area(&stacked).round(), 4700.0);
    assert_says(&warnings(&stacked), "--painted");
    assert_chooses(painted(), &stacked, 4800.0, [1, 0]);
    let bitten = svg(
        r##"<rect width="80" height="60"/><rect x="70" y="10" width="20" height="10" fill="#fff"/>"##,
    );
    assert_eq!(area(&bitten).round(), 4700.0);
    let rings = "M0 0H50V50H0Z M10 10H20V20H10Z";
    assert_chooses(
        painted(),
        &svg(&format!(r#"<path d="{rings}"/>"#)),
        2500.0,
        [1, 0],
    );
    assert_chooses(
        painted(),
        &svg(&format!(r#"<path d="{rings}" fill-rule="evenodd"/>"#)),
        2400.0,
        [1, 1],
    );
    let stroked =
        svg(r#"<circle cx="200" cy="200" r="150" fill="none" stroke="red" stroke-width="10"/>"#);
    assert_chooses(painted(), &stroked, 3000.0 * PI, [1, 1]);
    let clipped = r#"<clipPath id="c"><rect width="10" height="10" transform="scale(2)"/></clipPath>
        <g transform="scale(2)" clip-path="url(#c)"><rect x="5" width="80" height="60"/></g>"#;
    assert_chooses(painted(), &svg(clipped), 1200.0, [1, 0]);
    let two_colours = svg(
        r#"<rect width="80" height="60" fill="red"/><rect x="10" y="10" width="10" height="10" fill="blue"/>"#,
    );
    assert_chooses(painted().colour("red"), &two_colours, 4700.0, [1, 1]);
    assert_says(
        &refusal_of(
            painted(),
            &svg(r#"<rect width="9" height="9"/><text>A</text>"#),
        ),
        "convert text to outlines",
    );
    let backed = r#"<svg xmlns="http://www.w3.org/2000/svg" width="90mm" height="90mm" viewBox="0 0 90 90" style="background-color:#ddd">"#;
    assert_eq!(
        area(format!(r#"{backed}<rect x="5" y="5" width="10" height="10"/></svg>"#).as_bytes())
            .round(),
        100.0
    );
}

#[test]
fn a_likely_scale_is_named() {
    let from = |exporter: &str| {
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 90" {exporter}<rect width="9" height="9"/></svg>"#
        )
    };
    assert_says(
        &warnings(from("><!-- Generator: Adobe Illustrator 27 -->").as_bytes()),
        "--dpi 72",
    );
    let inkscape = r#"xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" inkscape:version="0.48.4 r9939">"#;
    assert_says(&warnings(from(inkscape).as_bytes()), "--dpi 90");
    assert_says(
        &planned(&dxf("", &square(0.0, 0.0, 3.0, "")), "")
            .unwrap_err()
            .to_string(),
        "--units inch would make that 76.2 mm",
    );
    assert_says(
        &warnings(&dxf(
            "0 ENDSEC 0 SECTION 2 HEADER 9 $INSUNITS 70 1",
            &square(0.0, 0.0, 300.0, ""),
        )),
        "--units mm",
    );
}

#[test]
fn the_origin_moves_everything_and_the_ways_serve_stock_and_fixtures() {
    let extents = |flags: &str| {
        planned(&plate(""), flags)
            .unwrap()
            .report()
            .extents
            .unwrap()
            .map(f64::round)
    };
    assert_eq!(extents("id=A2")[..2], [13.0, 13.0]);
    assert_eq!(
        extents("id=A2 origin=lower-left start=30,30")[..2],
        [3.0, 3.0]
    );
    assert_eq!(extents("id=A2 origin=center")[..2], [-17.0, -17.0]);
    assert_eq!(extents("id=A2 origin=5,-5")[..2], [8.0, 18.0]);
    assert_eq!(extents("part=true origin=centre")[..2], [-37.0, -37.0]);
    assert_eq!(
        extents("id=A2 stock-part=true origin=centre")[..2],
        [-37.0, -37.0]
    );
    let clamped = planned(
        &plate(""),
        "part=true fixture-color=blue fixture-height=30 origin=lower-left",
    )
    .unwrap();
    assert_eq!(
        (
            clamped.report().operations[0].pockets,
            clamped.report().extents.unwrap()[5]
        ),
        (1, 35.0)
    );
    assert_says(
        &planned(&plate(""), "part=true stock-colour=green")
            .unwrap_err()
            .to_string(),
        "stock-colour: the drawing has nothing",
    );
}
