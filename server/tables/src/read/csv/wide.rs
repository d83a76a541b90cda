//! Tables with a set of columns for each symbol, under two header rows, as yfinance saves several tickers.

use std::sync::Arc;

use bytes::Bytes;

use super::Body;
use crate::source::{Places, Sheet, Source};
use crate::text::{Dialect, Span, Text, check_grid};
use crate::{Labels, ReadOptions, Result};

pub(super) fn has_several_series(names: &[String], symbols: &[String]) -> bool {
    let distinct = |row: &[String]| row.iter().skip(1).collect::<Labels>().names().len();
    names.len() == symbols.len() && distinct(symbols) > 1 && distinct(names) < names.len() - 1
}

/// Puts the series one under another, with a `symbol` column. The first column is shared by all.
pub(super) fn stack(
    names: &[String],
    symbols: &[String],
    body: Body,
    (file, buffer): (Bytes, Bytes),
    dialect: Dialect,
    options: &ReadOptions,
) -> Result<Sheet> {
    let (fields, series): (Labels, Labels) = (names[1..].iter().collect(), symbols[1..].iter().collect());
    let (rows, count) = (body.starts.len(), series.names().len());
    check_grid(rows.saturating_mul(count), fields.names().len() + 1, file.len(), options)?;
    let mut stacked = vec![vec![Span::default(); rows * count]; fields.names().len()];
    for ((&field, &symbol), spans) in fields.ids().iter().zip(series.ids()).zip(&body.columns[1..]) {
        stacked[field as usize][symbol as usize * rows..][..rows].copy_from_slice(spans);
    }
    let places = Places::Lines(file, Arc::new(body.starts.repeat(count)));
    let headings = names[..1].iter().chain(fields.names());
    let column = |(name, spans): (&String, Vec<Span>)| {
        let mut source = Source::from_text(name.clone(), Text::new(buffer.clone(), spans, dialect));
        source.places = places.clone();
        source
    };
    let columns =
        headings.zip([body.columns[0].repeat(count)].into_iter().chain(stacked)).map(column).collect();

    let (mut text, mut spans) = (Vec::new(), Vec::new());
    for symbol in series.names() {
        spans.extend(std::iter::repeat_n(Span::new(text.len(), text.len() + symbol.len()), rows));
        text.extend_from_slice(symbol.as_bytes());
    }
    let symbols = Source::from_text("symbol".to_owned(), Text::new(text.into(), spans, dialect));
    Ok(Sheet { columns, keys: vec![symbols], ..Sheet::default() })
}
