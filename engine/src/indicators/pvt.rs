use super::prelude::*;
use crate::stages::sums::RUNNING;

pub static INDICATOR: Indicator = Indicator {
    name: "pvt",
    title: "Price-volume trend",
    family: family::VOLUME,
    description: "The running total of the volume times the relative change in one bar, from 0. A change \
        from zero adds nothing.",
    differences: "The same as TA-Lib's `PVT`. VectorTA's `vpt` starts two bars later.",
    inputs: &[Input::SOURCE, Input::VOLUME],
    build: |graph, args| graph.recurrence(Pvt, args.series(), [], RUNNING).into(),
    ..Indicator::USUAL
};

struct Pvt;

impl Recurrence<2, 0, 2, 1> for Pvt {
    const NAME: &'static str = "pvt";

    #[inline(always)]
    fn step<N: Num>([last, total]: &mut [N; 2], [price, volume]: [N; 2], []: [N; 0], _: Age<N>) -> [N; 1] {
        // The state starts at zero, so the first bar adds nothing.
        (*last, *total) = (price, *total + (price - *last).div_or(*last, N::zero()) * volume);
        [*total]
    }
}
