use super::prelude::*;
use crate::stages::extremes::channel_middle;

pub static INDICATOR: Indicator = Indicator {
    name: "midpoint",
    title: "Midpoint",
    family: family::AVERAGES,
    description: "Halfway between the highest and the lowest of the last `period` values.",
    differences: "The same as TA-Lib's `MIDPOINT` and VectorTA's.",
    overlay: true,
    params: &[Param::period(14)],
    build: |graph, args| vec![channel_middle(graph, [args.source(); 2], args.period())],
    ..Indicator::USUAL
};
