//! Arrow IPC. Every size that a message declares is checked here before the Arrow library acts on it.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_buffer::Buffer;
use arrow_ipc::reader::{read_dictionary, read_record_batch};
use arrow_ipc::{Message, MessageHeader};
use arrow_schema::SchemaRef;
use bytes::Bytes;

use super::arrays::{self, is_flat, malformed};
use crate::budget::Budget;
use crate::error::contained;
use crate::options::check_width;
use crate::source::Sheet;
use crate::{Error, ReadOptions, Result, Table};

const CONTINUATION: [u8; 4] = [0xff; 4];
const FILE_MAGIC: &[u8] = b"ARROW1";
/// What the bookkeeping of one array costs, which a flood of tiny batches must pay for.
const ARRAY_OVERHEAD: usize = 128;

/// Builds a table from Arrow IPC messages that arrive one by one, as they do in Arrow Flight.
pub struct ArrowDecoder {
    options: ReadOptions,
    budget: Budget,
    schema: Option<SchemaRef>,
    /// The columns that are decoded, and the dictionaries that they use.
    flat: Vec<usize>,
    wanted_dictionaries: Vec<i64>,
    dictionaries: HashMap<i64, ArrayRef>,
    batches: Vec<RecordBatch>,
    rows: usize,
}

impl ArrowDecoder {
    /// A decoder that expects a schema first.
    pub fn new(options: &ReadOptions) -> Self {
        Self {
            options: options.clone(),
            budget: Budget::new(options),
            schema: None,
            flat: Vec::new(),
            wanted_dictionaries: Vec::new(),
            dictionaries: HashMap::new(),
            batches: Vec::new(),
            rows: 0,
        }
    }

    /// Adds a schema, a dictionary or a batch. A message with an empty header is ignored.
    pub fn push(&mut self, header: &[u8], body: Bytes) -> Result<()> {
        if header.is_empty() {
            return Ok(());
        }
        self.add(arrow_ipc::root_as_message(header).map_err(unreadable)?, body)
    }

    /// The table that the messages make.
    pub fn finish(self) -> Result<Table> {
        Table::new(self.sheet()?, &self.options)
    }

    fn add(&mut self, message: Message, body: Bytes) -> Result<()> {
        contained("Arrow", || match message.header_type() {
            MessageHeader::NONE => Ok(()),
            MessageHeader::Schema => self.set_schema(message.header_as_schema()),
            MessageHeader::DictionaryBatch => self.add_dictionary(message, &body.into()),
            MessageHeader::RecordBatch => self.add_batch(message, &body.into()),
            _ => Err(malformed("a message is not part of a table")),
        })
    }

    fn set_schema(&mut self, declared: Option<arrow_ipc::Schema>) -> Result<()> {
        let declared =
            declared.filter(|_| self.schema.is_none()).ok_or_else(|| malformed("it needs one schema"))?;
        if !declared.endianness().equals_to_target_endianness() {
            return Err(malformed("its byte order is not this machine's"));
        }
        let fields = declared.fields().ok_or_else(|| malformed("its schema has no columns"))?;
        check_width(fields.len())?;
        let schema = arrow_ipc::convert::try_fb_to_schema(declared).map_err(malformed)?;
        self.flat = (0..fields.len()).filter(|&at| is_flat(schema.field(at).data_type())).collect();
        self.wanted_dictionaries =
            self.flat.iter().filter_map(|&at| Some(fields.get(at).dictionary()?.id())).collect();
        self.schema = Some(Arc::new(schema));
        Ok(())
    }

    fn schema(&self) -> Result<SchemaRef> {
        self.schema.clone().ok_or_else(|| malformed("it does not start with a schema"))
    }

    fn add_dictionary(&mut self, message: Message, body: &Buffer) -> Result<()> {
        let dictionary =
            message.header_as_dictionary_batch().ok_or_else(|| malformed("a dictionary is empty"))?;
        let schema = self.schema()?;
        if !self.wanted_dictionaries.contains(&dictionary.id()) {
            return Ok(());
        }
        self.check(dictionary.data().ok_or_else(|| malformed("a dictionary is empty"))?, body)?;
        if let Some(known) = self.dictionaries.get(&dictionary.id()).filter(|_| dictionary.isDelta()) {
            // An addition copies the entries so far.
            self.budget.spend(known.to_data().get_slice_memory_size().map_err(malformed)?)?;
        }
        read_dictionary(body, dictionary, &schema, &mut self.dictionaries, &message.version())
            .map_err(malformed)
    }

    fn add_batch(&mut self, message: Message, body: &Buffer) -> Result<()> {
        let batch = message.header_as_record_batch().ok_or_else(|| malformed("a batch is empty"))?;
        let schema = self.schema()?;
        self.check(batch, body)?;
        self.rows = self.rows.saturating_add(size(batch.length())?);
        self.options.check_rows(self.rows)?;
        let projection = Some(&self.flat[..]).filter(|flat| flat.len() < schema.fields().len());
        let batch =
            read_record_batch(body, batch, schema, &self.dictionaries, projection, &message.version());
        self.batches.push(batch.map_err(malformed)?);
        Ok(())
    }

    fn check(&self, batch: arrow_ipc::RecordBatch, body: &[u8]) -> Result<()> {
        let mut unpacked = 0_usize;
        for buffer in batch.buffers().into_iter().flatten() {
            let (start, length) = (size(buffer.offset())?, size(buffer.length())?);
            let bytes = body.get(start..start.saturating_add(length)).ok_or_else(cut_short)?;
            let declared = bytes.first_chunk().filter(|_| batch.compression().is_some());
            unpacked = unpacked.saturating_add(match declared.map(|prefix| i64::from_le_bytes(*prefix)) {
                None | Some(-1) => length,
                // Neither LZ4 nor zstd packs better than this.
                Some(declared) if size(declared)? / 65_536 > length => return Err(impossible_size()),
                Some(declared) => size(declared)?,
            });
        }
        for node in batch.nodes().into_iter().flatten() {
            if size(node.null_count())? > size(node.length())? {
                return Err(impossible_size());
            }
            unpacked = unpacked.saturating_add(ARRAY_OVERHEAD);
        }
        let buffers = batch.buffers().map_or(0, |buffers| buffers.len());
        if batch
            .variadicBufferCounts()
            .into_iter()
            .flatten()
            .any(|count| !(0..=buffers as i64).contains(&count))
        {
            return Err(impossible_size());
        }
        // The first column that is decoded has the batch's length, and holds at least a bit for each row.
        let has_values =
            self.schema.iter().any(|s| self.flat.iter().any(|&at| !s.field(at).data_type().is_null()));
        if has_values && size(batch.length())? / 8 > unpacked {
            return Err(impossible_size());
        }
        self.budget.spend(unpacked)
    }

    fn sheet(&self) -> Result<Sheet> {
        let schema = self.schema.as_ref().ok_or_else(Error::empty)?;
        let columns = schema.fields().iter().enumerate().map(|(at, field)| {
            let chunks = match self.flat.binary_search(&at) {
                Ok(place) => self.batches.iter().map(|batch| batch.column(place).clone()).collect(),
                Err(_) => Vec::new(),
            };
            arrays::source(field.name(), field.data_type(), self.rows, &self.budget, move || Ok(chunks))
        });
        Ok(Sheet { columns: columns.collect(), budget: Some(self.budget.clone()), ..Sheet::default() })
    }

    /// Adds the message at `offset`, and returns the offset after it, or `None` at the end mark.
    fn add_framed(&mut self, bytes: &Bytes, offset: usize) -> Result<Option<usize>> {
        let rest = bytes.get(offset..).ok_or_else(cut_short)?;
        let rest = rest.strip_prefix(&CONTINUATION).unwrap_or(rest);
        let (length, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
        let (header, rest) =
            rest.split_at_checked(size(i32::from_le_bytes(*length).into())?).ok_or_else(cut_short)?;
        if header.is_empty() {
            return Ok(None);
        }
        let message = arrow_ipc::root_as_message(header).map_err(unreadable)?;
        let (body, rest) = rest.split_at_checked(size(message.bodyLength())?).ok_or_else(cut_short)?;
        self.add(message, bytes.slice_ref(body))?;
        Ok(Some(bytes.len() - rest.len()))
    }
}

pub(super) fn read_stream(bytes: Bytes, options: &ReadOptions) -> Result<Sheet> {
    let mut decoder = ArrowDecoder::new(options);
    let mut offset = 0;
    while offset < bytes.len() {
        match decoder.add_framed(&bytes, offset)? {
            Some(next) => offset = next,
            None if bytes[offset..].iter().skip(8).all(|&byte| byte == 0) => break,
            None => return Err(malformed("more bytes follow the end of the stream")),
        }
    }
    decoder.sheet()
}

pub(super) fn read_file(bytes: Bytes, options: &ReadOptions) -> Result<Sheet> {
    let (rest, length) =
        bytes.strip_suffix(FILE_MAGIC).and_then(<[u8]>::split_last_chunk).ok_or_else(cut_short)?;
    let start = rest.len().checked_sub(size(i32::from_le_bytes(*length).into())?).ok_or_else(cut_short)?;
    let footer = arrow_ipc::root_as_footer(&rest[start..]).map_err(unreadable)?;
    let mut decoder = ArrowDecoder::new(options);
    contained("Arrow", || decoder.set_schema(footer.schema()))?;
    let mut covered = 0_usize;
    for block in footer.dictionaries().into_iter().chain(footer.recordBatches()).flatten() {
        let offset = size(block.offset())?;
        covered += decoder.add_framed(&bytes, offset)?.ok_or_else(cut_short)? - offset;
        if covered > bytes.len() {
            return Err(malformed("its batches overlap"));
        }
    }
    decoder.sheet()
}

fn size(declared: i64) -> Result<usize> {
    usize::try_from(declared).map_err(|_| impossible_size())
}

fn impossible_size() -> Error {
    malformed("it declares an impossible size")
}

fn cut_short() -> Error {
    malformed("it is shorter than it declares")
}

fn unreadable<E>(_: E) -> Error {
    malformed("the header of a message cannot be read")
}
