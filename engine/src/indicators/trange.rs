use super::prelude::*;
use crate::stages::bar::true_ranges;

pub static INDICATOR: Indicator = Indicator {
    name: "trange",
    title: "True range",
    family: family::VOLATILITY,
    description: "The range of the bar, stretched to take in the close before it.",
    differences: "The same as TA-Lib's `TRANGE`. Not in VectorTA.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    build: |graph, args| vec![true_ranges(graph, args.series())],
    ..Indicator::USUAL
};
