use super::prelude::*;
use crate::stages::extremes::Channel;

pub static INDICATOR: Indicator = Indicator {
    name: "donchian",
    title: "Donchian channel",
    family: family::TREND,
    description: "The highest high and the lowest low of the last `period` bars, this one included, and \
        the line halfway between. A breakout is `close > donchian().upper[1]`.",
    differences: "The same as TA-Lib's `DONCHIAN` and VectorTA's.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW],
    params: &[Param::period(20)],
    outputs: &["upper", "middle", "lower"],
    build: |graph, args| graph.window(Channel, args.series(), args.period(), Lines, []).into(),
    ..Indicator::USUAL
};

struct Lines;

impl Map<2, 0, 3> for Lines {
    #[inline(always)]
    fn eval<N: Num>([highest, lowest]: [N; 2], []: [N; 0]) -> [N; 3] {
        [highest, (highest + lowest) * N::of(0.5), lowest]
    }
}
