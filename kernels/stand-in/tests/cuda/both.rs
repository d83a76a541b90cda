//! Does the same on the device and on the CPU, and compares the bits.

use barometer_engine::{Axis, Backend, Bars, Error, Options, Plan, Statistic, Sweep, SweepRow, Warning};

use crate::support::{COLUMNS, assert_same_bits};

pub const STATISTICS: [Statistic; 7] = {
    use Statistic::*;
    [Last, Mean, Std, Min, Max, Sum, Count]
};

pub fn on(backend: Backend, options: &Options) -> Options {
    let mut options = options.clone();
    options.backend = backend;
    options
}

pub fn plan(expression: &str) -> Plan {
    Plan::new(&[expression], &COLUMNS).unwrap()
}

pub fn period_sweep(expression: &str, periods: u32, summary: &[Statistic]) -> Sweep {
    let axis = Axis::range("period", 2.0, f64::from(periods + 1), 1.0);
    Sweep::builder().columns(&COLUMNS).summary(summary).build(expression, &[axis]).unwrap()
}

/// Returns the backend that finished the work.
#[track_caller]
pub fn compare_plan(plan: &Plan, bars: &Bars<'_>, options: &Options) -> Backend {
    let [device, cpu] = [Backend::Cuda, Backend::Cpu].map(|backend| {
        plan.compute(bars, &on(backend, options)).unwrap_or_else(|error| panic!("{plan:?}: {error}"))
    });
    assert_eq!((device.rows, device.warnings), (cpu.rows, cpu.warnings), "{plan:?}");
    let [actual, expected] =
        [device.columns, cpu.columns].map(|columns| Vec::from_iter(columns.into_iter().map(|c| c.values)));
    assert_same_bits(&actual, &expected, format_args!("{plan:?} with {options:?}"));
    device.backend
}

pub fn run_sweep(
    sweep: &Sweep,
    bars: &Bars<'_>,
    options: &Options,
) -> Result<(Vec<SweepRow>, Vec<Warning>, Backend), Error> {
    let (mut run, mut rows) = (sweep.run(bars, options)?, Vec::new());
    for chunk in &mut run {
        rows.extend(chunk?.rows);
    }
    Ok((rows, run.warnings(), run.backend()))
}

/// Returns the backend that finished the work.
#[track_caller]
pub fn compare_sweep(sweep: &Sweep, bars: &Bars<'_>, options: &Options) -> Backend {
    let [(rows, warnings, backend), expected] = [Backend::Cuda, Backend::Cpu].map(|backend| {
        run_sweep(sweep, bars, &on(backend, options)).unwrap_or_else(|error| panic!("{sweep:?}: {error}"))
    });
    assert_eq!((rows.len(), warnings), (expected.0.len(), expected.1), "{sweep:?}");
    for (row, expected) in rows.iter().zip(&expected.0) {
        assert_eq!((row.series, row.combination), (expected.series, expected.combination), "{sweep:?}");
        let context = format_args!("{sweep:?}, series {}, combination {}", row.series, row.combination);
        assert_same_bits(&row.values, &expected.values, context);
    }
    backend
}

/// A series' number for each row, when they follow each other with these lengths.
pub fn consecutive(lengths: &[usize]) -> Vec<u32> {
    (0..).zip(lengths).flat_map(|(number, &rows)| std::iter::repeat_n(number, rows)).collect()
}
