//! Names that come from a column's place: the option `columns`, and the usual order of a bar.

use crate::error::quoted;
use crate::number::{self, Notation};
use crate::source::Source;
use crate::time::{Look, look};
use crate::{Error, ReadOptions, Result};

use super::{Role, role_of};

const BAR: [&str; 6] = ["time", "open", "high", "low", "close", "volume"];
const BAR_WITH_CLOCK: [&str; 7] = ["date", "time", "open", "high", "low", "close", "volume"];

/// Applies the option `columns`.
pub(super) fn rename(columns: &mut [Source], options: &ReadOptions) -> Result<()> {
    let given: Vec<&str> = options.columns.iter().map(|name| name.trim()).collect();
    let miscounted = || {
        let detail = format!(
            "the option `columns` gives {} names, but the table has {} columns; write _ for one to leave out",
            given.len(),
            columns.len()
        );
        Error::invalid(detail).option("columns")
    };
    if given.len() > columns.len() {
        return Err(miscounted());
    }
    if given.len() < columns.len() {
        // A short list may as well have a name missing from its start, so the bars must bear it out.
        let place = |role| given.iter().position(|name| role_of(name) == Some(role));
        let [Some(open), Some(high), Some(low), Some(close)] = Role::PRICES.map(place) else {
            return Err(miscounted());
        };
        if first_impossible_bar([open, high, low, close].map(|at| &columns[at]), options)?.is_some() {
            return Err(miscounted());
        }
    }
    for (at, column) in columns.iter_mut().enumerate() {
        column.name =
            given.get(at).filter(|&&name| name != "_").map_or(String::new(), |&name| name.to_owned());
    }
    Ok(())
}

/// Names the columns of a table without a header, if they can only be bars in the usual order.
pub(super) fn assume(columns: &mut [Source], options: &ReadOptions) -> Result<()> {
    let ask = |reason: String| {
        let detail = format!(
            "the table has no header, and {reason}; name its columns with the option `columns`, such as \
             time,open,close,high,low,volume"
        );
        Err(Error::invalid(detail).option("columns"))
    };
    let names: &[&str] = match columns.len() {
        6 | 12 => &BAR,
        7 if has_clock(columns) => &BAR_WITH_CLOCK,
        count => {
            return ask(format!(
                "{count} column{} no usual order",
                if count == 1 { " has" } else { "s have" }
            ));
        }
    };
    let is_counter =
        || columns[0].text().is_ok_and(|text| text.cells().all(|c| c.iter().all(u8::is_ascii_digit)));
    match look(&columns[0]) {
        Look::Instant | Look::Date | Look::Epoch => {}
        Look::Number if is_counter() => {}
        _ => return ask("its first column does not hold times".to_owned()),
    }
    if names.len() == BAR.len() && look(&columns[1]) == Look::Clock {
        return ask("its second column holds times of day".to_owned());
    }
    for (column, name) in columns.iter_mut().zip(names) {
        column.name = (*name).to_owned();
    }
    let open = names.len() - 5;
    match first_impossible_bar([0, 1, 2, 3].map(|offset| &columns[open + offset]), options)? {
        None => Ok(()),
        Some(row) => ask(format!(
            "it is not in the order {}: in {} high and low do not enclose open and close",
            quoted(names.join(",")),
            columns[0].places.of(row)
        )),
    }
}

fn has_clock(columns: &[Source]) -> bool {
    let is_packed = |cell: &[u8]| matches!(cell.len(), 4 | 6) && cell.iter().all(u8::is_ascii_digit);
    let is_padded = || {
        columns[1]
            .text()
            .is_ok_and(|text| text.cells().all(is_packed) && text.cells().any(|cell| cell[0] == b'0'))
    };
    look(&columns[1]) == Look::Clock || (look(&columns[0]) == Look::Date && is_padded())
}

/// The first row in which high and low do not enclose open and close.
fn first_impossible_bar(prices: [&Source; 4], options: &ReadOptions) -> Result<Option<usize>> {
    // A cell that is not a number is reported if its column is needed; here it only proves nothing.
    let read = |source: &Source| match number::read(source, &prices, Notation::new(options)) {
        Ok(values) => Ok(values),
        Err(error) if error.field() == Some("options.decimal") || look(source) == Look::Word => Err(error),
        Err(_) => Ok(source.text()?.cells().map(|cell| number::plain(cell).unwrap_or(f64::NAN)).collect()),
    };
    let [open, high, low, close] = prices.map(read);
    let (open, high, low, close) = (open?, high?, low?, close?);
    let mut bars = open.iter().zip(&high).zip(&low).zip(&close);
    Ok(bars.position(|(((open, high), low), close)| {
        // An infinite price is a missing one.
        let exceeds = |a: &f64, b: &f64| a > b && a.is_finite() && b.is_finite();
        exceeds(low, high) || [open, close].iter().any(|price| exceeds(price, high) || exceeds(low, price))
    }))
}
