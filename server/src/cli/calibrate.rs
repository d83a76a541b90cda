//! `barometer calibrate`.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use barometer_engine::GpuStatus;
use barometer_engine::routing::Calibration;

use crate::app::Failure;
use crate::settings::Threads;

#[derive(clap::Args)]
#[command(after_help = "\
Run it on an idle machine of the kind that will serve.

Example:
  barometer calibrate --out costs.json && barometer serve --cost-table costs.json")]
pub(super) struct Calibrate {
    /// Where to write the cost table [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Past about this time on the CPU, or on a GPU, the larger sizes are left out
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = humantime::parse_duration)]
    time_limit: Duration,

    #[command(flatten)]
    threads: Threads,
}

impl Calibrate {
    pub(super) fn run(self) -> Result<(), Failure> {
        let unwritable = |path: &PathBuf, error| format!("cannot write {} (--out): {error}", path.display());
        // Find out now, and leave an older table whole until there is a new one.
        if let Some(path) = &self.out {
            File::options().create(true).append(true).open(path).map_err(|error| unwritable(path, error))?;
        }
        let table = Calibration::new(self.threads.count(), self.time_limit).run()?;
        if let Some(reason) = GpuStatus::get().reason {
            super::report(&format!("note: CUDA was not measured: {reason}"));
        }
        let json = serde_json::to_string_pretty(&table)? + "\n";
        match &self.out {
            Some(path) => std::fs::write(path, json).map_err(|error| unwritable(path, error))?,
            None => io::stdout().write_all(json.as_bytes())?,
        }
        Ok(())
    }
}
