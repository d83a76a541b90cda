use super::prelude::*;
use crate::stages::moments::variance;

pub static INDICATOR: Indicator = Indicator {
    name: "var",
    title: "Variance",
    family: family::STATISTICS,
    description: "The population variance of the last `period` values. `deviations` has no effect: it is \
        there so that calls carry over from TA-Lib.",
    differences: "The same as TA-Lib's `VAR`. VectorTA multiplies it by the square of `deviations`.",
    params: &[Param::period(5), Param::decimal("deviations", 1.0, None, None)],
    build: |graph, args| vec![variance(graph, args.source(), args.period())],
    ..Indicator::USUAL
};
