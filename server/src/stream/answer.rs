//! The `values` message of streams and feeds.

use barometer_engine::{self as engine, Backend, Stream};
use barometer_proto::v1 as pb;
use barometer_tables::{Column, Labels, TimeKind, Times, Values, write_json};

use crate::grpc::table::{Form, to_proto};
use crate::problem::Problem;
use crate::request::{Meta, Warning};

/// What is the same in all answers of a stream.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub backend: Backend,
    /// How many of the last columns are results in f32.
    pub singles: usize,
}

pub(crate) struct Answer {
    pub symbols: Option<Labels>,
    pub times: Option<Times>,
    pub closed: Vec<bool>,
    pub numbers: Vec<(String, Vec<f64>)>,
    pub warnings: Vec<Warning>,
    pub style: Style,
}

impl Answer {
    pub fn new(
        values: engine::Values,
        stream: &Stream,
        has_symbols: bool,
        spelling: &TimeKind,
        style: Style,
    ) -> Self {
        Answer {
            symbols: has_symbols.then(|| values.series.iter().map(|&series| stream.symbol(series)).collect()),
            times: values.times.map(|nanos| Times::from_nanos(nanos, spelling)),
            closed: values.closed,
            numbers: values.columns.into_iter().map(|column| (column.name, column.values)).collect(),
            warnings: values.warnings.iter().map(Warning::from).collect(),
            style,
        }
    }

    pub fn into_json(self) -> String {
        let (columns, meta) = self.into_parts();
        let mut json = br#"{"values":{"columns":"#.to_vec();
        write_json(&columns, &mut json);
        json.extend(br#","meta":"#);
        serde_json::to_writer(&mut json, &meta).expect("writing to memory cannot fail");
        json.extend(b"}}");
        String::from_utf8(json).expect("JSON is UTF-8")
    }

    pub fn into_proto(self, form: Form) -> Result<pb::Values, Problem> {
        let (columns, meta) = self.into_parts();
        Ok(pb::Values { data: Some(to_proto(form, columns)?), meta: Some(meta.into()) })
    }

    fn into_parts(self) -> (Vec<Column>, Meta) {
        let Answer { symbols, times, closed, numbers, warnings, style } = self;
        let meta = Meta { backend: style.backend.name(), rows: closed.len(), warnings, ..Meta::default() };
        let mut columns = Vec::with_capacity(3 + numbers.len());
        columns.extend(symbols.map(|symbols| Column::new("symbol", Values::Text(symbols))));
        columns.extend(times.map(|times| Column::new("time", Values::Times(times))));
        columns.push(Column::new("closed", Values::Flags(closed)));
        let doubles = numbers.len() - style.singles;
        columns.extend(numbers.into_iter().enumerate().map(|(at, (name, values))| {
            Column::new(name, if at < doubles { Values::Numbers(values) } else { Values::Singles(values) })
        }));
        (columns, meta)
    }
}
