//! The averages that a `ma_type` can name.

use barometer_kernels::{Graph, Series};

use crate::catalogue::{self, Args, Param, Params};
use crate::indicators::vidya;

/// Each is the catalogue's indicator of that name, with its other parameters at their defaults.
const TYPES: &[&str] = &[
    "sma",
    "ema",
    "wma",
    "dema",
    "tema",
    "rma",
    "trima",
    "kama",
    "hma",
    "zlema",
    "alma",
    "vidya",
    "midpoint",
    "linearreg",
    "gaussian",
    "tilson",
    "nma",
];

pub const fn param(name: &'static str, default: &'static str) -> Param {
    Param::choice(name, default, TYPES)
}

/// An average over one bar is the source itself, whatever its type.
pub fn moving_average(graph: &mut Graph, ma_type: &str, source: Series, period: usize) -> Series {
    if period == 1 {
        return source;
    }
    if ma_type == "vidya" {
        // As in TA-Lib, its second period keeps the proportion of the defaults.
        return vidya(graph, source, period, (3 * period + 2) / 4);
    }
    let average = catalogue::find(ma_type).expect("each type is in the catalogue");
    let mut params = Params::defaults(average.params);
    params.values[0] = period as f64;
    let mut args = Args::new(params);
    args.inputs[0] = Some(source);
    (average.build)(graph, &args)[0]
}
