use super::prelude::*;

pub static INDICATOR: Indicator = Indicator {
    name: "median",
    title: "Median",
    family: family::STATISTICS,
    description: "The middle one of the last `period` values in order of size, or the mean of the middle \
        two.",
    differences: "The same as TA-Lib's `MEDIAN`. Not in VectorTA.",
    overlay: true,
    params: &[Param::period(30)],
    build: |graph, args| vec![graph.quantile(args.source(), args.period(), 0.5)],
    ..Indicator::USUAL
};
