use super::prelude::*;
use crate::stages::sums::sum;

pub static INDICATOR: Indicator = Indicator {
    name: "sum",
    title: "Sum",
    family: family::STATISTICS,
    description: "The sum of the last `period` values. With a series, spell the period out: `sum(volume, \
        period=20)`.",
    differences: "The same as TA-Lib's `SUM`. Not in VectorTA.",
    params: &[Param::period(30)],
    build: |graph, args| vec![sum(graph, args.source(), args.period())],
    ..Indicator::USUAL
};
