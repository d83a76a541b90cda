//! An IPC stream of one uncompressed batch without nulls. Each message repeats its schema, so the
//! schemas of the question and of the answer are worked out once.

use arrow_buffer::ToByteSlice;
use arrow_ipc::writer::StreamWriter;
use arrow_ipc::{self as ipc, FieldNode};
use arrow_schema::{DataType, Field, Schema, TimeUnit};
use barometer_engine::Column;
use flatbuffers::FlatBufferBuilder;

use super::{Input, Names, Times};
use crate::stream::input::Kind;

const CONTINUATION: [u8; 4] = [0xff; 4];
const END: [u8; 8] = [0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0];
/// Leaves room for the metadata that pandas adds.
const MAX_SCHEMA_BYTES: usize = 16 << 10;

pub(super) struct Layout {
    kind: Kind,
    schema: Vec<u8>,
    fields: Vec<(&'static str, DataType)>,
    /// The answer's first message.
    answer_schema: Option<Vec<u8>>,
    builder: FlatBufferBuilder<'static>,
}

/// Takes a message's header from the front.
fn header<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length;
    (length, *bytes) = bytes.strip_prefix(&CONTINUATION)?.split_first_chunk()?;
    bytes.split_off(..u32::from_le_bytes(*length) as usize)
}

fn words<T, const N: usize>(
    bytes: &[u8],
    count: usize,
    from: impl Fn([u8; N]) -> T,
) -> Option<impl Iterator<Item = T>> {
    Some(bytes.as_chunks().0.get(..count)?.iter().map(move |&word| from(word)))
}

fn strings(mut offsets: impl Iterator<Item = i64>, rows: usize, text: &[u8]) -> Option<Vec<&str>> {
    let (text, mut start) = (str::from_utf8(text).ok()?, offsets.next()? as usize);
    let mut cells = Vec::with_capacity(rows);
    for end in offsets {
        cells.push(text.get(start..end as usize)?);
        start = end as usize;
    }
    Some(cells)
}

pub(super) fn read<'a>(kind: Kind, mut bytes: &'a [u8], last: &mut Option<Layout>) -> Option<Input<'a>> {
    let schema = header(&mut bytes)?;
    if last.as_ref().is_none_or(|last| last.kind != kind || last.schema != schema) {
        *last = Layout::new(kind, schema);
    }
    let fields = &last.as_ref()?.fields;
    let message = ipc::root_as_message(header(&mut bytes)?).ok()?;
    let batch = message.header_as_record_batch()?;
    let body = bytes.split_off(..usize::try_from(message.bodyLength()).ok()?)?;
    let (len, nodes) = (usize::try_from(batch.length()).ok()?, batch.nodes()?);
    let is_plain = (bytes.is_empty() || bytes == END)
        && len <= body.len()
        && batch.compression().is_none()
        && nodes.len() == fields.len()
        && nodes.iter().all(|node| node.length() == batch.length() && node.null_count() == 0);
    is_plain.then_some(())?;

    let mut buffers = batch.buffers()?.iter();
    let mut buffer = || {
        let buffer = buffers.next()?;
        body.get(usize::try_from(buffer.offset()).ok()?..)?.get(..usize::try_from(buffer.length()).ok()?)
    };
    let mut input = Input { len, is_arrow: true, ..Input::default() };
    for (name, data_type) in fields {
        let (_validity, values) = (buffer()?, buffer()?);
        let integers = || Some(words(values, len, i64::from_le_bytes)?.collect());
        match (*name, data_type) {
            ("symbol", DataType::Utf8) => {
                let offsets = words(values, len + 1, i32::from_le_bytes)?.map(i64::from);
                input.symbols = Some(strings(offsets, len, buffer()?)?);
            }
            ("symbol", DataType::LargeUtf8) => {
                input.symbols = Some(strings(words(values, len + 1, i64::from_le_bytes)?, len, buffer()?)?);
            }
            ("time", DataType::Int64) => input.times = Some(Times::since_epoch(integers()?)?),
            ("time", DataType::Timestamp(unit, _)) => {
                input.times = Some(Times::new(integers()?, nanos_in(*unit))?)
            }
            ("closed", DataType::Boolean) => {
                let bits = values.get(..len.div_ceil(8))?;
                input.closed = Some((0..len).map(|row| bits[row / 8] >> (row % 8) & 1 == 1).collect());
            }
            ("symbol" | "time" | "closed", _) => return None,
            (name, DataType::Float64) => {
                input.numbers.push((name, words(values, len, f64::from_le_bytes)?.collect()))
            }
            _ => return None,
        }
    }
    Some(input)
}

fn nanos_in(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    }
}

impl Layout {
    fn new(kind: Kind, header: &[u8]) -> Option<Self> {
        let message = ipc::root_as_message(header).ok().filter(|message| message.bodyLength() == 0)?;
        let schema =
            message.header_as_schema().filter(|schema| schema.endianness() == ipc::Endianness::Little)?;
        (header.len() <= MAX_SCHEMA_BYTES).then_some(())?;
        let mut names = Names::of(kind);
        let field = |field: ipc::Field| Some((names.take(field.name()?)?, data_type(field)?));
        Some(Layout {
            kind,
            fields: schema.fields()?.iter().map(field).collect::<Option<_>>()?,
            schema: header.to_vec(),
            answer_schema: None,
            builder: FlatBufferBuilder::new(),
        })
    }

    fn encode_answer_schema(&self, numbers: &[Column]) -> Option<Vec<u8>> {
        let sent = |name| self.fields.iter().find(|field| field.0 == name).map(|field| field.1.clone());
        let keys = [("symbol", sent("symbol").and(Some(DataType::Utf8))), ("time", sent("time"))];
        let fields = keys.into_iter().filter_map(|(name, data_type)| Some((name, data_type?)));
        let numbers = numbers.iter().map(|column| (column.name.as_str(), DataType::Float64));
        let fields = fields.chain([("closed", DataType::Boolean)]).chain(numbers);
        let schema = Schema::new(
            fields.map(|(name, data_type)| Field::new(name, data_type, true)).collect::<Vec<_>>(),
        );
        Some(std::mem::take(StreamWriter::try_new(Vec::new(), &schema).ok()?.get_mut()))
    }

    pub fn write<'a>(
        &mut self,
        symbols: Option<impl Iterator<Item = &'a str>>,
        times: Option<&[i64]>,
        closed: &[bool],
        numbers: &[Column],
    ) -> Option<Vec<u8>> {
        let rows = closed.len();
        let (mut offsets, mut text) = (Vec::with_capacity(rows + 1), String::with_capacity(8 * rows));
        let mut body = Body::new(rows, numbers.len());
        if let Some(symbols) = symbols {
            offsets.push(0);
            for symbol in symbols {
                text.push_str(symbol);
                offsets.push(i32::try_from(text.len()).ok()?);
            }
            body.column(&[offsets.to_byte_slice(), text.as_bytes()], 0, &[]);
        }
        times.inspect(|times| body.column(&[times.to_byte_slice()], 0, &[]));
        let closed = bits(closed, |&closed| closed);
        body.column(&[&closed], 0, &[]);
        let validity = |column: &Column| {
            let nulls = column.values.iter().filter(|value| value.is_nan()).count();
            (nulls, if nulls > 0 { bits(&column.values, |value| !value.is_nan()) } else { Vec::new() })
        };
        let validities: Vec<_> = numbers.iter().map(validity).collect();
        for (column, (nulls, validity)) in numbers.iter().zip(&validities) {
            body.column(&[column.values.to_byte_slice()], *nulls, validity);
        }

        if self.answer_schema.is_none() {
            self.answer_schema = self.encode_answer_schema(numbers);
        }
        let (schema, header) = (self.answer_schema.as_ref()?, body.header(&mut self.builder));
        let padded = header.len().next_multiple_of(8);
        let mut out = Vec::with_capacity(schema.len() + 8 + padded + body.len + END.len());
        out.extend_from_slice(schema);
        out.extend(CONTINUATION.into_iter().chain((padded as u32).to_le_bytes()));
        for part in [header].into_iter().chain(body.parts) {
            out.extend_from_slice(part);
            out.resize(out.len().next_multiple_of(8), 0);
        }
        out.extend(END);
        Some(out)
    }
}

/// The few types that this reads.
fn data_type(field: ipc::Field) -> Option<DataType> {
    field.dictionary().is_none().then_some(())?;
    Some(match field.type_type() {
        ipc::Type::Utf8 => DataType::Utf8,
        ipc::Type::LargeUtf8 => DataType::LargeUtf8,
        ipc::Type::Bool => DataType::Boolean,
        _ if field.type_as_int().is_some_and(|int| int.bitWidth() == 64 && int.is_signed()) => {
            DataType::Int64
        }
        _ if let Some(float) = field.type_as_floating_point() => {
            (float.precision() == ipc::Precision::DOUBLE).then_some(DataType::Float64)?
        }
        _ => {
            let timestamp = field.type_as_timestamp()?;
            let units =
                [TimeUnit::Second, TimeUnit::Millisecond, TimeUnit::Microsecond, TimeUnit::Nanosecond];
            DataType::Timestamp(
                *units.get(timestamp.unit().0 as usize)?,
                timestamp.timezone().map(Into::into),
            )
        }
    })
}

fn bits<T>(values: &[T], bit: impl Fn(&T) -> bool) -> Vec<u8> {
    let byte = |eight: &[T]| eight.iter().rev().fold(0, |byte, value| byte << 1 | u8::from(bit(value)));
    values.chunks(8).map(byte).collect()
}

/// The buffers of a batch, each padded to eight bytes.
struct Body<'a> {
    rows: i64,
    len: usize,
    parts: Vec<&'a [u8]>,
    nodes: Vec<FieldNode>,
    buffers: Vec<ipc::Buffer>,
}

impl<'a> Body<'a> {
    fn new(rows: usize, numbers: usize) -> Self {
        let (columns, buffers) = (3 + numbers, 7 + 2 * numbers);
        let (parts, buffers) = (Vec::with_capacity(buffers), Vec::with_capacity(buffers));
        Body { rows: rows as i64, len: 0, parts, nodes: Vec::with_capacity(columns), buffers }
    }

    fn column(&mut self, values: &[&'a [u8]], nulls: usize, validity: &'a [u8]) {
        self.nodes.push(FieldNode::new(self.rows, nulls as i64));
        for &part in [validity].iter().chain(values) {
            self.buffers.push(ipc::Buffer::new(self.len as i64, part.len() as i64));
            self.parts.push(part);
            self.len += part.len().next_multiple_of(8);
        }
    }

    fn header<'b>(&self, builder: &'b mut FlatBufferBuilder<'static>) -> &'b [u8] {
        builder.reset();
        let (nodes, buffers) =
            (Some(builder.create_vector(&self.nodes)), Some(builder.create_vector(&self.buffers)));
        let batch = ipc::RecordBatchArgs { length: self.rows, nodes, buffers, ..Default::default() };
        let message = ipc::MessageArgs {
            version: ipc::MetadataVersion::V5,
            header_type: ipc::MessageHeader::RecordBatch,
            header: Some(ipc::RecordBatch::create(builder, &batch).as_union_value()),
            bodyLength: self.len as i64,
            custom_metadata: None,
        };
        let message = ipc::Message::create(builder, &message);
        builder.finish(message, None);
        builder.finished_data()
    }
}
