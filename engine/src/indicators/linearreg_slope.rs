use super::prelude::*;
use crate::stages::line;

pub static INDICATOR: Indicator = Indicator {
    name: "linearreg_slope",
    title: "Linear regression slope",
    family: family::STATISTICS,
    description: "The rise per bar of the least-squares line through the last `period` values.",
    differences: "The same as TA-Lib's `LINEARREG_SLOPE`. VectorTA turns slopes under about 1e-8 into 0.",
    params: &[Param::integer("period", 14, 2)],
    build: |graph, args| {
        vec![line::blend(graph, args.source(), args.period(), 0.0, line::unit_tilt(args.period()))]
    },
    ..Indicator::USUAL
};
