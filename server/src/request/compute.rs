//! Several expressions over one table.

use std::sync::Arc;

use barometer_engine::routing::{Estimate, Router};
use barometer_engine::{self as engine, Computed, Plan};
use barometer_tables::{Column, Format, Table, Values};

use super::route::Route;
use super::source::{Order, kept_rows};
use super::{
    CancelOnDrop, EncodingCost, Meta, Options, Pipeline, Series, Source, Upload, planning, recent_plans,
};
use crate::limits::Limits;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};

pub(crate) struct ComputeRequest {
    pub(crate) source: Source,
    pub(crate) indicators: Vec<String>,
    pub(crate) options: Options,
}

impl ComputeRequest {
    fn planning_work(&self, limits: &Limits) -> f64 {
        let expressions = self.indicators.iter().take(limits.max_expressions).chain(&self.options.r#where);
        expressions.map(|expression| planning::work(expression, &[], limits)).sum()
    }
}

impl Options {
    pub(crate) fn plan(
        &self,
        indicators: &[String],
        table: &Table,
        limits: &Limits,
    ) -> Result<Plan, Problem> {
        let mut plan = Plan::builder().columns(table.names()).limits(limits.engine());
        if let Some(condition) = &self.r#where {
            plan = plan.filter(condition);
        }
        Ok(plan.build(indicators)?)
    }
}

/// A request that has been read and planned, and whose cost is known.
struct Prepared {
    table: Table,
    plan: Arc<Plan>,
    engine: engine::Options,
    strict: bool,
    order: Order,
    estimate: Estimate,
    encoding: EncodingCost,
}

impl Pipeline {
    /// `decode` and `encode` run on the workers too. `format` is the one that `encode` costs as much as.
    pub(crate) async fn compute<T: Send + 'static>(
        &self,
        upload: Upload,
        decode: impl FnOnce() -> Result<ComputeRequest, Problem> + Send + 'static,
        format: Format,
        encode: impl FnOnce(Vec<Column>, Meta) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let (limits, memory) = (self.limits, upload.memory.clone());
        let costs = self.backends.costs();
        let prepare = move |request| Prepared::new(request, format, &limits, &memory, &costs.router);
        let (mut job, admitted) =
            self.prepare(&upload, decode, ComputeRequest::planning_work, prepare).await?;

        let route = Route::choose(&job.estimate, job.encoding.work, &self.workers, &mut job.engine);
        self.admit_further(admitted, route.lane)?;
        let cancel = CancelOnDrop::default();
        job.engine.cancel = Some(cancel.0.clone());

        let (lane, work) = (route.lane, route.work);
        let run = move || {
            let (columns, meta) = job.run(route)?;
            let cells = (meta.rows * columns.len()) as u64;
            limits.check_cells(cells, format == Format::Json)?;
            let reply_bytes =
                EncodingCost::of(cells, format).bytes + columns.iter().map(text_bytes).sum::<usize>();
            upload.memory.grow(reply_bytes)?;
            let reply = encode(columns, meta)?;
            drop(job);
            upload.memory.shrink_to(reply_bytes);
            Ok(reply)
        };
        self.workers.run_in(lane, work, run).await
    }
}

impl Prepared {
    fn new(
        request: ComputeRequest,
        format: Format,
        limits: &Limits,
        memory: &Reservation,
        router: &Router,
    ) -> Result<Self, Problem> {
        let ComputeRequest { source, mut indicators, options } = request;
        if indicators.is_empty() {
            // A screen need ask for nothing more than its condition.
            indicators.extend(options.r#where.clone());
        }
        if indicators.is_empty() {
            let detail = "name at least one expression to compute, such as `rsi(14)`";
            return Err(Problem::new(Code::InvalidRequest, detail).field("indicators"));
        }
        limits.check_expressions(indicators.len())?;
        options.refuse_sweep_options()?;
        let engine = options.engine()?;
        let plan = |table: &Table| recent_plans::plan(&options, &indicators, table, limits);
        let (table, plan) = source.read(&options, limits, memory, plan, |plan| plan.inputs())?;

        let keys = key_names(&table);
        if let Some(name) = plan.outputs().iter().find(|name| keys.contains(&name.as_str())) {
            let detail = format!("the reply already has a column `{name}`; name the result, as in `x = …`");
            return Err(Problem::new(Code::Input("INVALID_EXPRESSION"), detail).field("indicators"));
        }
        let cells = (kept_rows(&table, options.tail) * (keys.len() + plan.outputs().len())) as u64;
        // How many rows `where` keeps is known only afterwards.
        if options.r#where.is_none() {
            limits.check_cells(cells, format == Format::Json)?;
        }
        memory.grow(plan.memory(table.rows()))?;
        let order = Order::of(&table);
        let estimate =
            router.estimate_plan(&plan, &Series::in_order(&table, order).bars(plan.inputs())?, &engine);
        Ok(Self {
            table,
            plan,
            engine,
            strict: options.strict,
            order,
            estimate,
            encoding: EncodingCost::of(cells, format),
        })
    }

    fn run(&self, mut route: Route) -> Result<(Vec<Column>, Meta), Problem> {
        let table = &self.table;
        let bars = Series::in_order(table, self.order).bars(self.plan.inputs())?;
        let Computed { columns: results, rows, warnings, backend, .. } =
            route.timed(|| self.plan.compute(&bars, &self.engine))?;
        route.record("compute", table.rows(), backend);
        let kept = rows.as_ref().map_or(table.rows(), Vec::len);
        let meta = Meta::new(table, route.meta(), backend, kept, &warnings).checked(self.strict)?;

        let mut columns = Vec::with_capacity(results.len() + 2);
        if let Some(symbols) = table.symbols() {
            let symbols = rows.as_ref().map_or_else(|| symbols.clone(), |rows| symbols.take(rows));
            columns.push(Column::new("symbol", Values::Text(symbols)));
        }
        if let Some(times) = table.times() {
            let times = rows.as_ref().map_or_else(|| times.clone(), |rows| times.take(rows));
            columns.push(Column::new("time", Values::Times(times)));
        }
        let numbers = if self.engine.single_precision { Values::Singles } else { Values::Numbers };
        columns.extend(results.into_iter().map(|result| Column::new(result.name, numbers(result.values))));
        Ok((columns, meta))
    }
}

/// The input's columns that a reply repeats.
fn key_names(table: &Table) -> Vec<&'static str> {
    [table.symbols().map(|_| "symbol"), table.times().map(|_| "time")].into_iter().flatten().collect()
}

/// A table may name a long symbol once, in a dictionary, and its reply on every row.
fn text_bytes(column: &Column) -> usize {
    if let Values::Text(labels) = &column.values { labels.iter().map(str::len).sum() } else { 0 }
}
