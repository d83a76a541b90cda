use barometer_engine::Column;
use barometer_proto::v1 as pb;

use super::{Input, Names, Times};
use crate::stream::input::Kind;

pub(super) fn read(kind: Kind, table: &pb::Columns) -> Option<Input<'_>> {
    let (mut input, mut names) = (Input::default(), Names::of(kind));
    for (at, pb::Column { name, values, integers, strings, booleans, lists }) in
        table.columns.iter().enumerate()
    {
        let len = match names.take(name)? {
            "symbol" => input.symbols.insert(strings.iter().map(String::as_str).collect()).len(),
            "time" => input.times.insert(Times::since_epoch(integers.into())?).counts.len(),
            "closed" => input.closed.insert(booleans.into()).len(),
            name => {
                input.numbers.push((name, values.into()));
                values.len()
            }
        };
        let cells = values.len() + integers.len() + strings.len() + booleans.len() + lists.len();
        (cells == len && (at == 0 || len == input.len)).then_some(())?;
        input.len = len;
    }
    Some(input)
}

pub(super) fn write<'a>(
    symbols: Option<impl Iterator<Item = &'a str>>,
    times: Option<Vec<i64>>,
    closed: Vec<bool>,
    numbers: Vec<Column>,
) -> pb::Columns {
    let named = |name: &str| pb::Column { name: name.to_owned(), ..Default::default() };
    let mut columns = Vec::with_capacity(3 + numbers.len());
    columns.extend(
        symbols
            .map(|symbols| pb::Column { strings: symbols.map(str::to_owned).collect(), ..named("symbol") }),
    );
    columns.extend(times.map(|integers| pb::Column { integers, ..named("time") }));
    columns.push(pb::Column { booleans: closed, ..named("closed") });
    columns.extend(numbers.into_iter().map(|Column { name, values }| pb::Column {
        name,
        values,
        ..Default::default()
    }));
    pb::Columns { columns }
}
