//! Smoothed directional movement as a share of the smoothed true range.

use barometer_kernels::{Age, Graph, Map, Num, Recurrence, Series};

use super::bar::true_ranges;
use super::directional::moves;
use super::smoothing::Smoothing;

pub enum Direction {
    Up,
    Down,
}

pub fn directional_indicator(
    graph: &mut Graph,
    bar: [Series; 3],
    period: usize,
    direction: Direction,
) -> Series {
    let ([high, low, _], smoothing) = (bar, Smoothing::wilder(period));
    let movements = graph.map(Movements, [high, low, high.lag(1), low.lag(1)], []);
    let inputs = [movements[direction as usize], true_ranges(graph, bar)];
    let [percent] = graph.recurrence(SmoothedShare, inputs, smoothing.params(), smoothing.warmup(0, 1));
    percent
}

struct Movements;

impl Map<4, 0, 2> for Movements {
    #[inline(always)]
    fn eval<N: Num>([high, low, last_high, last_low]: [N; 4], []: [N; 0]) -> [N; 2] {
        moves([high, low], [last_high, last_low])
    }
}

struct SmoothedShare;

impl Recurrence<2, 2, 3, 1> for SmoothedShare {
    const NAME: &'static str = "directional_indicator";

    #[inline(always)]
    fn step<N: Num>(
        state: &mut [N; 3],
        [movement, range]: [N; 2],
        [period, keep]: [N; 2],
        age: Age<N>,
    ) -> [N; 1] {
        let ([part, whole, percent], smoothing) = (state, Smoothing { period, keep });
        *part = smoothing.fading_step(*part, movement, age);
        *whole = smoothing.fading_step(*whole, range, age);
        // In a halt both averages shrink alike. Holding their ratio keeps it exact, even once they underflow.
        let holds = (movement + range).is_zero() & keep.above(N::zero());
        *percent = N::select(holds, *percent, N::of(100.0) * part.div_or(*whole, N::zero()));
        [*percent]
    }
}
