//! What is known about each indicator. Validation, discovery, the docs and the tests all read it.

mod args;
mod json;
mod param;

pub(crate) use args::{Args, MAX_INPUTS, MAX_PARAMS, Params};
use barometer_kernels::{Graph, Series};
pub use param::{Param, ParamKind};

use crate::indicators::CATALOGUE;
use crate::suggest::{hint, nearest};
use crate::{Error, ErrorKind};

/// Every indicator, by name.
pub fn catalogue() -> &'static [&'static Indicator] {
    CATALOGUE
}

/// The indicator of that name, in any letter case.
///
/// ```
/// let adx = barometer_engine::indicator("ADX")?;
/// assert_eq!(adx.profile().first_index, 27);
/// # Ok::<(), barometer_engine::Error>(())
/// ```
pub fn indicator(name: &str) -> Result<&'static Indicator, Error> {
    find(name).ok_or_else(|| unknown(name, nearest(name, names())))
}

pub(crate) fn find(name: &str) -> Option<&'static Indicator> {
    let lower = || name.bytes().map(|byte| byte.to_ascii_lowercase());
    CATALOGUE
        .binary_search_by(|indicator| indicator.name.bytes().cmp(lower()))
        .ok()
        .map(|index| CATALOGUE[index])
}

pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    CATALOGUE.iter().map(|indicator| indicator.name)
}

pub(crate) fn unknown(name: &str, nearest: Option<&str>) -> Error {
    Error::new(ErrorKind::UnknownIndicator, format!("there is no indicator `{name}`{}", hint(nearest)))
}

/// A catalogue entry. It serialises to what `GET /v1/indicators/{name}` returns.
#[derive(Debug)]
pub struct Indicator {
    /// Its name in expressions.
    pub name: &'static str,
    /// Its name in prose.
    pub title: &'static str,
    /// The heading that it is listed under.
    pub family: &'static str,
    /// What it computes.
    pub description: &'static str,
    /// How it differs from other libraries' indicator of that name.
    pub differences: &'static str,
    /// Whether it is in price units, to be drawn over the prices.
    pub overlay: bool,
    /// The series that it reads.
    pub inputs: &'static [Input],
    /// Its parameters, in the order in which numbers bind to them.
    pub params: &'static [Param],
    /// The names of its results.
    pub outputs: &'static [&'static str],
    /// Says what is wrong with parameters that are each in range.
    pub(crate) check: fn(&Params) -> Result<(), &'static str>,
    /// Whether these parameters call for the `time` column.
    pub(crate) reads_time: fn(&Params) -> bool,
    /// Adds its stages, and returns its outputs.
    pub(crate) build: fn(&mut Graph, &Args) -> Vec<Series>,
}

/// A series that an indicator reads.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Input {
    /// Its name in a call.
    pub name: &'static str,
    /// The column that it reads unless told. Without one, the input is optional.
    pub default: Option<&'static str>,
}

impl Input {
    pub(crate) const SOURCE: Self = Self { name: "source", default: Some("close") };
    pub(crate) const OPEN: Self = Self::column("open");
    pub(crate) const HIGH: Self = Self::column("high");
    pub(crate) const LOW: Self = Self::column("low");
    pub(crate) const CLOSE: Self = Self::column("close");
    pub(crate) const VOLUME: Self = Self::column("volume");

    pub(crate) const fn column(name: &'static str) -> Self {
        Self::named(name, name)
    }

    pub(crate) const fn named(name: &'static str, column: &'static str) -> Self {
        Self { name, default: Some(column) }
    }

    pub(crate) const fn optional(name: &'static str) -> Self {
        Self { name, default: None }
    }
}

/// How an indicator behaves at its defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The first bar, from 0, at which all its outputs have values.
    pub first_index: usize,
    /// How far back a value depends.
    pub memory: Memory,
    /// Whether it can run on CUDA.
    pub cuda: bool,
}

/// How far back a value depends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Memory {
    /// On a window, and on nothing before it.
    Window {
        /// The window's length.
        bars: usize,
    },
    /// On every bar, but ever less.
    Fading {
        /// After about this many bars, where the series started no longer shows in a double.
        bars: usize,
    },
    /// On every bar, for good.
    Unbounded,
}

impl Indicator {
    /// What most entries have in common. Each gives at least its own texts and `build`.
    pub(crate) const USUAL: Self = Self {
        name: "",
        title: "",
        family: "",
        description: "",
        differences: "",
        overlay: false,
        inputs: &[Input::SOURCE],
        params: &[],
        outputs: &["value"],
        check: |_| Ok(()),
        reads_time: |_| false,
        build: |_, _| Vec::new(),
    };

    /// Its first index and memory at the defaults, read off its stages.
    pub fn profile(&self) -> Profile {
        let mut graph = Graph::new(self.inputs.len());
        let mut args = Args::new(Params::defaults(self.params));
        for (index, input) in self.inputs.iter().enumerate() {
            args.inputs[index] = input.default.map(|_| graph.input(index));
        }
        let outputs = (self.build)(&mut graph, &args);
        let first_index = outputs.iter().map(|output| output.first()).max().unwrap_or(0);
        let program = graph.finish(outputs);
        let memory = match program.memory() {
            barometer_kernels::Memory::Window(bars) => Memory::Window { bars },
            barometer_kernels::Memory::Fading(bars) => Memory::Fading { bars },
            barometer_kernels::Memory::Unbounded => Memory::Unbounded,
        };
        Profile { first_index, memory, cuda: true }
    }
}

/// The headings of the reference.
pub(crate) mod family {
    pub const AVERAGES: &str = "Averages";
    pub const TREND: &str = "Bands and trend";
    pub const MOMENTUM: &str = "Momentum";
    pub const VOLATILITY: &str = "Volatility";
    pub const VOLUME: &str = "Volume";
    pub const STATISTICS: &str = "Statistics";
    pub const PRICES: &str = "Prices";
}
