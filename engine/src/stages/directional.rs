//! Wilder's directional movement.

use barometer_kernels::{Age, Num};

use super::smoothing::Smoothing;

/// A bar's upward and downward movement. At most one is above zero.
#[inline(always)]
pub fn moves<N: Num>([high, low]: [N; 2], [last_high, last_low]: [N; 2]) -> [N; 2] {
    let (rise, fall) = (high - last_high, last_low - low);
    [
        rise.or_zero_unless(rise.above(fall.max(N::zero()))),
        fall.or_zero_unless(fall.above(rise.max(N::zero()))),
    ]
}

/// Steps the last high and low, the two smoothed moves and DX, which it returns.
#[inline(always)]
pub fn index<N: Num>(state: [&mut N; 5], bar: [N; 2], smoothing: Smoothing<N>, age: Age<N>) -> N {
    let [last_high, last_low, plus, minus, dx] = state;
    let [up, down] = moves(bar, [age.at_first(bar[0], *last_high), age.at_first(bar[1], *last_low)]);
    [*last_high, *last_low] = bar;
    let age = age.after(N::one());
    *plus = smoothing.step(*plus, up, age).flushed();
    *minus = smoothing.step(*minus, down, age).flushed();

    // Without a move both averages shrink alike. Holding DX keeps it exact until they underflow, and after.
    let holds = (up + down).is_zero() & smoothing.keep.above(N::zero());
    let fresh = N::of(100.0) * (*plus - *minus).abs().div_or(*plus + *minus, N::zero());
    *dx = N::select(holds, *dx, fresh);
    *dx
}
