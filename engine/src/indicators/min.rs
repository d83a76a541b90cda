use super::prelude::*;
use crate::stages::extremes::Extreme;

pub static INDICATOR: Indicator = Indicator {
    name: "min",
    title: "Lowest value",
    family: family::STATISTICS,
    description: "The lowest of the last `period` values. With a series, spell the period out: `min(low, \
        period=20)`. For the lesser of two values, see `least`.",
    differences: "The same as TA-Lib's `MIN`. Not in VectorTA.",
    overlay: true,
    params: &[Param::period(30)],
    build: |graph, args| graph.window(Extreme::<false>, [args.source()], args.period(), Identity, []).into(),
    ..Indicator::USUAL
};
