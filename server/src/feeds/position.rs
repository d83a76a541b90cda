use std::fmt;
use std::str::FromStr;

use crate::problem::{Code, Problem};

/// A place in a subscription. Its values follow from the entries `origin..=sequence` alone, so any
/// replica can go on from it with the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Position {
    /// The feed's epoch, or 0 before the feed exists.
    pub epoch: u64,
    /// The first entry that the indicators saw.
    pub origin: u64,
    /// The last.
    pub sequence: u64,
}

impl Position {
    /// The start of a feed that is yet to be created.
    pub const UNBORN: Position = Position::before(0, 1);

    pub const fn before(epoch: u64, origin: u64) -> Position {
        Position { epoch, origin, sequence: origin - 1 }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:x}-{}-{}", self.epoch, self.origin, self.sequence)
    }
}

impl FromStr for Position {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        let parse = || {
            let (epoch, rest) = text.split_once('-')?;
            let (origin, sequence) = rest.split_once('-')?;
            let epoch = u64::from_str_radix(epoch, 16).ok()?;
            let position = Position { epoch, origin: origin.parse().ok()?, sequence: sequence.parse().ok()? };
            let in_order = position.origin.checked_sub(1)? <= position.sequence;
            (in_order && (epoch != 0 || position == Position::UNBORN)).then_some(position)
        };
        let detail = "this is not a position; send the one that came with the last event, unchanged";
        parse().ok_or_else(|| Problem::new(Code::InvalidParameter, detail).field("position"))
    }
}

pub(super) fn history_lost(why: &str) -> Problem {
    let detail = format!("the feed's history no longer reaches this position: {why}; subscribe without one");
    Problem::new(Code::HistoryLost, detail).field("position")
}
