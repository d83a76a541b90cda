//! Tables as protobuf: Arrow IPC, or plain columns.

use barometer_proto::v1::{self as pb, table::Form as Content};
use barometer_tables::{self as tables, Column, Format, Values};

use crate::problem::{Code, Problem, shortened};
use crate::request::Source;

/// Which of the two a request used, and so its reply will.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Arrow,
    Plain,
}

impl Form {
    pub(crate) fn of(table: Option<&pb::Table>) -> Self {
        match table.and_then(|table| table.form.as_ref()) {
            Some(Content::ArrowIpc(_)) => Form::Arrow,
            _ => Form::Plain,
        }
    }
}

pub(crate) fn from_proto(table: Option<pb::Table>) -> Result<Source, Problem> {
    match table.and_then(|table| table.form) {
        Some(Content::ArrowIpc(bytes)) => Ok(Source::File(bytes, Some(Format::Arrow))),
        Some(Content::Columns(plain)) => {
            plain.columns.into_iter().map(read_column).collect::<Result<_, _>>().map(Source::Columns)
        }
        None => {
            let detail = "there is no table: fill `arrow_ipc` or `columns`";
            Err(Problem::new(Code::Input(tables::ErrorKind::EmptyInput.code()), detail).field("data"))
        }
    }
}

fn read_column(column: pb::Column) -> Result<Column, Problem> {
    let pb::Column { name, values, integers, strings, booleans, lists } = column;
    let values = match (values.len(), integers.len(), strings.len(), booleans.len(), lists.len()) {
        (_, 0, 0, 0, 0) => Values::Numbers(values),
        (0, _, 0, 0, 0) => Values::Integers(integers),
        (0, 0, _, 0, 0) => Values::Text(strings.iter().collect()),
        (0, 0, 0, _, 0) => Values::Flags(booleans),
        _ => {
            let detail = "a column fills just one of `values`, `integers`, `strings` and `booleans`";
            return Err(
                Problem::new(Code::InvalidData, detail).field(format!("data.{}", shortened(&name, 80)))
            );
        }
    };
    Ok(Column::new(name, values))
}

pub(crate) fn to_proto(form: Form, columns: Vec<Column>) -> Result<pb::Table, Problem> {
    let content = match form {
        Form::Arrow => Content::ArrowIpc(tables::write(Format::Arrow, columns)?.into()),
        Form::Plain => {
            let columns = columns.into_iter().map(|column| write_column(column.name, column.values));
            Content::Columns(pb::Columns { columns: columns.collect::<Result<_, _>>()? })
        }
    };
    Ok(pb::Table { form: Some(content) })
}

fn write_column(name: String, values: Values) -> Result<pb::Column, Problem> {
    let mut column = pb::Column { name, ..Default::default() };
    match values {
        Values::Numbers(numbers) | Values::Singles(numbers) => column.values = numbers,
        Values::Integers(integers) => column.integers = integers,
        Values::Flags(flags) => column.booleans = flags,
        Values::Text(labels) => column.strings = labels.iter().map(str::to_owned).collect(),
        Values::Lists(lists) | Values::SingleLists(lists) => {
            column.lists = lists.into_iter().map(|values| pb::ValueList { values }).collect();
        }
        Values::Times(times) => return write_column(column.name, times.to_plain()),
        _ => return Err(Problem::internal("a column has no plain protobuf form")),
    }
    Ok(column)
}
