use std::sync::{Arc, OnceLock};

use arrow_array::StringArray;
use arrow_buffer::OffsetBuffer;

use crate::source::Source;
use crate::{HashMap, Result};

const MAX_SYMBOL_BYTES: usize = 1024;

/// A column of text, such as symbols. Cheap to clone.
///
/// Rows are numbered by value only when [`Labels::ids`] or [`Labels::names`] is first called, so a caller
/// that keeps its own dictionary does not pay for a second one.
#[derive(Clone, Debug)]
pub struct Labels(Arc<Form>);

#[derive(Debug)]
enum Form {
    Numbered(Numbered),
    /// Row `i` is `text[bounds[i]..bounds[i + 1]]`.
    Packed {
        text: String,
        bounds: Vec<usize>,
        numbered: OnceLock<Numbered>,
    },
}

#[derive(Debug)]
struct Numbered {
    ids: Vec<u32>,
    names: Arc<[String]>,
}

impl Numbered {
    fn new<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut known: HashMap<&[u8], u32> = HashMap::default();
        let (mut names, mut previous) = (Vec::new(), None);
        let number = |cell: &'a [u8]| {
            let id = match previous {
                Some((same, id)) if same == cell => id,
                _ => *known.entry(cell).or_insert_with(|| {
                    names.push(String::from_utf8_lossy(cell).into_owned());
                    names.len() as u32 - 1
                }),
            };
            previous = Some((cell, id));
            id
        };
        Self { ids: cells.map(number).collect(), names: names.into() }
    }
}

impl Labels {
    /// Row `i` is `names[ids[i]]`. Every id must be below the number of names.
    pub fn new(ids: Vec<u32>, names: impl Into<Arc<[String]>>) -> Self {
        Self(Arc::new(Form::Numbered(Numbered { ids, names: names.into() })))
    }

    /// For each row, its place in [`Labels::names`].
    pub fn ids(&self) -> &[u32] {
        &self.numbered().ids
    }

    /// The distinct values. In a table that was read they are in order of first appearance.
    pub fn names(&self) -> &[String] {
        &self.numbered().names
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        match &*self.0 {
            Form::Numbered(numbered) => numbered.ids.len(),
            Form::Packed { bounds, .. } => bounds.len() - 1,
        }
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The text of a row.
    #[inline]
    pub fn get(&self, row: usize) -> &str {
        match &*self.0 {
            Form::Numbered(Numbered { ids, names }) => &names[ids[row] as usize],
            Form::Packed { text, bounds, .. } => &text[bounds[row]..bounds[row + 1]],
        }
    }

    /// The text of each row.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|row| self.get(row))
    }

    /// As an Arrow array, if that takes no more than a copy.
    pub(crate) fn packed_array(&self) -> Option<StringArray> {
        let Form::Packed { text, bounds, .. } = &*self.0 else { return None };
        i32::try_from(text.len()).ok()?;
        let offsets = OffsetBuffer::new(bounds.iter().map(|&bound| bound as i32).collect());
        StringArray::try_new(offsets, text.as_bytes().into(), None).ok()
    }

    /// The given rows.
    pub fn take(&self, rows: &[usize]) -> Self {
        match &*self.0 {
            Form::Numbered(numbered) => self.with_ids(rows.iter().map(|&row| numbered.ids[row]).collect()),
            Form::Packed { .. } => rows.iter().map(|&row| self.get(row)).collect(),
        }
    }

    /// Other rows over the same names, which are shared and not copied.
    pub fn with_ids(&self, ids: Vec<u32>) -> Self {
        Self::new(ids, self.numbered().names.clone())
    }

    fn numbered(&self) -> &Numbered {
        match &*self.0 {
            Form::Numbered(numbered) => numbered,
            Form::Packed { numbered, .. } => {
                numbered.get_or_init(|| Numbered::new(self.iter().map(str::as_bytes)))
            }
        }
    }

    /// Reads the column that separates series, numbering its rows at once unless `lazily`.
    pub(crate) fn read(source: &Source, lazily: bool) -> Result<Self> {
        let text = source.text()?;
        let is_unnamed = text.cell(0).is_empty();
        let is_bad = |cell: &[u8]| cell.len() > MAX_SYMBOL_BYTES || cell.is_empty() != is_unnamed;
        if let Some(row) = text.cells().position(is_bad) {
            return Err(match text.cell(row).len() {
                ..=MAX_SYMBOL_BYTES => {
                    source.bad_cell(if is_unnamed { 0 } else { row }, "names no series, though other rows do")
                }
                _ => source.bad_cell(row, "is too long to name a series"),
            });
        }
        if !lazily {
            return Ok(Self(Arc::new(Form::Numbered(Numbered::new(text.cells())))));
        }
        let (mut packed, mut bounds) =
            (Vec::with_capacity(text.len() * 8), Vec::with_capacity(text.len() + 1));
        bounds.push(0);
        for cell in text.cells() {
            packed.extend_from_slice(cell);
            bounds.push(packed.len());
        }
        Ok(match String::from_utf8(packed) {
            Ok(text) if text.is_ascii() => {
                Self(Arc::new(Form::Packed { text, bounds, numbered: OnceLock::new() }))
            }
            _ => text.cells().map(String::from_utf8_lossy).collect(),
        })
    }
}

impl<S: AsRef<str>> FromIterator<S> for Labels {
    fn from_iter<I: IntoIterator<Item = S>>(rows: I) -> Self {
        let rows = rows.into_iter();
        let expected = rows.size_hint().0;
        let (mut text, mut bounds) = (String::with_capacity(expected * 8), Vec::with_capacity(expected + 1));
        bounds.push(0);
        for row in rows {
            text.push_str(row.as_ref());
            bounds.push(text.len());
        }
        Self(Arc::new(Form::Packed { text, bounds, numbered: OnceLock::new() }))
    }
}
