//! Turns syntax trees into terms.

use std::ops::Range;

use super::parser::{Argument, Node, Syntax, parse};
use super::{Operator, Statement, Term, TermId, Terms};
use crate::flow::fold_constants;
use crate::suggest::{hint, listed, nearest};
use crate::{Error, Limits, Param, catalogue};

/// A key of a sweep's grid.
pub(crate) struct Variable<'a> {
    /// Without any `$`.
    pub name: &'a str,
    pub is_choice: bool,
    pub used: bool,
    /// The parameters that it sets directly.
    pub params: Vec<Param>,
}

pub(crate) struct Resolver<'a> {
    pub terms: Terms,
    pub statements: Vec<Statement>,
    pub variables: Vec<Variable<'a>>,
    /// `None` for a stream, whose columns come later.
    pub(super) known_columns: Option<&'a [&'a str]>,
    pub(super) limits: Limits,
}

/// Functions of the language itself, beside `crossover` and `crossunder`.
const FUNCTIONS: [(&str, Operator); 7] = [
    ("if", Operator::If),
    ("abs", Operator::Abs),
    ("sqrt", Operator::Sqrt),
    ("ln", Operator::Ln),
    ("exp", Operator::Exp),
    ("greatest", Operator::Greatest),
    ("least", Operator::Least),
];
const CROSSINGS: [(&str, Operator, Operator); 2] =
    [("crossover", Operator::Above, Operator::AtMost), ("crossunder", Operator::Below, Operator::AtLeast)];

pub(super) fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|function| function.0).chain(CROSSINGS.iter().map(|crossing| crossing.0))
}

impl<'a> Resolver<'a> {
    pub fn new(known_columns: Option<&'a [&'a str]>, limits: Limits) -> Self {
        Self { terms: Terms::default(), statements: Vec::new(), variables: Vec::new(), known_columns, limits }
    }

    pub fn statement(&mut self, text: &str) -> Result<(), Error> {
        let resolved = parse(text).and_then(|Argument { name, value, span }| {
            if let Some(name) = name.filter(|name| self.named(name).is_some()) {
                return Err(Error::expression(format!("two results are called `{name}`")).at(span));
            }
            Ok((name.map(String::from), self.outputs(&value, true)?))
        });
        let (name, outputs) = resolved.map_err(|error| error.quoting(text))?;
        self.statements.push(Statement { text: text.into(), name, outputs });
        Ok(())
    }

    /// A statement with one output.
    pub fn condition(&mut self, text: &str) -> Result<(), Error> {
        let resolved = parse(text).and_then(|Argument { name, value, span }| match name {
            Some(_) => Err(Error::expression("a condition takes no name; to compare, write `==`").at(span)),
            None => self.operand(&value),
        });
        let term = resolved.map_err(|error| error.quoting(text))?;
        self.statements.push(Statement { text: text.into(), name: None, outputs: term..term + 1 });
        Ok(())
    }

    pub(super) fn push(&mut self, term: Term) -> TermId {
        self.terms.list.push(term);
        self.terms.list.len() - 1
    }

    /// Whether a term is the same at every bar.
    pub(super) fn is_constant(&self, term: TermId) -> bool {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            match &self.terms.list[term] {
                Term::Number(_) | Term::Variable(_) => {}
                // Operations on numbers alone are folded, so only a sweep has any to look into.
                Term::Operation(operator, operands) if !self.variables.is_empty() => {
                    pending.extend(&operands[..operator.arity()])
                }
                _ => return false,
            }
        }
        true
    }

    /// The names of the outputs, if there are several.
    pub fn output_names(&self, outputs: &Range<TermId>) -> Option<&'static [&'static str]> {
        let Term::Output(call, _) = self.terms.list[outputs.start] else { return None };
        let Term::Call(call) = &self.terms.list[call] else { return None };
        (outputs.len() == call.indicator.outputs.len()).then_some(call.indicator.outputs)
    }

    /// `outermost` holds for the call whose parameters a grid can name.
    fn outputs(&mut self, node: &Node<'_>, outermost: bool) -> Result<Range<TermId>, Error> {
        self.outputs_unplaced(node, outermost).map_err(|error| error.at(node.span.clone()))
    }

    fn outputs_unplaced(&mut self, node: &Node<'_>, outermost: bool) -> Result<Range<TermId>, Error> {
        let term = match &node.syntax {
            Syntax::Word(word) => return self.word(word, outermost),
            Syntax::Call(name, arguments) => match catalogue::find(name) {
                Some(indicator) => return self.call(indicator, arguments, outermost),
                None => self
                    .function(name, arguments)
                    .map_err(|error| error.at(node.span.start..node.span.start + name.len()))?,
            },
            Syntax::Number(value) => self.push(Term::Number(*value)),
            Syntax::Quoted(name) => self.column(name)?,
            Syntax::Variable(name) => self.number_variable(name)?,
            Syntax::Output(operand, name) => {
                let outputs = self.outputs(operand, outermost)?;
                self.pick(outputs, name)
                    .map_err(|error| error.at(node.span.end - name.len()..node.span.end))?
            }
            Syntax::Lag(parts) => {
                let (operand, bars) = (self.operand(&parts[0])?, self.operand(&parts[1])?);
                self.lag(operand, bars).map_err(|error| error.at(parts[1].span.clone()))?
            }
            Syntax::Operation(operator, nodes) => {
                let operands = nodes.iter().map(|node| self.operand(node)).collect::<Result<Vec<_>, _>>()?;
                self.operation(*operator, &operands)
            }
        };
        Ok(term..term + 1)
    }

    pub(super) fn operand(&mut self, node: &Node<'_>) -> Result<TermId, Error> {
        let outputs = self.outputs(node, false)?;
        if outputs.len() == 1 {
            return Ok(outputs.start);
        }
        let names = self.output_names(&outputs).unwrap_or_default();
        let detail = format!("this has several outputs; pick one with .{}", names.join(" or ."));
        Err(Error::expression(detail).at(node.span.clone()))
    }

    fn pick(&self, outputs: Range<TermId>, name: &str) -> Result<TermId, Error> {
        let Some(names) = self.output_names(&outputs) else {
            return Err(Error::expression(format!("only an indicator has outputs such as `.{name}`")));
        };
        let position = names.iter().position(|output| output.eq_ignore_ascii_case(name));
        position.map(|position| outputs.start + position).ok_or_else(|| {
            let names = || names.iter().copied();
            Error::expression(format!(
                "there is no output `{name}`, only {}{}",
                listed(names()),
                hint(nearest(name, names()))
            ))
        })
    }

    pub(super) fn operation(&mut self, operator: Operator, operands: &[TermId]) -> TermId {
        let operands = std::array::from_fn(|index| *operands.get(index).unwrap_or(&operands[0]));
        match operands.map(|operand| &self.terms.list[operand]) {
            [Term::Number(a), Term::Number(b), Term::Number(c)] => {
                self.push(Term::Number(fold_constants(operator, [*a, *b, *c])))
            }
            _ => self.push(Term::Operation(operator, operands)),
        }
    }

    fn lag(&mut self, operand: TermId, bars: TermId) -> Result<TermId, Error> {
        if !self.is_constant(bars) {
            return Err(Error::expression("a lag must be a number of bars, not a series"));
        }
        if let Term::Number(_) = self.terms.list[bars] {
            self.terms.lag(bars, &[], &self.limits)?;
        }
        Ok(if self.is_constant(operand) { operand } else { self.push(Term::Lag(operand, bars)) })
    }

    fn function(&mut self, name: &str, arguments: &[Argument<'_>]) -> Result<TermId, Error> {
        let function = FUNCTIONS.into_iter().find(|function| function.0.eq_ignore_ascii_case(name));
        let crossing = CROSSINGS.into_iter().find(|crossing| crossing.0.eq_ignore_ascii_case(name));
        let Some(operator) = function.map(|function| function.1).or(crossing.map(|crossing| crossing.1))
        else {
            return Err(catalogue::unknown(name, nearest(name, catalogue::names().chain(function_names()))));
        };
        if let Some(named) = arguments.iter().find(|argument| argument.name.is_some()) {
            return Err(Error::expression(format!("{name} takes its arguments in order, without names"))
                .at(named.span.clone()));
        }
        let takes_more = matches!(operator, Operator::Greatest | Operator::Least);
        if arguments.len() < operator.arity() || (arguments.len() > operator.arity() && !takes_more) {
            let count = ["1 argument", "2 arguments", "3 arguments"][operator.arity() - 1];
            let more = if takes_more { " or more" } else { "" };
            return Err(Error::expression(format!("{name} takes {count}{more}, not {}", arguments.len())));
        }
        let operands =
            arguments.iter().map(|argument| self.operand(&argument.value)).collect::<Result<Vec<_>, _>>()?;
        let (first, rest) = operands.split_at(operator.arity());
        let now = self.operation(operator, first);
        let Some((_, _, before)) = crossing else {
            return Ok(rest.iter().fold(now, |so_far, &next| self.operation(operator, &[so_far, next])));
        };
        if first.iter().all(|&operand| self.is_constant(operand)) {
            // Constants never cross, and reading each twice would double the work at every nesting.
            return Ok(self.push(Term::Number(0.0)));
        }
        let one = self.push(Term::Number(1.0));
        let lagged = [self.lag(first[0], one)?, self.lag(first[1], one)?];
        let before = self.operation(before, &lagged);
        Ok(self.operation(Operator::And, &[now, before]))
    }

    pub(super) fn variable(&mut self, name: &str) -> Result<usize, Error> {
        let Some(axis) = self.variables.iter().position(|variable| variable.name.eq_ignore_ascii_case(name))
        else {
            if self.variables.is_empty() {
                return Err(Error::expression(format!(
                    "`${name}` has no value: variables take theirs from a sweep's grid"
                )));
            }
            let keys = listed(self.variables.iter().map(|variable| variable.name));
            return Err(Error::parameter(format!("the grid has no key `{name}`, only {keys}")));
        };
        self.variables[axis].used = true;
        Ok(axis)
    }

    fn number_variable(&mut self, name: &str) -> Result<TermId, Error> {
        let axis = self.variable(name)?;
        if self.variables[axis].is_choice {
            return Err(Error::parameter(format!(
                "a number is needed here, but the grid gives `${name}` words"
            )));
        }
        Ok(self.push(Term::Variable(axis)))
    }
}
