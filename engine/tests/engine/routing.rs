//! The cost table and the router on the CPU. kernels/stand-in has the tests with a GPU.

use std::collections::BTreeSet;
use std::time::Duration;

use barometer_engine::routing::{Calibration, CostTable, Estimate, Queues, Route, Router};
use barometer_engine::{Axis, Backend, Bars, Options, ParamKind, Plan, Statistic, Sweep, indicator};
use serde_json::{Value, json};

use crate::support::{COLUMNS, Market, instruction_sets, options};

/// Every later release must read it. Its times are made up.
const FIXTURE: &str = include_str!("../fixtures/cost-table-v1.json");

fn router(threads: usize) -> Router {
    Router::new(&FIXTURE.parse().unwrap(), threads)
}

fn zeros(column: &[f64]) -> Bars<'_> {
    COLUMNS.iter().fold(Bars::new(), |bars, name| bars.column(name, column))
}

fn seconds(expressions: &[&str], rows: usize, options: &Options) -> f64 {
    let plan = Plan::new(expressions, &COLUMNS).unwrap();
    router(1).estimate_plan(&plan, &zeros(&vec![0.0; rows]), options).on_one_thread().as_secs_f64()
}

/// The sweep that a table times, for `sma`.
fn swept(threads: usize, rows: usize) -> Estimate {
    let ParamKind::Integer { default, .. } = indicator("sma").unwrap().params[0].kind else {
        panic!("a period is whole")
    };
    let axis = Axis::range("period", default as f64, default as f64 + 31.0, 1.0);
    let sweep = Sweep::builder().summary(&[Statistic::Mean]).build("sma", &[axis]).unwrap();
    router(threads).estimate_sweep(&sweep, &zeros(&vec![0.0; rows]), &Options::default())
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual / expected - 1.0).abs() <= tolerance, "{actual:e} is not near {expected:e}");
}

#[test]
fn a_measured_call_is_predicted_as_measured_and_others_in_proportion() {
    let (auto, scalar) = (Options::default(), options(|options| options.backend = Backend::Scalar));
    let slowdown = if instruction_sets().len() == 1 { 4.0 } else { 1.0 };
    assert_near(seconds(&["sma"], 1000, &auto), slowdown * 2e-6, 1e-3);
    assert_near(seconds(&["adx"], 1_000_000, &scalar), 24e-3, 1e-3);
    assert_near(swept(1, 100_000).on_one_thread().as_secs_f64(), slowdown * 3.2e-3, 1e-3);

    assert_near(seconds(&["sma"], 3_000_000, &scalar), 24e-3, 0.01);
    assert_near(seconds(&["sma", "adx"], 1_000_000, &scalar), 32e-3, 0.05);
    assert!(seconds(&["nma(400)"], 100_000, &auto) > 5.0 * seconds(&["nma(20)"], 100_000, &auto));
}

#[test]
fn the_route_follows_the_size_and_the_queue() {
    let (idle, mut busy_caller) = (Queues::default(), Queues::default());
    busy_caller.caller_is_busy = true;
    let mut long_queue = busy_caller;
    long_queue.pool = Duration::from_secs(1);
    let pool = |threads| Route::Pool { threads };

    assert_eq!(swept(4, 100).choose(idle).0, Route::Inline);
    assert_eq!(swept(4, 100).choose(busy_caller).0, pool(1));
    assert_eq!(swept(1, 100_000).choose(busy_caller).0, pool(1));
    assert_eq!(swept(4, 100_000).choose(long_queue).0, pool(1));
    let (route, time) = swept(4, 100_000).choose(idle);
    assert_eq!(route, pool(4));
    assert_near(time.as_secs_f64() / swept(4, 100_000).on_one_thread().as_secs_f64(), 1.0 / 3.2, 1e-3);
    // Half the threads that were measured.
    assert_near(swept(2, 100_000).choose(idle).1.as_secs_f64(), 2.0 * time.as_secs_f64(), 1e-3);
}

#[test]
fn a_faulty_table_is_refused_with_its_cause() {
    let changed = |pointer: &str, value: Value| {
        let mut table: Value = serde_json::from_str(FIXTURE).unwrap();
        *table.pointer_mut(pointer).unwrap() = value;
        table.to_string()
    };
    for (text, cause) in [
        (String::new(), "not a cost table"),
        (FIXTURE[..200].to_owned(), "not a cost table: EOF"),
        ("{\"version\": 2, \"all\": \"else\"}".to_owned(), "version 2, and this program reads 1"),
        (changed("/handoff_seconds", json!(-1)), "handoff_seconds must be above 0"),
        (changed("/gpu", Value::Null), "measurements[16]: times on cuda need"),
        (changed("/measurements/1/bars", json!(0)), "measurements[1]: bars must be from 1"),
        (changed("/measurements/1/threads", json!(0)), "threads must be from 1"),
        (changed("/measurements/2/combinations", json!(1u64 << 40)), "combinations must be from 1 to 4096"),
        (changed("/measurements/0/backend", json!("sse")), "backend must be one of"),
        (changed("/measurements/0/backend", json!("auto")), "name an instruction set"),
        (changed("/measurements/0/seconds/sma", json!(1e300)), "\"sma\" must be above 0 and at most"),
    ] {
        let error = text.parse::<CostTable>().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for odd in [
        changed("/measurements", json!([])),
        changed("/measurements/0/seconds", json!({"of_a_later_release": 1.0})),
        changed("/measurements/1/bars", json!(1000)),
        changed("/measurements/2/bars", json!(1 << 30)),
    ] {
        let (router, plan) = (Router::new(&odd.parse().unwrap(), 2), Plan::new(&["sma"], &COLUMNS).unwrap());
        let scalar = options(|options| options.backend = Backend::Scalar);
        let time = router.estimate_plan(&plan, &Market::walk(1, 500).bars(), &scalar).on_one_thread();
        assert!(time > Duration::ZERO && time < Duration::from_secs(1), "{time:?}");
    }
}

#[test]
fn a_table_from_other_hardware_is_noticed() {
    let mismatch = FIXTURE.parse::<CostTable>().unwrap().mismatch().unwrap();
    assert!(mismatch.starts_with("the table's processor is \"Made up"), "{mismatch}");
}

#[test]
fn a_calibration_without_time_still_covers_each_instruction_set() {
    let table = Calibration::new(2, Duration::ZERO).run().unwrap();
    assert_eq!(table.mismatch(), None);
    let text = serde_json::to_string(&table).unwrap();
    assert_eq!(serde_json::to_string(&text.parse::<CostTable>().unwrap()).unwrap(), text);
    let json: Value = serde_json::from_str(&text).unwrap();
    let backends =
        json["measurements"].as_array().unwrap().iter().map(|entry| entry["backend"].as_str().unwrap());
    let backends: BTreeSet<_> = backends.filter(|&backend| backend != "cuda").collect();
    assert_eq!(backends, instruction_sets().into_iter().map(Backend::name).collect());
}
