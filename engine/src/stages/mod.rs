//! Stages that several indicators are built from.

pub mod arithmetic;
pub mod bar;
pub mod calendar;
pub mod directional;
pub mod directional_indicator;
pub mod extremes;
pub mod line;
pub mod moments;
pub mod moving_average;
pub mod smoothing;
pub mod sums;
