//! Finds the column of times, or the columns of dates and of times of day.

use super::synonyms::words;
use super::{Finder, is_numeric};
use crate::time::{Look, holds_bar_times, is_clock_on_day_zero, is_mostly_times, look, look_at_cell};

/// What a data frame calls an index that has no name.
const INDEXES: [&str; 6] = ["", "index", "unnamed0", "level0", "indexlevel0", "indexlevel1"];
const TIME_WORDS: [&str; 9] = ["date", "time", "datetime", "timestamp", "day", "ts", "epoch", "start", "mts"];
/// Starts of the words for dates that are not the bar's own.
const OTHER_DATES: [&str; 11] =
    ["expir", "matur", "settle", "div", "earn", "list", "updat", "download", "ingest", "load", "split"];

fn is_other_date(words: &[String]) -> bool {
    words.iter().any(|word| OTHER_DATES.iter().any(|other| word.starts_with(other)))
}

impl Finder<'_> {
    /// The time column and the column of times of day. `named` have a time's name, the best first.
    pub(super) fn find_time(&self, named: &[usize]) -> (Option<usize>, Option<usize>) {
        if let [only] = *named
            && self.options.exact
            && self.folded[only] == "time"
        {
            return (Some(only), None);
        }
        let look_at = |at: usize| match look(&self.sources[at]) {
            Look::Instant if named.len() > 1 && is_clock_on_day_zero(&self.sources[at]) => Look::Clock,
            look => look,
        };
        let looks: Vec<_> = named.iter().map(|&at| (at, self.folded[at].as_str(), look_at(at))).collect();
        let first = |fits: &dyn Fn(&str, Look) -> bool| {
            looks.iter().find(|&&(_, name, look)| fits(name, look)).map(|&(at, _, _)| at)
        };
        let whole = first(&|name, look| matches!(look, Look::Instant | Look::Epoch) && name != "closetime");
        let date = first(&|_, look| look == Look::Date).or_else(|| {
            first(&|name, look| name.starts_with("dat") && name != "data" && look != Look::Nothing)
        });
        let clock = first(&|_, look| look == Look::Clock);
        match (whole, date) {
            (Some(_), _) if whole != date => (whole, None),
            // Beside a date, a number called `time` is a time of day such as 93000.
            (_, Some(at)) => {
                let packed = || first(&|name, look| name == "time" && look == Look::Number);
                (date, clock.or_else(packed).filter(|_| clock != date).or_else(|| self.clock_after(at)))
            }
            _ => match self.unnamed_time() {
                Some(at) => (Some(at), clock.or_else(|| self.clock_after(at))),
                // A column that is meant as times must be read as such, or fail, since it orders the rows.
                None => {
                    let meant = looks.iter().find(|&&(at, _, look)| self.is_meant_as_time(at, look));
                    (meant.map(|&(at, _, _)| at).or_else(|| self.evident_time()), None)
                }
            },
        }
    }

    /// The columns of a text or JSON table, if more may be read into them than their names say.
    fn open_to_guesses(&self) -> impl Iterator<Item = usize> {
        let is_open = |&at: &usize| !self.options.exact && self.sources[at].data_type.is_none();
        (self.given..self.sources.len()).filter(is_open)
    }

    /// Times of day under any name, right after the dates.
    fn clock_after(&self, date: usize) -> Option<usize> {
        let next = self.open_to_guesses().find(|&at| at == date + 1)?;
        let is_clock = |cell: &[u8]| look_at_cell(cell) == Look::Clock;
        let has_clocks = || self.sources[next].text().is_ok_and(|text| text.cells().all(is_clock));
        (look(&self.sources[date]) == Look::Date && has_clocks()).then_some(next)
    }

    /// Times under any name and in any place. To overlook them would run a newest-first file backwards.
    fn evident_time(&self) -> Option<usize> {
        self.open_to_guesses().find(|&at| {
            let source = &self.sources[at];
            let is_amount = is_numeric(&source.name) && !look(source).is_date();
            !is_amount && !is_other_date(&words(&source.name)) && holds_bar_times(source)
        })
    }

    fn is_meant_as_time(&self, at: usize, look: Look) -> bool {
        let name = self.folded[at].as_str();
        let has_digit =
            || self.sources[at].text().map_or(true, |text| text.cell(0).iter().any(u8::is_ascii_digit));
        match look {
            Look::Nothing => false,
            _ if self.sources[at].name == "T" && look == Look::Word => false,
            Look::Number | Look::Word if name == "data" || name == "dt" => false,
            Look::Word => name.contains("time") || has_digit(),
            _ => true,
        }
    }

    /// Times under a name that is not known: an index, `bar_date`, or dates in the first column, as `Price`.
    fn unnamed_time(&self) -> Option<usize> {
        let mut likely = (self.given..self.sources.len()).filter(|&at| {
            let source = &self.sources[at];
            let words = words(&source.name);
            if is_other_date(&words) {
                return false;
            }
            let is_index =
                INDEXES.contains(&self.folded[at].as_str()) && (at == 0 || !source.name.is_empty());
            let is_typed = source.data_type.as_ref().is_some_and(|kind| kind.is_temporal());
            if is_index || is_typed || words.iter().any(|word| TIME_WORDS.contains(&word.as_str())) {
                let look = look(source);
                return look.is_date() || (look == Look::Epoch && !words.contains(&"volume".to_owned()));
            }
            // A volume of 20260429 is not a date.
            let is_spelt_out =
                || source.text().is_ok_and(|text| crate::number::plain(text.cell(0)).is_none());
            let is_text = source.data_type.as_ref().is_none_or(|kind| !kind.is_primitive());
            at <= 1 && is_text && !self.options.exact && look(source).is_date() && is_spelt_out()
        });
        // The dates of a few events are not the times of the rows.
        likely.find(|&at| self.options.exact || is_mostly_times(&self.sources[at]))
    }
}
