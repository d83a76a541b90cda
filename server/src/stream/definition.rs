use barometer_engine::{Plan, StreamOptions};

use crate::limits::Limits;
use crate::problem::{Code, Problem};
use crate::request::{Options, planning};
use crate::settings::Settings;

const PLAN_BYTES_PER_NS: f64 = 3.0;

/// What a stream or a subscription computes, as the client wrote it. Empty text is a default.
#[derive(Default)]
pub(crate) struct Definition {
    pub indicators: Vec<String>,
    pub interval: String,
    pub emit: String,
    pub options: Options,
}

impl Definition {
    /// Predicted nanoseconds for [`Definition::check`].
    pub fn planning_work(&self, limits: &Limits) -> f64 {
        let expressions = self.indicators.iter().take(limits.max_expressions).chain(&self.options.r#where);
        expressions.map(|expression| planning::work(expression, &[], limits)).sum()
    }

    /// Roughly the memory of a stream before it has a symbol. It grows with what planning does.
    pub fn plan_bytes(&self, limits: &Limits) -> usize {
        (PLAN_BYTES_PER_NS * self.planning_work(limits)) as usize
    }

    pub fn check(&self, settings: &Settings) -> Result<(Plan, StreamOptions), Problem> {
        let mut options = StreamOptions::default();
        options.compute = self.options.engine()?;
        options.strict = self.options.strict;
        options.max_symbols = settings.streams.max_stream_symbols;
        options.max_bytes = settings.streams.max_stream_bytes;
        if !self.interval.is_empty() {
            options.interval = Some(self.interval.parse()?);
        }
        if !self.emit.is_empty() {
            options.emit = self.emit.parse()?;
        }
        self.options.refuse_sweep_options()?;
        Ok((self.plan(settings)?, options))
    }

    fn plan(&self, settings: &Settings) -> Result<Plan, Problem> {
        // An alert need ask for nothing more than its condition.
        let indicators =
            if self.indicators.is_empty() { self.options.r#where.as_slice() } else { &self.indicators };
        if indicators.is_empty() {
            let detail = "name at least one expression to compute, such as `rsi(14)`";
            return Err(Problem::new(Code::InvalidRequest, detail).field("indicators"));
        }
        settings.limits.check_expressions(indicators.len())?;
        let mut builder = Plan::builder().limits(settings.limits.engine());
        if let Some(condition) = &self.options.r#where {
            builder = builder.filter(condition);
        }
        let plan = builder.build(indicators)?;

        let bar: &[&str] =
            if self.interval.is_empty() { &[] } else { &["open", "high", "low", "close", "volume"] };
        let is_taken =
            |name: &&String| ["symbol", "time", "closed"].iter().chain(bar).any(|taken| taken == name);
        if let Some(name) = plan.outputs().iter().find(is_taken) {
            let detail = format!("the values already have a column `{name}`; name the result, as in `x = …`");
            return Err(Problem::new(Code::Input("INVALID_EXPRESSION"), detail).field("indicators"));
        }
        Ok(plan)
    }
}
