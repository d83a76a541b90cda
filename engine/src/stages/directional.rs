//! Wilder's directional movement.

use barometer_kernels::{Age, Num};

use super::smoothing::{NOTHING, Smoothing};

/// A bar's upward and downward movement. At most one is above zero.
#[inline(always)]
pub fn moves<N: Num>([high, low]: [N; 2], [last_high, last_low]: [N; 2]) -> [N; 2] {
    let (rise, fall) = (high - last_high, last_low - low);
    [
        rise.or_zero_unless(rise.above(fall.max(N::zero()))),
        fall.or_zero_unless(fall.above(rise.max(N::zero()))),
    ]
}

/// Steps the last high and low, the two smoothed moves and DX, which it returns. DX is a ratio, so the
/// moves are kept as `period` times their averages, which saves an operation on each.
#[inline(always)]
pub fn index<N: Num>(state: [&mut N; 5], bar: [N; 2], smoothing: Smoothing<N>, age: Age<N>) -> N {
    let [last_high, last_low, plus, minus, dx] = state;
    let rise = bar[0] - age.at_first(bar[0], *last_high);
    let fall = age.at_first(bar[1], *last_low) - bar[1];
    [*last_high, *last_low] = bar;
    let (up, down) = (rise.above(fall.max(N::zero())), fall.above(rise.max(N::zero())));
    let keep = age.after(N::one()).during(smoothing.period, N::one(), smoothing.keep);
    *plus = keep.mul_add(*plus, N::select(up, rise, N::of(NOTHING)));
    *minus = keep.mul_add(*minus, N::select(down, fall, N::of(NOTHING)));

    // Without a move both shrink alike. Holding DX keeps it exact, however far they do.
    let changes = up | down | smoothing.keep.is_zero();
    *dx = N::select(changes, N::of(100.0) * ((*plus - *minus).abs() / (*plus + *minus)), *dx);
    *dx
}
