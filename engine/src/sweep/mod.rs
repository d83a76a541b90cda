//! One expression over a grid of parameters.

mod grid;
mod ranking;
mod run;
mod summary;

use std::ops::Range;

pub use grid::{Axis, GridKey, GridValue, KeyKind};
use ranking::Order;
pub use run::{SweepChunk, SweepRow, SweepRun};
pub use summary::Statistic;

use self::grid::Grid;
use crate::expression::{Resolver, Statement, Term, Terms, Variable};
use crate::flow::{Flow, FlowBuilder};
use crate::suggest::{hint, listed, nearest};
use crate::{Bars, Error, ErrorKind, Limits, Options, Warning};

/// An expression and a grid, checked and ready to run. Each row has the bits of the single call.
///
/// ```
/// use barometer_engine::{Axis, Bars, Options, Statistic, Sweep};
///
/// let sweep = Sweep::builder()
///     .summary(&[Statistic::Last])
///     .sort_by("-value.last")
///     .top(1)
///     .build("mom", &[Axis::range("period", 1.0, 3.0, 1.0)])?;
/// let bars = Bars::new().column("close", &[5.0, 1.0, 4.0, 8.0]);
/// let mut rows = Vec::new();
/// for chunk in sweep.run(&bars, &Options::default())? {
///     rows.extend(chunk?.rows);
/// }
/// assert_eq!(sweep.combination(rows[0].combination), [2.0.into()]);
/// assert_eq!(rows[0].values, [[7.0]]);
/// # Ok::<(), barometer_engine::Error>(())
/// ```
#[derive(Clone)]
pub struct Sweep {
    pub(crate) terms: Terms,
    statement: Statement,
    limits: Limits,
    grid: Grid,
    keys: Vec<GridKey>,
    /// The places in the grid of the combinations that break no constraint.
    valid: Vec<usize>,
    skipped: Option<Warning>,
    pub(crate) summary: Vec<Statistic>,
    order: Option<Order>,
    outputs: Vec<String>,
    /// The most bars that the first or the last combination needs, and the most columns that it holds.
    needed: usize,
    columns: usize,
}

/// Makes a [`Sweep`].
#[derive(Clone, Debug, Default)]
pub struct SweepBuilder<'a> {
    columns: Option<Vec<&'a str>>,
    limits: Limits,
    summary: Vec<Statistic>,
    sort_by: Option<&'a str>,
    top: Option<usize>,
}

impl<'a> SweepBuilder<'a> {
    /// The columns that the data will have.
    pub fn columns(self, names: &'a [impl AsRef<str>]) -> Self {
        Self { columns: Some(names.iter().map(AsRef::as_ref).collect()), ..self }
    }

    /// Other limits than the defaults.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Replaces each list of values, after [`Options::tail`], with these statistics of it.
    pub fn summary(mut self, statistics: &[Statistic]) -> Self {
        for statistic in statistics {
            if !self.summary.contains(statistic) {
                self.summary.push(*statistic);
            }
        }
        self
    }

    /// Orders the rows by a column of the summary, such as `value.mean`, or by a key of the grid. A
    /// leading `-` puts the greatest first. Rows without a value come last.
    pub fn sort_by(self, column: &'a str) -> Self {
        Self { sort_by: Some(column), ..self }
    }

    /// Keeps only the first rows of that order.
    pub fn top(self, rows: usize) -> Self {
        Self { top: Some(rows), ..self }
    }

    /// Checks the expression with every combination. An axis is named after a parameter of the
    /// outermost call, or after a `$variable` of the expression.
    pub fn build(self, expression: &str, axes: &[Axis]) -> Result<Sweep, Error> {
        let grid = Grid::new(axes, &self.limits)?;
        let mut resolver = Resolver::new(self.columns.as_deref(), self.limits);
        let variables = axes.iter().zip(&grid.values).map(|(axis, values)| Variable {
            name: axis.bare_name(),
            is_choice: values[0].number().is_none(),
            used: false,
            params: Vec::new(),
        });
        resolver.variables = variables.collect();
        resolver.statement(expression).map_err(|error| error.in_field("indicator"))?;
        if resolver.terms.columns.is_empty() {
            return Err(Error::expression("the expression reads no column").in_field("indicator"));
        }
        let keys =
            axes.iter().zip(&resolver.variables).zip(&grid.values).map(|((axis, variable), values)| {
                let key = if variable.used {
                    GridKey::new(axis, values, &variable.params)
                } else {
                    Err(unused(variable, &resolver))
                };
                key.map_err(|error| error.in_field(format!("grid.{}", variable.name)))
            });
        let keys = keys.collect::<Result<Vec<_>, _>>()?;

        let statement = resolver.statements[0].clone();
        let lists =
            resolver.output_names(&statement.outputs).filter(|names| names.len() > 1).unwrap_or(&["value"]);
        let outputs: Vec<_> = match self.summary.as_slice() {
            [] => lists.iter().map(|&list| list.into()).collect(),
            summary => lists
                .iter()
                .flat_map(|list| summary.iter().map(move |statistic| format!("{list}.{statistic}")))
                .collect(),
        };
        if let Some(key) = keys.iter().find(|key| outputs.contains(&key.name)) {
            let detail =
                format!("a key of the grid and a result are both called `{}`; rename the variable", key.name);
            return Err(Error::parameter(detail).in_field(format!("grid.{}", key.name)));
        }
        let order = Order::new(self.sort_by, self.top, !self.summary.is_empty(), &outputs, &keys)?;
        let (valid, skipped) = screen(&resolver.terms, &grid, &self.limits)?;
        let Self { limits, summary, .. } = self;
        let mut sweep = Sweep {
            terms: resolver.terms,
            statement,
            limits,
            grid,
            keys,
            valid,
            skipped,
            summary,
            order,
            outputs,
            needed: 0,
            columns: 1,
        };
        for index in [0, sweep.valid.len() - 1] {
            let flow = sweep.flow(index..index + 1).map_err(|error| error.in_field("indicator"))?;
            sweep.needed = sweep.needed.max(flow.needed());
            sweep.columns = sweep.columns.max(flow.columns_alive());
        }
        Ok(sweep)
    }
}

fn unused(variable: &Variable<'_>, resolver: &Resolver<'_>) -> Error {
    let name = variable.name;
    let list = &resolver.terms.list;
    let mut detail =
        format!("`{name}` is neither a $variable of the expression nor a parameter of its outermost call");
    if let Term::Output(call, _) = list[resolver.statements[0].outputs.start]
        && let Term::Call(call) = &list[call]
    {
        let params = || call.indicator.params.iter().map(|param| param.name);
        detail +=
            &format!("; {} has {}{}", call.indicator.name, listed(params()), hint(nearest(name, params())));
    }
    Error::parameter(detail)
}

/// Finds the combinations that break no constraint.
fn screen(terms: &Terms, grid: &Grid, limits: &Limits) -> Result<(Vec<usize>, Option<Warning>), Error> {
    let (mut valid, mut first_fault, mut values) = (Vec::new(), None, Vec::new());
    for place in 0..grid.len {
        grid.values_at(place, &mut values);
        match terms.validate(&values, limits) {
            Ok(()) => valid.push(place),
            Err(error) if error.kind() == ErrorKind::InvalidParameter => _ = first_fault.get_or_insert(error),
            Err(error) => return Err(error.in_field("grid")),
        }
    }
    match first_fault {
        Some(fault) if valid.is_empty() => {
            Err(Error::parameter(format!("no combination is valid: {fault}")).in_field("grid"))
        }
        Some(fault) => {
            let skipped =
                Warning::SkippedCombinations { count: grid.len - valid.len(), reason: fault.to_string() };
            Ok((valid, Some(skipped)))
        }
        None => Ok((valid, None)),
    }
}

impl Sweep {
    /// Every sweep starts here.
    pub fn builder<'a>() -> SweepBuilder<'a> {
        SweepBuilder::default()
    }

    /// The columns that it reads.
    pub fn inputs(&self) -> &[String] {
        &self.terms.columns
    }

    /// The keys of the grid, in order.
    pub fn keys(&self) -> &[GridKey] {
        &self.keys
    }

    /// The names of a row's [`SweepRow::values`].
    pub fn outputs(&self) -> &[String] {
        &self.outputs
    }

    /// Whether each of a row's values is one statistic rather than a list.
    pub fn is_summary(&self) -> bool {
        !self.summary.is_empty()
    }

    /// How many combinations break no constraint. The last key varies fastest.
    pub fn combinations(&self) -> usize {
        self.valid.len()
    }

    /// The value of each key in a combination.
    ///
    /// # Panics
    /// If `index` is not below [`Sweep::combinations`].
    pub fn combination(&self, index: usize) -> Vec<GridValue> {
        let mut values = Vec::new();
        self.grid.values_at(self.valid[index], &mut values);
        values.into_iter().cloned().collect()
    }

    /// Roughly the most bytes that a run holds, if its longest series has `longest` of the `rows`.
    pub fn memory(&self, rows: usize, longest: usize, threads: usize) -> usize {
        (run::values_held(self, longest) * threads + self.inputs().len() * (rows + longest * threads))
            * size_of::<f64>()
    }

    /// Starts the work, which is done as the chunks are taken.
    pub fn run<'a>(&'a self, bars: &Bars<'a>, options: &Options) -> Result<SweepRun<'a>, Error> {
        SweepRun::new(self, bars, options)
    }

    /// Some combinations as one flow, their outputs one after the other.
    pub(crate) fn flow(&self, combinations: Range<usize>) -> Result<Flow, Error> {
        let (mut flow, mut values) = (FlowBuilder::default(), Vec::new());
        for &place in &self.valid[combinations] {
            self.grid.values_at(place, &mut values);
            flow.add(&self.terms, [self.statement.outputs.clone()], &values, &self.limits)?;
        }
        Ok(flow.finish())
    }
}

impl std::fmt::Debug for Sweep {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sweep")
            .field("expression", &self.statement.text)
            .field("keys", &self.keys)
            .finish_non_exhaustive()
    }
}
