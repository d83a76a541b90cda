//! Variances and covariances over a window.
//!
//! A run of bars is summed up by distances from its own newest value. That is exact on a flat window, and
//! loses no digits to the level of the prices, however high that is beside their spread.

use barometer_kernels::{Fold, Graph, Map, Num, Series, Sizes};

use super::arithmetic::divisor;

/// The newest value, the sum of the distances from it, and the sum of their squares.
struct Moments;

impl Fold<1, 3> for Moments {
    #[inline(always)]
    fn lift<N: Num>([value]: [N; 1]) -> [N; 3] {
        // Adding minus zero changes nothing, so it compiles away.
        [value, N::of(-0.0), N::of(-0.0)]
    }

    #[inline(always)]
    fn merge<N: Num>(older: [N; 3], [origin, sum, squares]: [N; 3], sizes: Sizes<N>) -> [N; 3] {
        let [older_origin, older_sum, older_squares] = older;
        let shift = older_origin - origin;
        let shifted_sum = sizes.older.mul_add(shift, older_sum);
        [origin, sum + shifted_sum, shift.mul_add(older_sum + shifted_sum, squares + older_squares)]
    }
}

/// The [`Moments`] of two series, and then the sum of the products of their distances.
pub struct Comoments;

impl Fold<2, 7> for Comoments {
    #[inline(always)]
    fn lift<N: Num>([x, y]: [N; 2]) -> [N; 7] {
        let nothing = N::of(-0.0);
        [x, nothing, nothing, y, nothing, nothing, nothing]
    }

    #[inline(always)]
    fn merge<N: Num>(older: [N; 7], newer: [N; 7], sizes: Sizes<N>) -> [N; 7] {
        let x = Moments::merge([older[0], older[1], older[2]], [newer[0], newer[1], newer[2]], sizes);
        let y = Moments::merge([older[3], older[4], older[5]], [newer[3], newer[4], newer[5]], sizes);
        let [older_x, older_x_sum, _, older_y, older_y_sum, _, older_products] = older;
        let (x_shift, y_shift) = (older_x - x[0], older_y - y[0]);
        let shifted_y_sum = sizes.older.mul_add(y_shift, older_y_sum);
        let products =
            x_shift.mul_add(shifted_y_sum, y_shift.mul_add(older_x_sum, newer[6] + older_products));
        [x[0], x[1], x[2], y[0], y[1], y[2], products]
    }
}

/// The covariance times `bars` squared, from the sum of the products and the two plain sums.
#[inline(always)]
pub fn centred<N: Num>(products: N, x_sum: N, y_sum: N, bars: N) -> N {
    (-x_sum).mul_add(y_sum, bars * products)
}

pub fn variance(graph: &mut Graph, source: Series, period: usize) -> Series {
    let [square, reciprocal] = divisor(period as f64 * period as f64);
    let [variance] = graph.window(Moments, [source], period, Variance, [period as f64, square, reciprocal]);
    variance
}

/// `multiplier` standard deviations.
pub fn deviation(graph: &mut Graph, source: Series, period: usize, multiplier: f64) -> Series {
    let [square, reciprocal] = divisor(period as f64 * period as f64);
    let params = [period as f64, square, reciprocal, multiplier];
    let [deviation] = graph.window(Moments, [source], period, Deviation, params);
    deviation
}

struct Variance;

impl Map<3, 3, 1> for Variance {
    #[inline(always)]
    fn eval<N: Num>([_, sum, squares]: [N; 3], [bars, square, reciprocal]: [N; 3]) -> [N; 1] {
        [N::zero().max(centred(squares, sum, sum, bars)).div_by(square, reciprocal)]
    }
}

struct Deviation;

impl Map<3, 4, 1> for Deviation {
    #[inline(always)]
    fn eval<N: Num>(moments: [N; 3], [bars, square, reciprocal, multiplier]: [N; 4]) -> [N; 1] {
        let [variance] = Variance::eval(moments, [bars, square, reciprocal]);
        [multiplier * variance.sqrt()]
    }
}
