//! The seconds that a unit of effort takes, by indicator and size, for one shape on one backend.

use std::collections::HashMap;

/// What one indicator's probe took.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub indicator: &'static str,
    pub effort: f64,
    pub seconds: f64,
}

#[derive(Debug)]
pub(super) struct Rates {
    /// The logarithms of the sizes measured, ascending.
    sizes: Vec<f64>,
    by_indicator: HashMap<&'static str, Curve>,
    /// For operators, and for indicators that were not measured.
    typical: Curve,
}

#[derive(Debug)]
struct Curve {
    /// One for each size.
    rates: Vec<f64>,
    /// The indicator's effort beside the others'.
    weight: f64,
}

impl Rates {
    /// Takes the samples of each size, of which none is empty. An indicator that is absent from a size is
    /// taken to change as the others do.
    pub fn new(mut sizes: Vec<(f64, Vec<Sample>)>) -> Self {
        sizes.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        sizes.dedup_by_key(|(size, _)| *size);
        let mut by_indicator: HashMap<_, Curve> = HashMap::new();
        let mut typical = Curve { rates: Vec::new(), weight: 1.0 };
        for (place, (_, samples)) in sizes.iter().enumerate() {
            let before = |sample: &Sample| {
                by_indicator.get(sample.indicator).unwrap_or(&typical).rates.last().copied().unwrap_or(1.0)
            };
            let change = median(samples.iter().map(|sample| sample.seconds / sample.effort / before(sample)));
            for curve in by_indicator.values_mut().chain([&mut typical]) {
                curve.rates.push(change * curve.rates.last().unwrap_or(&1.0));
            }
            let usual_effort = median(samples.iter().map(|sample| sample.effort));
            for &Sample { indicator, effort, seconds } in samples {
                let scaled = || {
                    let scale = seconds / effort / typical.rates[place];
                    Curve { rates: typical.rates.iter().map(|rate| rate * scale).collect(), weight: 1.0 }
                };
                let curve = by_indicator.entry(indicator).or_insert_with(scaled);
                (curve.rates[place], curve.weight) = (seconds / effort, effort / usual_effort);
            }
        }
        Self { sizes: sizes.iter().map(|(size, _)| size.ln()).collect(), by_indicator, typical }
    }

    /// The rate of a call of these indicators: level beyond the sizes measured, and interpolated between.
    pub fn at(&self, size: f64, indicators: impl Iterator<Item = &'static str>) -> f64 {
        let size = size.ln();
        let above = self.sizes.partition_point(|&measured| measured < size);
        let (lower, upper) = (above.saturating_sub(1), above.min(self.sizes.len() - 1));
        let span = self.sizes[upper] - self.sizes[lower];
        let share = if span > 0.0 { (size - self.sizes[lower]) / span } else { 0.0 };
        let rate = |curve: &Curve| curve.rates[lower] + share * (curve.rates[upper] - curve.rates[lower]);

        let curves = indicators.map(|name| self.by_indicator.get(name).unwrap_or(&self.typical));
        let (sum, weights) = curves.fold((0.0, 0.0), |(sum, weights), curve| {
            (sum + curve.weight * rate(curve), weights + curve.weight)
        });
        if weights > 0.0 { sum / weights } else { rate(&self.typical) }
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_not_measured_follows_what_was() {
        let sample = |indicator, effort, rate| Sample { indicator, effort, seconds: effort * rate };
        let rates = Rates::new(vec![
            (10_000.0, vec![sample("a", 1.0, 4.0)]),
            (100.0, vec![sample("a", 1.0, 2.0), sample("b", 3.0, 10.0), sample("c", 1.0, 5.0)]),
        ]);
        let cases: [(f64, &[&'static str], f64); 7] = [
            (1.0, &["a"], 2.0),
            (1000.0, &["a"], 3.0),
            (1e9, &["a"], 4.0),
            (10_000.0, &["b"], 20.0),
            (100.0, &["a", "b"], 8.0),
            (100.0, &["unknown"], 5.0),
            (10_000.0, &[], 10.0),
        ];
        for (size, indicators, expected) in cases {
            let rate = rates.at(size, indicators.iter().copied());
            assert!((rate - expected).abs() < 1e-9, "{indicators:?} at {size}: {rate}");
        }
    }
}
