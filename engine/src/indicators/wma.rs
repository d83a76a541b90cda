use super::prelude::*;
use crate::stages::line::ramp_mean;

pub static INDICATOR: Indicator = Indicator {
    name: "wma",
    title: "Weighted moving average",
    family: family::AVERAGES,
    description: "The mean of the last `period` values, weighted from 1 for the oldest to `period` for the \
        newest.",
    differences: "The same as TA-Lib's `WMA` and VectorTA's.",
    overlay: true,
    params: &[Param::period(30)],
    build: |graph, args| vec![ramp_mean(graph, args.source(), args.period())],
    ..Indicator::USUAL
};
