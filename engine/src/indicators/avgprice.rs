use super::prelude::*;
use crate::stages::bar::MeanOfFour;

pub static INDICATOR: Indicator = Indicator {
    name: "avgprice",
    title: "Average price",
    family: family::PRICES,
    description: "`(open + high + low + close) / 4`.",
    differences: "The same as TA-Lib's `AVGPRICE`. Not in VectorTA.",
    overlay: true,
    inputs: &[Input::OPEN, Input::HIGH, Input::LOW, Input::CLOSE],
    build: |graph, args| graph.map(MeanOfFour, args.series(), []).into(),
    ..Indicator::USUAL
};
