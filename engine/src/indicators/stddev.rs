use super::prelude::*;
use crate::stages::moments::deviation;

pub static INDICATOR: Indicator = Indicator {
    name: "stddev",
    title: "Standard deviation",
    family: family::STATISTICS,
    description: "The population standard deviation of the last `period` values, times `deviations`.",
    differences: "The same as TA-Lib's `STDDEV` and VectorTA's.",
    params: &[Param::period(5), Param::decimal("deviations", 1.0, None, None)],
    build: |graph, args| vec![deviation(graph, args.source(), args.period(), args.decimal("deviations"))],
    ..Indicator::USUAL
};
