//! Shares a large table's work among the threads of the caller's rayon pool, if it is in one.

use rayon::prelude::*;

const ROWS_PER_PIECE: usize = 1 << 15;

/// The results of `work`, in the order of the pieces.
pub(crate) fn map<P: Send, R: Send>(pieces: Vec<P>, work: impl Fn(P) -> R + Send + Sync) -> Vec<R> {
    if pieces.len() > 1 && rayon::current_thread_index().is_some() {
        pieces.into_par_iter().map(work).collect()
    } else {
        pieces.into_iter().map(work).collect()
    }
}

/// The value of each row, or else the first row that has none. Each piece has its own copy of `value_of`.
#[inline]
pub(crate) fn parse<T: Copy + Default + Send>(
    rows: usize,
    value_of: impl FnMut(usize) -> Option<T> + Clone + Sync,
) -> Result<Vec<T>, usize> {
    let fill = |(piece, values): (usize, &mut [T])| {
        let mut value_of = value_of.clone();
        for (row, value) in (piece * ROWS_PER_PIECE..).zip(values) {
            *value = value_of(row).ok_or(row)?;
        }
        Ok(())
    };
    let mut values = vec![T::default(); rows];
    if rows <= ROWS_PER_PIECE {
        fill((0, &mut values))?;
    } else {
        map(values.chunks_mut(ROWS_PER_PIECE).enumerate().collect(), fill)
            .into_iter()
            .collect::<Result<(), usize>>()?;
    }
    Ok(values)
}
