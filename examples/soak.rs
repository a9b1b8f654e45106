//! Plans many random pockets and has the simulator judge each.
//!
//!     cargo run --release --example soak -- plain|shop|mixed|solid|surface|plate|job FIRST_SEED COUNT [FOLDER]
//!
//! With a folder, each pocket is saved there as WKT, with its program and its picture. A job is saved with its files.

#[allow(dead_code)]
#[path = "../tests/common/mixed.rs"]
mod mixed;
#[allow(dead_code)]
#[path = "../tests/common/shapes.rs"]
mod shapes;

#[allow(dead_code)]
#[path = "../tests/common/parts.rs"]
mod parts;
#[allow(dead_code)]
#[path = "../tests/common/solids.rs"]
mod solids;

#[path = "../tests/common/jobs.rs"]
mod jobs;

use jobs::JobFile;
use mixed::Mixed;
use parts::Part;
use pocketmill::geometry::MultiPolygon;
use pocketmill::{Job, Monitor, Preview};
use rayon::prelude::*;
use shapes::Case;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use wkt::ToWkt;

/// A plan that takes longer counts as one that never ends.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Passed,
    /// Passed, though not on the first plan.
    Repaired,
    Refused,
    Failed,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kind, first, count, folder @ ..] = &arguments[..] else {
        return Err(
            "give plain, shop, mixed, solid, surface, plate or job, the first seed and a count"
                .into(),
        );
    };
    folder.iter().try_for_each(std::fs::create_dir_all)?;
    let first: u64 = first.parse()?;
    let seeds = first..first + count.parse::<u64>()?;
    let verdicts: Vec<Verdict> = seeds
        .par_bridge()
        .map(|seed| run(kind, seed, folder.first()))
        .collect();
    let [passed, repaired, refused, failed] = [
        Verdict::Passed,
        Verdict::Repaired,
        Verdict::Refused,
        Verdict::Failed,
    ]
    .map(|wanted| {
        verdicts
            .iter()
            .filter(|&&verdict| verdict == wanted)
            .count()
    });
    println!(
        "{passed} passed, {repaired} were repaired, {refused} were fairly refused, {failed} failed"
    );
    if failed == 0 {
        Ok(())
    } else {
        Err("some jobs failed".into())
    }
}

/// The job of this kind and seed, its label and its pocket.
fn draw(kind: &str, seed: u64) -> (Job, String, MultiPolygon) {
    let part = match kind {
        "solid" => Some(Part::solid(seed)),
        "surface" => Some(Part::surface(seed)),
        "plate" => Some(Part::plate(seed)),
        _ => None,
    };
    if let Some(Part { job, label }) = part {
        return (job, label, MultiPolygon::new(Vec::new()));
    }
    if kind == "mixed" {
        let Mixed {
            job, label, pocket, ..
        } = Mixed::new(seed);
        return (job, label, pocket);
    }
    let case = Case::new(seed);
    let label = format!(
        "{seed} {} tool {} engagement {}",
        case.family, case.tool, case.engagement
    );
    let pocket = case.pocket.clone();
    let (job, variation) = if kind == "shop" {
        case.shop_job()
    } else {
        (case.plain_job(), "plain")
    };
    (job, format!("{label} {variation}"), pocket)
}

fn run(kind: &str, seed: u64, folder: Option<&String>) -> Verdict {
    let file = (kind == "job").then(|| JobFile::new(seed));
    if let Some((file, folder)) = file.as_ref().zip(folder) {
        let folder = std::path::Path::new(folder).join(seed.to_string());
        std::fs::create_dir_all(&folder).expect("the folder takes folders");
        for (name, contents) in file
            .files
            .iter()
            .chain([&("job.toml", file.text.clone().into())])
        {
            std::fs::write(folder.join(name), contents).expect("the folder takes files");
        }
    }
    let (job, label, pocket) = match &file {
        Some(file) => (
            file.job().expect("the job file is sound"),
            seed.to_string(),
            MultiPolygon::new(Vec::new()),
        ),
        None => draw(kind, seed),
    };
    if let Some(folder) = folder
        && file.is_none()
    {
        let save = |ending: &str, text: &str| {
            std::fs::write(format!("{folder}/{seed}.{ending}"), text)
                .expect("the folder takes files")
        };
        save("wkt", &pocket.wkt_string());
        save("txt", &label);
        if let Ok(plan) = job.clone().verify(false).plan() {
            save("nc", plan.gcode());
            save("svg", &plan.svg(&Preview::new()));
        }
    }
    let started = Instant::now();
    let monitor = Monitor::new();
    let (done, waiting) = mpsc::channel::<()>();
    let job = job.monitor(monitor.clone());
    std::thread::spawn(move || {
        waiting
            .recv_timeout(PATIENCE)
            .inspect_err(|_| monitor.cancel())
    });
    // A pool of its own keeps this case from waiting on another's work.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .expect("there is a thread to be had");
    let outcome = std::thread::scope(|scope| scope.spawn(|| pool.install(|| job.plan())).join())
        .expect("no panic");
    drop(done);
    if started.elapsed() > PATIENCE / 10 {
        println!("{label}: took {:.1} s", started.elapsed().as_secs_f64());
    }
    if let Some(found) = file
        .as_ref()
        .and_then(|file| file.disagreement(outcome.as_ref().ok()?))
    {
        println!("{label}: verify disagrees: {found}");
        return Verdict::Failed;
    }
    match outcome {
        Ok(plan) => match plan.report().repaired.first() {
            Some(fault) => {
                println!("{label}: repaired: {fault}");
                Verdict::Repaired
            }
            None => Verdict::Passed,
        },
        Err(error)
            if file.map_or(mixed::is_fair_refusal(&error), |file| {
                file.is_fair_refusal(&error)
            }) =>
        {
            println!("{label}: fairly refused: {error}");
            Verdict::Refused
        }
        Err(error) => {
            println!("{label}: {error}");
            Verdict::Failed
        }
    }
}
