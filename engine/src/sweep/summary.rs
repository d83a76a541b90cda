use std::fmt;
use std::str::FromStr;

use barometer_kernels::Summary;

use crate::Error;
use crate::options::named_values;
use crate::suggest::listed;

/// A statistic of the values in a list, leaving out the missing ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statistic {
    /// The newest.
    Last,
    /// The arithmetic mean.
    Mean,
    /// The population standard deviation.
    Std,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// The total.
    Sum,
    /// How many there are. With none, every other statistic has no value.
    Count,
}

impl Statistic {
    const ALL: [Self; 7] = [Self::Last, Self::Mean, Self::Std, Self::Min, Self::Max, Self::Sum, Self::Count];

    /// The name that [`str::parse`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Last => "last",
            Self::Mean => "mean",
            Self::Std => "std",
            Self::Min => "min",
            Self::Max => "max",
            Self::Sum => "sum",
            Self::Count => "count",
        }
    }

    pub(super) fn of(self, summary: &Summary) -> f64 {
        match self {
            Self::Count => summary.count,
            _ if summary.count == 0.0 => f64::NAN,
            Self::Last => summary.last,
            Self::Mean => summary.mean,
            Self::Std => summary.std,
            Self::Min => summary.min,
            Self::Max => summary.max,
            Self::Sum => summary.sum,
        }
    }
}

named_values!(Statistic, "summary");
