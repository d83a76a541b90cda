use std::ops::Deref;

use barometer_kernels::Series;

use super::Param;

pub(crate) const MAX_PARAMS: usize = 8;
pub(crate) const MAX_INPUTS: usize = 5;

/// The values of a call's parameters. Asking for one that is not declared is a bug in the indicator.
#[derive(Clone, Copy)]
pub(crate) struct Params {
    pub declared: &'static [Param],
    pub values: [f64; MAX_PARAMS],
}

impl Params {
    pub fn defaults(declared: &'static [Param]) -> Self {
        let mut values = [0.0; MAX_PARAMS];
        for (index, param) in declared.iter().enumerate() {
            values[index] = param.default_value();
        }
        Self { declared, values }
    }

    fn index(&self, name: &str) -> usize {
        self.declared
            .iter()
            .position(|param| param.name == name)
            .expect("the indicator declares the parameter")
    }

    pub fn period(&self) -> usize {
        self.integer("period")
    }

    pub fn integer(&self, name: &str) -> usize {
        self.decimal(name) as usize
    }

    pub fn decimal(&self, name: &str) -> f64 {
        self.values[self.index(name)]
    }

    pub fn choice(&self, name: &str) -> &'static str {
        let index = self.index(name);
        self.declared[index].choices()[self.values[index] as usize]
    }
}

/// What an indicator is built from: its inputs, which have no gaps, and its parameters.
pub(crate) struct Args {
    params: Params,
    /// In the order of their declaration.
    pub inputs: [Option<Series>; MAX_INPUTS],
    /// Seconds since the Unix epoch, if the indicator's `reads_time` said so.
    pub time: Option<Series>,
}

impl Args {
    pub fn new(params: Params) -> Self {
        Self { params, inputs: [None; MAX_INPUTS], time: None }
    }

    /// The first inputs, which must not be optional.
    pub fn series<const K: usize>(&self) -> [Series; K] {
        std::array::from_fn(|index| self.inputs[index].expect("the input is required"))
    }

    pub fn source(&self) -> Series {
        let [source] = self.series();
        source
    }
}

impl Deref for Args {
    type Target = Params;

    fn deref(&self) -> &Params {
        &self.params
    }
}
