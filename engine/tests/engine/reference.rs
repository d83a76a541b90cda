//! Every indicator against values from elsewhere: TA-Lib, or a slow evaluation of its definition in
//! 100-digit decimals. `tests/reference/generate.py` writes them.

use std::collections::HashMap;

use barometer_engine::{Bars, Options, Plan, catalogue};
use serde::Deserialize;

/// As in `generate.py`: a sample is the first two values, then every 41st.
const LEADING: usize = 2;
const STRIDE: usize = 41;

type Market = HashMap<String, Vec<f64>>;

#[derive(Deserialize)]
struct Case {
    expression: String,
    market: String,
    source: String,
    outputs: Vec<Digest>,
}

#[derive(Deserialize)]
struct Digest {
    first: usize,
    count: usize,
    sum: f64,
    sample: Vec<Option<f64>>,
}

fn markets() -> HashMap<String, Market> {
    serde_json::from_str(include_str!("../reference/prices.json")).unwrap()
}

fn cases() -> Vec<Case> {
    include_str!("../reference/values.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

impl Digest {
    fn check(&self, values: &[f64]) -> Result<(), String> {
        let first = values.iter().take_while(|value| value.is_nan()).count();
        let valid: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
        if (first, valid.len()) != (self.first, self.count) {
            return Err(format!(
                "{} values from bar {first}, not {} from {}",
                valid.len(),
                self.count,
                self.first
            ));
        }
        // Relative to the output's own size, so tiny prices get no slack and a flat zero must be exact.
        let mean = self.sum.abs() / self.count.max(1) as f64;
        let size = self.sample.iter().flatten().fold(mean, |size, value| value.abs().max(size));
        let bars = (first..first + LEADING).chain((first + LEADING..values.len()).step_by(STRIDE));
        for (bar, want) in bars.zip(&self.sample) {
            let got = values[bar];
            if !want.map_or(got.is_nan(), |want| (got - want).abs() <= 1e-9 * want.abs() + 1e-10 * size) {
                return Err(format!("bar {bar} is {got:e}, not {want:?}"));
            }
        }
        let sum: f64 = valid.iter().sum();
        let close = (sum - self.sum).abs() <= 1e-9 * self.sum.abs() + 1e-10 * size * self.count as f64;
        if close { Ok(()) } else { Err(format!("the values add up to {sum:e}, not {:e}", self.sum)) }
    }
}

impl Case {
    fn check(&self, market: &Market) -> Result<(), String> {
        let bars = market.iter().fold(Bars::new(), |bars, (name, values)| bars.column(name, values));
        let plan = Plan::new(&[&self.expression], &market.keys().collect::<Vec<_>>());
        let result = plan.and_then(|plan| plan.compute(&bars, &Options::default()));
        let columns = result.map_err(|error| error.to_string())?.columns;
        if columns.len() != self.outputs.len() {
            return Err(format!("{} outputs, not {}", columns.len(), self.outputs.len()));
        }
        columns.iter().zip(&self.outputs).try_for_each(|(column, digest)| {
            digest.check(&column.values).map_err(|fault| format!("{}: {fault}", column.name))
        })
    }
}

#[test]
fn values_match_their_references() {
    let markets = markets();
    let fault = |case: &Case| {
        let fault = case.check(&markets[&case.market]).err()?;
        Some(format!("{} on {} prices, against {}: {fault}", case.expression, case.market, case.source))
    };
    let faults: Vec<String> = cases().iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} cases differ:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn every_indicator_has_references_at_its_defaults_and_at_other_parameters() {
    let cases = cases();
    for market in markets().keys() {
        for indicator in catalogue() {
            let opening = format!("{}(", indicator.name);
            let on_market = cases.iter().filter(|case| case.market == *market);
            let calls: Vec<&str> =
                on_market.filter_map(|case| case.expression.strip_prefix(&opening)).collect();
            let varied = indicator.params.is_empty() || calls.iter().any(|&arguments| arguments != ")");
            assert!(
                calls.contains(&")") && varied,
                "{} lacks cases on {market} prices: add them to tests/reference/cases.py",
                indicator.name
            );
        }
    }
}
