use super::prelude::*;
use crate::stages::arithmetic::Midpoint;

pub static INDICATOR: Indicator = Indicator {
    name: "medprice",
    title: "Median price",
    family: family::PRICES,
    description: "`(high + low) / 2`.",
    differences: "The same as TA-Lib's `MEDPRICE` and VectorTA's.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW],
    build: |graph, args| graph.map(Midpoint, args.series(), []).into(),
    ..Indicator::USUAL
};
