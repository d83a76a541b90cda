//! Faults of quoting that leave a table well formed, but with its values in the wrong cells.

use super::is_wordy;

/// How often two cells in a row could be the halves of a number such as `1,204.5`.
pub(super) fn split_numbers<'a>(cells: impl Iterator<Item = &'a [u8]> + Clone) -> usize {
    let digits = |cell: &[u8]| cell.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let leads = |cell: &[u8]| {
        let cell = cell.strip_prefix(b"$").unwrap_or(cell);
        (1..=3).contains(&cell.len()) && digits(cell) == cell.len() && cell[0] != b'0'
    };
    let follows = |cell: &[u8]| digits(cell) == 3 && cell.get(3).is_none_or(|&next| next == b'.');
    cells.clone().zip(cells.skip(1)).filter(|&(first, second)| leads(first) && follows(second)).count()
}

/// Whether a quoted cell has swallowed a line that is itself a row of the table.
pub(super) fn holds_a_row(cell: &[u8], delimiter: u8, width: usize) -> bool {
    cell.split(|&byte| byte == b'\n').skip(1).any(|line| {
        let cells = line.split(|&byte| byte == delimiter).map(<[u8]>::trim_ascii);
        cells.clone().count() == width && cells.filter(|cell| !is_wordy(cell)).count() >= 2
    })
}
