//! The least-squares line through a window, and the averages whose weights rise in a line.

use barometer_kernels::{Fold, Graph, Map, Num, Series, Sizes};

/// The mean, and the tilt: the sum of each value times twice its distance from the window's middle.
/// Merging by the difference of the means makes both exact on a flat window.
pub struct Line;

impl Fold<1, 2> for Line {
    #[inline(always)]
    fn lift<N: Num>([value]: [N; 1]) -> [N; 2] {
        // Adding minus zero changes nothing, so it compiles away.
        [value, N::of(-0.0)]
    }

    #[inline(always)]
    fn merge<N: Num>([older, older_tilt]: [N; 2], [newer, newer_tilt]: [N; 2], sizes: Sizes<N>) -> [N; 2] {
        let rise = newer - older;
        [
            (-rise).mul_add(sizes.older_share, newer),
            rise.mul_add(sizes.older * sizes.newer, older_tilt + newer_tilt),
        ]
    }
}

struct Blend;

impl Map<2, 3, 1> for Blend {
    #[inline(always)]
    fn eval<N: Num>([mean, tilt]: [N; 2], [mean_weight, divisor, reciprocal]: [N; 3]) -> [N; 1] {
        [mean.mul_add(mean_weight, tilt.div_by(divisor, reciprocal))]
    }
}

/// `mean_weight * mean + tilt / divisor`
pub fn blend(graph: &mut Graph, source: Series, period: usize, mean_weight: f64, divisor: f64) -> Series {
    let [value] = graph.window(Line, [source], period, Blend, [mean_weight, divisor, divisor.recip()]);
    value
}

/// The tilt of a line that rises by 1 a bar.
pub fn unit_tilt(period: usize) -> f64 {
    let n = period as f64;
    n * (n * n - 1.0) / 6.0
}

/// The line's value at the newest bar of the window, or at the oldest.
pub fn end(graph: &mut Graph, source: Series, period: usize, newest: bool) -> Series {
    let divisor = (period * (period + 1)) as f64 / 3.0;
    blend(graph, source, period, 1.0, if newest { divisor } else { -divisor })
}

/// The mean with weights 1 (oldest) to `period` (newest).
pub fn ramp_mean(graph: &mut Graph, source: Series, period: usize) -> Series {
    blend(graph, source, period, 1.0, (period * (period + 1)) as f64)
}
