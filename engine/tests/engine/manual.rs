//! Writes `docs/indicators.md` from the catalogue when `UPDATE_DOCS` is set, and otherwise checks it.

use std::{env, fs};

use barometer_engine::{Indicator, Input, Memory, Param, ParamKind, Plan, catalogue, indicator};

use crate::support::COLUMNS;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/indicators.md");
const UPDATE: &str = "UPDATE_DOCS=1 cargo test -p barometer-engine manual";
const FAMILIES: [&str; 7] =
    ["Averages", "Bands and trend", "Momentum", "Volatility", "Volume", "Statistics", "Prices"];
const WIDTH: usize = 110;

fn page() -> String {
    let members = |family| catalogue().iter().copied().filter(move |indicator| indicator.family == family);
    assert_eq!(FAMILIES.into_iter().flat_map(members).count(), catalogue().len(), "a family is not listed");
    let row = |family| {
        let links = members(family).map(|Indicator { name, .. }| format!("[{name}](#{name})"));
        format!("| {family} | {} |\n", listed(links))
    };
    let section = |family| format!("\n## {family}\n{}", members(family).map(entry).collect::<String>());
    let introduction = include_str!("manual.md")
        .replace("{count}", &catalogue().len().to_string())
        .replace("{families}\n", &FAMILIES.map(row).concat())
        .replace("{averages}", &wrapped(&format!("{}.", listed(averages().iter().map(code)))));
    format!("<!-- Written by `{UPDATE}`. -->\n\n{introduction}{}", FAMILIES.map(section).concat())
}

fn entry(indicator: &Indicator) -> String {
    let Indicator { name, title, description, differences, inputs, params, outputs, .. } = indicator;
    let profile = indicator.profile();
    let memory = match profile.memory {
        Memory::Window { bars: 1 } => "1 bar".into(),
        Memory::Window { bars } => format!("{bars} bars"),
        Memory::Fading { bars } => format!("fades within about {} bars", rounded_up(bars)),
        _ => "never forgets".to_string(),
    };
    let facts = [
        Some(format!("Inputs: {}", listed(inputs.iter().map(input)))),
        (!params.is_empty()).then(|| format!("Parameters: {}", listed(params.iter().map(param)))),
        (outputs.len() > 1).then(|| format!("Outputs: {}", listed(outputs.iter().map(code)))),
        Some(format!("First value: bar {}. Memory: {memory}", profile.first_index)),
        (!profile.cuda).then(|| "Runs on the CPU only".into()),
        Some(format!("Other libraries: {differences}")),
    ];
    let bullet = |fact: String| format!("- {}\n", wrapped(&fact).replace('\n', "\n  "));
    let facts: String = facts.into_iter().flatten().map(bullet).collect();
    format!("\n### {name}\n\n{}\n\n{facts}", wrapped(&format!("**{title}.** {description}")))
}

fn input(input: &Input) -> String {
    match input.default {
        None => format!("`{}` (optional)", input.name),
        Some(column) if column == input.name => code(column),
        Some(column) => format!("`{}={column}`", input.name),
    }
}

fn param(param: &Param) -> String {
    let range = |min: Option<f64>, max: Option<f64>| match (min, max) {
        (Some(min), Some(max)) => format!("{min} to {max}"),
        (Some(min), None) => format!("from {min}"),
        (None, Some(max)) => format!("up to {max}"),
        (None, None) => "any".into(),
    };
    let (default, values) = match param.kind {
        ParamKind::Integer { default, min, max } => {
            (default.to_string(), range(Some(min as f64), max.map(|max| max as f64)))
        }
        ParamKind::Decimal { default, min, max } => (format!("{default:?}"), range(min, max)),
        ParamKind::Choice { default, choices } if choices == averages() => {
            (default.into(), "[type](#types-of-average)".into())
        }
        ParamKind::Choice { default, choices } => (
            default.into(),
            format!("or {}", listed(choices.iter().filter(|&&other| other != default).map(code))),
        ),
    };
    format!("`{}={default}` ({values})", param.name)
}

fn averages() -> &'static [&'static str] {
    let ma_type = indicator("ppo").unwrap().params.iter().find(|param| param.name == "ma_type").unwrap();
    let ParamKind::Choice { choices, .. } = ma_type.kind else { panic!("ma_type is a choice") };
    choices
}

/// To two digits, which is all that an estimate is worth.
fn rounded_up(bars: usize) -> usize {
    bars.next_multiple_of(10_usize.pow(bars.ilog10().saturating_sub(1)))
}

fn code(word: impl AsRef<str>) -> String {
    format!("`{}`", word.as_ref())
}

fn listed(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// Never breaks inside a formula, whose minus or plus would start a list.
fn wrapped(text: &str) -> String {
    let mut in_code = false;
    let words = text.split(|letter| {
        in_code ^= letter == '`';
        letter == ' ' && !in_code
    });
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= WIDTH - "- ".len() => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

#[test]
fn the_page_of_indicators_is_current() {
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(PAGE, page()).unwrap();
    }
    let written = fs::read_to_string(PAGE).unwrap();
    assert!(written.lines().eq(page().lines()), "docs/indicators.md is stale: run `{UPDATE}`");
}

/// An example is a formula that starts with a call whose arguments name no parameter as their value.
#[test]
fn the_calls_in_descriptions_can_be_planned() {
    let columns = [COLUMNS.as_slice(), &["index"]].concat();
    let formulas =
        catalogue().iter().flat_map(|indicator| indicator.description.split('`').skip(1).step_by(2));
    let is_example = |formula: &&str| {
        let called = formula.split_once('(').and_then(|(before, _)| before.split(' ').next_back());
        called.is_some_and(|name| indicator(name).is_ok())
            && !formula.replace("period=", "").contains("period")
    };
    let examples: Vec<_> = formulas.filter(is_example).collect();
    assert!(examples.len() > 10);
    for example in examples {
        Plan::new(&[example], &columns).unwrap_or_else(|error| panic!("{example}: {error}"));
    }
}
