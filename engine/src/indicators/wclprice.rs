use super::prelude::*;

pub static INDICATOR: Indicator = Indicator {
    name: "wclprice",
    title: "Weighted close",
    family: family::PRICES,
    description: "`(high + low + 2 close) / 4`.",
    differences: "The same as TA-Lib's `WCLPRICE` and VectorTA's.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    build: |graph, args| graph.map(WeightedClose, args.series(), []).into(),
    ..Indicator::USUAL
};

struct WeightedClose;

impl Map<3, 0, 1> for WeightedClose {
    #[inline(always)]
    fn eval<N: Num>([high, low, close]: [N; 3], []: [N; 0]) -> [N; 1] {
        [close.mul_add(N::of(2.0), high + low) * N::of(0.25)]
    }
}
