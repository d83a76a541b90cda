use super::prelude::*;
use crate::stages::line;
use crate::stages::smoothing::{NOTHING, settles};
use std::f64::consts::PI;

pub static INDICATOR: Indicator = Indicator {
    name: "trendflex",
    title: "Trendflex",
    family: family::TREND,
    description: "Ehlers' trend oscillator: how far the super-smoothed price is above its mean over the \
        `period` bars before, in units of that distance's recent root mean square. A flat series \
        gives 0.",
    differences: "Not in TA-Lib. VectorTA turns rounding noise into large values on flat stretches, and is \
        wrong at period 1.",
    params: &[Param::period(20)],
    build,
    ..Indicator::USUAL
};

const POWER_KEPT: f64 = 0.96;

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let period = args.period();
    let angle = 1.414 * PI / period.div_ceil(2) as f64;
    let decay = libm::exp(-angle);
    let (b, a2) = (2.0 * decay * libm::cos(angle), decay * decay);
    let warmup = Warmup { first: 1, seeding: 3, settles: Some(settles(decay, 4)) };
    let [step] = graph.recurrence(SmootherStep, [args.source()], [(1.0 + a2 - b) / 2.0, b, a2], warmup);

    // The sum of the steps, weighted from 1 / period for the oldest to 1 for the newest.
    let distance = line::blend(graph, step, period, (period + 1) as f64 / 2.0, 2.0 * period as f64);
    let warmup = Warmup { first: 0, seeding: 0, settles: Some(settles(POWER_KEPT, 2)) };
    graph.recurrence(Normalized, [distance], [], warmup).into()
}

/// How much the two-pole smoother moves in a bar. Filtering the moves rather than the prices leaves no
/// rounding noise at the level of the price for the last division to blow up.
struct SmootherStep;

impl Recurrence<1, 3, 4, 1> for SmootherStep {
    const NAME: &'static str = "trendflex_step";

    #[inline(always)]
    fn step<N: Num>(state: &mut [N; 4], [price]: [N; 1], [c, b, a2]: [N; 3], age: Age<N>) -> [N; 1] {
        let [price_1, price_2, step_1, step_2] = *state;
        let mut step = b.mul_add(step_1, (-a2).mul_add(step_2, c * (price - price_2)));
        step = age.during(N::of(3.0), a2.mul_add(step_1, c * (price - price_1)), step);
        step = age.during(N::of(2.0), price - price_1, step);
        step = age.at_first(N::zero(), step).flushed();
        *state = [price, price_1, step, step_1];
        [step]
    }
}

/// The distance over the root of its recent mean square.
struct Normalized;

impl Recurrence<1, 0, 1, 1> for Normalized {
    const NAME: &'static str = "trendflex_power";

    #[inline(always)]
    fn step<N: Num>([power]: &mut [N; 1], [distance]: [N; 1], []: [N; 0], _: Age<N>) -> [N; 1] {
        *power =
            N::of(POWER_KEPT).mul_add(*power, (N::of(0.04) * distance).mul_add(distance, N::of(NOTHING)));
        [distance / power.sqrt()]
    }
}
