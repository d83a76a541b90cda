use super::prelude::*;
use crate::stages::arithmetic::PercentAbove;

pub static INDICATOR: Indicator = Indicator {
    name: "roc",
    title: "Rate of change",
    family: family::MOMENTUM,
    description: "The change over `period` bars in percent, or 0 if the earlier value is zero.",
    differences: "TA-Lib's `ROC` has the default period 10. The same as VectorTA's.",
    params: &[Param::period(9)],
    build: |graph, args| {
        graph.map(PercentAbove, [args.source(), args.source().lag(args.period())], [0.0]).into()
    },
    ..Indicator::USUAL
};
