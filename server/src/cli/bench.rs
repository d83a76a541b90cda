//! `barometer bench`.

use std::hint::black_box;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use barometer_engine::{self as engine, Axis, Backend};
use barometer_tables::Table;

use super::compute::{Input, parse_grid};
use crate::app::Failure;
use crate::problem::Problem;
use crate::request::{Series, Source};

const MIN_RUNS: usize = 3;

#[derive(clap::Args)]
#[command(after_help = "\
The figure is the best of repeated engine calls, divided by bars x combinations. It includes planning,
the checks for missing values and allocating the output, but not parsing the file or encoding a reply.

Examples:
  barometer bench bars.csv -i adx --backend scalar
  barometer bench bars.csv -i adx --grid period=5:204:1 --threads 2 --json")]
pub(super) struct Bench {
    /// An expression; may be repeated, unless there is a grid
    #[arg(short, long = "indicator", value_name = "EXPR", required = true, allow_hyphen_values = true)]
    indicators: Vec<String>,

    /// Time a sweep over this axis; may be repeated
    #[arg(long, value_name = "NAME=SPEC")]
    grid: Vec<String>,

    /// Threads that compute
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,

    /// How long to go on repeating the call
    #[arg(long, value_name = "S", default_value_t = 0.2)]
    seconds: f64,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    input: Input,
}

impl Bench {
    pub(super) fn run(self) -> Result<(), Failure> {
        let Input { options, limits, .. } = &self.input;
        let duration =
            Duration::try_from_secs_f64(self.seconds).map_err(|error| format!("--seconds: {error}"))?;
        let grid = parse_grid(&self.grid)?;
        if grid.is_empty() {
            options.refuse_sweep_options()?;
        } else if self.indicators.len() > 1 {
            return Err("a sweep takes exactly one expression".into());
        }
        let table =
            Source::File(self.input.bytes()?, None).table(&options.reader(limits)?).map_err(Problem::from)?;
        let series = Series::of(&table);
        let mut engine = options.engine()?;
        engine.parallel = self.threads.get() > 1;

        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.get()).build()?;
        let (best, (backend, combinations)) =
            pool.install(|| best_of(duration, || self.call(&table, &series, &grid, &engine)))?;

        let ns_per_value = best.as_nanos() as f64 / (table.rows() * combinations) as f64;
        let line = if self.json {
            serde_json::json!({ "ns_per_value": ns_per_value, "backend": backend.name() }).to_string()
        } else {
            format!("{ns_per_value:.3} ns per value on {backend} ({best:.1?} a call)")
        };
        Ok(writeln!(io::stdout(), "{line}")?)
    }

    /// One whole call of the engine. Returns the backend used and the number of combinations.
    fn call(
        &self,
        table: &Table,
        series: &Series,
        grid: &[Axis],
        engine: &engine::Options,
    ) -> Result<(Backend, usize), Problem> {
        let Input { options, limits, .. } = &self.input;
        if grid.is_empty() {
            let plan = options.plan(&self.indicators, table, limits)?;
            return Ok((black_box(plan.compute(&series.bars(plan.inputs())?, engine)?).backend, 1));
        }
        let sweep = options.sweep(&self.indicators[0], grid, table, limits)?;
        let mut run = sweep.run(&series.bars(sweep.inputs())?, engine)?;
        for chunk in &mut run {
            black_box(chunk?);
        }
        Ok((run.backend(), sweep.combinations()))
    }
}

fn best_of<T>(duration: Duration, call: impl Fn() -> Result<T, Problem>) -> Result<(Duration, T), Problem> {
    // Not timed: the first call parses the columns that it reads.
    let result = call()?;
    let (started, mut best, mut runs) = (Instant::now(), Duration::MAX, 0);
    while runs < MIN_RUNS || started.elapsed() < duration {
        let called = Instant::now();
        call()?;
        best = best.min(called.elapsed());
        runs += 1;
    }
    Ok((best, result))
}
