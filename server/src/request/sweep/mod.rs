//! One expression over a grid. Results leave in pieces, and no more is computed than the reader takes.

mod pieces;

use std::sync::Arc;
use std::time::{Duration, Instant};

use barometer_engine::routing::{Estimate, Router};
use barometer_engine::{self as engine, Axis, Sweep, SweepRun};
use barometer_tables::{Column, Format, Table};
use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use tokio::runtime::Handle;
use tokio::sync::mpsc;

use super::route::Route;
use super::source::{Order, kept_rows, series_lengths};
use super::{CancelOnDrop, EncodingCost, Meta, Options, Pipeline, Series, Source, Upload, planning};
use crate::limits::Limits;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};
use crate::telemetry::Counted;
use pieces::{PIECE_BYTES, Pieces};

/// How long a sweep keeps a thread before it queues again behind other work.
const TURN: Duration = Duration::from_millis(20);

/// How often a sweep that has no rows to give reports its progress.
const HEARTBEAT: Duration = Duration::from_millis(250);

/// A sweep of fewer values than this has nothing for a second thread to hold.
const VALUES_PER_THREAD: usize = 1 << 20;

/// What a list takes, apart from its values, while its row waits to be ranked.
const HELD_LIST_BYTES: u64 = 48;

pub(crate) struct SweepRequest {
    pub(crate) source: Source,
    pub(crate) indicator: String,
    pub(crate) grid: Vec<Axis>,
    pub(crate) options: Options,
}

/// Some rows of the result; perhaps none, to report progress.
pub(crate) struct Piece {
    pub(crate) columns: Vec<Column>,
    /// Where in its lists a row that was cut goes on.
    pub(crate) offset: usize,
    /// The last piece has every warning.
    pub(crate) meta: Meta,
    pub(crate) progress: (usize, usize),
}

pub(crate) trait SweepEncoder: Send + 'static {
    type Output: Send + 'static;

    /// The format that this costs as much as. CSV is in long form.
    fn format(&self) -> Format;

    /// Whether a row too long for one piece goes on in the next.
    fn cuts_rows(&self) -> bool;

    fn encode(&mut self, piece: Piece, last: bool) -> Result<Self::Output, Problem>;
}

impl Options {
    pub(crate) fn sweep(
        &self,
        text: &str,
        grid: &[Axis],
        table: &Table,
        limits: &Limits,
    ) -> Result<Sweep, Problem> {
        self.refuse_where()?;
        let mut sweep =
            Sweep::builder().columns(table.names()).limits(limits.engine()).summary(&self.statistics()?);
        if let Some(column) = &self.sort_by {
            sweep = sweep.sort_by(column);
        }
        if let Some(rows) = self.top {
            sweep = sweep.top(rows);
        }
        Ok(sweep.build(text, grid)?)
    }
}

/// A request that has been read and planned, and whose cost is known.
struct Prepared {
    table: Table,
    sweep: Sweep,
    engine: engine::Options,
    strict: bool,
    order: Order,
    estimate: Estimate,
    encoding: EncodingCost,
}

impl Pipeline {
    /// Dropping the stream stops the work.
    pub(crate) async fn sweep<E: SweepEncoder>(
        &self,
        upload: Upload,
        decode: impl FnOnce() -> Result<SweepRequest, Problem> + Send + 'static,
        encoder: E,
    ) -> Result<BoxStream<'static, Result<E::Output, Problem>>, Problem> {
        let place = self.sweeps.clone().try_acquire_owned().map_err(|_| {
            Problem::overloaded("too many sweeps are in progress (--max-sweeps)", Duration::from_secs(1))
        })?;
        let threads = self.workers.threads();
        let (limits, memory, format) = (self.limits, upload.memory.clone(), encoder.format());
        let costs = self.backends.costs();
        let prepare = move |request| Prepared::new(request, format, threads, &limits, &memory, &costs.router);
        let planning_work = |request: &SweepRequest, limits: &Limits| {
            planning::work(&request.indicator, &request.grid, limits)
        };
        let (mut job, admitted) = self.prepare(&upload, decode, planning_work, prepare).await?;

        let route = Route::choose(&job.estimate, job.encoding.work, &self.workers, &mut job.engine);
        self.admit_further(admitted, route.lane)?;
        let cancel = CancelOnDrop::default();
        job.engine.cancel = Some(cancel.0.clone());

        // The run borrows the table, so one thread owns both. It sleeps while the reader catches up,
        // and then holds no worker.
        let (sender, receiver) = mpsc::channel(1);
        let (pipeline, span) = (self.clone(), tracing::Span::current());
        let driver = tokio::task::spawn_blocking(move || {
            let _held: (_, Arc<Reservation>, _) =
                (place, upload.memory, Counted::new("barometer_sweeps_open"));
            span.in_scope(|| pipeline.drive(&job, route, encoder, &sender))
        });
        let outputs = stream::unfold((receiver, cancel), |(mut receiver, cancel)| async {
            Some((Ok(receiver.recv().await?), (receiver, cancel)))
        });
        let failure = stream::once(driver).filter_map(|ended| async {
            ended.unwrap_or_else(|error| Err(Problem::internal(error))).err().map(Err)
        });
        Ok(outputs.chain(failure).boxed())
    }

    fn drive<E: SweepEncoder>(
        &self,
        job: &Prepared,
        mut route: Route,
        mut encoder: E,
        reader: &mpsc::Sender<E::Output>,
    ) -> Result<(), Problem> {
        let bars = Series::in_order(&job.table, job.order).bars(job.sweep.inputs())?;
        let (lane, work) = (route.lane, route.work);
        let start = || Ok(route.timed(|| job.sweep.run(&bars, &job.engine))?);
        let mut run = self.workers.run_blocking(lane, work, start)?;
        let mut pieces = Pieces::new(job, encoder.format() == Format::Csv, encoder.cuts_rows());
        let (mut computed, mut sent) = (false, Instant::now());
        loop {
            let (done, total) = run.progress();
            route.queue_again(run.backend());
            let (lane, work_left) = (route.lane, route.work * (1.0 - done as f64 / total.max(1) as f64));
            let turn = || {
                computed = computed || route.timed(|| fill(&mut pieces, &mut run))?;
                if !computed && !pieces.is_full() && sent.elapsed() < HEARTBEAT {
                    return Ok(None);
                }
                let (columns, offset) = pieces.next(&run);
                let rows = columns.first().map_or(0, |column| column.values.len());
                let meta = Meta::new(&job.table, route.meta(), run.backend(), rows, &run.warnings())
                    .checked(job.strict)?;
                let last = computed && pieces.is_empty();
                Ok(Some((
                    encoder.encode(Piece { columns, offset, meta, progress: run.progress() }, last)?,
                    last,
                )))
            };
            if let Some((output, last)) = self.workers.run_blocking(lane, work_left, turn)? {
                if last {
                    route.record("sweep", job.table.rows(), run.backend());
                }
                self.deliver(output, reader)?;
                if last {
                    return Ok(());
                }
                sent = Instant::now();
            } else if reader.is_closed() {
                return Err(gone());
            }
        }
    }

    fn deliver<T>(&self, output: T, reader: &mpsc::Sender<T>) -> Result<(), Problem> {
        let patience = self.patience.unwrap_or(Duration::MAX);
        Handle::current().block_on(reader.send_timeout(output, patience)).map_err(|error| match error {
            mpsc::error::SendTimeoutError::Closed(_) => gone(),
            mpsc::error::SendTimeoutError::Timeout(_) => {
                Problem::new(Code::Timeout, "the sweep's results were not read in time (--client-timeout)")
            }
        })
    }
}

fn gone() -> Problem {
    Problem::new(Code::Cancelled, "the caller went away")
}

/// Computes until a piece is full or the turn is over. Says whether the sweep is finished.
fn fill(pieces: &mut Pieces, run: &mut SweepRun) -> Result<bool, Problem> {
    let started = Instant::now();
    while !pieces.is_full() && started.elapsed() < TURN {
        let Some(chunk) = run.next() else { return Ok(true) };
        pieces.extend(chunk?.rows);
    }
    Ok(false)
}

impl Prepared {
    fn new(
        request: SweepRequest,
        format: Format,
        threads: usize,
        limits: &Limits,
        memory: &Reservation,
        router: &Router,
    ) -> Result<Self, Problem> {
        let SweepRequest { source, indicator, grid, options } = request;
        let engine = options.engine()?;
        let sweep = |table: &Table| options.sweep(&indicator, &grid, table, limits);
        let (table, sweep) = source.read(&options, limits, memory, sweep, Sweep::inputs)?;

        let taken = |name: &str| {
            sweep.outputs().iter().any(|output| output == name)
                || (name == "symbol" && table.symbols().is_some())
                || (name == "time" && format == Format::Csv && table.times().is_some())
        };
        if let Some(key) = sweep.keys().iter().find(|key| taken(&key.name)) {
            let detail = format!("the reply already has a column `{}`; rename the variable", key.name);
            return Err(Problem::new(Code::InvalidParameter, detail).field(format!("grid.{}", key.name)));
        }

        let lengths = series_lengths(&table);
        let (combinations, outputs) = (sweep.combinations() as u64, sweep.outputs().len() as u64);
        let rows = (lengths.len() as u64 * combinations).min(options.top.map_or(u64::MAX, |top| top as u64));
        let longest = lengths.into_iter().max().unwrap_or(0) as u64;
        let values = if sweep.is_summary() {
            rows
        } else {
            (kept_rows(&table, options.tail) as u64)
                .saturating_mul(combinations)
                .min(rows.saturating_mul(longest))
        };
        let cells = values.saturating_mul(outputs);
        limits.check_cells(cells, format == Format::Json)?;

        let encoding = EncodingCost::of(cells.saturating_add(rows * sweep.keys().len() as u64), format);
        let busy_threads = threads.min((table.rows() * sweep.combinations()).div_ceil(VALUES_PER_THREAD));
        let working = sweep.memory(table.rows(), longest as usize, busy_threads);
        let ranked =
            if options.sort_by.is_some() { rows * (outputs + 1) * HELD_LIST_BYTES + cells * 8 } else { 0 };
        let symbol = table.symbols().and_then(|symbols| symbols.names().iter().map(String::len).max());
        let whole = encoding.bytes + rows as usize * symbol.unwrap_or(0);
        // JSON is gathered column by column, and then joined.
        let reply = if format == Format::Json { 2 * whole } else { whole.min(8 * PIECE_BYTES) };
        memory.grow(working.saturating_add(reply).saturating_add(ranked as usize))?;
        let order = Order::of(&table);
        let estimate =
            router.estimate_sweep(&sweep, &Series::in_order(&table, order).bars(sweep.inputs())?, &engine);
        Ok(Self { table, sweep, engine, strict: options.strict, order, estimate, encoding })
    }
}
