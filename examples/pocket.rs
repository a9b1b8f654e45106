//! From an outline to typed moves and a program.

use pocketmill::geometry::Polygon;
use pocketmill::{Job, Operation, Tool};

fn main() -> Result<(), pocketmill::Error> {
    let island = vec![(25., 15.), (35., 15.), (35., 25.), (25., 25.)].into();
    let pocket = Polygon::new(
        vec![(0., 0.), (60., 0.), (60., 40.), (0., 40.)].into(),
        vec![island],
    );
    let (depth, feed, rpm) = (3.0, 1200.0, 12000.0);
    let plan = Job::new(Operation::new(pocket, Tool::new(6.0), depth, feed, rpm).engagement(60.0))
        .plan()?;
    for step in plan.toolpath().moves().take(5) {
        println!("{:?} {:?} to {:.3?}", step.role, step.shape, step.to);
    }
    println!(
        "{} lines of G-code, {:.0} s",
        plan.gcode().lines().count(),
        plan.report().time_s
    );
    Ok(())
}
