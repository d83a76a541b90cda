//! Made-up prices, calls with made-up parameters, and comparison by bits.

use barometer_engine::{Backend, Bars, Indicator, Options, ParamKind, Plan, catalogue};

pub const COLUMNS: [&str; 6] = ["open", "high", "low", "close", "volume", "time"];

/// SplitMix64, so that a seed means the same for ever.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// From 0 up to 1.
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.bits() % bound as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

/// The [`COLUMNS`] of some bars.
#[derive(Clone, Default)]
pub struct Market(pub [Vec<f64>; 6]);

impl Market {
    /// A random walk near 100, a bar an hour.
    pub fn walk(seed: u64, len: usize) -> Self {
        let (mut random, mut market, mut close) = (Random(seed), Self::default(), 100.0_f64);
        for bar in 0..len {
            let open = close * (1.0 + 0.002 * (random.unit() - 0.5));
            close = open * (1.0 + 0.02 * (random.unit() - 0.5)) + (100.0 - open) * 1e-4;
            let high = open.max(close) * (1.0 + 0.005 * random.unit());
            let low = open.min(close) * (1.0 - 0.005 * random.unit());
            let volume = (1000.0 * random.unit()).floor() + 1.0;
            market.push([open, high, low, close, volume, 1.7e9 + 3600.0 * bar as f64]);
        }
        market
    }

    /// A walk in whole ticks, so full of ties, that now and then stands still without volume.
    pub fn thin(seed: u64, len: usize) -> Self {
        let (mut random, mut market) = (Random(seed), Self::walk(seed, len));
        market.0[..4].iter_mut().flatten().for_each(|price| *price = (*price * 10.0).round() / 10.0);
        let mut bar = 1 + random.below(1 + len / 4);
        while bar < len {
            let end = len.min(bar + random.below(1 + len / 4));
            let price = market.0[3][bar - 1];
            market.0[..4].iter_mut().for_each(|column| column[bar..end].fill(price));
            market.0[4][bar..end].fill(0.0);
            bar = end + 1 + random.below(1 + len / 2);
        }
        market
    }

    pub fn len(&self) -> usize {
        self.0[0].len()
    }

    pub fn row(&self, row: usize) -> [f64; 6] {
        self.0.each_ref().map(|column| column[row])
    }

    pub fn push(&mut self, row: [f64; 6]) {
        self.0.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
    }

    pub fn rows(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut chosen = Self::default();
        rows.into_iter().for_each(|row| chosen.push(self.row(row)));
        chosen
    }

    /// Takes every price and the volume out of a bar.
    pub fn blank(&mut self, row: usize, nothing: f64) {
        self.0[..5].iter_mut().for_each(|column| column[row] = nothing);
    }

    pub fn bars(&self) -> Bars<'_> {
        COLUMNS.iter().zip(&self.0).fold(Bars::new(), |bars, (name, values)| bars.column(name, values))
    }

    /// An expression's outputs, with the default options.
    pub fn compute(&self, expression: &str) -> Vec<Vec<f64>> {
        compute(expression, &self.bars(), &Options::default())
    }
}

pub fn compute(expression: &str, bars: &Bars<'_>, options: &Options) -> Vec<Vec<f64>> {
    let computed = Plan::new(&[expression], &COLUMNS).and_then(|plan| plan.compute(bars, options));
    let computed = computed.unwrap_or_else(|error| panic!("{expression}: {error}"));
    computed.columns.into_iter().map(|column| column.values).collect()
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// This machine's instruction sets, `scalar` first.
pub fn instruction_sets() -> Vec<Backend> {
    let all = [Backend::Scalar, Backend::Avx2, Backend::Avx512, Backend::Neon];
    all.into_iter().filter(|backend| backend.is_available()).collect()
}

/// A value in range, as text. It may still break a constraint between parameters.
pub fn random_value(kind: ParamKind, random: &mut Random) -> String {
    match kind {
        ParamKind::Integer { default, min, max } => {
            let spread = random.pick(&[2, 8, 2 * default + 8]);
            (min + random.below(spread)).min(max.unwrap_or(usize::MAX)).to_string()
        }
        ParamKind::Decimal { default, min, max } => {
            let value = (default + 0.1) * random.pick(&[0.25, 0.5, 0.75, 1.5]);
            value.clamp(min.unwrap_or(f64::MIN), max.unwrap_or(f64::MAX)).to_string()
        }
        ParamKind::Choice { choices, .. } => random.pick(choices).into(),
    }
}

/// A valid call with made-up parameters.
pub fn random_call(indicator: &Indicator, random: &mut Random) -> String {
    let attempt = |_| {
        let argument =
            |param: &barometer_engine::Param| format!("{}={}", param.name, random_value(param.kind, random));
        format!(
            "{}({})",
            indicator.name,
            indicator.params.iter().map(argument).collect::<Vec<_>>().join(", ")
        )
    };
    let valid = (0..1000).map(attempt).find(|call| Plan::new(&[call], &COLUMNS).is_ok());
    valid.unwrap_or_else(|| panic!("no parameters suit {}", indicator.name))
}

/// Every indicator at its defaults and with `extra` sets of made-up parameters.
pub fn calls(seed: u64, extra: usize) -> Vec<String> {
    let (mut random, mut calls) = (Random(seed), Vec::new());
    for indicator in catalogue() {
        calls.push(format!("{}()", indicator.name));
        let extra = if indicator.params.is_empty() { 0 } else { extra };
        calls.extend((0..extra).map(|_| random_call(indicator, &mut random)));
    }
    calls
}

/// Formulas that between them use every operator, lags and nesting.
pub const FORMULAS: [&str; 6] = [
    "close / sma(20) - 1",
    "sma(roc(3), 5) * ema(hl2, 7)[2]",
    "if(crossover(ema(5), ema(12)) or crossunder(close, wma(9)), -high, ln(low))",
    "ema(1 / (close - close[1]), 4)",
    "greatest(abs(mom(2)), sqrt(volume), 3) >= least(exp(roc(1)), 2) and not close == open",
    "adx(sma(high, 3), sma(low, 3), close, 5) != aroon(6).up",
];

/// [`calls`] and [`FORMULAS`].
pub fn expressions(seed: u64, extra: usize) -> Vec<String> {
    calls(seed, extra).into_iter().chain(FORMULAS.map(String::from)).collect()
}

/// Any NaN equals any other, as it is "no value"; zeros of two signs differ.
#[track_caller]
pub fn assert_same_bits(actual: &[Vec<f64>], expected: &[Vec<f64>], context: impl std::fmt::Display) {
    assert_eq!(actual.len(), expected.len(), "{context}: outputs");
    for (output, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert_eq!(actual.len(), expected.len(), "{context}: rows");
        for (row, (a, b)) in actual.iter().zip(expected).enumerate() {
            let same = a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan());
            assert!(same, "{context}: output {output} has {a:e} at row {row}, not {b:e}");
        }
    }
}

/// Some rows of each column.
pub fn rows_of(columns: &[Vec<f64>], rows: impl IntoIterator<Item = usize> + Clone) -> Vec<Vec<f64>> {
    columns.iter().map(|column| rows.clone().into_iter().map(|row| column[row]).collect()).collect()
}
