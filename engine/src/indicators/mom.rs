use super::prelude::*;
use crate::stages::arithmetic::Difference;

pub static INDICATOR: Indicator = Indicator {
    name: "mom",
    title: "Momentum",
    family: family::MOMENTUM,
    description: "The change over `period` bars.",
    differences: "The same as TA-Lib's `MOM` and VectorTA's.",
    params: &[Param::period(10)],
    build: |graph, args| graph.map(Difference, [args.source(), args.source().lag(args.period())], []).into(),
    ..Indicator::USUAL
};
