//! Builds bars from ticks.

use std::borrow::Cow;

use super::candles::{Candles, NEVER, Staged};
use super::{Emit, Interval};

pub(super) const BAR_COLUMNS: [&str; 5] = ["open", "high", "low", "close", "volume"];

pub(super) struct TickColumns<'a> {
    pub series: Vec<u32>,
    pub times: &'a [i64],
    pub prices: &'a [f64],
    pub sizes: Option<&'a [f64]>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tick {
    pub time: i64,
    pub price: f64,
    pub size: f64,
}

/// What an open candle remembers of its ticks: enough to place one that comes out of order, and to
/// know them when a client sends them all again.
#[derive(Clone, Copy)]
pub(super) struct Trail {
    /// The first to arrive.
    pub first: Tick,
    pub earliest: i64,
    pub newest: i64,
    pub count: u64,
    /// How many ticks of a replay are still to come.
    pub replaying: u64,
    /// The symbol's previous tick was for a closed bar.
    pub after_late: bool,
}

impl Trail {
    /// The trail of a candle that came as a bar.
    pub const EMPTY: Trail = Trail::of(Tick { time: NEVER, price: 0.0, size: 0.0 });

    const fn of(first: Tick) -> Trail {
        Trail { first, earliest: first.time, newest: first.time, count: 0, replaying: 0, after_late: false }
    }

    /// Equal ticks in a row are separate trades. The first tick marks a replay only if it comes
    /// back after a newer one, or on the heels of a closed bar's.
    #[inline]
    fn is_replayed(&mut self, tick: Tick) -> bool {
        let after_late = std::mem::take(&mut self.after_late);
        if tick.time > self.newest {
            self.replaying = 0;
            return false;
        }
        if tick == self.first && (after_late || (self.replaying == 0 && tick.time < self.newest)) {
            self.replaying = self.count;
        }
        let replayed = self.replaying > 0;
        self.replaying -= u64::from(replayed);
        replayed
    }

    #[inline]
    fn add(&mut self, tick: Tick, [open, high, low, close, volume]: &mut [f64; 5]) {
        if tick.time < self.earliest {
            (self.earliest, *open) = (tick.time, tick.price);
        }
        if tick.time >= self.newest {
            (self.newest, *close) = (tick.time, tick.price);
        }
        // Not `f64::max`, whose choice between 0 and -0 differs among processors.
        if high.is_nan() || tick.price > *high {
            *high = tick.price;
        }
        if low.is_nan() || tick.price < *low {
            *low = tick.price;
        }
        *volume += tick.size;
        self.count = self.count.saturating_add(1);
    }
}

impl Candles {
    /// A stream that takes ticks reads no column but `BAR_COLUMNS`, so those are the whole candle.
    pub fn stage_ticks(&mut self, ticks: &TickColumns, interval: Interval, emit: Emit) -> Staged<'static> {
        let expected = if emit == Emit::Update { ticks.times.len() } else { 0 };
        let mut staged = Staged::with_capacity(expected);
        let mut bars: Vec<[f64; 5]> = Vec::with_capacity(expected);
        let (candles, _) = self.values.as_chunks_mut::<5>();
        // Most ticks fall in the same bar as the one before, which saves a division.
        let mut bar = 0..0;

        for (row, (&series, (&time, &price))) in
            ticks.series.iter().zip(ticks.times.iter().zip(ticks.prices)).enumerate()
        {
            if !price.is_finite() {
                continue;
            }
            let size = ticks.sizes.map(|sizes| sizes[row]).filter(|size| size.is_finite());
            let tick = Tick { time, price, size: size.unwrap_or(0.0) };
            if !bar.contains(&time) {
                let start = interval.start(time);
                bar = start..start.saturating_add(interval.nanos());
            }
            let at = series as usize;
            let (clock, trail, candle) = (&mut self.clocks[at], &mut self.trails[at], &mut candles[at]);

            if clock.is_past(bar.start) {
                trail.after_late = true;
                staged.leave_out(row);
                continue;
            }
            if clock.is_closed_by(bar.start) {
                staged.push(series, clock.open, true);
                bars.push(*candle);
                clock.closed = clock.open;
            }
            if clock.open != bar.start {
                clock.open = bar.start;
                (*candle, *trail) = ([price, price, price, price, 0.0], Trail::of(tick));
            } else if trail.is_replayed(tick) {
                staged.leave_out(row);
                continue;
            }
            trail.add(tick, candle);
            if emit == Emit::Update {
                staged.push(series, bar.start, false);
                bars.push(*candle);
            }
        }

        staged.columns = (0..5).map(|at| bars.iter().map(|bar| bar[at]).collect::<Cow<_>>()).collect();
        staged
    }
}
