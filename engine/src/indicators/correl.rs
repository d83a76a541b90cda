use super::prelude::*;
use crate::stages::moments::{Comoments, centred};

pub static INDICATOR: Indicator = Indicator {
    name: "correl",
    title: "Correlation",
    family: family::STATISTICS,
    description: "Pearson's correlation of two series over the last `period` bars, as in `correl(close, \
        volume, 20)`; 0 if either is flat.",
    differences: "The same as TA-Lib's `CORREL` and VectorTA's `correl_hl`.",
    inputs: &[Input::named("x", "high"), Input::named("y", "low")],
    params: &[Param::period(30)],
    build: |graph, args| {
        graph.window(Comoments, args.series(), args.period(), Correlation, [args.decimal("period")]).into()
    },
    ..Indicator::USUAL
};

struct Correlation;

impl Map<7, 1, 1> for Correlation {
    #[inline(always)]
    fn eval<N: Num>([_, x, xx, _, y, yy, xy]: [N; 7], [bars]: [N; 1]) -> [N; 1] {
        let spreads = centred(xx, x, x, bars) * centred(yy, y, y, bars);
        let correlation = centred(xy, x, y, bars) / spreads.sqrt();
        [N::one().min((-N::one()).max(correlation)).or_zero_unless(!spreads.at_most(N::zero()))]
    }
}
