//! Follows the gRPC messages of a request as their bytes arrive.
//!
//! Two bytes of protobuf can decode to a hundred and more, so the size on the wire says little. This
//! finds what a message will take before anything decodes it.

use super::shape::{Field, Shape};
use crate::problem::{Code, Problem};

// Memory apart from the contents, with some room for the growth of the list that holds it.
const MESSAGE_BYTES: usize = 192;
const TEXT_BYTES: usize = 40;
const NUMBER_BYTES: usize = 8;

pub(super) struct Messages {
    root: Shape,
    /// Each message that has begun and not ended, outermost first, with the position of its end.
    open: Vec<(Shape, u64)>,
    position: u64,
    next: Next,
    /// The part of a prefix or varint that has arrived, and its number of bytes.
    partial: (u64, u32),
    /// Memory for the unfinished message so far, both as it is and decoded.
    unfinished: usize,
}

enum Next {
    /// A flag for compression, then the length in four bytes.
    Prefix,
    Key,
    Number,
    Length(Field),
    Contents(Field, u64),
}

fn malformed() -> Problem {
    Problem::new(Code::InvalidRequest, "the message is not valid protobuf for this method")
}

impl Messages {
    pub(super) fn new(root: Shape) -> Self {
        Self { root, open: Vec::new(), position: 0, next: Next::Prefix, partial: (0, 0), unfinished: 0 }
    }

    /// Returns the memory that `data` takes, as it is and decoded, and the longest message that it
    /// belongs to.
    pub(super) fn advance(&mut self, mut data: &[u8]) -> Result<(usize, usize), Problem> {
        let (mut memory, mut longest) = (0, 0);
        while !data.is_empty() {
            let in_prefix = matches!(self.next, Next::Prefix);
            let (taken, decoded) = self.step(data)?;
            data = &data[taken..];
            memory += taken + decoded;
            self.unfinished += taken + decoded;
            if in_prefix {
                longest = longest.max(self.missing());
            }
            self.close_finished()?;
        }
        Ok((memory, longest))
    }

    /// The bytes of the unfinished message that have yet to come.
    pub(super) fn missing(&self) -> usize {
        self.open.first().map_or(0, |(_, end)| (end - self.position) as usize)
    }

    /// What [`Messages::advance`] has counted for the unfinished message; 0 between messages.
    pub(super) fn unfinished(&self) -> usize {
        self.unfinished
    }

    /// Returns how many bytes it took, and what they decode to.
    fn step(&mut self, data: &[u8]) -> Result<(usize, usize), Problem> {
        if let Next::Contents(field, left) = &mut self.next {
            let contents = &data[..data.len().min(*left as usize)];
            let decoded = match field {
                Field::Text | Field::Fixed => contents.len(),
                Field::Varints => NUMBER_BYTES * contents.iter().filter(|&&byte| byte < 0x80).count(),
                Field::Message(_) | Field::Opaque => 0,
            };
            *left -= contents.len() as u64;
            self.position += contents.len() as u64;
            return Ok((contents.len(), decoded));
        }
        let (byte, (value, count)) = (u64::from(data[0]), self.partial);
        self.position += 1;
        let (value, whole) = match self.next {
            Next::Prefix => (value << 8 | byte, count == 4),
            _ => (value | (byte & 0x7f).checked_shl(7 * count).ok_or_else(malformed)?, byte < 0x80),
        };
        self.partial = if whole { (0, 0) } else { (value, count + 1) };
        Ok((1, if whole { self.interpret(value)? } else { 0 }))
    }

    fn interpret(&mut self, value: u64) -> Result<usize, Problem> {
        let Some((shape, end)) = self.open.last() else {
            let (compressed, length) = (value >> 32 != 0, value & u64::from(u32::MAX));
            if compressed {
                let detail = "gRPC compression is off; compress the Arrow table with LZ4 or zstd instead";
                return Err(Problem::new(Code::UnsupportedEncoding, detail));
            }
            self.open.push((self.root.clone(), self.position + length));
            self.next = Next::Key;
            return Ok(0);
        };
        let decoded;
        (self.next, decoded) = match std::mem::replace(&mut self.next, Next::Key) {
            Next::Key => match value & 7 {
                0 => (Next::Number, NUMBER_BYTES),
                1 => (Next::Contents(Field::Fixed, 8), 0),
                2 => (Next::Length(shape.field(value >> 3)), 0),
                5 => (Next::Contents(Field::Fixed, 4), 0),
                _ => return Err(malformed()),
            },
            Next::Length(_) if value > end.saturating_sub(self.position) => return Err(malformed()),
            Next::Length(Field::Message(shape)) => {
                self.open.push((shape, self.position + value));
                (Next::Key, MESSAGE_BYTES)
            }
            Next::Length(Field::Text) => (Next::Contents(Field::Text, value), TEXT_BYTES),
            Next::Length(field) => (Next::Contents(field, value), 0),
            _ => (Next::Key, 0),
        };
        Ok(decoded)
    }

    fn close_finished(&mut self) -> Result<(), Problem> {
        if let Next::Contents(_, 0) = self.next {
            self.next = Next::Key;
        }
        while let Some((_, end)) = self.open.pop_if(|(_, end)| *end <= self.position) {
            if end < self.position || !matches!(self.next, Next::Key) || self.partial.1 > 0 {
                return Err(malformed());
            }
            if self.open.is_empty() {
                (self.next, self.unfinished) = (Next::Prefix, 0);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use barometer_proto::v1::{self as pb, table::Form};
    use prost::Message;

    use super::*;

    fn compute_requests() -> Messages {
        let files =
            prost_types::FileDescriptorSet::decode(barometer_proto::FILE_DESCRIPTOR_SET).unwrap().file;
        Messages::new(Shape::of(".barometer.v1.ComputeRequest", &files))
    }

    fn framed(message: &[u8]) -> Vec<u8> {
        [&[0][..], &(message.len() as u32).to_be_bytes(), message].concat()
    }

    fn request(form: Form) -> Vec<u8> {
        let options = Some(pb::Options { tail: Some(300), ..Default::default() });
        let data = Some(pb::Table { form: Some(form) });
        framed(
            &pb::ComputeRequest { data, indicators: vec!["adx".into(), String::new()], options }
                .encode_to_vec(),
        )
    }

    fn plain(columns: Vec<pb::Column>) -> Vec<u8> {
        request(Form::Columns(pb::Columns { columns }))
    }

    #[test]
    fn the_count_is_the_same_however_the_bytes_are_cut() {
        let column = pb::Column { values: vec![1.5; 20], integers: vec![1, -1, 300], ..Default::default() };
        let longest = plain(vec![column, pb::Column::default()]);
        let bytes = [request(Form::ArrowIpc(vec![0xff; 9].into())), framed(&[]), longest.clone()].concat();
        let whole = compute_requests().advance(&bytes).unwrap();
        assert_eq!(whole.1, longest.len() - 5);
        for cut in 1..bytes.len() {
            let mut messages = compute_requests();
            let counts = bytes.chunks(cut).map(|data| messages.advance(data).unwrap());
            let total = counts.fold((0, 0), |total, count| (total.0 + count.0, count.1.max(total.1)));
            assert_eq!((total, messages.unfinished()), (whole, 0), "cut every {cut} bytes");
        }
    }

    #[test]
    fn the_count_covers_what_decoding_allocates_and_little_more() {
        const N: usize = 10_000;
        let one = |column| plain(vec![column]);
        let cases = [
            (plain(vec![pb::Column::default(); N]), size_of::<pb::Column>()),
            (one(pb::Column { strings: vec![String::new(); N], ..Default::default() }), size_of::<String>()),
            (one(pb::Column { integers: vec![1 << 40; N], ..Default::default() }), size_of::<i64>()),
            (one(pb::Column { values: vec![0.0; N], ..Default::default() }), size_of::<f64>()),
            (request(Form::ArrowIpc(vec![0; N].into())), 0),
        ];
        for (bytes, each) in cases {
            let decoded = compute_requests().advance(&bytes).unwrap().0 - bytes.len();
            assert!((N * each..2 * N * each + 2000).contains(&decoded), "{decoded} for {N} of {each} bytes");
        }
    }

    #[test]
    fn a_field_that_outruns_its_message_is_refused() {
        for message in [&[0x0a, 2, 0x12, 2, 0x0a, 0][..], &[0x08], &[0x80], &[0x09, 0], &[0x0b], &[0xff; 12]]
        {
            assert!(
                compute_requests().advance(&[framed(message), framed(&[])].concat()).is_err(),
                "{message:?}"
            );
        }
    }
}
