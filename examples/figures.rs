//! Makes the manual's pictures in `docs/images`, and prints its tables of slots, stock models, models, surfaces and machines.

use pocketmill::drawing::Reader;
use pocketmill::engagement::{Surface, engagement_for_stepover};
use pocketmill::geometry::{MultiPolygon, Polygon};
use pocketmill::settings::{Purpose, Settings, Source};
use pocketmill::{
    Cornering, Error, Job, Machine, Operation, OperationKind, Preview, Report, Setup, SlotPattern,
    Stock, StockModel, Strategy, Tool, Verifier,
};
use std::time::Instant;

fn reference(name: &str) -> Result<Operation, Error> {
    Ok(Operation::new(
        Reader::new()
            .open(format!("pockets/{name}"))?
            .region()?
            .clone(),
        Tool::new(6.0),
        3.0,
        1200.0,
        12000.0,
    ))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bracket = Job::new(reference("bracket.dxf")?);
    let slot = Job::new(reference("slot.wkt")?.slot(30.0, 14.0, SlotPattern::Constant)?);
    let mould = Operation::model(
        Reader::new().open_model("pockets/mould.stl")?,
        Tool::new(6.0),
        1200.0,
        12000.0,
    );
    let plate =
        Settings::new(Purpose::Plan).job(&Source::File("pockets/motor-plate.toml".into()))?;
    let finished = Settings::new(Purpose::Plan).job(&Source::File("pockets/mould.toml".into()))?;
    for (name, picture) in [
        (
            "mould",
            Job::new(mould.stock_to_leave(0.3))
                .plan()?
                .svg(&Preview::new()),
        ),
        ("mould-finished", finished.plan()?.svg(&Preview::new())),
        ("plate", plate.plan()?.svg(&Preview::new())),
        ("bracket", bracket.plan()?.svg(&Preview::new())),
        ("strategies", bracket.compare()?.svg(&Preview::new())),
        (
            "star",
            Job::new(reference("star.wkt")?)
                .plan()?
                .svg(&Preview::new().medial_axis(true)),
        ),
        ("slot", slot.plan()?.svg(&Preview::new())),
        (
            "faces",
            Reader::new()
                .open("pockets/motor-plate.dxf")?
                .svg(&Preview::new()),
        ),
    ] {
        std::fs::write(format!("docs/images/{name}.svg"), picture)?;
    }
    slots()?;
    stock_models()?;
    models()?;
    surfaces()?;
    Ok(machines()?)
}

fn slots() -> Result<(), Error> {
    println!("| Width | Engagement | constant | circular | cycloid |\n|--:|--:|--:|--:|--:|");
    for (diameters, engagement) in [1.25, 1.5, 2.0, 3.0]
        .into_iter()
        .flat_map(|width| [30.0, 60.0, 90.0].map(|angle| (width, angle)))
    {
        print!("| {diameters} D | {engagement}° |");
        for &pattern in SlotPattern::ALL {
            let plan = Job::new(reference("slot.wkt")?.engagement(engagement).slot(
                100.0,
                6.0 * diameters,
                pattern,
            )?)
            .plan()?;
            print!(
                " {:.0} mm, {:.1} s |",
                plan.report().path_mm,
                plan.report().time_s
            );
        }
        println!();
    }
    Ok(())
}

fn circle(radius: f64) -> pocketmill::geometry::LineString {
    (0..4000)
        .map(|step| f64::from(step) * std::f64::consts::TAU / 4000.0)
        .map(|angle| (radius * angle.cos(), radius * angle.sin()))
        .collect()
}

/// A lap inside a bore, which meets the model's lines at every angle, and the time for a whole pocket.
fn stock_models() -> Result<(), Error> {
    let (bore, exact) = (
        Polygon::new(circle(20.0), vec![circle(10.0)]),
        engagement_for_stepover(6.0, 1.0, Surface::Concave(10.0))?,
    );
    let star = Reader::new().open("pockets/star.wkt")?.region()?.clone();
    let program = Job::new(reference("star.wkt")?).plan()?.gcode().to_owned();
    println!(
        "\n| Model | Resolution | Worst error in engagement | Error in volume | Time for `star` |\n|---|--:|--:|--:|--:|"
    );
    for (model, shares) in [
        (StockModel::Dexel, [5.0, 10.0, 20.0, 80.0]),
        (StockModel::Pixel, [15.0, 30.0, 60.0, 240.0]),
    ] {
        for share in shares {
            let verifier = |setup: Setup, pocket: MultiPolygon| {
                Verifier::on(setup)
                    .pocket(pocket)
                    .tool(Tool::new(6.0))
                    .depth(3.0)
                    .stock_model(model)
                    .resolution(3.0 / share)
            };
            let lap = verifier(
                Setup::new().stock(Stock::outline(bore.clone(), 0.0)),
                Polygon::new(circle(20.0), Vec::new()).into(),
            )
            .verify("G21 G0 X8 Y0 Z-3\nG3 X0 Y8 I-8 F1200\nX0 Y-8 J-8\nX8 Y0 J8")?;
            let csv = lap.csv();
            let angles = csv
                .lines()
                .filter(|row| row.starts_with("3,"))
                .filter_map(|row| row.split(',').nth(7)?.parse::<f64>().ok());
            let worst = angles
                .map(|angle| (angle - exact).abs())
                .fold(0.0, f64::max);
            let volume = 100.0
                * (lap.report().removed_mm3 / (3.0 * std::f64::consts::PI * 21.0) - 1.0).abs();
            let started = Instant::now();
            verifier(Setup::new(), star.clone()).verify(&program)?;
            println!(
                "| {} | r/{share} | {worst:.2}° | {volume:.2} % | {:.2} s |",
                model.name(),
                started.elapsed().as_secs_f64()
            );
        }
    }
    Ok(())
}

fn surfaces() -> Result<(), Error> {
    println!(
        "\n| Pattern | Run time | Finished | Blocks | Planning, with the check |\n|---|--:|--:|--:|--:|"
    );
    let model = Reader::new().open_model("pockets/mould.stl")?;
    let on = |tool: Tool| Operation::model(model.clone(), tool, 1200.0, 12000.0);
    let (roughing, ball) = (
        on(Tool::new(6.0)).stock_to_leave(0.3).finish(true),
        on(Tool::new(6.0).corner_radius(3.0)),
    );
    for strategy in [
        Strategy::Scallop,
        Strategy::Parallel,
        Strategy::Zigzag,
        Strategy::Waterline,
        Strategy::Pencil,
    ] {
        let started = Instant::now();
        let plan = Job::new(roughing.clone())
            .then(ball.clone().kind(OperationKind::Surface).strategy(strategy))
            .plan()?;
        let (report, seconds) = (plan.report(), started.elapsed().as_secs_f64());
        let finish = report
            .measured
            .as_ref()
            .and_then(|measured| measured.finish.as_ref());
        let (time, finished) = (
            report.operations[1].time_s,
            finish.map_or(f64::NAN, |finish| finish.finished_pct),
        );
        println!(
            "| {} | {time:.0} s | {finished:.1} % | {} | {seconds:.1} s |",
            strategy.name(),
            report.blocks
        );
    }
    Ok(())
}

fn models() -> Result<(), Error> {
    println!(
        "\n| Model | One way | Both ways | Slot clearing | One way, thicker chip |\n|---|--:|--:|--:|--:|"
    );
    for name in ["mould", "overhang"] {
        let model = Reader::new().open_model(format!("pockets/{name}.stl"))?;
        let roughing =
            Operation::model(model, Tool::new(6.0).flutes(2), 1200.0, 12000.0).stock_to_leave(0.3);
        let plain = Job::new(roughing.clone()).plan()?;
        let both_ways = Job::new(roughing.clone().both_ways(true)).plan()?;
        let slotted = Job::new(roughing.clone().slot_clearing(true)).plan()?;
        let thicker = Job::new(roughing.max_chip(0.05)).plan()?;
        let cell = |report: &Report| {
            format!(
                "{:.0} s, {:.2}",
                report.time_s,
                report.time_ratio.unwrap_or(f64::NAN)
            )
        };
        let cells = [
            plain.report(),
            both_ways.report(),
            slotted.report(),
            thicker.report(),
        ]
        .map(cell);
        println!("| {name} | {} |", cells.join(" | "));
    }
    Ok(())
}

const POCKETS: &str =
    "circle comb dumbbell ell islands narrow-slot rectangle ring river rounded slot star triangle";

/// A machine, and the cut that suits it.
struct Shop {
    name: &'static str,
    engagement: f64,
    depth: f64,
    slot_depth: f64,
    feed: f64,
    link_feed: f64,
    acceleration: f64,
}

#[rustfmt::skip]
const SHOPS: [Shop; 3] = [
    Shop { name: "reference", engagement: 60.0, depth: 3.0, slot_depth: 1.0, feed: 1200.0, link_feed: 6000.0, acceleration: 1000.0 },
    Shop { name: "router", engagement: 75.0, depth: 3.0, slot_depth: 1.2, feed: 2400.0, link_feed: 4000.0, acceleration: 300.0 },
    Shop { name: "high-speed", engagement: 37.0, depth: 9.0, slot_depth: 1.5, feed: 4500.0, link_feed: 10000.0, acceleration: 2500.0 },
];

/// The geometric mean of the time ratio on the reference pockets, cut as `way` has it.
fn mean_ratio(shop: &Shop, way: impl Fn(Operation) -> Operation) -> Result<f64, Error> {
    let machine = Machine::new()
        .link_feed(shop.link_feed)
        .acceleration(shop.acceleration)
        .cornering(Cornering::Sideways);
    let mut logarithms = Vec::new();
    for name in POCKETS.split(' ') {
        let pocket = Reader::new()
            .open(format!("pockets/{name}.wkt"))?
            .region()?
            .clone();
        let operation = Operation::new(pocket, Tool::new(6.0), shop.depth, shop.feed, 12000.0);
        let plan = Job::new(way(operation.engagement(shop.engagement)))
            .machine(machine.clone())
            .plan()?;
        logarithms.extend(plan.report().time_ratio.map(f64::ln));
    }
    Ok((logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

fn machines() -> Result<(), Error> {
    println!(
        "\n| Machine | One way | Both ways | With `--turn-radius 0.05` | Slot clearing | Slot clearing, both ways | Contour |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for shop in &SHOPS {
        let slotted =
            |operation: Operation| operation.slot_clearing(true).slot_depth(shop.slot_depth);
        let ratios = [
            mean_ratio(shop, |operation| operation)?,
            mean_ratio(shop, |operation| operation.both_ways(true))?,
            mean_ratio(shop, |operation| {
                operation.both_ways(true).turn_radius(0.05)
            })?,
            mean_ratio(shop, slotted)?,
            mean_ratio(shop, |operation| slotted(operation).both_ways(true))?,
            mean_ratio(shop, |operation| operation.strategy(Strategy::Contour))?,
        ];
        println!(
            "| {} | {} |",
            shop.name,
            ratios.map(|ratio| format!("{ratio:.2}")).join(" | ")
        );
    }
    Ok(())
}
