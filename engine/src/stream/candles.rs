//! Where each symbol stands in time, and its open candle.

use std::borrow::Cow;

use super::rows::retain;
use super::ticks::Trail;

/// Stands for "no such bar", and sorts before every time.
pub(super) const NEVER: i64 = i64::MIN;

/// The times of a symbol's newest closed bar and of its open one.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub closed: i64,
    pub open: i64,
}

impl Clock {
    #[inline]
    pub fn is_past(self, time: i64) -> bool {
        time <= self.closed || time < self.open
    }

    /// Whether a bar at `time` ends the open one.
    #[inline]
    pub fn is_closed_by(self, time: i64) -> bool {
        self.open != NEVER && time > self.open
    }
}

pub(super) struct Candles {
    /// The columns that a candle holds. With an interval, the first five are open to volume.
    pub names: Vec<String>,
    pub clocks: Vec<Clock>,
    /// A row of `names.len()` values for each symbol.
    pub values: Vec<f64>,
    /// One for each symbol if the stream takes ticks, else none.
    pub trails: Vec<Trail>,
    takes_ticks: bool,
}

/// Some symbols as they stood before a message.
pub(super) struct Backup(Vec<(u32, Clock, Vec<f64>, Option<Trail>)>);

impl Candles {
    pub fn new(names: Vec<String>, takes_ticks: bool) -> Self {
        Candles { names, clocks: Vec::new(), values: Vec::new(), trails: Vec::new(), takes_ticks }
    }

    pub fn bytes_per_symbol(&self) -> usize {
        let trail = if self.takes_ticks { size_of::<Trail>() } else { 0 };
        size_of::<Clock>() + self.names.len() * size_of::<f64>() + trail
    }

    pub fn resize(&mut self, symbols: usize) {
        self.clocks.resize(symbols, Clock { closed: NEVER, open: NEVER });
        self.values.resize(symbols * self.names.len(), f64::NAN);
        if self.takes_ticks {
            self.trails.resize(symbols, Trail::EMPTY);
        }
    }

    #[inline]
    pub fn candle(&self, series: usize) -> &[f64] {
        &self.values[series * self.names.len()..][..self.names.len()]
    }

    #[inline]
    pub fn candle_mut(&mut self, series: usize) -> &mut [f64] {
        &mut self.values[series * self.names.len()..][..self.names.len()]
    }

    pub fn backup(&self, series: &[u32]) -> Backup {
        let mut touched = series.to_vec();
        touched.sort_unstable();
        touched.dedup();
        let save = |series: u32| {
            let at = series as usize;
            (series, self.clocks[at], self.candle(at).to_vec(), self.trails.get(at).copied())
        };
        Backup(touched.into_iter().map(save).collect())
    }

    pub fn roll_back(&mut self, backup: Backup) {
        for (series, clock, candle, trail) in backup.0 {
            let at = series as usize;
            self.clocks[at] = clock;
            self.candle_mut(at).copy_from_slice(&candle);
            if let Some(trail) = trail {
                self.trails[at] = trail;
            }
        }
    }
}

/// The bars that a message amounts to, in the order that the indicators see them.
pub(super) struct Staged<'a> {
    pub series: Vec<u32>,
    /// Empty if the message has no times.
    pub times: Vec<i64>,
    pub closed: Vec<bool>,
    /// By `Candles::names`. A column that the message lacks is empty.
    pub columns: Vec<Cow<'a, [f64]>>,
    /// How many of the message's rows were left out for their time, and the first of them.
    pub late: Option<(usize, usize)>,
}

impl Staged<'_> {
    pub fn with_capacity(rows: usize) -> Self {
        Staged {
            series: Vec::with_capacity(rows),
            times: Vec::with_capacity(rows),
            closed: Vec::with_capacity(rows),
            columns: Vec::new(),
            late: None,
        }
    }

    #[inline]
    pub fn push(&mut self, series: u32, time: i64, closed: bool) {
        self.series.push(series);
        self.times.push(time);
        self.closed.push(closed);
    }

    #[cold]
    pub fn leave_out(&mut self, row: usize) {
        self.late.get_or_insert((0, row)).0 += 1;
    }

    pub fn retain(&mut self, keep: &[bool]) {
        retain(&mut self.series, keep);
        retain(&mut self.times, keep);
        retain(&mut self.closed, keep);
        self.columns.iter_mut().for_each(|column| retain(column.to_mut(), keep));
    }
}
