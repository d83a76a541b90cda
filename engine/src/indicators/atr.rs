use super::prelude::*;
use crate::stages::bar::average_true_range;

pub static INDICATOR: Indicator = Indicator {
    name: "atr",
    title: "Average true range",
    family: family::VOLATILITY,
    description: "Wilder's smoothing (`rma`) of `trange`.",
    differences: "The same as TA-Lib's `ATR`. VectorTA's starts a bar sooner, and converges.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(14)],
    build: |graph, args| vec![average_true_range(graph, args.series(), args.period())],
    ..Indicator::USUAL
};
