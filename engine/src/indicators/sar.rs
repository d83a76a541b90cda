use super::prelude::*;
use crate::stages::directional::moves;

pub static INDICATOR: Indicator = Indicator {
    name: "sar",
    title: "Parabolic SAR",
    family: family::TREND,
    description: "Wilder's stop and reverse. Each bar the stop closes a share of its distance to the \
        trend's extreme, without entering the last two bars. The share starts at `acceleration` and grows \
        by as much with each new extreme, up to `maximum`. A touch of the stop turns the trend, which \
        starts upward unless the second bar mainly moves down.",
    differences: "The same as TA-Lib's `SAR`. VectorTA's differs on some bars.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW],
    params: &[
        Param::decimal("acceleration", 0.02, Some(0.0), None),
        Param::decimal("maximum", 0.2, Some(0.0), None),
    ],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let ([high, low], maximum) = (args.series(), args.decimal("maximum"));
    let params = [args.decimal("acceleration").min(maximum), maximum];
    let warmup = Warmup { first: 0, seeding: 1, settles: None };
    graph.recurrence(Sar, [high, low, high.lag(1), low.lag(1)], params, warmup).into()
}

/// A falling trend is a rising one in negated prices, so the stop and the extreme are kept times `sign`.
struct Sar;

impl Recurrence<4, 2, 4, 1> for Sar {
    const NAME: &'static str = "sar";

    #[inline(always)]
    fn step<N: Num>(
        state: &mut [N; 4],
        bars: [N; 4],
        [acceleration, maximum]: [N; 2],
        age: Age<N>,
    ) -> [N; 1] {
        let [high, low, last_high, last_low] = bars;
        let [_, down] = moves([high, low], [last_high, last_low]);
        let falls = down.above(N::zero());
        let sign = age.at_first(N::select(falls, -N::one(), N::one()), state[0]);
        let stop = age.at_first(N::select(falls, -last_high, last_low), state[1]);
        let extreme = age.at_first(N::select(falls, -low, high), state[2]);
        let share = age.at_first(acceleration, state[3]);

        // The first bar only sets the stop, and does not limit it.
        let (highest, lowest) =
            (age.at_first(high, high.max(last_high)), age.at_first(low, low.min(last_low)));
        let rising = sign.above(N::zero());
        let (best, worst) = (N::select(rising, high, -low), N::select(rising, low, -high));
        let (ceiling, floor) = (N::select(rising, highest, -lowest), N::select(rising, lowest, -highest));

        let faster = N::select(best.above(extreme), (share + acceleration).min(maximum), share);
        let further = best.max(extreme);
        let going_on = [sign, faster.mul_add(further - stop, stop).min(floor), further, faster];
        let turned_stop = extreme.max(ceiling);
        let turning = [
            -sign,
            -acceleration.mul_add(worst - turned_stop, turned_stop).max(ceiling),
            -worst,
            acceleration,
        ];

        let turns = worst.at_most(stop);
        for k in 0..4 {
            state[k] = N::select(turns, turning[k], going_on[k]);
        }
        [sign * N::select(turns, turned_stop, stop)]
    }
}
