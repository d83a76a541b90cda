use super::prelude::*;
use crate::stages::arithmetic::PercentAbove;
use crate::stages::moments::{Comoments, centred};

pub static INDICATOR: Indicator = Indicator {
    name: "beta",
    title: "Beta",
    family: family::STATISTICS,
    description: "How far `y` moves for a move of `x`: the least-squares slope between their last `period` \
        one-bar returns. The benchmark comes first, as in `beta(index, close, 60)`. It is 0 if the returns \
        of `x` do not vary.",
    differences: "The same as TA-Lib's `BETA`. Not in VectorTA.",
    inputs: &[Input::named("x", "high"), Input::named("y", "low")],
    params: &[Param::period(5)],
    build,
    ..Indicator::USUAL
};

/// A return, in percent, is only good to about this much, being a ratio of rounded prices.
const RETURN_NOISE: f64 = 200.0 * f64::EPSILON;

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let returns = args.series().map(|price| graph.map(PercentAbove, [price, price.lag(1)], [0.0])[0]);
    graph.window(Comoments, returns, args.period(), Slope, [args.decimal("period")]).into()
}

struct Slope;

impl Map<7, 1, 1> for Slope {
    #[inline(always)]
    fn eval<N: Num>([_, x, xx, _, y, _, xy]: [N; 7], [bars]: [N; 1]) -> [N; 1] {
        let (spread, noise) = (centred(xx, x, x, bars), bars * N::of(RETURN_NOISE));
        [(centred(xy, x, y, bars) / spread).or_zero_unless(!spread.at_most(noise * noise))]
    }
}
