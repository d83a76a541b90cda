//! Stages that several indicators are built from.

pub mod arithmetic;
pub mod directional;
pub mod extremes;
pub mod line;
pub mod moving_average;
pub mod smoothing;
pub mod sums;
