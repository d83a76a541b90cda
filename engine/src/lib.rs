//! Technical indicators on slices. Single computes, sweeps and live streams come from one definition
//! of each indicator, and give the same bits on every instruction set.
//!
//! ```
//! use barometer_engine::{Bars, compute};
//!
//! let close = [1.0, 2.0, 4.0, 8.0];
//! let result = compute("sma(2)", &Bars::new().column("close", &close))?;
//! assert_eq!(result.columns[0].values[1..], [1.5, 3.0, 6.0]);
//! assert!(result.columns[0].values[0].is_nan());
//! # Ok::<(), barometer_engine::Error>(())
//! ```
//!
//! A [`Plan`] computes several expressions together and can be reused; a [`Sweep`] computes one over a
//! grid of parameters; a [`Stream`] keeps a plan up to date bar by bar; [`catalogue`] lists the
//! indicators. A missing value is NaN, in and out.

#![warn(missing_docs)]

mod arrangement;
mod bars;
mod catalogue;
mod coverage;
mod error;
mod expression;
mod flow;
mod gpu;
mod indicators;
mod live;
mod options;
mod plan;
pub mod routing;
mod stages;
mod stream;
mod suggest;
mod sweep;
mod warning;

pub use barometer_kernels::yield_often;
pub use bars::Bars;
pub use catalogue::{Indicator, Input, Memory, Param, ParamKind, Profile, catalogue, indicator};
pub use error::{Error, ErrorKind, Limit};
pub use gpu::GpuStatus;
pub use options::{Backend, Limits, Missing, Options};
pub use plan::{Column, Computed, Plan, PlanBuilder, compute};
pub use stream::{Emit, Interval, Rows, Stream, StreamOptions, Values};
pub use sweep::{
    Axis, GridKey, GridValue, KeyKind, Statistic, Sweep, SweepBuilder, SweepChunk, SweepRow, SweepRun,
};
pub use warning::Warning;
