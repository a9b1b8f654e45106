//! What ten times the area, the islands, the vertices or the program costs, and how soon cancelling takes effect.
//!
//! Each case runs in a process of its own, so that its peak memory (on Linux) is its own.

#[allow(dead_code)]
#[path = "../tests/common/shapes.rs"]
mod shapes;

#[allow(dead_code)]
#[path = "../tests/common/solids.rs"]
mod solids;

use pocketmill::drawing::Reader;
use pocketmill::geometry::MultiPolygon;
use pocketmill::{Job, Monitor, Operation, OperationKind, Setup, Tool, Verifier};
use std::process::Command;
use std::time::{Duration, Instant};

fn job(pocket: MultiPolygon) -> Job {
    Job::new(Operation::new(pocket, Tool::new(6.0), 3.0, 1200.0, 12000.0))
}

fn field(columns: u32, rows: u32) -> MultiPolygon {
    let mut pocket = shapes::rectangle(0.0, 0.0, 30.0 * f64::from(columns), 30.0 * f64::from(rows));
    for index in 0..columns * rows {
        let [x, y] = [index % columns, index / columns].map(|cell| 30.0 * f64::from(cell) + 15.0);
        pocket.0[0].interiors_push(shapes::disc(x, y, 5.0).0[0].exterior().clone());
    }
    pocket
}

/// A drawing of `count` small parts, each a square with a hole.
fn sheet(count: u32) -> String {
    let part = |index: u32| {
        let [x, y] = [index % 50, index / 50].map(|cell| 30 * cell);
        format!(
            "0\nLWPOLYLINE\n70\n1\n10\n{x}\n20\n{y}\n10\n{0}\n20\n{y}\n10\n{0}\n20\n{1}\n10\n{x}\n20\n{1}\n",
            x + 20,
            y + 20
        ) + &format!("0\nCIRCLE\n10\n{}\n20\n{}\n40\n4\n", x + 10, y + 10)
    };
    format!(
        "0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n",
        (0..count).map(part).collect::<String>()
    )
}

/// The least seconds of three runs of `case` at `size`, which is 1 or 10.
fn measure(case: &str, size: u32) -> f64 {
    let side = 100.0 * f64::from(size).sqrt();
    let pocket = match case {
        "islands" => {
            if size == 1 {
                field(4, 3)
            } else {
                field(12, 10)
            }
        }
        "vertices" => shapes::polar(0.0, 0.0, 5000 * size as usize, |_, angle| {
            45.0 + 8.0 * (5.0 * angle).sin()
        }),
        _ => shapes::rectangle(0.0, 0.0, 1.5 * side, side),
    };
    let program = (case == "program").then(|| {
        job(pocket.clone())
            .verify(false)
            .plan()
            .unwrap()
            .gcode()
            .to_owned()
    });
    let drawing = sheet(250 * size);
    let hills = |x: f64, y: f64| 4.0 * (x / 9.0).sin() * (y / 7.0).cos();
    let mesh = ["triangles", "surface"].contains(&case).then(|| {
        solids::stl(&solids::terrain(
            [80.0, 60.0],
            (50_000.0 * f64::from(size)).sqrt() as usize,
            hills,
        ))
    });
    let run = |_| {
        let started = Instant::now();
        match &program {
            None if mesh.is_some() => {
                let model = Reader::new().read_model(mesh.as_ref().unwrap()).unwrap();
                let on = |tool: Tool| Operation::model(model.clone(), tool, 1200.0, 12000.0);
                let ball = (case == "surface")
                    .then(|| on(Tool::new(6.0).corner_radius(3.0)).kind(OperationKind::Surface));
                drop(
                    ball.into_iter()
                        .fold(Job::new(on(Tool::new(6.0)).stock_to_leave(0.3)), Job::then)
                        .plan()
                        .unwrap(),
                );
            }
            None if case == "outlines" => {
                drop(Reader::new().read(drawing.as_bytes()).unwrap().inspect())
            }
            Some(program) => drop(
                Verifier::on(Setup::new())
                    .pocket(pocket.clone())
                    .tool(Tool::new(6.0))
                    .depth(3.0)
                    .verify(program)
                    .unwrap(),
            ),
            None => drop(job(pocket.clone()).plan().unwrap()),
        }
        started.elapsed().as_secs_f64()
    };
    (0..3).map(run).fold(f64::MAX, f64::min)
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(
        status
            .split_once("VmHWM:")?
            .1
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()?
            / 1024.0,
    )
}

fn slowest_cancel() -> Duration {
    let cancel_after = |delay: u64| {
        let monitor = Monitor::new();
        let job = job(field(12, 10)).monitor(monitor.clone());
        let planning = std::thread::spawn(move || job.plan().is_err());
        std::thread::sleep(Duration::from_millis(delay));
        let asked = Instant::now();
        monitor.cancel();
        planning.join().unwrap().then(|| asked.elapsed())
    };
    (0..12)
        .filter_map(|step| cancel_after(5 + 10 * step * step))
        .max()
        .unwrap_or_default()
}

fn main() {
    if let [_, case, size] = &std::env::args().collect::<Vec<_>>()[..] {
        return print!(
            "{} {}",
            measure(case, size.parse().unwrap()),
            peak_megabytes().unwrap_or(f64::NAN)
        );
    }
    println!("| Ten times the | Time | Memory | At ten times |\n|---|--:|--:|--:|");
    for case in [
        "area",
        "islands",
        "vertices",
        "program",
        "outlines",
        "triangles",
        "surface",
    ] {
        let [small, large] = ["1", "10"].map(|size| {
            let output = Command::new(std::env::current_exe().unwrap())
                .args([case, size])
                .output()
                .unwrap()
                .stdout;
            String::from_utf8(output)
                .unwrap()
                .split(' ')
                .map(|figure| figure.parse().unwrap())
                .collect::<Vec<f64>>()
        });
        println!(
            "| {case} | {:.1} × | {:.1} × | {:.2} s, {:.0} MB |",
            large[0] / small[0],
            large[1] / small[1],
            large[0],
            large[1]
        );
    }
    println!(
        "\nSlowest of 12 cancellations: {:.1} ms",
        slowest_cancel().as_secs_f64() * 1e3
    );
}
