//! `barometer kernel`.

use std::io::{self, Write};

use barometer_engine::Plan;

use crate::app::Failure;
use crate::problem::Problem;

#[derive(clap::Args)]
#[command(after_help = "\
It needs no GPU. Parameters are not in the source: one compiled kernel serves every period.

Example:
  barometer kernel 'adx(14)' > adx.cu")]
pub(super) struct Kernel {
    /// An expression, such as 'adx(14)'
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
}

impl Kernel {
    pub(super) fn run(self) -> Result<(), Failure> {
        let plan = Plan::builder().build(&[self.expression]).map_err(Problem::from)?;
        Ok(io::stdout().write_all(plan.cuda_source().as_bytes())?)
    }
}
