//! What planning a request will cost, judged from its text alone.

use barometer_engine::Axis;

use crate::limits::Limits;

const NS_PER_CHARACTER: f64 = 200.0;
/// A filter, such as `nma`, has a weight for each bar of its period.
const NS_PER_WEIGHT: f64 = 10.0;
/// A sweep checks every combination before it starts.
const NS_PER_COMBINATION_AND_CHARACTER: f64 = 10.0;

/// Predicted nanoseconds. Every number that could be a period is taken for one, and a swept value
/// for the longest.
pub(crate) fn work(expression: &str, grid: &[Axis], limits: &Limits) -> f64 {
    let words = expression.split(|character: char| !character.is_ascii_alphanumeric() && character != '.');
    let numbers = words.filter_map(|word| word.parse::<f64>().ok());
    let swept = if grid.is_empty() { 0 } else { expression.matches('$').count().max(1) };
    let longest = limits.max_period as f64;
    let weights = numbers.filter(|&number| number <= longest).sum::<f64>() + swept as f64 * longest;
    let combinations: f64 = grid.iter().map(|axis| axis.count().unwrap_or(0) as f64).product();
    // A larger grid is refused before it is expanded.
    let checked = if combinations <= limits.max_combinations as f64 { combinations } else { 0.0 };
    let characters = expression.len() as f64;
    characters * NS_PER_CHARACTER
        + weights * NS_PER_WEIGHT
        + checked * (characters + 10.0) * NS_PER_COMBINATION_AND_CHARACTER
}
