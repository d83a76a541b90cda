//! How large one request may be.

use bytesize::ByteSize;

use crate::problem::Problem;

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Limits of one request")]
pub(crate) struct Limits {
    /// Size of a body, gRPC message or Flight upload, after decompression
    #[arg(long, env = "BAROMETER_MAX_BODY", value_name = "SIZE", default_value = "1GiB", value_parser = size)]
    pub(crate) max_body: usize,

    /// Rows in the input table
    #[arg(long, env = "BAROMETER_MAX_ROWS", value_name = "N", default_value_t = 50_000_000)]
    pub(crate) max_rows: usize,

    /// Number of expressions
    #[arg(long, env = "BAROMETER_MAX_EXPRESSIONS", value_name = "N", default_value_t = 256)]
    pub(crate) max_expressions: usize,

    /// Longest period or lag
    #[arg(long, env = "BAROMETER_MAX_PERIOD", value_name = "N", default_value_t = 100_000)]
    pub(crate) max_period: usize,

    /// Combinations in a sweep's grid
    #[arg(long, env = "BAROMETER_MAX_COMBINATIONS", value_name = "N", default_value_t = 1_000_000)]
    pub(crate) max_combinations: usize,

    /// Values in a reply, streamed or not
    #[arg(long, env = "BAROMETER_MAX_CELLS", value_name = "N", default_value_t = 10_000_000_000)]
    pub(crate) max_cells: u64,

    /// Values in a JSON reply, which is built whole
    #[arg(long, env = "BAROMETER_MAX_JSON_CELLS", value_name = "N", default_value_t = 20_000_000)]
    pub(crate) max_json_cells: u64,
}

/// Parses `1048576`, `1MiB` or `1.5 GB`.
pub(crate) fn size(text: &str) -> Result<usize, String> {
    text.parse::<ByteSize>().map(|size| usize::try_from(size.as_u64()).unwrap_or(usize::MAX))
}

pub(crate) fn body_too_large(max_body: usize) -> Problem {
    Problem::limit(format!("the request is larger than {}", ByteSize(max_body as u64)), "--max-body")
}

impl Limits {
    pub(crate) fn engine(&self) -> barometer_engine::Limits {
        let mut limits = barometer_engine::Limits::default();
        limits.max_period = self.max_period;
        limits.max_combinations = self.max_combinations;
        limits
    }

    pub(crate) fn check_expressions(&self, count: usize) -> Result<(), Problem> {
        if count <= self.max_expressions {
            return Ok(());
        }
        let excess = format!("there are {count} expressions, more than {}", self.max_expressions);
        Err(Problem::limit(excess, "--max-expressions").field("indicators"))
    }

    pub(crate) fn check_cells(&self, cells: u64, as_json: bool) -> Result<(), Problem> {
        let excess = |most| format!("the reply would hold {cells} values, more than {most}");
        if cells > self.max_cells {
            let excess = format!("{}: ask for less, or use `tail`", excess(self.max_cells));
            return Err(Problem::limit(excess, "--max-cells"));
        }
        if as_json && cells > self.max_json_cells {
            let arrow = "ask for Arrow (`Accept: application/vnd.apache.arrow.stream` or `--format arrow`)";
            let excess = format!("{} for JSON: {arrow}", excess(self.max_json_cells));
            return Err(Problem::limit(excess, "--max-json-cells"));
        }
        Ok(())
    }
}
