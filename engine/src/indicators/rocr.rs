use super::prelude::*;
use crate::stages::arithmetic::Ratio;

pub static INDICATOR: Indicator = Indicator {
    name: "rocr",
    title: "Rate of change ratio",
    family: family::MOMENTUM,
    description: "The value divided by that of `period` bars ago, or 0 if that is zero.",
    differences: "The same as TA-Lib's `ROCR` and VectorTA's.",
    params: &[Param::period(10)],
    build: |graph, args| graph.map(Ratio, [args.source(), args.source().lag(args.period())], [0.0]).into(),
    ..Indicator::USUAL
};
