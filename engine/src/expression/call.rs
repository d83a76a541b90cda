//! Binds a call's arguments to an indicator's inputs and parameters.

use std::ops::Range;

use super::parser::{Argument, Node, Syntax};
use super::{Call, Resolver, Setting, Term, TermId};
use crate::catalogue::{MAX_INPUTS, MAX_PARAMS};
use crate::suggest::{hint, listed, nearest};
use crate::{Error, ErrorKind, Indicator, Input, Param};

/// Windows whose names suggest an operation on their arguments, and what does that.
const LOOKALIKES: [(&str, &str); 3] = [("max", "greatest(a, b)"), ("min", "least(a, b)"), ("sum", "a + b")];

struct Binding {
    indicator: &'static Indicator,
    inputs: [Option<TermId>; MAX_INPUTS],
    settings: [Option<Setting>; MAX_PARAMS],
}

impl Binding {
    fn free_param(&self, fits: impl Fn(&Param) -> bool) -> Option<usize> {
        self.indicator
            .params
            .iter()
            .zip(self.settings)
            .position(|(param, setting)| setting.is_none() && fits(param))
    }

    fn takes(&self) -> String {
        let Indicator { name, inputs, params, .. } = self.indicator;
        let (inputs, params) =
            (listed(inputs.iter().map(|input| input.name)), listed(params.iter().map(|param| param.name)));
        format!("{name} has the inputs {inputs} and the parameters {params}")
    }
}

fn is_choice(param: &Param) -> bool {
    !param.choices().is_empty()
}

/// The input that reads the close also answers to `source` and to `close`.
fn answers_to(input: &Input, name: &str) -> bool {
    let is = |other: &str| other.eq_ignore_ascii_case(name);
    is(input.name) || (input.default == Some("close") && (is("close") || is("source")))
}

impl Resolver<'_> {
    pub(super) fn call(
        &mut self,
        indicator: &'static Indicator,
        arguments: &[Argument<'_>],
        outermost: bool,
    ) -> Result<Range<TermId>, Error> {
        let mut binding = Binding { indicator, inputs: [None; MAX_INPUTS], settings: [None; MAX_PARAMS] };
        for argument in arguments {
            let bound = match argument.name {
                Some(name) => self.bind_by_name(&mut binding, name, &argument.value),
                None => self.bind_in_order(&mut binding, &argument.value, arguments.len()),
            };
            bound.map_err(|error| error.at(argument.span.clone()))?;
        }
        let from_grid = outermost && self.bind_grid(&mut binding)?;
        if binding.inputs[0].is_some() && !from_grid {
            refuse_lookalike(
                indicator,
                arguments
                    .iter()
                    .any(|argument| argument.name.is_some_and(|name| name.eq_ignore_ascii_case("period"))),
            )?;
        }

        let mut call = Call {
            indicator,
            inputs: binding.inputs,
            time: None,
            settings: [Setting::Fixed(0.0); MAX_PARAMS],
        };
        for (index, param) in indicator.params.iter().enumerate() {
            call.settings[index] =
                binding.settings[index].unwrap_or_else(|| Setting::Fixed(param.default_value()));
        }
        for (term, input) in call.inputs.iter_mut().zip(indicator.inputs) {
            if let (None, Some(column)) = (&term, input.default) {
                *term = Some(self.column(column)?);
            }
        }
        self.check(&mut call)?;
        let call = self.push(Term::Call(Box::new(call)));
        self.terms.list.extend((0..indicator.outputs.len()).map(|output| Term::Output(call, output)));
        Ok(call + 1..self.terms.list.len())
    }

    /// Checks the parameters, unless they vary, and adds the times if they call for them.
    fn check(&mut self, call: &mut Call) -> Result<(), Error> {
        let needs_time = if call.settings.iter().all(|setting| matches!(setting, Setting::Fixed(_))) {
            match self.terms.params(call, &[], &self.limits) {
                Ok(_) => false,
                Err(error) if error.kind() == ErrorKind::MissingColumn => true,
                Err(error) => return Err(error),
            }
        } else {
            self.has_column("time") && may_read_time(call)
        };
        if needs_time {
            call.time = Some(self.column("time")?);
        }
        Ok(())
    }

    fn bind_by_name(&mut self, binding: &mut Binding, name: &str, value: &Node<'_>) -> Result<(), Error> {
        let Indicator { inputs, params, .. } = binding.indicator;
        let repeated = if let Some(index) =
            params.iter().position(|param| param.name.eq_ignore_ascii_case(name))
        {
            let setting = self.setting(binding.indicator, &params[index], value)?;
            binding.settings[index].replace(setting).is_some()
        } else if let Some(index) = inputs.iter().position(|input| answers_to(input, name)) {
            let term = self.operand(value)?;
            if self.is_constant(term) {
                return Err(Error::parameter(format!("{name} must be a series, not a number")));
            }
            binding.inputs[index].replace(term).is_some()
        } else {
            let names = params.iter().map(|param| param.name).chain(inputs.iter().map(|input| input.name));
            return Err(Error::parameter(format!(
                "there is no `{name}`: {}{}",
                binding.takes(),
                hint(nearest(name, names))
            )));
        };
        if repeated { Err(Error::parameter(format!("{name} is given twice"))) } else { Ok(()) }
    }

    fn bind_in_order(&mut self, binding: &mut Binding, value: &Node<'_>, count: usize) -> Result<(), Error> {
        let indicator = binding.indicator;
        let choice = match value.syntax {
            Syntax::Word(word) => binding.free_param(|param| {
                let misspelt =
                    || !self.knows(word) && nearest(word, param.choices().iter().copied()).is_some();
                is_choice(param) && (param.position(word).is_some() || misspelt())
            }),
            Syntax::Variable(name) => {
                let axis = self.variable(name)?;
                binding.free_param(is_choice).filter(|_| self.variables[axis].is_choice)
            }
            _ => None,
        };
        if let Some(index) = choice {
            binding.settings[index] = Some(self.setting(indicator, &indicator.params[index], value)?);
            return Ok(());
        }
        let term = self.operand(value)?;
        let kind = if self.is_constant(term) {
            if let Some(index) = binding.free_param(|param| !is_choice(param)) {
                binding.settings[index] = Some(self.number(indicator, &indicator.params[index], term)?);
                return Ok(());
            }
            "numbers"
        } else {
            if let Some(free) =
                binding.inputs[..indicator.inputs.len()].iter_mut().find(|input| input.is_none())
            {
                *free = Some(term);
                return Ok(());
            }
            "series"
        };
        refuse_lookalike(indicator, count < 2)?;
        Err(Error::parameter(format!("too many {kind}: {}", binding.takes())))
    }

    /// Sets the parameters that keys of the grid name, unless those are variables. Returns whether any did.
    fn bind_grid(&mut self, binding: &mut Binding) -> Result<bool, Error> {
        let mut any = false;
        for (index, param) in binding.indicator.params.iter().enumerate() {
            let named =
                self.variables.iter().position(|key| !key.used && key.name.eq_ignore_ascii_case(param.name));
            if let Some(axis) = named {
                binding.settings[index] = Some(self.varying(param, axis)?);
                any = true;
            }
        }
        Ok(any)
    }

    fn varying(&mut self, param: &Param, axis: usize) -> Result<Setting, Error> {
        let variable = &mut self.variables[axis];
        if variable.is_choice != is_choice(param) {
            let wanted = if is_choice(param) {
                format!("one of {}", listed(param.choices().iter().copied()))
            } else {
                "a number".into()
            };
            return Err(Error::parameter(format!("{} must be {wanted}", param.name))
                .in_field(format!("grid.{}", variable.name)));
        }
        variable.used = true;
        variable.params.push(*param);
        Ok(Setting::Varying(self.push(Term::Variable(axis))))
    }

    fn setting(&mut self, indicator: &Indicator, param: &Param, value: &Node<'_>) -> Result<Setting, Error> {
        match value.syntax {
            Syntax::Variable(name) => {
                let axis = self.variable(name)?;
                self.varying(param, axis)
            }
            Syntax::Word(word) if is_choice(param) => param.choose(word).map(Setting::Fixed),
            _ if is_choice(param) => {
                let choices = listed(param.choices().iter().copied());
                Err(Error::parameter(format!("{} must be one of {choices}, as a bare word", param.name)))
            }
            Syntax::Word(word) if !self.knows(word) => {
                Err(Error::parameter(format!("{} must be a number, not `{word}`", param.name)))
            }
            _ => {
                let term = self.operand(value)?;
                self.number(indicator, param, term)
            }
        }
    }

    fn number(&mut self, indicator: &Indicator, param: &Param, term: TermId) -> Result<Setting, Error> {
        match self.terms.list[term] {
            Term::Number(value) => {
                param.validate(indicator.name, value, &self.limits).map(|()| Setting::Fixed(value))
            }
            Term::Variable(axis) => self.varying(param, axis),
            _ if self.is_constant(term) => Ok(Setting::Varying(term)),
            _ => Err(Error::parameter(format!("{} must be a number, not a series", param.name))),
        }
    }
}

/// Whether some choice that the grid could make calls for the times.
fn may_read_time(call: &Call) -> bool {
    let mut params = crate::catalogue::Params::defaults(call.indicator.params);
    for (value, setting) in params.values.iter_mut().zip(call.settings) {
        if let Setting::Fixed(fixed) = setting {
            *value = fixed;
        }
    }
    let varied = call
        .indicator
        .params
        .iter()
        .enumerate()
        .filter(|&(index, _)| matches!(call.settings[index], Setting::Varying(_)));
    let mut choices =
        varied.flat_map(|(index, param)| (0..param.choices().len()).map(move |choice| (index, choice)));
    (call.indicator.reads_time)(&params)
        || choices.any(|(index, choice)| {
            let mut params = params;
            params.values[index] = choice as f64;
            (call.indicator.reads_time)(&params)
        })
}

fn refuse_lookalike(indicator: &Indicator, is_clear: bool) -> Result<(), Error> {
    let Some((name, other)) = LOOKALIKES.iter().find(|lookalike| lookalike.0 == indicator.name && !is_clear)
    else {
        return Ok(());
    };
    let detail = format!(
        "{name} is a window over time, so write {name}(series, period=N); for two values at one bar, write {other}"
    );
    Err(Error::expression(detail))
}
