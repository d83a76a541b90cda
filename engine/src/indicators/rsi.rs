use super::prelude::*;
use crate::stages::smoothing::Smoothing;

pub static INDICATOR: Indicator = Indicator {
    name: "rsi",
    title: "Relative strength index",
    family: family::MOMENTUM,
    description: "Wilder's smoothed gains in percent of the smoothed gains and losses. It is 50 until the \
        source first moves, and an unchanged source leaves it exactly as it was.",
    differences: "The same as TA-Lib's `RSI` and VectorTA's.",
    params: &[Param::integer("period", 14, 2)],
    build: |graph, args| vec![rsi(graph, args.source(), args.period())],
    ..Indicator::USUAL
};

pub(super) fn rsi(graph: &mut Graph, source: Series, period: usize) -> Series {
    strength(graph, source, period, 0.0)
}

/// From `-100 * loss_weight` if there are only losses to 100 if there are only gains.
pub(super) fn strength(graph: &mut Graph, source: Series, period: usize, loss_weight: f64) -> Series {
    let smoothing = Smoothing::wilder(period);
    let params = [smoothing.period, smoothing.keep, loss_weight];
    let [strength] = graph.recurrence(Strength, [source], params, smoothing.warmup(1, 1));
    strength
}

struct Strength;

impl Recurrence<1, 3, 4, 1> for Strength {
    const NAME: &'static str = "strength";

    #[inline(always)]
    fn step<N: Num>(
        state: &mut [N; 4],
        [price]: [N; 1],
        [period, keep, loss_weight]: [N; 3],
        age: Age<N>,
    ) -> [N; 1] {
        let [last, gain, loss, strength] = state;
        let change = price - age.at_first(price, *last);
        *last = price;
        let (smoothing, changes) = (Smoothing { period, keep }, age.after(N::one()));
        *gain = smoothing.fading_step(*gain, change.max(N::zero()), changes);
        *loss = smoothing.fading_step(*loss, (-change).max(N::zero()), changes);

        // Without a move both averages shrink alike. Holding their ratio keeps it exact, even once they underflow.
        let held = age.at_first(N::of(50.0) * (N::one() - loss_weight), *strength);
        let fresh = N::of(100.0) * ((-loss_weight).mul_add(*loss, *gain) / (*gain + *loss));
        *strength = N::select(change.is_zero(), held, fresh);
        [*strength]
    }
}
