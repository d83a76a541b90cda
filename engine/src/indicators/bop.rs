use super::prelude::*;

pub static INDICATOR: Indicator = Indicator {
    name: "bop",
    title: "Balance of power",
    family: family::MOMENTUM,
    description: "The move from open to close as a share of the bar's range, or 0 without a range.",
    differences: "The same as TA-Lib's `BOP` and VectorTA's.",
    inputs: &[Input::OPEN, Input::HIGH, Input::LOW, Input::CLOSE],
    build: |graph, args| graph.map(Balance, args.series(), []).into(),
    ..Indicator::USUAL
};

struct Balance;

impl Map<4, 0, 1> for Balance {
    #[inline(always)]
    fn eval<N: Num>([open, high, low, close]: [N; 4], []: [N; 0]) -> [N; 1] {
        [((close - open) / (high - low)).or_zero_unless(high.above(low))]
    }
}
