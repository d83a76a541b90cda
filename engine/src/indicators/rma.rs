use super::prelude::*;
use crate::stages::smoothing::{Smoothing, smoothed};

pub static INDICATOR: Indicator = Indicator {
    name: "rma",
    title: "Wilder's moving average",
    family: family::AVERAGES,
    description: "Starts as the mean of the first `period` values, then moves `1 / period` of the way to \
        each new one. Also called SMMA.",
    differences: "The same as TA-Lib's `RMA` and VectorTA's `wilders`.",
    overlay: true,
    params: &[Param::period(30)],
    build: |graph, args| vec![smoothed(graph, args.source(), Smoothing::wilder(args.period()))],
    ..Indicator::USUAL
};
