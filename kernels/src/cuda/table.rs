//! What a launch is told about its stages or columns. `source/prelude.cu` describes the layout.

use super::Error;
use super::host::{Buffer, Session};

/// The most records in a launch, since a record is a row of the grid.
pub(super) const MAX_RECORDS: usize = 65_535;

#[derive(Default)]
pub(super) struct Table {
    starts: Vec<usize>,
    words: Vec<u64>,
}

impl Table {
    /// Begins a record.
    pub fn record(&mut self, words: impl IntoIterator<Item = u64>) {
        self.starts.push(self.words.len());
        self.words.extend(words);
    }

    /// Adds to the latest record.
    pub fn extend(&mut self, words: impl IntoIterator<Item = u64>) {
        self.words.extend(words);
    }

    pub fn upload(self, session: &mut Session) -> Result<Buffer, Error> {
        let offsets = self.starts.iter().map(|start| (self.starts.len() + start) as u64);
        session.upload(&offsets.chain(self.words).collect::<Vec<_>>())
    }
}
