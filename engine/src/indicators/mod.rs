//! The indicators, one file each.

/// What indicator files use.
mod prelude {
    pub(super) use barometer_kernels::{
        Age, Filter, Fold, Graph, Identity, Map, Num, Recurrence, Series, Sizes, Warmup,
    };

    pub(super) use crate::catalogue::{Args, Indicator, Input, Param, family};

    /// For an entry's `check`.
    pub(super) fn require(holds: bool, rule: &'static str) -> Result<(), &'static str> {
        if holds { Ok(()) } else { Err(rule) }
    }
}

macro_rules! catalogue {
    ($($name:ident,)*) => {
        $(mod $name;)*

        /// Sorted by name, for the binary search.
        pub(crate) static CATALOGUE: &[&crate::Indicator] = &[$(&$name::INDICATOR),*];
    };
}

catalogue! {
    acosc,
    adx,
    adxr,
    ao,
    apo,
    aroon,
    dema,
    ema,
    er,
    gaussian,
    linearreg_intercept,
    linearreg_slope,
    mom,
    nma,
    polynomial_regression_extrapolation,
    ppo,
    roc,
    rocr,
    sma,
    tema,
    tilson,
    trendflex,
    ui,
    uma,
    vwma,
    wma,
}
