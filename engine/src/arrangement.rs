//! Lays rows out series after series, each oldest first, and takes results back.

use std::borrow::Cow;
use std::ops::Range;

use barometer_kernels::buffer;

use crate::bars::Grouping;
use crate::{Bars, Error, ErrorKind};

pub(crate) struct Arrangement {
    /// The places of each series.
    pub segments: Vec<Range<usize>>,
    /// The caller's number for each, unless that is its index.
    numbers: Option<Vec<u32>>,
    /// The place of each row, unless all are in place.
    places: Option<Vec<u32>>,
}

impl Arrangement {
    pub fn new(bars: &Bars<'_>, rows: usize) -> Result<Self, Error> {
        let plain = matches!(bars.grouping, Grouping::One) && bars.times.is_none();
        if !plain && u32::try_from(rows).is_err() {
            return Err(Error::new(
                ErrorKind::InvalidData,
                "at most 4,294,967,295 rows can be grouped or ordered",
            ));
        }
        let mut arrangement = match bars.grouping {
            Grouping::One => {
                Self { segments: std::iter::once(0..rows).collect(), numbers: None, places: None }
            }
            Grouping::ByRow(series) => Self::grouped(series)?,
            Grouping::TimeMajor(series) => Self::transposed(rows, series)?,
        };
        if let Some(times) = bars.times {
            arrangement.sort(times);
        }
        Ok(arrangement)
    }

    fn grouped(series: &[u32]) -> Result<Self, Error> {
        let (mut segments, mut numbers, mut seen) = (Vec::new(), Vec::new(), Vec::new());
        let mut start = 0;
        while let Some(&number) = series.get(start) {
            if std::mem::replace(slot(&mut seen, number, series.len())?, true) {
                return Self::interleaved(series);
            }
            let end = start + run_len(&series[start..]);
            segments.push(start..end);
            numbers.push(number);
            start = end;
        }
        Ok(Self { segments, numbers: Some(numbers), places: None })
    }

    fn interleaved(series: &[u32]) -> Result<Self, Error> {
        let mut next: Vec<u32> = Vec::new();
        for &number in series {
            *slot(&mut next, number, series.len())? += 1;
        }
        let (mut segments, mut numbers, mut start) = (Vec::new(), Vec::new(), 0);
        for (number, next) in (0..).zip(&mut next).filter(|(_, count)| **count > 0) {
            let end = start + std::mem::replace(next, start);
            segments.push(start as usize..end as usize);
            numbers.push(number);
            start = end;
        }
        let places = series.iter().map(|&number| {
            next[number as usize] += 1;
            next[number as usize] - 1
        });
        Ok(Self { segments, numbers: Some(numbers), places: Some(places.collect()) })
    }

    fn transposed(rows: usize, series: usize) -> Result<Self, Error> {
        if series == 0 || !rows.is_multiple_of(series) {
            let detail = format!("{rows} values are not a whole number of rows of {series} series");
            return Err(Error::new(ErrorKind::LengthMismatch, detail).in_field("data"));
        }
        let len = rows / series;
        let mut places = Vec::with_capacity(rows);
        for time in 0..len {
            places.extend((0..series).map(|series| (series * len + time) as u32));
        }
        let segments = (0..series).map(|series| series * len..(series + 1) * len).collect();
        Ok(Self { segments, numbers: None, places: Some(places) })
    }

    fn sort(&mut self, times: &[i64]) {
        let arranged = match &self.places {
            None => Cow::Borrowed(times),
            Some(places) => Cow::Owned(self.scatter(times, places, vec![0; times.len()])),
        };
        if self.segments.iter().all(|segment| arranged[segment.clone()].is_sorted()) {
            return;
        }
        let mut rows = self.rows_by_place(times.len());
        for segment in &self.segments {
            let (rows, arranged) = (&mut rows[segment.clone()], &arranged[segment.clone()]);
            // In a newest-first series, the first of two rows with one time is the later.
            if !arranged.is_sorted() && arranged.is_sorted_by(|a, b| a >= b) {
                rows.reverse();
            } else {
                rows.sort_by_key(|&row| times[row as usize]);
            }
        }
        self.places = Some(inverse(&rows));
    }

    pub fn rows_by_place(&self, rows: usize) -> Vec<u32> {
        self.places.as_deref().map_or_else(|| (0..rows as u32).collect(), inverse)
    }

    pub fn is_in_place(&self) -> bool {
        self.places.is_none()
    }

    /// The caller's number for a segment's series.
    pub fn number(&self, segment: usize) -> usize {
        self.numbers.as_ref().map_or(segment, |numbers| numbers[segment] as usize)
    }

    pub fn arrange<'a>(&self, column: &'a [f64]) -> Cow<'a, [f64]> {
        match &self.places {
            None => Cow::Borrowed(column),
            Some(places) => Cow::Owned(self.scatter(column, places, buffer::zeroed(column.len()))),
        }
    }

    /// Puts an arranged column back in the order of the rows.
    pub fn restore(&self, arranged: Vec<f64>) -> Vec<f64> {
        let Some(places) = &self.places else { return arranged };
        let mut column = buffer::zeroed(places.len());
        for rows in self.tiles(places.len()) {
            for (value, &place) in column[rows.clone()].iter_mut().zip(&places[rows]) {
                *value = arranged[place as usize];
            }
        }
        column
    }

    fn scatter<T: Copy>(&self, values: &[T], places: &[u32], mut arranged: Vec<T>) -> Vec<T> {
        for rows in self.tiles(places.len()) {
            for (&value, &place) in values[rows.clone()].iter().zip(&places[rows]) {
                arranged[place as usize] = value;
            }
        }
        arranged
    }

    /// All the rows, in an order that stays with a few series for a while if they take turns. Going
    /// through thousands of series row by row would need a new page of memory at every step.
    fn tiles(&self, rows: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        const SERIES: usize = 128;
        const BARS: usize = 64;
        let turn = self.segments.len().max(SERIES);
        (0..rows).step_by(turn * BARS).flat_map(move |band| {
            (0..turn).step_by(SERIES).flat_map(move |series| {
                let starts = (band + series..rows).step_by(turn).take(BARS);
                starts.map(move |start| start..rows.min(start + SERIES.min(turn - series)))
            })
        })
    }

    /// The rows, ascending, and their places, that are in their series' tail and pass `keep`.
    pub fn choose(&self, tail: Option<usize>, keep: impl Fn(usize) -> bool) -> (Vec<usize>, Vec<usize>) {
        let chosen =
            self.segments.iter().flat_map(|segment| newest(segment, tail)).filter(|&place| keep(place));
        let Some(places) = &self.places else {
            let rows: Vec<_> = chosen.collect();
            return (rows.clone(), rows);
        };
        let mut marked = vec![false; places.len()];
        chosen.for_each(|place| marked[place] = true);
        places.iter().map(|&place| place as usize).enumerate().filter(|&(_, place)| marked[place]).unzip()
    }
}

/// The places of a segment's newest `tail` rows.
pub(crate) fn newest(segment: &Range<usize>, tail: Option<usize>) -> Range<usize> {
    segment.end - tail.map_or(segment.len(), |tail| tail.min(segment.len()))..segment.end
}

#[inline]
fn slot<T: Default + Clone>(slots: &mut Vec<T>, number: u32, rows: usize) -> Result<&mut T, Error> {
    let number = number as usize;
    if number >= slots.len() {
        // Numbers with holes are fine, but not so many that the table dwarfs the data.
        if number > rows.max(1 << 20) {
            let detail =
                format!("series are numbered from 0, but one of {rows} rows has the number {number}");
            return Err(Error::new(ErrorKind::InvalidData, detail).in_field("data.symbol"));
        }
        slots.resize(number + 1, T::default());
    }
    Ok(&mut slots[number])
}

/// How many leading numbers equal the first. Whole blocks are compared without a branch, in vectors.
fn run_len(series: &[u32]) -> usize {
    let differs = |block: &[u32; 32]| block.iter().fold(0, |bits, number| bits | (number ^ series[0])) != 0;
    let whole = series.as_chunks().0.iter().take_while(|block| !differs(block)).count() * 32;
    whole + series[whole..].iter().take_while(|&&number| number == series[0]).count()
}

fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    for (index, &image) in (0..).zip(permutation) {
        inverse[image as usize] = index;
    }
    inverse
}
