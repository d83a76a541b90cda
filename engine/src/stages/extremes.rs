//! The highest and lowest values of a window, and how old they are.

use barometer_kernels::{Fold, Graph, Identity, Map, Num, Series, Sizes};

use super::arithmetic::Midpoint;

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

/// The highest of one series and the lowest of another.
pub struct Channel;

impl Fold<2, 2> for Channel {
    #[inline(always)]
    fn lift<N: Num>(high_low: [N; 2]) -> [N; 2] {
        high_low
    }

    #[inline(always)]
    fn merge<N: Num>([older_high, older_low]: [N; 2], [high, low]: [N; 2], _: Sizes<N>) -> [N; 2] {
        [high.max(older_high), low.min(older_low)]
    }
}

pub fn channel(graph: &mut Graph, high_low: [Series; 2], period: usize) -> [Series; 2] {
    graph.window(Channel, high_low, period, Identity, [])
}

pub fn channel_middle(graph: &mut Graph, high_low: [Series; 2], period: usize) -> Series {
    let [middle] = graph.window(Channel, high_low, period, Midpoint, []);
    middle
}

/// Where the close lies in the channel, from 0 at its bottom to 100.
pub fn place_in_range(graph: &mut Graph, [high, low, close]: [Series; 3], period: usize) -> Series {
    let [place] = graph.window_beside(Channel, [high, low], period, Place::<false>, [close], []);
    place
}

/// How far a value is above one edge of a channel, in percent of its width, or 0 without a width.
pub struct Place<const FROM_TOP: bool>;

impl<const FROM_TOP: bool> Map<3, 0, 1> for Place<FROM_TOP> {
    #[inline(always)]
    fn eval<N: Num>([highest, lowest, value]: [N; 3], []: [N; 0]) -> [N; 1] {
        let edge = if FROM_TOP { highest } else { lowest };
        [N::of(100.0) * (value - edge).div_or(highest - lowest, N::zero())]
    }
}
