use std::cmp::Ordering;

use super::{GridKey, GridValue, Sweep, SweepRow};
use crate::Error;
use crate::suggest::{hint, listed, nearest};

/// How the rows of a summary are ranked.
#[derive(Clone, Copy)]
pub(super) struct Order {
    by: By,
    descending: bool,
    top: usize,
}

#[derive(Clone, Copy)]
enum By {
    Output(usize),
    Key(usize),
}

impl Order {
    pub fn new(
        sort_by: Option<&str>,
        top: Option<usize>,
        is_summary: bool,
        outputs: &[String],
        keys: &[GridKey],
    ) -> Result<Option<Self>, Error> {
        let refuse = |option: &str, detail: String| {
            Err(Error::parameter(detail).in_field(format!("options.{option}")))
        };
        let sort_by = match (sort_by.map(str::trim), top) {
            (None, None) => return Ok(None),
            (None, Some(_)) => return refuse("top", "top needs sort_by, as in sort_by=-value.mean".into()),
            (_, Some(0)) => return refuse("top", "top must be at least 1".into()),
            (Some(_), _) if !is_summary => {
                return refuse("sort_by", "sort_by needs a summary, as in summary=mean".into());
            }
            (Some(sort_by), _) => sort_by,
        };
        let name = sort_by.strip_prefix(['-', '+']).unwrap_or(sort_by);
        let is_called = |output: &String| {
            [Some(output.as_str()), output.strip_prefix("value.")]
                .iter()
                .flatten()
                .any(|own| own.eq_ignore_ascii_case(name))
        };
        let key = keys.iter().position(|key| key.name.eq_ignore_ascii_case(name)).map(By::Key);
        let Some(by) = key.or_else(|| outputs.iter().position(is_called).map(By::Output)) else {
            let names = || outputs.iter().chain(keys.iter().map(|key| &key.name)).map(String::as_str);
            return refuse(
                "sort_by",
                format!(
                    "there is no column `{name}`, only {}{}",
                    listed(names()),
                    hint(nearest(name, names()))
                ),
            );
        };
        Ok(Some(Self { by, descending: sort_by.starts_with('-'), top: top.unwrap_or(usize::MAX) }))
    }

    /// Drops rows that cannot reach the top, once there are enough of them to be worth a sort.
    pub fn thin(self, sweep: &Sweep, rows: &mut Vec<SweepRow>) {
        if rows.len() / 2 > self.top.max(512) {
            self.rank(sweep, rows);
        }
    }

    /// Equal rows keep their order.
    pub fn rank(self, sweep: &Sweep, rows: &mut Vec<SweepRow>) {
        let directed = |ordering: Ordering| if self.descending { ordering.reverse() } else { ordering };
        let numbers =
            |a: f64, b: f64| a.partial_cmp(&b).map_or_else(|| a.is_nan().cmp(&b.is_nan()), directed);
        rows.sort_by(|a, b| match self.by {
            By::Output(output) => numbers(a.values[output][0], b.values[output][0]),
            By::Key(key) => {
                match (&sweep.combination(a.combination)[key], &sweep.combination(b.combination)[key]) {
                    (GridValue::Choice(a), GridValue::Choice(b)) => directed(a.cmp(b)),
                    (a, b) => numbers(a.number().unwrap_or(f64::NAN), b.number().unwrap_or(f64::NAN)),
                }
            }
        });
        rows.truncate(self.top);
    }
}
