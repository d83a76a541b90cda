use super::prelude::*;
use crate::stages::arithmetic::Ratio;
use crate::stages::sums::Sum;

pub static INDICATOR: Indicator = Indicator {
    name: "vwma",
    title: "Volume-weighted moving average",
    family: family::AVERAGES,
    description: "The mean of the last `period` values, each weighted by its volume. A window without \
        volume has no value.",
    differences: "TA-Lib's `VWMA` has the default period 30. In VectorTA a window without volume can give \
        an arbitrary number.",
    overlay: true,
    inputs: &[Input::SOURCE, Input::VOLUME],
    params: &[Param::period(20)],
    build: |graph, args| graph.window(Turnover, args.series(), args.period(), Ratio, [f64::NAN]).into(),
    ..Indicator::USUAL
};

/// The sums of price times volume, and of volume.
struct Turnover;

impl Fold<2, 2> for Turnover {
    #[inline(always)]
    fn lift<N: Num>([price, volume]: [N; 2]) -> [N; 2] {
        [price * volume, volume]
    }

    #[inline(always)]
    fn merge<N: Num>(older: [N; 2], newer: [N; 2], sizes: Sizes<N>) -> [N; 2] {
        Sum::merge(older, newer, sizes)
    }
}
