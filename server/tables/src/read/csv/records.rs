//! Splits delimited text into records.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::Result;
use crate::options::check_width;
use crate::text::{Span, trim};

pub(super) struct Records<'a> {
    reader: Reader,
    input: &'a [u8],
    read: usize,
    /// Every cell so far, without its quotes.
    output: Vec<u8>,
    written: usize,
    ends: Vec<usize>,
    /// Where the current record starts in the input.
    pub offset: usize,
    /// Whether the current record, with the empty lines before it, has more than one line end.
    pub has_lines: bool,
    /// The cells of the current record.
    pub spans: Vec<Span>,
}

impl<'a> Records<'a> {
    pub fn new(input: &'a [u8], delimiter: u8) -> Self {
        Self {
            reader: ReaderBuilder::new().delimiter(delimiter).build(),
            input,
            read: 0,
            output: vec![0; input.len() + 1],
            written: 0,
            ends: vec![0; 32],
            offset: 0,
            has_lines: false,
            spans: Vec::new(),
        }
    }

    /// Moves to the next record, if there is one. Empty lines are passed over.
    pub fn advance(&mut self) -> Result<bool> {
        self.offset = self.read;
        let (start, line, mut count) = (self.written, self.reader.line(), 0);
        loop {
            let (input, output) = (&self.input[self.read..], &mut self.output[self.written..]);
            let (result, read, written, ended) =
                self.reader.read_record(input, output, &mut self.ends[count..]);
            self.read += read;
            self.written += written;
            count += ended;
            match result {
                ReadRecordResult::Record => break,
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputEndsFull => {
                    check_width(count)?;
                    self.ends.resize(count * 2, 0);
                }
                // The output is longer than the input, so it is never full.
                ReadRecordResult::End | ReadRecordResult::OutputFull => return Ok(false),
            }
        }
        self.has_lines = self.reader.line() > line + 1;
        self.spans.clear();
        let mut from = start;
        self.spans.extend(self.ends[..count].iter().map(|end| {
            let span = Span::new(from, start + end);
            from = start + end;
            span
        }));
        Ok(true)
    }

    pub fn cell(&self, span: Span) -> &[u8] {
        trim(span.of(&self.output))
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.spans.iter().map(|&span| self.cell(span))
    }

    /// Whether the record ran to the end of the input inside quotes, swallowing the lines after it.
    pub fn is_unclosed(&self) -> bool {
        let is_broken =
            |span: &Span| span.of(&self.output).trim_ascii_end().iter().any(|b| matches!(b, b'\r' | b'\n'));
        self.read == self.input.len()
            && self.spans.last().is_some_and(is_broken)
            && !self.input.trim_ascii_end().ends_with(b"\"")
    }

    pub fn into_output(self) -> Vec<u8> {
        self.output
    }
}
