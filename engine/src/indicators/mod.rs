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

    /// Outputs that all start when the last of them does.
    pub(super) fn together<const K: usize>(outputs: [Series; K]) -> Vec<Series> {
        let first = outputs.iter().map(|output| output.first()).max().unwrap_or(0);
        outputs.map(|output| output.starting_at(first)).into()
    }
}

pub(crate) use vidya::vidya;

macro_rules! catalogue {
    ($($name:ident,)*) => {
        $(mod $name;)*

        /// Sorted by name, for the binary search.
        pub(crate) static CATALOGUE: &[&crate::Indicator] = &[$(&$name::INDICATOR),*];
    };
}

catalogue! {
    acosc,
    ad,
    adosc,
    adx,
    adxr,
    alma,
    ao,
    apo,
    aroon,
    aroonosc,
    atr,
    avgprice,
    bbands,
    bbw,
    beta,
    bop,
    cci,
    chop,
    cmf,
    cmo,
    coppock,
    correl,
    cumsum,
    dema,
    donchian,
    dpo,
    dx,
    efi,
    ema,
    er,
    fisher,
    gaussian,
    ha,
    hma,
    ichimoku,
    kama,
    kc,
    kdj,
    linearreg,
    linearreg_intercept,
    linearreg_slope,
    macd,
    max,
    median,
    medprice,
    mfi,
    midpoint,
    midprice,
    min,
    minus_di,
    mom,
    natr,
    nma,
    obv,
    percentb,
    percentrank,
    plus_di,
    polynomial_regression_extrapolation,
    ppo,
    pvt,
    rma,
    roc,
    rocr,
    rsi,
    sar,
    sma,
    stddev,
    stoch,
    stochf,
    stochrsi,
    sum,
    supertrend,
    tema,
    tilson,
    trange,
    trendflex,
    trima,
    trix,
    tsf,
    tsi,
    typprice,
    ui,
    ultosc,
    uma,
    var,
    vidya,
    vortex,
    vwap,
    vwma,
    wclprice,
    willr,
    wma,
    zlema,
}
