use super::prelude::*;
use crate::stages::smoothing::triple;

pub static INDICATOR: Indicator = Indicator {
    name: "tema",
    title: "Triple exponential moving average",
    family: family::AVERAGES,
    description: "Mulloy's `3 e1 - 3 e2 + e3`, where each `e` is the `ema` of the one before, and `e1` that \
        of the source.",
    differences: "The same as TA-Lib's `TEMA`. VectorTA's starts otherwise, and converges.",
    overlay: true,
    params: &[Param::period(30)],
    build: |graph, args| vec![triple(graph, args.source(), args.period(), 3.0)],
    ..Indicator::USUAL
};
