use std::str::FromStr;

use crate::{Error, Limit, Limits, Param, ParamKind};

/// A value on an [`Axis`].
#[derive(Clone, Debug, PartialEq)]
pub enum GridValue {
    /// For an integer or decimal parameter, or a variable in a formula.
    Number(f64),
    /// For a parameter such as `ma_type`.
    Choice(String),
}

impl GridValue {
    pub(crate) fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

impl From<f64> for GridValue {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for GridValue {
    /// A number if the text is one, else a choice.
    fn from(text: &str) -> Self {
        text.trim().parse().map_or_else(|_| Self::Choice(text.trim().into()), Self::Number)
    }
}

/// A key of a grid with its values. It parses from `period=5:50:5` or `ma_type=sma,ema`.
#[derive(Clone, Debug)]
pub struct Axis {
    name: String,
    values: Values,
}

#[derive(Clone, Debug)]
enum Values {
    List(Vec<GridValue>),
    Range([f64; 3]),
}

impl Axis {
    /// These values, in this order.
    pub fn list(name: &str, values: Vec<GridValue>) -> Self {
        Self { name: name.into(), values: Values::List(values) }
    }

    /// From `start` to `end` inclusive, counted in decimal: 0.1 to 0.3 by 0.1 is 0.1, 0.2 and 0.3. A
    /// step of 0 gives `start` alone.
    pub fn range(name: &str, start: f64, end: f64, step: f64) -> Self {
        Self { name: name.into(), values: Values::Range([start, end, step]) }
    }

    pub(super) fn bare_name(&self) -> &str {
        self.name.strip_prefix('$').unwrap_or(&self.name)
    }

    fn fault(&self, detail: impl Into<String>) -> Error {
        Error::parameter(format!("in the grid's `{}`, {}", self.name, detail.into()))
            .in_field(format!("grid.{}", self.bare_name()))
    }

    /// How many values it has, without expanding a range.
    pub fn count(&self) -> Result<u128, Error> {
        match &self.values {
            Values::Range(range) => Ok(Steps::new(*range).map_err(|detail| self.fault(detail))?.count),
            Values::List(values) => {
                let numbers = values.iter().filter_map(GridValue::number);
                if values.is_empty() {
                    Err(self.fault("there are no values"))
                } else if !numbers.clone().all(f64::is_finite) {
                    Err(self.fault("numbers must be finite"))
                } else if ![0, values.len()].contains(&numbers.count()) {
                    Err(self.fault("numbers and words are mixed"))
                } else {
                    Ok(values.len() as u128)
                }
            }
        }
    }

    fn expand(&self) -> Result<Vec<GridValue>, Error> {
        match &self.values {
            Values::List(values) => Ok(values.clone()),
            Values::Range(range) => Ok(Steps::new(*range).map_err(|detail| self.fault(detail))?.values()),
        }
    }
}

impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let malformed = || {
            let detail = format!("a grid is NAME=START:END:STEP or NAME=A,B,C, not `{text}`");
            Error::parameter(detail).in_field("grid")
        };
        let (name, values) =
            text.split_once('=').filter(|(name, _)| !name.trim().is_empty()).ok_or_else(malformed)?;
        if !values.contains(':') {
            let values = values.split(',').filter(|value| !value.trim().is_empty());
            return Ok(Self::list(name.trim(), values.map(GridValue::from).collect()));
        }
        let numbers = values.split(':').map(|number| number.trim().parse().map_err(|_| malformed()));
        match numbers.collect::<Result<Vec<f64>, _>>()?[..] {
            [start, end] => Ok(Self::range(name.trim(), start, end, 1.0)),
            [start, end, step] => Ok(Self::range(name.trim(), start, end, step)),
            _ => Err(malformed()),
        }
    }
}

/// A range in whole units of `10^exponent`.
struct Steps {
    start: i128,
    step: i128,
    count: u128,
    exponent: i32,
}

impl Steps {
    fn new([start, end, step]: [f64; 3]) -> Result<Self, &'static str> {
        if !(start.is_finite() && end.is_finite() && step.is_finite()) {
            return Err("start, end and step must be finite");
        }
        let decimals = [start, if step == 0.0 { start } else { end }, step].map(shortest_decimal);
        let exponent = decimals
            .iter()
            .filter(|(digits, _)| *digits != 0)
            .map(|&(_, exponent)| exponent)
            .min()
            .unwrap_or(0);
        let scale = |(digits, own): (i128, i32)| match digits {
            0 => Some(0),
            _ => 10_i128
                .checked_pow((own - exponent) as u32)?
                .checked_mul(digits)
                .filter(|units| units.abs() < 1 << 125),
        };
        let [Some(start), Some(end), Some(step)] = decimals.map(scale) else {
            return Err("start, end and step are too far apart in size");
        };
        if (end - start).signum() * step.signum() < 0 {
            return Err("the step leads away from the end");
        }
        Ok(Self { start, step, count: 1 + (end - start).checked_div(step).unwrap_or(0) as u128, exponent })
    }

    fn values(&self) -> Vec<GridValue> {
        let units = (0..self.count as i128).map(|index| self.start + index * self.step);
        let value = |units: i128| match self.exponent {
            0 => units as f64,
            exponent => format!("{units}e{exponent}").parse().expect("digits and an exponent are a number"),
        };
        units.map(value).map(GridValue::Number).collect()
    }
}

/// The digits and the power of ten of the shortest decimal that reads back as `value`.
fn shortest_decimal(value: f64) -> (i128, i32) {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
    let fraction = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let digits = mantissa.replace('.', "").parse().expect("a mantissa has at most 17 digits");
    (digits, exponent.parse::<i32>().expect("an exponent is an integer") - fraction)
}

/// A column of a sweep's result that holds a key of the grid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GridKey {
    /// As it was given.
    pub name: String,
    /// What its values are.
    pub kind: KeyKind,
}

/// What the values of a [`GridKey`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyKind {
    /// Whole numbers.
    Integer,
    /// Any numbers.
    Decimal,
    /// Words.
    Choice,
}

impl GridKey {
    /// Refuses values of a kind that one of the key's parameters can never take.
    pub(super) fn new(axis: &Axis, values: &[GridValue], params: &[Param]) -> Result<Self, Error> {
        let fraction = values.iter().filter_map(GridValue::number).find(|number| number.fract() != 0.0);
        let huge = values.iter().filter_map(GridValue::number).any(|number| number.abs() > 1e15);
        let mut kind = if fraction.is_some() || huge { KeyKind::Decimal } else { KeyKind::Integer };
        for param in params {
            match (param.kind, fraction) {
                (ParamKind::Integer { .. }, Some(number)) => {
                    return Err(axis.fault(format!("{} must be a whole number, not {number}", param.name)));
                }
                (ParamKind::Integer { .. }, None) => {}
                (ParamKind::Decimal { .. }, _) => kind = KeyKind::Decimal,
                (ParamKind::Choice { .. }, _) => {
                    kind = KeyKind::Choice;
                    for value in values {
                        if let GridValue::Choice(word) = value {
                            param.choose(word)?;
                        }
                    }
                }
            }
        }
        Ok(Self { name: axis.name.clone(), kind })
    }
}

/// The values of each axis.
#[derive(Clone)]
pub(super) struct Grid {
    pub values: Vec<Vec<GridValue>>,
    /// How many combinations they make.
    pub len: usize,
}

impl Grid {
    pub fn new(axes: &[Axis], limits: &Limits) -> Result<Self, Error> {
        const MOST_AXES: usize = 32;
        if !(1..=MOST_AXES).contains(&axes.len()) {
            let detail = format!("a grid has from 1 to {MOST_AXES} keys, such as period=5:50:5");
            return Err(Error::parameter(detail).in_field("grid"));
        }
        let mut len: u128 = 1;
        for (index, axis) in axes.iter().enumerate() {
            if axes[..index].iter().any(|other| other.bare_name().eq_ignore_ascii_case(axis.bare_name())) {
                return Err(axis.fault("the key is given twice"));
            }
            len = len.saturating_mul(axis.count()?);
        }
        if len > limits.max_combinations as u128 {
            let detail =
                format!("the grid has {len} combinations, past the limit of {}", limits.max_combinations);
            return Err(Error::over(Limit::Combinations, detail).in_field("grid"));
        }
        Ok(Self { values: axes.iter().map(Axis::expand).collect::<Result<_, _>>()?, len: len as usize })
    }

    /// The value of each axis at a place. The last axis varies fastest.
    pub fn values_at<'a>(&'a self, mut place: usize, values: &mut Vec<&'a GridValue>) {
        values.clear();
        for axis in self.values.iter().rev() {
            values.push(&axis[place % axis.len()]);
            place /= axis.len();
        }
        values.reverse();
    }
}
