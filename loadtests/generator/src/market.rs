//! Made-up prices, and the answers that they should get.

use std::ops::Range;

use barometer_client::{Reply, Table};
use barometer_engine::{Backend, Bars, Column, Options, Plan};

const NAMES: [&str; 3] = ["high", "low", "close"];

/// A seeded random walk in whole cents.
pub struct Market([Vec<f64>; 3]);

impl Market {
    pub fn new(seed: usize, bars: usize) -> Self {
        let mut state = seed as u64;
        let mut below = |bound: u64| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) % bound
        };
        let (mut columns, mut close) = ([const { Vec::new() }; 3], 10_000);
        for _ in 0..bars {
            close = (close + below(101) - 50).max(1_000);
            for (column, cents) in columns.iter_mut().zip([close + below(60), close - below(60), close]) {
                column.push(cents as f64 / 100.0);
            }
        }
        Self(columns)
    }

    pub fn bars(&self) -> usize {
        self.0[0].len()
    }

    pub fn columns(&self, rows: Range<usize>) -> [(&'static str, &[f64]); 3] {
        std::array::from_fn(|index| (NAMES[index], &self.0[index][rows.clone()]))
    }

    pub fn table(&self, rows: Range<usize>) -> Table {
        Table::from_numbers(&self.columns(rows)).expect("the columns are equally long")
    }

    /// Computed here, by the scalar code that every instruction set and mode must match.
    pub fn expect(
        &self,
        indicators: &[String],
        tail: Option<u32>,
    ) -> Result<Expected, barometer_engine::Error> {
        let columns = self.columns(0..self.bars());
        let bars = columns.iter().fold(Bars::new(), |bars, (name, values)| bars.column(name, values));
        let mut options = Options::default();
        (options.backend, options.tail) = (Backend::Scalar, tail.map(|tail| tail as usize));
        Ok(Expected(Plan::new(indicators, &NAMES)?.compute(&bars, &options)?.columns))
    }
}

pub struct Expected(pub Vec<Column>);

impl Expected {
    pub fn rows(&self) -> usize {
        self.0[0].values.len()
    }

    /// Checks that a reply holds just these rows of every column.
    pub fn check(&self, reply: &Reply, rows: Range<usize>) -> Result<(), String> {
        self.0.iter().try_for_each(|Column { name, values }| {
            compare(name, reply.numbers(name).unwrap_or_default(), &values[rows.clone()], same_bits)
        })
    }
}

pub fn same_bits(found: f64, expected: f64) -> bool {
    (found.to_bits() == expected.to_bits()) | (found.is_nan() & expected.is_nan())
}

pub fn compare(
    name: &str,
    found: &[f64],
    expected: &[f64],
    agree: impl Fn(f64, f64) -> bool,
) -> Result<(), String> {
    if found.len() != expected.len() {
        return Err(format!("`{name}` has {} values, not {}", found.len(), expected.len()));
    }
    match found.iter().zip(expected).position(|(&found, &expected)| !agree(found, expected)) {
        Some(row) => Err(format!("`{name}` has {} in row {row}, not {}", found[row], expected[row])),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_bit_or_one_row_makes_an_answer_wrong() {
        let check = |found: &[f64]| compare("x", found, &[f64::NAN, 0.0, 1.0], same_bits);
        assert_eq!(check(&[-f64::NAN, 0.0, 1.0]), Ok(()));
        for wrong in
            [&[f64::NAN, 0.0, 1f64.next_up()][..], &[f64::NAN, -0.0, 1.0], &[0.0, 0.0, 1.0], &[f64::NAN, 0.0]]
        {
            assert!(check(wrong).is_err(), "{wrong:?}");
        }
    }
}
