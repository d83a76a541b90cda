use super::prelude::*;
use crate::stages::bar::typical_price;

pub static INDICATOR: Indicator = Indicator {
    name: "typprice",
    title: "Typical price",
    family: family::PRICES,
    description: "`(high + low + close) / 3`.",
    differences: "The same as TA-Lib's `TYPPRICE`. Not in VectorTA.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    build: |graph, args| vec![typical_price(graph, args.series())],
    ..Indicator::USUAL
};
