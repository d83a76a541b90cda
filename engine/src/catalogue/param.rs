use crate::suggest::{hint, listed, nearest};
use crate::{Error, Limit, Limits};

/// A parameter of an indicator.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Param {
    /// Its name in a call or a grid.
    pub name: &'static str,
    /// The values that it takes.
    #[serde(flatten)]
    pub kind: ParamKind,
}

/// The values that a parameter takes. Ranges include both ends.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[expect(missing_docs, reason = "the fields are as they are called")]
pub enum ParamKind {
    /// A whole number. With no `max`, [`Limits::max_period`] bounds it.
    Integer { default: usize, min: usize, max: Option<usize> },
    /// A finite number.
    Decimal { default: f64, min: Option<f64>, max: Option<f64> },
    /// One of some words.
    Choice { default: &'static str, choices: &'static [&'static str] },
}

impl Param {
    /// The usual `period`, of at least 1.
    pub(crate) const fn period(default: usize) -> Self {
        Self::integer("period", default, 1)
    }

    pub(crate) const fn integer(name: &'static str, default: usize, min: usize) -> Self {
        Self { name, kind: ParamKind::Integer { default, min, max: None } }
    }

    pub(crate) const fn integer_up_to(name: &'static str, default: usize, min: usize, max: usize) -> Self {
        Self { name, kind: ParamKind::Integer { default, min, max: Some(max) } }
    }

    pub(crate) const fn decimal(
        name: &'static str,
        default: f64,
        min: Option<f64>,
        max: Option<f64>,
    ) -> Self {
        Self { name, kind: ParamKind::Decimal { default, min, max } }
    }

    pub(crate) const fn choice(
        name: &'static str,
        default: &'static str,
        choices: &'static [&'static str],
    ) -> Self {
        Self { name, kind: ParamKind::Choice { default, choices } }
    }

    pub(crate) fn choices(&self) -> &'static [&'static str] {
        if let ParamKind::Choice { choices, .. } = self.kind { choices } else { &[] }
    }

    /// Every value is held as a number: a choice as its position.
    pub(crate) fn default_value(&self) -> f64 {
        match self.kind {
            ParamKind::Integer { default, .. } => default as f64,
            ParamKind::Decimal { default, .. } => default,
            ParamKind::Choice { default, .. } => self.position(default).expect("a default is a choice"),
        }
    }

    pub(crate) fn position(&self, word: &str) -> Option<f64> {
        self.choices()
            .iter()
            .position(|choice| choice.eq_ignore_ascii_case(word))
            .map(|position| position as f64)
    }

    pub(crate) fn choose(&self, word: &str) -> Result<f64, Error> {
        self.position(word).ok_or_else(|| {
            let choices = || self.choices().iter().copied();
            let hint = hint(nearest(word, choices()));
            Error::parameter(format!(
                "{} must be one of {}, not `{word}`{hint}",
                self.name,
                listed(choices())
            ))
        })
    }

    pub(crate) fn validate(&self, owner: &str, value: f64, limits: &Limits) -> Result<(), Error> {
        let refuse = |rule: String| {
            Err(Error::parameter(format!("{} of {owner} must be {rule}, not {value}", self.name)))
        };
        let (min, max) = match self.kind {
            ParamKind::Choice { .. } => return Ok(()),
            _ if !value.is_finite() => return refuse("a finite number".into()),
            ParamKind::Integer { .. } if value.fract() != 0.0 => return refuse("a whole number".into()),
            ParamKind::Integer { max: None, .. }
                if value > limits.max_period.min(u32::MAX as usize) as f64 =>
            {
                let detail =
                    format!("{} of {owner} is {value}, past the limit of {}", self.name, limits.max_period);
                return Err(Error::over(Limit::Period, detail));
            }
            ParamKind::Integer { min, max, .. } => (Some(min as f64), max.map(|max| max as f64)),
            ParamKind::Decimal { min, max, .. } => (min, max),
        };
        match (min, max) {
            (Some(min), Some(max)) if value < min || value > max => refuse(format!("from {min} to {max}")),
            (Some(min), _) if value < min => refuse(format!("at least {min}")),
            (_, Some(max)) if value > max => refuse(format!("at most {max}")),
            _ => Ok(()),
        }
    }
}
