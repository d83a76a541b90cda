use super::prelude::*;
use crate::stages::directional_indicator::{Direction, directional_indicator};

pub static INDICATOR: Indicator = Indicator {
    name: "plus_di",
    title: "Plus directional indicator",
    family: family::MOMENTUM,
    description: "Wilder's smoothed upward movement, as in `adx`, in percent of `atr(period)`. It is 0 \
        until the price first moves.",
    differences: "TA-Lib's `PLUS_DI` and VectorTA's `di` start their averages one bar sooner, and \
        converge. At period 1 TA-Lib gives a fraction, not a percentage.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(14)],
    build: |graph, args| vec![directional_indicator(graph, args.series(), args.period(), Direction::Up)],
    ..Indicator::USUAL
};
