use crate::{Labels, Times};

/// A named column: a result to write, or plain input for [`Table::from_columns`](crate::Table::from_columns).
#[derive(Clone, Debug)]
pub struct Column {
    /// The heading.
    pub name: String,
    /// One entry per row.
    pub values: Values,
}

impl Column {
    /// Names `values`.
    pub fn new(name: impl Into<String>, values: Values) -> Self {
        Self { name: name.into(), values }
    }
}

/// The entries of a column. NaN is a missing number.
#[derive(Clone, Debug)]
pub enum Values {
    /// Numbers.
    Numbers(Vec<f64>),
    /// Numbers that are written as f32.
    Singles(Vec<f64>),
    /// Whole numbers.
    Integers(Vec<i64>),
    /// True or false.
    Flags(Vec<bool>),
    /// Text.
    Text(Labels),
    /// Times.
    Times(Times),
    /// A list of numbers in each row. CSV has a line for each element.
    Lists(Vec<Vec<f64>>),
    /// Lists that are written as f32.
    SingleLists(Vec<Vec<f64>>),
    /// The times that the elements of each row's lists stand for.
    TimeLists(Vec<Times>),
}

impl Values {
    /// The number of rows.
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(values) | Self::Singles(values) => values.len(),
            Self::Integers(values) => values.len(),
            Self::Flags(values) => values.len(),
            Self::Text(labels) => labels.len(),
            Self::Times(times) => times.len(),
            Self::Lists(lists) | Self::SingleLists(lists) => lists.len(),
            Self::TimeLists(lists) => lists.len(),
        }
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}
