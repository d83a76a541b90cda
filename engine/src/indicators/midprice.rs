use super::prelude::*;
use crate::stages::extremes::channel_middle;

pub static INDICATOR: Indicator = Indicator {
    name: "midprice",
    title: "Midpoint price",
    family: family::AVERAGES,
    description: "Halfway between the highest high and the lowest low of the last `period` bars.",
    differences: "The same as TA-Lib's `MIDPRICE` and VectorTA's.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW],
    params: &[Param::period(14)],
    build: |graph, args| vec![channel_middle(graph, args.series(), args.period())],
    ..Indicator::USUAL
};
