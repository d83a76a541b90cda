//! `barometer list`.

use std::fmt::Display;
use std::io::{self, Write};

use barometer_engine::{Indicator, Memory, ParamKind, catalogue, indicator};

use crate::app::Failure;
use crate::problem::Problem;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  barometer list\n  barometer list aroon")]
pub(super) struct List {
    /// The indicator to describe
    name: Option<String>,

    /// Print what GET /v1/indicators gives
    #[arg(long)]
    json: bool,
}

impl List {
    pub(super) fn run(self) -> Result<(), Failure> {
        let chosen = self.name.as_deref().map(indicator).transpose().map_err(Problem::from)?;
        let out = &mut io::stdout().lock();
        match (chosen, self.json) {
            (Some(one), true) => writeln!(out, "{:#}", serde_json::to_value(one)?),
            (None, true) => writeln!(out, "{:#}", serde_json::json!({ "indicators": catalogue() })),
            (Some(one), false) => describe(one, out),
            (None, false) => list(out),
        }?;
        Ok(())
    }
}

fn list(out: &mut impl Write) -> io::Result<()> {
    let width = catalogue().iter().map(|indicator| indicator.name.len()).max().unwrap_or(0);
    catalogue()
        .iter()
        .try_for_each(|indicator| writeln!(out, "{:width$}  {}", indicator.name, indicator.title))
}

fn describe(indicator: &Indicator, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}: {}\n\n{}\n", indicator.name, indicator.title, indicator.description)?;
    for input in indicator.inputs {
        match input.default {
            Some(column) => writeln!(out, "Input:        {} = {column}", input.name)?,
            None => writeln!(out, "Input:        {} (optional)", input.name)?,
        }
    }
    for param in indicator.params {
        let (default, allowed) = match param.kind {
            ParamKind::Integer { default, min, max } => (default.to_string(), range("whole", Some(min), max)),
            ParamKind::Decimal { default, min, max } => (default.to_string(), range("decimal", min, max)),
            ParamKind::Choice { default, choices } => (default.to_owned(), choices.join(", ")),
        };
        writeln!(out, "Parameter:    {} = {default} ({allowed})", param.name)?;
    }
    writeln!(out, "Outputs:      {}", indicator.outputs.join(", "))?;
    let profile = indicator.profile();
    writeln!(out, "First value:  bar {} at the defaults", profile.first_index + 1)?;
    match profile.memory {
        Memory::Window { bars } => writeln!(out, "Depends on:   the last {bars} bars")?,
        Memory::Fading { bars } => {
            writeln!(out, "Depends on:   every earlier bar, but hardly on those over {bars} back")?
        }
        _ => writeln!(out, "Depends on:   every earlier bar")?,
    }
    if !indicator.differences.is_empty() {
        writeln!(out, "Differences:  {}", indicator.differences)?;
    }
    Ok(())
}

fn range<T: Display>(kind: &str, min: Option<T>, max: Option<T>) -> String {
    match (min, max) {
        (Some(min), Some(max)) => format!("{kind}, {min} to {max}"),
        (Some(min), None) => format!("{kind}, from {min}"),
        (None, Some(max)) => format!("{kind}, up to {max}"),
        (None, None) => kind.to_owned(),
    }
}
