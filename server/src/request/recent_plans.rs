//! Each thread's latest plans. Callers repeat their questions, and on a short table planning costs more
//! than computing.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use barometer_engine::Plan;
use barometer_tables::Table;

use super::{Options, planning};
use crate::limits::Limits;
use crate::problem::Problem;

const KEPT: usize = 8;

/// What is kept is outside the memory budget, so it must be small.
const MAX_PLANNING_NS: f64 = 100e3;
const MAX_NAME_BYTES: usize = 1024;

/// A plan with all that it depends on.
struct Recent {
    indicators: Vec<String>,
    condition: Option<String>,
    columns: Vec<String>,
    max_period: usize,
    plan: Arc<Plan>,
}

thread_local! {
    static RECENT: RefCell<VecDeque<Recent>> = const { RefCell::new(VecDeque::new()) };
}

/// Like [`Options::plan`].
pub(super) fn plan(
    options: &Options,
    indicators: &[String],
    table: &Table,
    limits: &Limits,
) -> Result<Arc<Plan>, Problem> {
    let (condition, columns, max_period) = (&options.r#where, table.names(), limits.max_period);
    let fits = |recent: &&Recent| {
        (recent.indicators == indicators && recent.condition == *condition)
            && (recent.columns == columns && recent.max_period == max_period)
    };
    if let Some(plan) = RECENT.with_borrow(|plans| plans.iter().find(fits).map(|recent| recent.plan.clone()))
    {
        return Ok(plan);
    }
    let plan = Arc::new(options.plan(indicators, table, limits)?);
    let work: f64 = indicators.iter().chain(condition).map(|text| planning::work(text, &[], limits)).sum();
    if work <= MAX_PLANNING_NS && columns.iter().map(String::len).sum::<usize>() <= MAX_NAME_BYTES {
        let (indicators, condition, columns) = (indicators.to_vec(), condition.clone(), columns.to_vec());
        RECENT.with_borrow_mut(|plans| {
            plans.truncate(KEPT - 1);
            plans.push_front(Recent { indicators, condition, columns, max_period, plan: plan.clone() });
        });
    }
    Ok(plan)
}

#[cfg(test)]
mod tests {
    use barometer_tables::ReadOptions;
    use clap::{Args, Command, FromArgMatches};

    use super::*;

    fn planned(expression: &str, condition: Option<&str>, csv: &'static str) -> Result<Arc<Plan>, Problem> {
        let limits =
            Limits::from_arg_matches(&Limits::augment_args(Command::new("")).get_matches_from([""])).unwrap();
        let table = Table::read(csv.into(), None, &ReadOptions::default()).unwrap();
        let options = Options { r#where: condition.map(str::to_owned), ..Options::default() };
        plan(&options, &[expression.to_owned()], &table, &limits)
    }

    #[test]
    fn only_the_same_small_question_shares_a_plan() {
        let twice = |expression| [(); 2].map(|()| planned(expression, None, "close\n1").unwrap());
        let [first, again] = twice("rsi");
        assert!(Arc::ptr_eq(&first, &again));
        assert!(!Arc::ptr_eq(&first, &planned("rsi", Some("close > 1"), "close\n1").unwrap()));
        assert!(planned("rsi", None, "close,rsi\n1,2").is_err(), "`rsi` is now a column too");
        let [first, again] = twice("nma(50000)");
        assert!(!Arc::ptr_eq(&first, &again));
    }
}
