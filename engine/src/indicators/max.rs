use super::prelude::*;
use crate::stages::extremes::highest;

pub static INDICATOR: Indicator = Indicator {
    name: "max",
    title: "Highest value",
    family: family::STATISTICS,
    description: "The highest of the last `period` values. With a series, spell the period out: `max(high, \
        period=20)`. For the greater of two values, see `greatest`.",
    differences: "The same as TA-Lib's `MAX`. Not in VectorTA.",
    overlay: true,
    params: &[Param::period(30)],
    build: |graph, args| vec![highest(graph, args.source(), args.period())],
    ..Indicator::USUAL
};
