//! Lowers terms into a [`Flow`]. Lowering them again with other variables adds to the same flow, so
//! the combinations of a sweep share their equal parts just as the expressions of a request do.

use std::ops::Range;

use barometer_kernels::{Graph, Series};

use super::operators::{Finite, apply, fold_constants};
use super::{Flow, Group, Output, Source};
use crate::catalogue::Args;
use crate::expression::{Call, Operator, Term, TermId, Terms};
use crate::stages::arithmetic::Constant;
use crate::{Error, GridValue, Limit, Limits};

/// These bound the time and memory of planning itself, whatever the rows.
const MOST_STEPS: usize = 20_000;
const MOST_WEIGHTS: usize = 8_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Value {
    /// By its bits, so that NaN equals itself.
    Constant(u64),
    Input(usize),
    /// A series of one of `calls`.
    Call(usize, Series),
    Formula(usize),
}

/// A term's value, and its first bar if the inputs have no gaps.
#[derive(Clone, Copy)]
struct Lowered {
    value: Value,
    first: usize,
}

/// The calls and lags that read one set of series.
struct Calls {
    graph: Graph,
    inputs: Vec<Value>,
    exports: Vec<Series>,
    /// It reads only what has a lower level.
    level: usize,
}

/// An operator and its operands; without an operator, the first operand as a column of its own.
#[derive(Clone, Copy, PartialEq)]
struct Formula {
    operator: Option<Operator>,
    operands: [Value; 3],
    /// It reads formulas of this level, and anything of a lower one.
    level: usize,
}

#[derive(Default)]
pub(crate) struct FlowBuilder {
    calls: Vec<Calls>,
    formulas: Vec<Formula>,
    outputs: Vec<Lowered>,
    lowered: Vec<Lowered>,
    /// The stages and the weights of all `calls`.
    size: (usize, usize),
}

impl FlowBuilder {
    /// Adds the terms, and makes outputs of those wanted.
    pub fn add(
        &mut self,
        terms: &Terms,
        wanted: impl IntoIterator<Item = Range<TermId>>,
        variables: &[&GridValue],
        limits: &Limits,
    ) -> Result<(), Error> {
        let constant = |value: f64| Lowered { value: Value::Constant(value.to_bits()), first: 0 };
        self.lowered.clear();
        for term in &terms.list {
            match term {
                Term::Number(value) => self.lowered.push(constant(*value)),
                Term::Variable(axis) => {
                    self.lowered.push(constant(variables[*axis].number().unwrap_or(f64::NAN)))
                }
                Term::Column(column) => self.lowered.push(Lowered { value: Value::Input(*column), first: 0 }),
                Term::Call(call) => {
                    // The call has no value of its own; its outputs are the terms that follow.
                    self.lowered.push(constant(f64::NAN));
                    self.call(call, Args::new(terms.params(call, variables, limits)?));
                }
                Term::Output(..) => {}
                Term::Lag(operand, bars) => {
                    let (Lowered { value, first }, bars) =
                        (self.lowered[*operand], terms.lag(*bars, variables, limits)?);
                    let group = self.group_reading(std::iter::once(value));
                    let value = Value::Call(group, self.calls[group].graph.input(0).lag(bars));
                    self.lowered.push(Lowered { value, first: first + bars });
                }
                Term::Operation(operator, operands) => {
                    let [a, b, c] = operands.map(|operand| self.lowered[operand]);
                    let first =
                        a.first.max(if *operator == Operator::If { b.first.min(c.first) } else { b.first });
                    let lowered = match [a.value, b.value, c.value] {
                        [Value::Constant(a), Value::Constant(b), Value::Constant(c)] => {
                            constant(fold_constants(*operator, [a, b, c].map(f64::from_bits)))
                        }
                        operands => Lowered { value: self.formula(Some(*operator), operands), first },
                    };
                    self.lowered.push(lowered);
                }
            }
            let (stages, weights) = self.size;
            if stages + self.calls.len() + self.formulas.len() > MOST_STEPS || weights > MOST_WEIGHTS {
                let detail = format!(
                    "the expressions together may take {MOST_STEPS} steps and {MOST_WEIGHTS} filter weights; \
                    ask for fewer at a time, or for shorter periods"
                );
                return Err(Error::over(Limit::PlanSize, detail));
            }
        }
        for term in wanted.into_iter().flatten() {
            let mut output = self.lowered[term];
            if matches!(output.value, Value::Constant(_) | Value::Input(_)) {
                output.value = self.formula(None, [output.value; 3]);
            }
            self.outputs.push(output);
        }
        Ok(())
    }

    fn call(&mut self, call: &Call, mut args: Args) {
        let time = call.time.filter(|_| (call.indicator.reads_time)(&args));
        let inputs = call.inputs.map(|input| input.map(|term| self.lowered[term]));
        let time = time.map(|term| self.lowered[term]);
        let read = inputs.iter().flatten().chain(&time);
        let group = self.group_reading(read.clone().map(|input| input.value));
        let Calls { graph, inputs: values, .. } = &mut self.calls[group];
        let series = |input: Lowered| {
            values.iter().position(|&value| value == input.value).map(|index| graph.input(index))
        };
        (args.inputs, args.time) = (inputs.map(|input| input.and_then(series)), time.and_then(series));

        let ready = read.map(|input| input.first).max().unwrap_or(0);
        let before = graph.size();
        let outputs = (call.indicator.build)(graph, &args);
        self.size = (self.size.0 + graph.size().0 - before.0, self.size.1 + graph.size().1 - before.1);
        assert_eq!(
            outputs.len(),
            call.indicator.outputs.len(),
            "{} builds what it declares",
            call.indicator.name
        );
        let lowered =
            |series: Series| Lowered { value: Value::Call(group, series), first: ready + series.first() };
        self.lowered.extend(outputs.into_iter().map(lowered));
    }

    fn group_reading(&mut self, values: impl Iterator<Item = Value> + Clone) -> usize {
        let reads_just = |inputs: &[Value]| {
            values.clone().all(|value| inputs.contains(&value))
                && inputs.iter().all(|&input| values.clone().any(|value| value == input))
        };
        self.calls.iter().position(|calls| reads_just(&calls.inputs)).unwrap_or_else(|| {
            let mut inputs = Vec::new();
            values.for_each(|value| _ = index_of(&mut inputs, value));
            let level = 1 + inputs.iter().map(|&input| self.level(input)).max().unwrap_or(0);
            self.calls.push(Calls { graph: Graph::new(inputs.len()), inputs, exports: Vec::new(), level });
            self.calls.len() - 1
        })
    }

    fn formula(&mut self, operator: Option<Operator>, operands: [Value; 3]) -> Value {
        let level = |value| self.level(value) + usize::from(!matches!(value, Value::Formula(_)));
        let level = operands.map(level).into_iter().max().unwrap_or(1);
        Value::Formula(index_of(&mut self.formulas, Formula { operator, operands, level }))
    }

    fn level(&self, value: Value) -> usize {
        match value {
            Value::Constant(_) | Value::Input(_) => 0,
            Value::Call(group, _) => self.calls[group].level,
            Value::Formula(index) => self.formulas[index].level,
        }
    }

    pub fn finish(mut self) -> Flow {
        let exported = self.export();
        let levels = self
            .calls
            .iter()
            .map(|calls| calls.level)
            .chain(self.formulas.iter().map(|formula| formula.level));
        let mut flow = Flow { groups: Vec::new(), outputs: Vec::new(), results: 0 };
        let mut places = Places { calls: vec![0; self.calls.len()], formulas: vec![0; self.formulas.len()] };
        for level in 1..=levels.max().unwrap_or(0) {
            for index in 0..self.calls.len() {
                if self.calls[index].level == level && !self.calls[index].exports.is_empty() {
                    places.calls[index] = flow.results;
                    let inputs =
                        self.calls[index].inputs.iter().map(|&input| self.source(&places, input)).collect();
                    let Calls { graph, exports, .. } = &mut self.calls[index];
                    flow.push(std::mem::take(graph), exports.clone(), inputs, true);
                }
            }
            self.add_formulas(level, &exported, &mut places, &mut flow);
        }
        let output = |output: &Lowered| match self.source(&places, output.value) {
            Source::Result(result) => Output { result, first: output.first },
            Source::Input(_) => unreachable!("an input that is wanted is made a formula"),
        };
        flow.outputs = self.outputs.iter().map(output).collect();
        flow
    }

    /// Finds what is read from outside its own program. Returns which formulas are.
    fn export(&mut self) -> Vec<bool> {
        let mut exported = vec![false; self.formulas.len()];
        let inputs = self.calls.iter().flat_map(|calls| calls.inputs.iter().copied());
        let operands = self.formulas.iter().flat_map(|formula| {
            formula.operands.into_iter().filter(|&operand| self.level(operand) < formula.level)
        });
        let read: Vec<_> =
            self.outputs.iter().map(|output| output.value).chain(inputs).chain(operands).collect();
        for value in read {
            match value {
                Value::Call(group, series) => _ = index_of(&mut self.calls[group].exports, series),
                Value::Formula(index) => exported[index] = true,
                Value::Constant(_) | Value::Input(_) => {}
            }
        }
        exported
    }

    fn add_formulas(&self, level: usize, exported: &[bool], places: &mut Places, flow: &mut Flow) {
        let formulas = || self.formulas.iter().enumerate().filter(|(_, formula)| formula.level == level);
        if !formulas().any(|(index, _)| exported[index]) {
            return;
        }
        let mut inputs = Vec::new();
        for operand in formulas().flat_map(|(_, formula)| formula.operands) {
            if self.level(operand) < level && !matches!(operand, Value::Constant(_)) {
                index_of(&mut inputs, self.source(places, operand));
            }
        }
        let (mut graph, mut exports) = (Graph::new(inputs.len()), Vec::new());
        let mut results = vec![None; self.formulas.len()];
        for (index, formula) in formulas() {
            let operands = formula.operands.map(|operand| match operand {
                Value::Constant(bits) => graph.map(Constant, [], [f64::from_bits(bits)])[0],
                Value::Formula(other) if let Some(series) = results[other] => series,
                _ => {
                    let input = graph.input(index_of(&mut inputs, self.source(places, operand)));
                    graph.map(Finite, [input], [])[0]
                }
            });
            let result =
                formula.operator.map_or(operands[0], |operator| apply(&mut graph, operator, operands));
            results[index] = Some(result);
            if exported[index] {
                places.formulas[index] = flow.results + exports.len();
                exports.push(result);
            }
        }
        flow.push(graph, exports, inputs, false);
    }

    fn source(&self, places: &Places, value: Value) -> Source {
        match value {
            Value::Input(column) => Source::Input(column),
            Value::Formula(index) => Source::Result(places.formulas[index]),
            Value::Call(group, series) => {
                let export = self.calls[group].exports.iter().position(|&export| export == series);
                Source::Result(places.calls[group] + export.expect("what is read is exported"))
            }
            Value::Constant(_) => unreachable!("no call reads a constant"),
        }
    }
}

/// Among the flow's results: the first of each group of calls, and each exported formula.
struct Places {
    calls: Vec<usize>,
    formulas: Vec<usize>,
}

impl Flow {
    fn push(&mut self, graph: Graph, exports: Vec<Series>, inputs: Vec<Source>, remembers: bool) {
        let first_result = self.results;
        self.results += exports.len();
        self.groups.push(Group { program: graph.finish(exports), inputs, first_result, remembers });
    }
}

/// The place of an item, which is added if it is new.
fn index_of<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|other| *other == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
