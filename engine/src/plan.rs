mod device;
mod matrix;

use std::borrow::Cow;
use std::collections::HashSet;

use crate::arrangement::Arrangement;
use crate::coverage::Coverage;
use crate::expression::{Resolver, Statement, Terms};
use crate::flow::{Context, Flow, FlowBuilder};
use crate::{Backend, Bars, Error, ErrorKind, Limits, Options, Warning};

/// Computes one expression with the default options.
pub fn compute(expression: &str, bars: &Bars<'_>) -> Result<Computed, Error> {
    Plan::new(&[expression], &bars.names())?.compute(bars, &Options::default())
}

/// Expressions that are checked and ready to compute, with their equal parts joined.
///
/// ```
/// use barometer_engine::{Bars, Options, Plan};
///
/// let plan = Plan::new(&["fast = sma(2)", "rising = fast > fast[1]"], &["close"])?;
/// let bars = Bars::new().column("close", &[1.0, 3.0, 5.0, 1.0]);
/// let result = plan.compute(&bars, &Options::default())?;
/// assert_eq!(result.column("rising").unwrap()[2..], [1.0, 0.0]);
/// # Ok::<(), barometer_engine::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan {
    pub(crate) terms: Terms,
    /// The filter is the last, if there is one, and so is its output in the flow.
    statements: Vec<Statement>,
    pub(crate) filtered: bool,
    pub(crate) flow: Flow,
    outputs: Vec<String>,
}

/// Makes a [`Plan`] with more than [`Plan::new`] takes.
#[derive(Clone, Debug, Default)]
pub struct PlanBuilder<'a> {
    columns: Option<Vec<&'a str>>,
    limits: Limits,
    filter: Option<&'a str>,
}

/// What [`Plan::compute`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Computed {
    /// One for each of [`Plan::outputs`], in the order of the input's rows.
    pub columns: Vec<Column>,
    /// The rows of the input that are kept, if a tail or a filter chose among them.
    pub rows: Option<Vec<usize>>,
    /// Gaps, and series that were too short.
    pub warnings: Vec<Warning>,
    /// Where it ran.
    pub backend: Backend,
}

/// A named result. NaN is "no value".
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields are as they are called")]
pub struct Column {
    pub name: String,
    pub values: Vec<f64>,
}

impl Computed {
    /// The values of the result of that name.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns.iter().find(|column| column.name == name).map(|column| column.values.as_slice())
    }
}

impl<'a> PlanBuilder<'a> {
    /// The columns that the data will have. Without them, as for a stream, an operand that names
    /// nothing else is taken for a column.
    pub fn columns(self, names: &'a [impl AsRef<str>]) -> Self {
        Self { columns: Some(names.iter().map(AsRef::as_ref).collect()), ..self }
    }

    /// Other limits than the defaults.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Keeps only the rows at which a condition holds. It may use the expressions' names, and applies
    /// after [`Options::tail`].
    pub fn filter(self, condition: &'a str) -> Self {
        Self { filter: Some(condition), ..self }
    }

    /// Checks the expressions and plans them.
    pub fn build(self, expressions: &[impl AsRef<str>]) -> Result<Plan, Error> {
        self.plan(&mut expressions.iter().map(AsRef::as_ref))
    }

    fn plan(self, expressions: &mut dyn Iterator<Item = &str>) -> Result<Plan, Error> {
        let mut resolver = Resolver::new(self.columns.as_deref(), self.limits);
        let mut outputs = Vec::new();
        for (index, text) in expressions.enumerate() {
            resolver.statement(text).map_err(|error| error.in_field(format!("indicators[{index}]")))?;
            let statement = &resolver.statements[index];
            let name = statement.name.as_deref().unwrap_or(text);
            match resolver.output_names(&statement.outputs) {
                Some(names @ [_, _, ..]) => {
                    outputs.extend(names.iter().map(|output| [name, ".", output].concat()))
                }
                _ => outputs.push(name.to_owned()),
            }
        }
        refuse_repeats(&outputs)?;
        if let Some(condition) = self.filter {
            resolver.condition(condition).map_err(|error| error.in_field("options.where"))?;
        }
        let Resolver { terms, statements, .. } = resolver;
        if outputs.is_empty() || terms.columns.is_empty() {
            let detail =
                "there is nothing to compute: give an expression that reads a column, such as `sma(20)`";
            return Err(Error::expression(detail).in_field("indicators"));
        }
        let mut flow = FlowBuilder::default();
        flow.add(&terms, statements.iter().map(|statement| statement.outputs.clone()), &[], &self.limits)
            .map_err(|error| error.in_field("indicators"))?;
        Ok(Plan { terms, statements, filtered: self.filter.is_some(), flow: flow.finish(), outputs })
    }
}

fn refuse_repeats(outputs: &[String]) -> Result<(), Error> {
    if outputs.len() < 2 {
        return Ok(());
    }
    let mut seen = HashSet::with_capacity(outputs.len());
    outputs.iter().find(|name| !seen.insert(name.as_str())).map_or(Ok(()), |name| {
        let detail = format!("two results are called `{name}`; drop one, or name it as in `other = {name}`");
        Err(Error::expression(detail).in_field("indicators"))
    })
}

impl Plan {
    /// Plans expressions for data with these columns.
    pub fn new(expressions: &[impl AsRef<str>], columns: &[impl AsRef<str>]) -> Result<Self, Error> {
        Self::builder().columns(columns).build(expressions)
    }

    /// For a plan with a filter or other limits, or for a stream.
    pub fn builder<'a>() -> PlanBuilder<'a> {
        PlanBuilder::default()
    }

    /// The columns that it reads. No others are needed.
    pub fn inputs(&self) -> &[String] {
        &self.terms.columns
    }

    /// The names of its results.
    pub fn outputs(&self) -> &[String] {
        &self.outputs
    }

    /// Roughly the nanoseconds that this many rows take on one thread.
    pub fn work(&self, rows: usize) -> f64 {
        self.flow.effort(1, rows).cpu
    }

    /// Roughly the most bytes that [`Plan::compute`] holds for this many rows, its results included.
    pub fn memory(&self, rows: usize) -> usize {
        // The inputs may be copied twice: into the order of their series, and without their gaps.
        (self.flow.columns_alive() + 2 * self.inputs().len())
            .saturating_mul(rows)
            .saturating_mul(size_of::<f64>())
    }

    /// Computes new columns.
    pub fn compute(&self, bars: &Bars<'_>, options: &Options) -> Result<Computed, Error> {
        if options.backend == Backend::Cuda {
            return self.compute_on_gpu(bars, options);
        }
        let (isa, backend) = options.backend.resolve()?;
        let context = Context::new(isa, options);
        let given = bars.select(self.inputs())?;
        if let Some(computed) = self.compute_matrix(bars, &given, options, (context, backend))? {
            return Ok(computed);
        }
        let arrangement = Arrangement::new(bars, given[0].len())?;
        let arranged: Vec<Cow<'_, [f64]>> = given.iter().map(|column| arrangement.arrange(column)).collect();
        let inputs: Vec<&[f64]> = arranged.iter().map(AsRef::as_ref).collect();

        let (segments, mut clean) = (&arrangement.segments, vec![false; inputs.len()]);
        let mut results = self.flow.run_series(context, &inputs, segments, &mut clean)?;
        let warnings = self.warnings(context, &inputs, &arrangement, &clean);

        let filter = if self.filtered { results.pop() } else { None };
        let keep = |place: usize| filter.as_ref().is_none_or(|filter| filter[place].abs() > 0.0);
        let chosen =
            (self.filtered || options.tail.is_some()).then(|| arrangement.choose(options.tail, keep));
        let columns = self.outputs.iter().zip(results).map(|(name, result)| {
            let mut values = match &chosen {
                Some((_, places)) => places.iter().map(|&place| result[place]).collect(),
                None => arrangement.restore(result),
            };
            options.round(&mut values);
            Column { name: name.clone(), values }
        });
        Ok(Computed { columns: columns.collect(), rows: chosen.map(|(rows, _)| rows), warnings, backend })
    }

    /// Writes each of [`Plan::outputs`] to a column of the caller's, as long as the input. Since every
    /// row is written, it takes no tail and no filter.
    ///
    /// ```
    /// use barometer_engine::{Bars, Options, Plan};
    ///
    /// let plan = Plan::new(&["mom(1)"], &["close"])?;
    /// let mut change = [0.0; 3];
    /// plan.compute_into(&Bars::new().column("close", &[1.0, 4.0, 9.0]), &Options::default(), &mut [&mut change])?;
    /// assert_eq!(change[1..], [3.0, 5.0]);
    /// # Ok::<(), barometer_engine::Error>(())
    /// ```
    pub fn compute_into(
        &self,
        bars: &Bars<'_>,
        options: &Options,
        outputs: &mut [&mut [f64]],
    ) -> Result<Vec<Warning>, Error> {
        if self.filtered || options.tail.is_some() {
            return Err(Error::parameter(
                "compute_into writes every row; for a tail or a filter, use compute",
            ));
        }
        let inputs = bars.select(self.inputs())?;
        let rows = inputs[0].len();
        if outputs.len() != self.outputs.len() || outputs.iter().any(|output| output.len() != rows) {
            let detail = format!("compute_into needs {} columns of {rows} rows each", self.outputs.len());
            return Err(Error::new(ErrorKind::LengthMismatch, detail));
        }
        let is_plain = options.backend != Backend::Cuda && bars.turns(rows).is_none_or(|series| series == 1);
        let arrangement = is_plain.then(|| Arrangement::new(bars, rows)).transpose()?;
        let Some(arrangement) = arrangement.filter(Arrangement::is_in_place) else {
            let computed = self.compute(bars, options)?;
            outputs
                .iter_mut()
                .zip(computed.columns)
                .for_each(|(output, column)| output.copy_from_slice(&column.values));
            return Ok(computed.warnings);
        };
        let context = Context::new(options.backend.resolve()?.0, options);
        let mut clean = vec![false; inputs.len()];
        self.flow.run_series_into(context, &inputs, &arrangement.segments, outputs, &mut clean)?;
        outputs.iter_mut().for_each(|output| options.round(output));
        Ok(self.warnings(context, &inputs, &arrangement, &clean))
    }

    /// `clean` marks the inputs that are known to have no gap.
    fn warnings(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        arrangement: &Arrangement,
        clean: &[bool],
    ) -> Vec<Warning> {
        let all_clean = !clean.contains(&false);
        let shortest = arrangement.segments.iter().map(|segment| segment.len()).min().unwrap_or(0);
        let mut coverages: Vec<(Vec<usize>, Coverage)> = Vec::new();
        let (mut warnings, mut outputs) = (Vec::new(), self.flow.outputs.iter());
        for statement in &self.statements {
            let needed = 1 + outputs
                .by_ref()
                .take(statement.outputs.len())
                .map(|output| output.first)
                .max()
                .unwrap_or(0);
            if all_clean && needed <= shortest {
                continue;
            }
            let mut doubtful = self.terms.columns_of(statement.outputs.clone());
            doubtful.retain(|&column| !clean[column]);
            let known = coverages.iter().position(|(columns, _)| *columns == doubtful).unwrap_or_else(|| {
                let columns: Vec<_> = doubtful.iter().map(|&column| inputs[column]).collect();
                coverages.push((
                    doubtful,
                    Coverage::new(context.isa, &columns, &arrangement.segments, context.missing),
                ));
                coverages.len() - 1
            });
            coverages[known].1.warn(&statement.text, needed, &mut warnings);
        }
        warnings
    }
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan")
            .field("inputs", &self.inputs())
            .field("outputs", &self.outputs)
            .finish_non_exhaustive()
    }
}
