use std::fmt::Write;
use std::ops::Range;

use crate::catalogue::{MAX_INPUTS, MAX_PARAMS, Params};
use crate::flow::fold_constants;
use crate::{Error, ErrorKind, GridValue, Indicator, Limits, Param};

/// A position in [`Terms`]. A term only refers to those before it.
pub(crate) type TermId = usize;

/// An operation on the values of one bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Below,
    AtMost,
    Above,
    AtLeast,
    Equal,
    Unequal,
    Not,
    And,
    Or,
    If,
    Abs,
    Sqrt,
    Ln,
    Exp,
    Greatest,
    Least,
}

#[derive(Clone)]
pub(crate) enum Term {
    Number(f64),
    /// By its place in the grid.
    Variable(usize),
    /// By its place in [`Terms::columns`].
    Column(usize),
    Call(Box<Call>),
    /// One output of a call. Only outputs are operands.
    Output(TermId, usize),
    /// An operand and a constant number of bars.
    Lag(TermId, TermId),
    /// Operands past the operator's own count repeat the first.
    Operation(Operator, [TermId; 3]),
}

#[derive(Clone)]
pub(crate) struct Call {
    pub indicator: &'static Indicator,
    pub inputs: [Option<TermId>; MAX_INPUTS],
    pub time: Option<TermId>,
    pub settings: [Setting; MAX_PARAMS],
}

/// What a parameter is set to.
#[derive(Clone, Copy)]
pub(crate) enum Setting {
    Fixed(f64),
    /// A constant term that holds a variable.
    Varying(TermId),
}

/// One expression of a request.
#[derive(Clone)]
pub(crate) struct Statement {
    pub text: String,
    pub name: Option<String>,
    /// Its results, which follow each other.
    pub outputs: Range<TermId>,
}

/// Resolved expressions.
#[derive(Clone, Default)]
pub(crate) struct Terms {
    pub list: Vec<Term>,
    /// The columns that they read.
    pub columns: Vec<String>,
}

const LAG: Param = Param::integer("the lag", 1, 0);

impl Terms {
    /// The value of a term that reads no series, for these values of the variables.
    fn constant(&self, term: TermId, variables: &[&GridValue]) -> f64 {
        match self.list[term] {
            Term::Number(value) => value,
            Term::Variable(axis) => variables[axis].number().unwrap_or(f64::NAN),
            Term::Operation(operator, operands) => {
                let mut values = [0.0; 3];
                for (value, &operand) in values.iter_mut().zip(&operands[..operator.arity()]) {
                    *value = self.constant(operand, variables);
                }
                fold_constants(operator, values)
            }
            _ => unreachable!("only constant terms are evaluated"),
        }
    }

    /// A call's parameters, checked.
    pub fn params(&self, call: &Call, variables: &[&GridValue], limits: &Limits) -> Result<Params, Error> {
        let indicator = call.indicator;
        let mut params = Params { declared: indicator.params, values: [0.0; MAX_PARAMS] };
        for ((value, param), setting) in params.values.iter_mut().zip(indicator.params).zip(call.settings) {
            *value = match setting {
                Setting::Fixed(value) => value,
                Setting::Varying(term) => match self.list[term] {
                    Term::Variable(axis) if let GridValue::Choice(word) = variables[axis] => {
                        param.choose(word)?
                    }
                    _ => self.constant(term, variables),
                },
            };
            param.validate(indicator.name, *value, limits)?;
        }
        (indicator.check)(&params)
            .map_err(|rule| Error::parameter(format!("in {}, {rule}", indicator.name)))?;
        if call.time.is_none() && (indicator.reads_time)(&params) {
            let detail = format!("with these parameters {} needs a column of times", indicator.name);
            return Err(Error::new(ErrorKind::MissingColumn, detail));
        }
        Ok(params)
    }

    /// A lag's number of bars, checked.
    pub fn lag(&self, bars: TermId, variables: &[&GridValue], limits: &Limits) -> Result<usize, Error> {
        let bars = self.constant(bars, variables);
        LAG.validate("a series", bars, limits).map(|()| bars as usize)
    }

    /// Checks every call and lag for these values of the variables.
    pub fn validate(&self, variables: &[&GridValue], limits: &Limits) -> Result<(), Error> {
        self.list.iter().try_for_each(|term| match term {
            Term::Call(call) => self.params(call, variables, limits).map(drop),
            Term::Lag(_, bars) => self.lag(*bars, variables, limits).map(drop),
            _ => Ok(()),
        })
    }

    /// The columns that some terms read, in order.
    pub fn columns_of(&self, terms: Range<TermId>) -> Vec<usize> {
        let mut read = vec![false; terms.end];
        read[terms].fill(true);
        let mut columns = Vec::new();
        for term in (0..read.len()).rev() {
            match &self.list[term] {
                _ if !read[term] => {}
                Term::Number(_) | Term::Variable(_) => {}
                Term::Column(column) => columns.push(*column),
                Term::Call(call) => {
                    call.inputs.iter().chain([&call.time]).flatten().for_each(|&input| read[input] = true)
                }
                Term::Output(operand, _) | Term::Lag(operand, _) => read[*operand] = true,
                Term::Operation(_, operands) => operands.iter().for_each(|&operand| read[operand] = true),
            }
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Names the series that are remembered from bar to bar, and what each is computed from. Snapshots
    /// hold this text, so it must stay as it is. Defaults are left out, so a parameter can be added.
    pub fn describe(&self, text: &mut String) {
        for term in &self.list {
            let _ = match term {
                Term::Number(value) => write!(text, "{value:e}"),
                Term::Variable(axis) => write!(text, "${axis}"),
                Term::Column(column) => write!(text, "{:?}", self.columns[*column].to_lowercase()),
                Term::Output(call, output) => write!(text, "#{call}.{output}"),
                Term::Lag(operand, bars) => write!(text, "#{operand}[#{bars}]"),
                Term::Operation(operator, operands) => {
                    write!(text, "{operator:?}{:?}", &operands[..operator.arity()])
                }
                Term::Call(call) => {
                    for (param, setting) in call.indicator.params.iter().zip(call.settings) {
                        let _ = match setting {
                            Setting::Fixed(value) if value == param.default_value() => Ok(()),
                            Setting::Fixed(value) if param.choices().is_empty() => {
                                write!(text, "{}={value:e},", param.name)
                            }
                            Setting::Fixed(value) => {
                                write!(text, "{}={},", param.name, param.choices()[value as usize])
                            }
                            Setting::Varying(term) => write!(text, "{}=#{term},", param.name),
                        };
                    }
                    write!(
                        text,
                        "{}{:?}",
                        call.indicator.name,
                        call.inputs.iter().flatten().collect::<Vec<_>>()
                    )
                }
            };
            text.push(';');
        }
    }
}

impl Operator {
    pub fn arity(self) -> usize {
        match self {
            Self::Negate | Self::Not | Self::Abs | Self::Sqrt | Self::Ln | Self::Exp => 1,
            Self::If => 3,
            _ => 2,
        }
    }
}
