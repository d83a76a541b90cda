use super::prelude::*;
use crate::stages::smoothing::{Smoothing, smoothed};

pub static INDICATOR: Indicator = Indicator {
    name: "ema",
    title: "Exponential moving average",
    family: family::AVERAGES,
    description: "Starts as the mean of the first `period` values, then moves `2 / (period + 1)` of the way \
        to each new one.",
    differences: "The same as TA-Lib's `EMA`. VectorTA's also reports the warm-up.",
    overlay: true,
    params: &[Param::period(30)],
    build: |graph, args| vec![smoothed(graph, args.source(), Smoothing::exponential(args.period()))],
    ..Indicator::USUAL
};
