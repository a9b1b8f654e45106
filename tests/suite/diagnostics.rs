//! What the user is told is data, and is worded in the job's units.

use crate::defaults::Shop;
use crate::shapes::rectangle;
use crate::support::assert_says;
use pocketmill::{Job, Operation, Setup, Severity, Stock, Tool};
use serde_json::json;

fn pocket(width: f64, depth: f64) -> Operation {
    Operation::new(
        rectangle(0.0, 0.0, width, 20.0),
        Tool::new(6.0),
        depth,
        1200.0,
        12000.0,
    )
}

#[test]
fn a_warning_has_its_code_operation_place_and_quantities() {
    let narrow = Operation::new(
        rectangle(40.0, 0.0, 4.0, 4.0),
        Tool::new(6.0),
        1.0,
        1200.0,
        12000.0,
    );
    let plan = Job::new(pocket(20.0, 1.0)).then(narrow).plan().unwrap();
    let [told] = &plan.report().diagnostics[..] else {
        panic!("{:?}", plan.report().warnings)
    };
    assert_eq!(
        (told.code, told.severity, told.operation),
        ("too_small", Severity::Warning, Some(2))
    );
    assert_eq!(told.place.unwrap().map(f64::round), [42.0, 2.0]);
    assert_eq!(
        (told.quantities[0].name, told.quantities[0].value),
        ("tool", 6.0)
    );
    assert_eq!(plan.report().warnings, std::slice::from_ref(&told.message));
    assert_eq!(plan.report().skipped.len(), 1);
}

#[test]
fn an_error_has_its_setting_and_its_operation() {
    let setup = Setup::new().stock(Stock::block([-5.0, -5.0, -4.0], [30.0, 30.0, 0.0]));
    let told = Job::new(pocket(20.0, 1.0))
        .then(pocket(10.0, 7.0))
        .setup(setup)
        .plan()
        .unwrap_err()
        .diagnostic();
    assert_eq!(
        (told.code, told.setting.as_deref(), told.operation),
        ("below_stock", Some("depth"), Some(2))
    );
    assert_eq!(
        (told.severity, told.quantities[0].value),
        (Severity::Error, 3.0)
    );
}

#[test]
fn a_fault_is_among_the_diagnostics_by_its_kind() {
    let shop = Shop::new();
    shop.exits(
        1,
        "verify rapid-in-stock.nc --tool 6 --stock-box 0,0,-20,40,40,0 --report out.json",
    );
    let report: serde_json::Value = serde_json::from_str(&shop.read("out.json")).unwrap();
    let (fault, told) = (
        &report["faults"][0],
        report["diagnostics"].as_array().unwrap(),
    );
    let told = told
        .iter()
        .find(|told| told["severity"] == "fault")
        .unwrap();
    assert_eq!(
        [&told["code"], &told["line"]],
        [&json!("rapid_in_stock"), &fault["line"]]
    );
}

#[test]
fn a_job_in_inches_is_told_of_in_inches() {
    let shop = Shop::new();
    let job = "plan rect.wkt --kind profile --tool 1/4in --feed 50ipm --rpm 12000 --output-units inch --stock-box -9,-9,-6.35,90,60,0";
    let said = shop.exits(0, &format!("{job} --depth 1/4in --sheet out.html"));
    assert_says(
        &said,
        "0.25 in tool out 0.252 in or more, 12000 rpm, 50.0 ipm, 0.25 in deep",
    );
    assert!(
        !said.contains("mm") && !shop.read("out.html").contains("mm<"),
        "{said}"
    );
    assert_says(
        &shop.exits(2, &format!("{job} --depth 1/2in")),
        "the floor is 0.2500 in below the stock",
    );
    assert_says(
        &shop.exits(0, "inspect rect.wkt --scale 1.27 --output-units inch"),
        "4.0000 × 2.5000 in",
    );
}

#[test]
fn short_help_has_the_usual_settings_alone() {
    let [short, long] = ["-h", "--help"].map(|flag| Shop::new().exits(0, &format!("plan {flag}")));
    assert!(short.contains("--stepdown") && !short.contains("--jerk") && long.contains("--jerk"));
}
