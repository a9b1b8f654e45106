//! The medial axis, steering, planning and simulation.

use criterion::{Criterion, criterion_group, criterion_main};
use pocketmill::drawing::Reader;
use pocketmill::engagement::{Contour, Integrator, Offsetting};
use pocketmill::geometry::{MedialAxis, MultiPolygon};
use pocketmill::{Job, Operation, Setup, StockModel, Tool, Verifier};

fn pocket(name: &str) -> MultiPolygon {
    Reader::new()
        .open(format!("pockets/{name}.wkt"))
        .unwrap()
        .region()
        .unwrap()
        .clone()
}

fn job(name: &str) -> Job {
    Job::new(Operation::new(
        pocket(name),
        Tool::new(6.0),
        3.0,
        1200.0,
        12000.0,
    ))
    .verify(false)
}

fn kernels(criterion: &mut Criterion) {
    let (islands, program) = (
        pocket("islands"),
        job("islands").plan().unwrap().gcode().to_owned(),
    );
    criterion.bench_function("medial axis", |bench| {
        bench.iter(|| MedialAxis::new(&islands, 0.5).unwrap())
    });
    let wave = Contour::new([0.0, 0.0]).cubic_to([20.0, 15.0], [30.0, -15.0], [50.0, 0.0]);
    for &integrator in Integrator::ALL {
        let offsetting = Offsetting::new(6.0, 60.0).integrator(integrator);
        criterion.bench_function(&format!("steering/{}", integrator.name()), |bench| {
            bench.iter(|| offsetting.offset(&wave).unwrap())
        });
    }
    for name in ["rectangle", "comb", "islands", "plate"] {
        let job = job(name);
        criterion.bench_function(&format!("planning/{name}"), |bench| {
            bench.iter(|| job.plan().unwrap())
        });
    }
    for &model in StockModel::ALL {
        let verifier = Verifier::on(Setup::new())
            .pocket(islands.clone())
            .tool(Tool::new(6.0))
            .depth(3.0)
            .stock_model(model);
        criterion.bench_function(&format!("simulation/{}", model.name()), |bench| {
            bench.iter(|| verifier.verify(&program).unwrap())
        });
    }
}

criterion_group! { name = benches; config = Criterion::default().sample_size(10); targets = kernels }
criterion_main!(benches);
