use super::prelude::*;
use crate::stages::bar::average_true_range;

pub static INDICATOR: Indicator = Indicator {
    name: "supertrend",
    title: "Supertrend",
    family: family::TREND,
    description: "Seban's trailing stop, `multiplier` times `atr(period)` from the middle of the bar. It \
        only tightens, until a close beyond it turns the trend. `trend` is 1 while the stop is below the \
        price, as at the start, and -1 while it is above.",
    differences: "The same as TA-Lib's `SUPERTREND`. VectorTA's line starts a bar sooner and converges, \
        but its second output is not the trend.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(10), Param::decimal("multiplier", 3.0, Some(0.0), None)],
    outputs: &["supertrend", "trend"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [high, low, close] = args.series();
    let range = average_true_range(graph, [high, low, close], args.period());
    let warmup = Warmup { first: 0, seeding: 1, settles: None };
    graph.recurrence(Supertrend, [high, low, close, range], [args.decimal("multiplier")], warmup).into()
}

struct Supertrend;

impl Recurrence<4, 1, 4, 2> for Supertrend {
    const NAME: &'static str = "supertrend";

    #[inline(always)]
    fn step<N: Num>(
        state: &mut [N; 4],
        [high, low, close, range]: [N; 4],
        [multiplier]: [N; 1],
        age: Age<N>,
    ) -> [N; 2] {
        let [upper, lower, last_close, trend] = state;
        let (middle, reach) = ((high + low) * N::of(0.5), multiplier * range);
        let (above, below) = (middle + reach, middle - reach);
        // A band that the close has passed no longer limits the next. In this form the scalar code has no
        // branch that is hard to predict.
        let unlimited = N::of(f64::INFINITY);
        *upper = age.at_first(above, above.min(N::select(last_close.above(*upper), unlimited, *upper)));
        *lower = age.at_first(below, below.max(N::select(last_close.below(*lower), -unlimited, *lower)));
        *last_close = close;

        let was_rising = trend.above(N::zero());
        let turns = (was_rising & close.below(*lower)) | (!was_rising & close.above(*upper));
        *trend = age.at_first(N::one(), N::select(turns, -*trend, *trend));
        [N::select(trend.above(N::zero()), *lower, *upper), *trend]
    }
}
