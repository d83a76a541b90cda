use super::prelude::*;
use crate::stages::sums::running_total;

pub static INDICATOR: Indicator = Indicator {
    name: "cumsum",
    title: "Running total",
    family: family::STATISTICS,
    description: "The sum of all values so far.",
    differences: "The same as TA-Lib's `CUMSUM`. Not in VectorTA.",
    build: |graph, args| vec![running_total(graph, args.source())],
    ..Indicator::USUAL
};
