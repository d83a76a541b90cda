use std::fmt;

/// Something that a caller should know about a result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// An expression has no value in some series, which are too short for it.
    NotEnoughData {
        /// The expression, as typed.
        expression: String,
        /// The bars that its first value needs.
        needed: usize,
        /// The valid bars of the shortest series.
        valid: usize,
        /// How many series are too short.
        series: usize,
    },
    /// Bars after the first valid one lack an input.
    MissingValues {
        /// The expression, as typed.
        expression: String,
        /// How many bars.
        count: usize,
    },
    /// Combinations of a sweep break a constraint, and were left out.
    SkippedCombinations {
        /// How many.
        count: usize,
        /// What was wrong with the first.
        reason: String,
    },
    /// Rows of a stream's message were for bars that it has already, and were left out.
    LateRows {
        /// How many.
        count: usize,
        /// The first of them, counted from 0.
        first: usize,
    },
}

impl Warning {
    /// The stable name, such as `NOT_ENOUGH_DATA`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::NotEnoughData { .. } => "NOT_ENOUGH_DATA",
            Self::MissingValues { .. } => "MISSING_VALUES",
            Self::SkippedCombinations { .. } => "SKIPPED_COMBINATIONS",
            Self::LateRows { .. } => "LATE_ROWS",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotEnoughData { expression, needed, valid, series: 1 } => {
                write!(f, "{expression} needs {needed} valid bars, and has {valid}")
            }
            Self::NotEnoughData { expression, needed, valid, series } => {
                write!(
                    f,
                    "{expression} needs {needed} valid bars; {series} series have fewer, down to {valid}"
                )
            }
            Self::MissingValues { expression, count: 1 } => write!(f, "1 bar lacks an input of {expression}"),
            Self::MissingValues { expression, count } => {
                write!(f, "{count} bars lack an input of {expression}")
            }
            Self::SkippedCombinations { count: 1, reason } => {
                write!(f, "1 combination was left out: {reason}")
            }
            Self::SkippedCombinations { count, reason } => {
                write!(f, "{count} combinations were left out, the first because {reason}")
            }
            Self::LateRows { count: 1, first } => {
                write!(f, "row {} is too late to count: the stream has it, or has closed its bar", first + 1)
            }
            Self::LateRows { count, first } => {
                write!(
                    f,
                    "{count} rows, from row {}, are too late to count: the stream has them, or has closed their bars",
                    first + 1
                )
            }
        }
    }
}
