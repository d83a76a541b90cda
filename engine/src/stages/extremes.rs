//! The highest and lowest values of a window, and how old they are.

use barometer_kernels::{Fold, Graph, Identity, Num, Series, Sizes};

pub struct Extreme<const HIGHEST: bool>;

impl<const HIGHEST: bool> Fold<1, 1> for Extreme<HIGHEST> {
    #[inline(always)]
    fn lift<N: Num>(value: [N; 1]) -> [N; 1] {
        value
    }

    #[inline(always)]
    fn merge<N: Num>([older]: [N; 1], [newer]: [N; 1], _: Sizes<N>) -> [N; 1] {
        [if HIGHEST { newer.max(older) } else { newer.min(older) }]
    }
}

pub fn highest(graph: &mut Graph, source: Series, period: usize) -> Series {
    let [highest] = graph.window(Extreme::<true>, [source], period, Identity, []);
    highest
}

/// The extreme, and how many bars ago it was. `NEWEST` says which of two equal ones counts.
pub struct DatedExtreme<const HIGHEST: bool, const NEWEST: bool>;

impl<const HIGHEST: bool, const NEWEST: bool> Fold<1, 2> for DatedExtreme<HIGHEST, NEWEST> {
    #[inline(always)]
    fn lift<N: Num>([value]: [N; 1]) -> [N; 2] {
        [value, N::of(-0.0)]
    }

    #[inline(always)]
    fn merge<N: Num>([older, older_age]: [N; 2], [newer, newer_age]: [N; 2], sizes: Sizes<N>) -> [N; 2] {
        let (less, more) = if HIGHEST { (newer, older) } else { (older, newer) };
        let older_wins = if NEWEST { less.below(more) } else { less.at_most(more) };
        let [extreme] = Extreme::<HIGHEST>::merge([older], [newer], sizes);
        [extreme, N::select(older_wins, older_age + sizes.newer, newer_age)]
    }
}
