use super::prelude::*;
use crate::stages::line;

pub static INDICATOR: Indicator = Indicator {
    name: "linearreg",
    title: "Linear regression",
    family: family::STATISTICS,
    description: "The least-squares line through the last `period` values, read at the newest. Also called \
        the least-squares moving average.",
    differences: "The same as TA-Lib's `LINEARREG` and VectorTA's `linreg`.",
    overlay: true,
    params: &[Param::period(14)],
    build: |graph, args| vec![line::end(graph, args.source(), args.period(), true)],
    ..Indicator::USUAL
};
