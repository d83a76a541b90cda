//! The calls that a cost table times. A table holds only their times, so they are part of its format.

use std::hint::black_box;

use serde::{Deserialize, Serialize};

use super::workload::{Extent, Workload};
use crate::{Axis, Bars, Error, GridValue, Indicator, Options, Param, ParamKind, Plan, Statistic, Sweep};

const COLUMNS: [&str; 6] = ["open", "high", "low", "close", "volume", "time"];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Size {
    pub series: usize,
    pub bars: usize,
    pub combinations: usize,
}

impl Size {
    pub fn rows(self) -> usize {
        self.series * self.bars
    }
}

/// An indicator at its defaults, or the mean of each combination of a sweep of its first number.
pub(super) enum Probe {
    Plan(Box<Plan>),
    Sweep(Box<Sweep>),
}

impl Probe {
    /// `None` for a sweep of an indicator that has nothing to vary.
    pub fn new(indicator: &Indicator, combinations: usize) -> Option<Self> {
        let call = format!("{}()", indicator.name);
        if combinations == 1 {
            return Plan::new(&[call], &COLUMNS).ok().map(|plan| Self::Plan(plan.into()));
        }
        let axis = indicator.params.iter().find_map(|param| axis(param, combinations))?;
        let sweep = Sweep::builder().columns(&COLUMNS).summary(&[Statistic::Mean]).build(&call, &[axis]);
        sweep.ok().map(|sweep| Self::Sweep(sweep.into()))
    }

    pub fn workload(&self, size: Size) -> Option<Workload<'_>> {
        let extent = Extent { series: size.series, bars: size.bars, scattered: false };
        match self {
            Self::Plan(plan) => Some(Workload::of_plan(plan, extent, &Options::default())),
            Self::Sweep(sweep) => Workload::of_sweep(sweep, extent, &Options::default()),
        }
    }

    pub fn run(&self, bars: &Bars<'_>, options: &Options) -> Result<(), Error> {
        match self {
            Self::Plan(plan) => black_box(plan.compute(bars, options)).map(drop),
            Self::Sweep(sweep) => sweep.run(bars, options)?.try_for_each(|chunk| black_box(chunk).map(drop)),
        }
    }
}

/// Whole numbers rise by one from the default, and decimals fall evenly by a hundredth in all.
fn axis(param: &Param, count: usize) -> Option<Axis> {
    let value = |step: usize| match param.kind {
        ParamKind::Integer { default, .. } => Some((default + step) as f64),
        ParamKind::Decimal { default, .. } => Some(default - step as f64 / (100 * count) as f64),
        ParamKind::Choice { .. } => None,
    };
    let values = (0..count).map(|step| value(step).map(GridValue::from)).collect::<Option<_>>()?;
    Some(Axis::list(param.name, values))
}

/// Made-up prices.
pub(super) struct Market([Vec<f64>; COLUMNS.len()]);

impl Market {
    pub fn new(rows: usize) -> Self {
        let mut state = 1_u64;
        let mut noise = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 40) as f64 / f64::from(1 << 24)
        };
        let (mut columns, mut close) = (COLUMNS.map(|_| Vec::with_capacity(rows)), 100.0_f64);
        for row in 0..rows {
            let open = close;
            close += 2.0 * noise() - 1.0 + (100.0 - close) / 100.0;
            let (high, low) = (open.max(close) + noise(), open.min(close) - noise());
            let bar = [open, high, low, close, 1.0 + 1000.0 * noise(), 60.0 * row as f64];
            columns.iter_mut().zip(bar).for_each(|(column, value)| column.push(value));
        }
        Self(columns)
    }

    pub fn bars(&self, rows: usize) -> Bars<'_> {
        COLUMNS
            .iter()
            .zip(&self.0)
            .fold(Bars::new(), |bars, (name, values)| bars.column(name, &values[..rows]))
    }
}
