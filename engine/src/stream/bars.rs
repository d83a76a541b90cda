//! Turns a message of bars into the rows that the indicators see.

use std::borrow::Cow;

use super::Emit;
use super::candles::{Candles, Clock, NEVER, Staged};
use super::ticks::Trail;

pub(super) struct BarColumns<'a> {
    pub series: Vec<u32>,
    pub times: Option<&'a [i64]>,
    pub closed: Option<&'a [bool]>,
    /// By `Candles::names`. A column that the message lacks is empty.
    pub values: Vec<&'a [f64]>,
}

impl Candles {
    pub fn stage_bars<'a>(&mut self, bars: BarColumns<'a>, emit: Emit) -> Staged<'a> {
        match bars.times {
            Some(times) => self.stage_timed(bars, times, emit),
            None => self.stage_untimed(bars, emit),
        }
    }

    /// Any bar replaces an open one, so there is no candle to keep.
    fn stage_untimed<'a>(&mut self, bars: BarColumns<'a>, emit: Emit) -> Staged<'a> {
        for &series in &bars.series {
            self.clocks[series as usize].open = NEVER;
        }
        let mut staged = Staged {
            closed: bars.closed.map_or_else(|| vec![true; bars.series.len()], <[bool]>::to_vec),
            series: bars.series,
            times: Vec::new(),
            columns: bars.values.into_iter().map(Cow::Borrowed).collect(),
            late: None,
        };
        if let (Emit::Close, Some(closed)) = (emit, bars.closed) {
            staged.retain(closed);
        }
        staged
    }

    fn stage_timed<'a>(&mut self, bars: BarColumns<'a>, times: &[i64], emit: Emit) -> Staged<'a> {
        let rows = times.len();
        let plain = self.take_plain(&bars, times);
        if plain == rows {
            let columns = bars.values.into_iter().map(Cow::Borrowed).collect();
            return Staged {
                series: bars.series,
                times: times.to_vec(),
                closed: vec![true; rows],
                columns,
                late: None,
            };
        }
        let mut staged = Staged::with_capacity(rows);
        (0..plain).for_each(|row| staged.push(bars.series[row], times[row], true));
        // Where each staged row has its values: a row of the message, or `rows` plus a place in `ended`.
        let mut sources = Vec::from_iter(0..plain);
        let mut ended = Vec::new();
        let mut as_sent = true;

        for (row, (&series, &time)) in bars.series.iter().zip(times).enumerate().skip(plain) {
            let at = series as usize;
            let mut clock = self.clocks[at];
            if clock.is_past(time) {
                staged.leave_out(row);
                continue;
            }
            if clock.is_closed_by(time) {
                staged.push(series, clock.open, true);
                sources.push(rows + ended.len());
                ended.extend_from_slice(self.candle(at));
                clock.closed = clock.open;
                as_sent = false;
            }
            let closed = bars.closed.is_none_or(|closed| closed[row]);
            if closed {
                self.clocks[at] = Clock { closed: time, open: NEVER };
            } else {
                self.clocks[at] = Clock { closed: clock.closed, open: time };
                self.keep_open(at, &bars.values, row);
            }
            if closed || emit == Emit::Update {
                staged.push(series, time, closed);
                sources.push(row);
            }
        }

        let gather = |(column, &values): (usize, &&'a [f64])| {
            if values.is_empty() || (as_sent && sources.len() == rows) {
                return Cow::Borrowed(values);
            }
            let value =
                |&source: &usize| *values.get(source).unwrap_or_else(|| &ended[source - rows + column]);
            sources.iter().map(value).collect()
        };
        staged.columns = bars.values.iter().enumerate().map(gather).collect();
        staged
    }

    /// Takes the leading rows that just add a closed bar, which usually is all, and counts them.
    fn take_plain(&mut self, bars: &BarColumns, times: &[i64]) -> usize {
        let closed =
            bars.closed.and_then(|closed| closed.iter().position(|closed| !closed)).unwrap_or(times.len());
        let is_odd = |(&series, &time): (&u32, &i64)| {
            let clock = &mut self.clocks[series as usize];
            let is_odd = clock.open != NEVER || time <= clock.closed;
            if !is_odd {
                clock.closed = time;
            }
            is_odd
        };
        bars.series[..closed].iter().zip(times).position(is_odd).unwrap_or(closed)
    }

    fn keep_open(&mut self, series: usize, columns: &[&[f64]], row: usize) {
        for (kept, values) in self.candle_mut(series).iter_mut().zip(columns) {
            *kept = values.get(row).copied().unwrap_or(f64::NAN);
        }
        if let Some(trail) = self.trails.get_mut(series) {
            *trail = Trail::EMPTY;
        }
    }
}
