use super::prelude::*;
use crate::stages::sums::mean;

pub static INDICATOR: Indicator = Indicator {
    name: "sma",
    title: "Simple moving average",
    family: family::AVERAGES,
    description: "The mean of the last `period` values.",
    differences: "The same as TA-Lib's `SMA` and VectorTA's.",
    overlay: true,
    params: &[Param::period(30)],
    build: |graph, args| vec![mean(graph, args.source(), args.period())],
    ..Indicator::USUAL
};
