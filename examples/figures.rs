//! Makes the manual's pictures in `docs/images`, and prints its tables of slots, stock models and both-ways cutting.

use pocketmill::drawing::Reader;
use pocketmill::engagement::{Surface, engagement_for_stepover};
use pocketmill::geometry::{MultiPolygon, Polygon};
use pocketmill::settings::{Purpose, Settings, Source};
use pocketmill::{Error, Job, Operation, Preview, SlotPattern, StockModel, Tool, Verifier};
use std::time::Instant;

fn reference(name: &str) -> Result<Operation, Error> {
    Ok(Operation::new(
        Reader::new().open(format!("pockets/{name}"))?.region()?.clone(),
        Tool::new(6.0),
        3.0,
        1200.0,
        12000.0,
    ))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bracket = Job::new(reference("bracket.dxf")?);
    let slot = Job::new(reference("slot.wkt")?.slot(30.0, 14.0, SlotPattern::Constant)?);
    let mould = Operation::model(Reader::new().open_model("pockets/mould.stl")?, Tool::new(6.0), 1200.0, 12000.0);
    let plate = Settings::new(Purpose::Plan).job(&Source::File("pockets/motor-plate.toml".into()))?;
    for (name, picture) in [
        ("mould", Job::new(mould.stock_to_leave(0.3)).plan()?.svg(&Preview::new())),
        ("plate", plate.plan()?.svg(&Preview::new())),
        ("bracket", bracket.plan()?.svg(&Preview::new())),
        ("strategies", bracket.compare()?.svg(&Preview::new())),
        ("star", Job::new(reference("star.wkt")?).plan()?.svg(&Preview::new().medial_axis(true))),
        ("slot", slot.plan()?.svg(&Preview::new())),
        ("faces", Reader::new().open("pockets/motor-plate.dxf")?.svg(&Preview::new())),
    ] {
        std::fs::write(format!("docs/images/{name}.svg"), picture)?;
    }
    slots()?;
    stock_models()?;
    Ok(both_ways()?)
}

fn slots() -> Result<(), Error> {
    println!("| Width | Engagement | constant | circular | cycloid |\n|--:|--:|--:|--:|--:|");
    for (diameters, engagement) in
        [1.25, 1.5, 2.0, 3.0].into_iter().flat_map(|width| [30.0, 60.0, 90.0].map(|angle| (width, angle)))
    {
        print!("| {diameters} D | {engagement}° |");
        for &pattern in SlotPattern::ALL {
            let plan = Job::new(reference("slot.wkt")?.engagement(engagement).slot(100.0, 6.0 * diameters, pattern)?)
                .plan()?;
            print!(" {:.0} mm, {:.1} s |", plan.report().path_mm, plan.report().time_s);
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
    let (bore, exact) =
        (Polygon::new(circle(20.0), vec![circle(10.0)]), engagement_for_stepover(6.0, 1.0, Surface::Concave(10.0))?);
    let star = Reader::new().open("pockets/star.wkt")?.region()?.clone();
    let program = Job::new(reference("star.wkt")?).plan()?.gcode().to_owned();
    println!(
        "\n| Model | Resolution | Worst error in engagement | Error in volume | Time for `star` |\n|---|--:|--:|--:|--:|"
    );
    for (model, shares) in
        [(StockModel::Dexel, [5.0, 10.0, 20.0, 80.0]), (StockModel::Pixel, [15.0, 30.0, 60.0, 240.0])]
    {
        for share in shares {
            let verifier =
                |pocket: MultiPolygon| Verifier::new(pocket, Tool::new(6.0), 3.0).model(model).resolution(3.0 / share);
            let lap = verifier(Polygon::new(circle(20.0), Vec::new()).into())
                .stock(bore.clone())
                .verify("G0 X8 Y0 Z-3\nG3 X0 Y8 I-8 F1200\nX0 Y-8 J-8\nX8 Y0 J8")?;
            let csv = lap.csv();
            let angles = csv
                .lines()
                .filter(|row| row.starts_with("3,"))
                .filter_map(|row| row.split(',').nth(7)?.parse::<f64>().ok());
            let worst = angles.map(|angle| (angle - exact).abs()).fold(0.0, f64::max);
            let volume = 100.0 * (lap.report().removed_mm3 / (3.0 * std::f64::consts::PI * 21.0) - 1.0).abs();
            let started = Instant::now();
            verifier(star.clone()).verify(&program)?;
            println!(
                "| {} | r/{share} | {worst:.2}° | {volume:.2} % | {:.2} s |",
                model.name(),
                started.elapsed().as_secs_f64()
            );
        }
    }
    Ok(())
}

fn both_ways() -> Result<(), Error> {
    println!("\n| Pocket | Time saved by cutting both ways |\n|---|--:|");
    for name in ["narrow-slot", "slot", "comb", "ring", "islands", "rectangle"] {
        let time =
            |both| Job::new(reference(&format!("{name}.wkt"))?.both_ways(both)).plan().map(|plan| plan.report().time_s);
        println!("| {name} | {:.1} % |", 100.0 * (1.0 - time(true)? / time(false)?));
    }
    Ok(())
}
