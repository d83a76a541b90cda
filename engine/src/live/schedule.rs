//! Cuts a message into pieces that can each be computed at once, keeping every series' own order.

use std::ops::Range;

/// From this many closed bars of one series, a batch run beats stepping.
const LONG: usize = 48;
/// From this many series in a row, a wave of cheap steps beats sorting a history by series.
const WIDE: usize = 32;

pub(super) enum Piece {
    /// Rows in which no series has one after a closed one.
    Wave(Vec<usize>),
    /// Adjacent closed rows of one series.
    Run(Range<usize>),
    /// Closed rows of one series, with other series' between them.
    Scattered(Vec<usize>),
}

pub(super) struct Scheduler {
    /// By series, a count that is zero between calls.
    counts: Vec<u32>,
    steps_cheaply: bool,
}

impl Scheduler {
    pub fn new(steps_cheaply: bool) -> Self {
        Self { counts: Vec::new(), steps_cheaply }
    }

    pub fn grow_to(&mut self, count: usize) {
        self.counts.resize(count, 0);
    }

    pub fn pieces(&mut self, series: &[u32], closed: &[bool]) -> Vec<Piece> {
        if let Some(waves) = self.in_turns(series) {
            return waves;
        }
        let mut pieces = Vec::new();
        let (mut mixed, mut start) = (0, 0);
        while start < series.len() {
            let len = series[start..]
                .iter()
                .zip(&closed[start..])
                .take_while(|&(&own, &closed)| closed && own == series[start])
                .count();
            if len >= LONG {
                self.mixed(mixed..start, series, closed, &mut pieces);
                pieces.push(Piece::Run(start..start + len));
                mixed = start + len;
            }
            start += len.max(1);
        }
        self.mixed(mixed..series.len(), series, closed, &mut pieces);
        pieces
    }

    /// The usual message, in which the series take turns in the order they were first seen.
    fn in_turns(&self, series: &[u32]) -> Option<Vec<Piece>> {
        let (mut waves, mut start) = (Vec::new(), 0);
        for turn in series.chunk_by(|one, next| one < next) {
            if waves.len() > 1 && !(self.steps_cheaply && start >= WIDE * (waves.len() - 1)) {
                return None;
            }
            waves.push(Piece::Wave((start..start + turn.len()).collect()));
            start += turn.len();
        }
        Some(waves)
    }

    fn mixed(&mut self, rows: Range<usize>, series: &[u32], closed: &[bool], pieces: &mut Vec<Piece>) {
        if rows.is_empty() {
            return;
        }
        // A row's round is the number of closed rows of its series before it.
        let round = |row: usize| {
            let count = &mut self.counts[series[row] as usize];
            std::mem::replace(count, *count + u32::from(closed[row]))
        };
        let rounds: Vec<u32> = rows.clone().map(round).collect();
        series[rows.clone()].iter().for_each(|&series| self.counts[series as usize] = 0);
        let last = rounds.iter().copied().max().unwrap_or(0) as usize;
        if last == 0 {
            return pieces.push(Piece::Wave(rows.collect()));
        }
        let first_rows = rounds.iter().filter(|&&round| round == 0).count();
        let open_rows = closed[rows.clone()].iter().filter(|&&closed| !closed).count();
        if rows.len() >= LONG * first_rows.max(open_rows) {
            return self.by_series(rows, series, closed, pieces);
        }
        let mut waves = vec![Vec::new(); last + 1];
        rows.zip(rounds).for_each(|(row, round)| waves[round as usize].push(row));
        pieces.extend(waves.into_iter().map(Piece::Wave));
    }

    /// For interleaved history: each series' closed rows together, up to each open one.
    fn by_series(&mut self, rows: Range<usize>, series: &[u32], closed: &[bool], pieces: &mut Vec<Piece>) {
        let mut lists: Vec<Vec<usize>> = Vec::new();
        for row in rows.clone() {
            let list = &mut self.counts[series[row] as usize];
            if *list == 0 {
                lists.push(Vec::new());
                *list = lists.len() as u32;
            }
            let list = &mut lists[*list as usize - 1];
            if closed[row] {
                list.push(row);
            } else {
                pieces.extend((!list.is_empty()).then(|| Piece::Scattered(std::mem::take(list))));
                pieces.push(Piece::Wave(vec![row]));
            }
        }
        series[rows].iter().for_each(|&series| self.counts[series as usize] = 0);
        pieces.extend(lists.into_iter().filter(|list| !list.is_empty()).map(Piece::Scattered));
    }
}
