//! Runs formulas that are written once, over [`Num`], on every instruction set with the same bits.
//!
//! A [`Graph`] joins stages of four kinds: [`Map`], window ([`Fold`]), [`Filter`] and [`Recurrence`].
//! Its [`Program`] runs over whole series, or a bar at a time in a [`Stepper`]. This crate knows no
//! indicator, and is an inner part of Barometer with no stable interface.

pub mod buffer;
pub mod cuda;
mod effort;
mod graph;
mod live;
mod num;
mod run;
mod scan;
mod simd;
mod stage;

pub use effort::Effort;
pub use graph::{Graph, Memory, Program, Series};
pub use live::Stepper;
pub use num::Num;
pub use run::{Batch, Stop, yield_often};
pub use scan::{Summary, all_finite};
pub use simd::Isa;
pub use stage::{Age, Filter, Fold, Identity, Map, Recurrence, Sizes, Warmup};
