use super::prelude::*;
use crate::stages::sums::RUNNING;

pub static INDICATOR: Indicator = Indicator {
    name: "obv",
    title: "On-balance volume",
    family: family::VOLUME,
    description: "Granville's running total of the volume, added when the source rises and taken off when \
        it falls. It starts at the first bar's volume.",
    differences: "The same as TA-Lib's `OBV`. VectorTA's starts at 0.",
    inputs: &[Input::SOURCE, Input::VOLUME],
    build: |graph, args| graph.recurrence(Obv, args.series(), [], RUNNING).into(),
    ..Indicator::USUAL
};

struct Obv;

impl Recurrence<2, 0, 2, 1> for Obv {
    const NAME: &'static str = "obv";

    #[inline(always)]
    fn step<N: Num>([last, total]: &mut [N; 2], [price, volume]: [N; 2], []: [N; 0], age: Age<N>) -> [N; 1] {
        let signed = volume.or_zero_unless(price.above(*last)) - volume.or_zero_unless(price.below(*last));
        (*last, *total) = (price, *total + age.at_first(volume, signed));
        [*total]
    }
}
