//! `barometer compute` and `barometer sweep`: the server's request path, in this process.

use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use barometer_tables::Format;
use bytes::Bytes;
use futures_util::TryStreamExt;
use indicatif::{ProgressBar, ProgressStyle};

use crate::app::Failure;
use crate::backends::Backends;
use crate::limits::{Limits, body_too_large};
use crate::memory::Memory;
use crate::request::{
    ComputeRequest, FileEncoder, FilePart, Meta, Options, Pipeline, Source, SweepRequest, Upload,
};
use crate::settings::Threads;
use crate::workers::{MaxWait, Workers};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  barometer compute bars.csv -i 'adx(14)' -i ao --tail 5
  barometer compute bars.csv -i 'fast = ema(10)' -i 'close / fast - 1' --format json
  barometer compute - -i 'rsi(14)' --tail 1 --where 'rsi(14) < 30' < stocks.csv")]
pub(super) struct Compute {
    /// An expression, such as 'adx(14)'; may be repeated
    #[arg(short, long = "indicator", value_name = "EXPR", allow_hyphen_values = true)]
    #[arg(required_unless_present = "where")]
    indicators: Vec<String>,

    #[command(flatten)]
    local: Local,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  barometer sweep bars.csv -i adx --grid period=5:50:5 --tail 1
  barometer sweep bars.csv -i ppo --grid ma_type=sma,ema --format arrow > ppo.arrows
  barometer sweep bars.csv -i '(ema($fast) > ema($slow))[1] * roc(1)' \\
      --grid fast=5:20:5 --grid slow=30:60:10 --summary mean --sort-by -value.mean --top 3")]
pub(super) struct Sweep {
    /// The expression to sweep
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    indicator: String,

    /// An axis: period=5:50:5 or ma_type=sma,ema; may be repeated, and the last varies fastest
    #[arg(long, value_name = "NAME=SPEC", required = true)]
    grid: Vec<String>,

    #[command(flatten)]
    local: Local,
}

#[derive(clap::Args)]
struct Local {
    /// The output: csv, json, arrow or parquet
    #[arg(long, default_value = "csv")]
    format: Format,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    input: Input,
}

/// A table and what to do with it.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(super) struct Input {
    /// A table of prices as CSV, JSON, Arrow or Parquet; - for standard input
    file: PathBuf,

    #[command(flatten)]
    pub(super) options: Options,

    #[command(flatten)]
    pub(super) limits: Limits,
}

impl Input {
    pub(super) fn bytes(&self) -> Result<Bytes, Failure> {
        let most = self.limits.max_body as u64;
        let mut bytes = Vec::new();
        let read = if self.file.as_os_str() == "-" {
            io::stdin().take(most.saturating_add(1)).read_to_end(&mut bytes)
        } else {
            std::fs::File::open(&self.file).and_then(|file| {
                bytes.reserve(file.metadata()?.len().min(most) as usize);
                file.take(most.saturating_add(1)).read_to_end(&mut bytes)
            })
        };
        read.map_err(|error| format!("cannot read {}: {error}", self.file.display()))?;
        if bytes.len() > self.limits.max_body {
            return Err(body_too_large(self.limits.max_body).into());
        }
        Ok(bytes.into())
    }
}

impl Local {
    fn open(self) -> Result<(Pipeline, Upload, Source, Options), Failure> {
        if matches!(self.format, Format::Arrow | Format::Parquet) && io::stdout().is_terminal() {
            return Err(format!("{} is binary: send it to a file with `> FILE`", self.format).into());
        }
        let bytes = self.input.bytes()?;
        let workers =
            Workers::new(self.threads.count(), MaxWait { small: Duration::MAX, large: Duration::MAX })?;
        let pipeline =
            Pipeline::new(self.input.limits, workers, Backends::uncalibrated(self.threads.count()), 1, None);
        // With one request, there is nobody to share memory with.
        let upload = Upload::file(&bytes, Arc::new(Memory::new(Some(usize::MAX)).account()));
        Ok((pipeline, upload, Source::File(bytes, None), self.input.options))
    }
}

impl Compute {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let format = self.local.format;
        let (pipeline, upload, source, options) = self.local.open()?;
        let request = ComputeRequest { source, indicators: self.indicators, options };
        let encode = move |columns, meta| FilePart::whole(format, columns, meta);
        let file = pipeline.compute(upload, || Ok(request), format, encode).await?;
        warn(&file.meta);
        print(&file.bytes)
    }
}

impl Sweep {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let grid = parse_grid(&self.grid)?;
        let encoder = FileEncoder::new(self.local.format);
        let (pipeline, upload, source, options) = self.local.open()?;
        let request = SweepRequest { source, indicator: self.indicator, grid, options };
        let mut parts = pipeline.sweep(upload, || Ok(request), encoder).await?;

        // It draws itself on stderr, and only if that is a terminal.
        let bar = ProgressBar::new(1)
            .with_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")?);
        let mut meta = Meta::default();
        while let Some(part) = parts.try_next().await? {
            let (done, total) = part.progress;
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.suspend(|| print(&part.bytes))?;
            meta = part.meta;
        }
        bar.finish_and_clear();
        warn(&meta);
        Ok(())
    }
}

pub(super) fn parse_grid(axes: &[String]) -> Result<Vec<barometer_engine::Axis>, crate::problem::Problem> {
    Ok(axes.iter().map(|axis| axis.parse()).collect::<Result<_, _>>()?)
}

fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(bytes)?;
    Ok(out.flush()?)
}

fn warn(meta: &Meta) {
    for warning in &meta.warnings {
        super::report(&format!("warning: {}: {}", warning.code, warning.detail));
    }
}
