//! What a bare word means: an earlier result, a column, a price blend or an indicator.

use std::ops::Range;

use super::resolve::function_names;
use super::{Operator, Resolver, Term, TermId};
use crate::suggest::{hint, listed, nearest};
use crate::{Error, ErrorKind, catalogue};

const USUAL_COLUMNS: [&str; 6] = ["open", "high", "low", "close", "volume", "time"];

/// Each is the mean of its columns.
const BLENDS: [(&str, &[&str]); 4] = [
    ("hl2", &["high", "low"]),
    ("hlc3", &["high", "low", "close"]),
    ("ohlc4", &["open", "high", "low", "close"]),
    ("hlcc4", &["high", "low", "close", "close"]),
];

fn same_name(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || (!a.is_ascii() && a.to_lowercase() == b.to_lowercase())
}

impl Resolver<'_> {
    pub(super) fn named(&self, word: &str) -> Option<Range<TermId>> {
        let mut statements = self.statements.iter();
        let found =
            statements.find(|statement| statement.name.as_deref().is_some_and(|name| same_name(name, word)));
        found.map(|statement| statement.outputs.clone())
    }

    pub(super) fn word(&mut self, word: &str, outermost: bool) -> Result<Range<TermId>, Error> {
        if let Some(outputs) = self.named(word) {
            return Ok(outputs);
        }
        let blend = BLENDS.iter().find(|blend| blend.0.eq_ignore_ascii_case(word));
        let term = match (self.has_column(word), catalogue::find(word), blend) {
            (true, Some(_), _) => {
                let detail = format!(
                    "`{word}` is both a column and an indicator; write \"{word}\" for the column or {word}() for the indicator"
                );
                return Err(Error::expression(detail));
            }
            (true, None, _) => self.column(word)?,
            (false, Some(indicator), _) => return self.call(indicator, &[], outermost),
            (false, None, Some((_, columns))) => self.blend(columns)?,
            (false, None, None) => self.stranger(word, outermost)?,
        };
        Ok(term..term + 1)
    }

    pub(super) fn has_column(&self, name: &str) -> bool {
        self.known_columns.unwrap_or(&USUAL_COLUMNS).iter().any(|column| same_name(column, name))
    }

    /// Whether a bare word has any meaning as a value.
    pub(super) fn knows(&self, word: &str) -> bool {
        let is_blend = BLENDS.iter().any(|blend| blend.0.eq_ignore_ascii_case(word));
        is_blend || self.named(word).is_some() || self.has_column(word) || catalogue::find(word).is_some()
    }

    fn blend(&mut self, columns: &[&str]) -> Result<TermId, Error> {
        let mut sum = self.column(columns[0])?;
        for column in &columns[1..] {
            let next = self.column(column)?;
            sum = self.operation(Operator::Add, &[sum, next]);
        }
        let count = self.push(Term::Number(columns.len() as f64));
        Ok(self.operation(Operator::Divide, &[sum, count]))
    }

    /// A word that names nothing known. A stream may yet bring a column of that name.
    fn stranger(&mut self, word: &str, outermost: bool) -> Result<TermId, Error> {
        if function_names().any(|function| function.eq_ignore_ascii_case(word)) {
            return Err(Error::expression(format!("{word} needs its arguments in brackets")));
        }
        if USUAL_COLUMNS.iter().any(|column| same_name(column, word)) {
            return self.column(word);
        }
        let names = self.statements.iter().filter_map(|statement| statement.name.as_deref());
        let series =
            self.known_columns.unwrap_or(&USUAL_COLUMNS).iter().copied().chain(BLENDS.map(|blend| blend.0));
        let nearest = nearest(word, series.chain(names).chain(catalogue::names()));
        let means_indicator = nearest.map_or(outermost, |nearest| catalogue::find(nearest).is_some());
        match self.known_columns {
            None if !outermost => self.column(word),
            _ if means_indicator => Err(catalogue::unknown(word, nearest)),
            _ => Err(self.missing_column(word, nearest)),
        }
    }

    fn missing_column(&self, name: &str, nearest: Option<&str>) -> Error {
        let columns = self
            .known_columns
            .map(|columns| format!("; the columns are {}", listed(columns.iter().copied())));
        let detail = format!("there is no column `{name}`{}{}", columns.unwrap_or_default(), hint(nearest));
        Error::new(ErrorKind::MissingColumn, detail)
    }

    pub(super) fn column(&mut self, name: &str) -> Result<TermId, Error> {
        let spelt = match self.known_columns {
            Some(columns) if columns.contains(&name) => name,
            Some(columns) => {
                let mut alike = columns.iter().filter(|column| same_name(column, name));
                match (alike.next(), alike.next()) {
                    (Some(column), None) => column,
                    (Some(a), Some(b)) => {
                        return Err(Error::expression(format!("`{name}` could be \"{a}\" or \"{b}\"")));
                    }
                    (None, _) => {
                        return Err(self.missing_column(name, nearest(name, columns.iter().copied())));
                    }
                }
            }
            None => {
                let earlier = USUAL_COLUMNS.into_iter().chain(self.terms.columns.iter().map(String::as_str));
                &earlier.into_iter().find(|column| same_name(column, name)).unwrap_or(name).to_owned()
            }
        };
        let columns = &mut self.terms.columns;
        let index = columns.iter().position(|column| column == spelt).unwrap_or_else(|| {
            columns.push(spelt.into());
            columns.len() - 1
        });
        Ok(self.push(Term::Column(index)))
    }
}
