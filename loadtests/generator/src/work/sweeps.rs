use std::collections::HashMap;
use std::time::Instant;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use barometer_client::{Client, SweepPart, Table, proto};

use super::{Failure, Question, Target, Work, in_turn};
use crate::Error;
use crate::market::{compare, same_bits};

const FIRST_PERIOD: usize = 2;

/// Computing every row beforehand would take far longer than a large sweep does. Of the other rows, the
/// period and the length are checked.
const SAMPLED_ROWS: usize = 16;

pub struct Sweeps {
    clients: Vec<Client>,
    cases: Vec<Case>,
    indicator: String,
    periods: usize,
    options: proto::Options,
}

struct Case {
    table: Table,
    /// Single computes, by period.
    samples: HashMap<usize, Vec<f64>>,
    row_length: usize,
}

impl Sweeps {
    pub async fn new(target: &Target, question: &Question, periods: usize) -> Result<Self, Error> {
        let indicator = question.indicators[0].clone();
        barometer_engine::indicator(&indicator)
            .map_err(|error| format!("a sweep takes an indicator's bare name: {error}"))?;
        let mut cases = Vec::new();
        for market in question.markets() {
            let mut samples = HashMap::new();
            for sample in 0..SAMPLED_ROWS {
                let period = FIRST_PERIOD + sample * (periods - 1) / (SAMPLED_ROWS - 1);
                let expected = market.expect(&[format!("{indicator}(period={period})")], question.tail)?;
                let [column] =
                    <[_; 1]>::try_from(expected.0).map_err(|_| "sweep an indicator with one output")?;
                samples.insert(period, column.values);
            }
            let row_length = samples[&FIRST_PERIOD].len();
            cases.push(Case { table: market.table(0..market.bars()), samples, row_length });
        }
        Ok(Self { clients: target.clients().await?, cases, indicator, periods, options: question.options() })
    }
}

impl Work for Sweeps {
    async fn call(&self, number: usize) -> Result<Instant, Failure> {
        let (client, case) = (in_turn(&self.clients, number), in_turn(&self.cases, number));
        let end = FIRST_PERIOD + self.periods;
        let range = Some(proto::Range { start: FIRST_PERIOD as f64, end: (end - 1) as f64, step: 1.0 });
        let grid = vec![proto::Axis { name: "period".to_owned(), range, ..Default::default() }];
        let mut sweep = client.sweep(&case.table, &self.indicator, grid, self.options.clone()).await?;
        let mut next = Place { period: FIRST_PERIOD, offset: 0 };
        while let Some(part) = sweep.next().await? {
            case.check(&part, &mut next).map_err(Failure::Wrong)?;
        }
        if next != (Place { period: end, offset: 0 }) {
            return Err(Failure::Wrong(format!("the sweep ended at {next:?}")));
        }
        Ok(Instant::now())
    }
}

/// Where in the result a value belongs.
#[derive(Debug, PartialEq)]
struct Place {
    period: usize,
    offset: usize,
}

impl Case {
    fn check(&self, part: &SweepPart, next: &mut Place) -> Result<(), String> {
        let column = |name| part.reply.data.column_by_name(name);
        let periods = column("period").and_then(|column| column.as_primitive_opt::<Int64Type>());
        let lists = column("value").and_then(|column| column.as_list_opt::<i32>());
        let (periods, lists) = periods.zip(lists).ok_or("a part lacks `period` or `value`")?;
        for (&period, list) in periods.values().iter().zip(lists.iter()) {
            let found = list.as_ref().and_then(|list| list.as_primitive_opt::<Float64Type>());
            let found = found.ok_or("a row has no list of numbers")?.values();
            let place = Place { period: period as usize, offset: part.offset as usize };
            let end = place.offset + found.len();
            if place != *next || end > self.row_length {
                return Err(format!("{} values came at {place:?}, and {next:?} was next", found.len()));
            }
            if let Some(expected) = self.samples.get(&place.period) {
                compare(&format!("period {period}"), found, &expected[place.offset..end], same_bits)?;
            }
            let next_row = Place { period: place.period + 1, offset: 0 };
            *next = if end == self.row_length { next_row } else { Place { offset: end, ..place } };
        }
        Ok(())
    }
}
