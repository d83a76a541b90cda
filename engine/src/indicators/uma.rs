use super::prelude::*;
use crate::stages::arithmetic::Difference;
use crate::stages::line::ramp_mean;

pub static INDICATOR: Indicator = Indicator {
    name: "uma",
    title: "Ultimate moving average",
    family: family::AVERAGES,
    description: "A power-weighted mean whose length grows while the price is near its `max_length`-bar \
        mean and shrinks while it is far. The power is `accelerator` plus up to 4 for one-sided \
        pressure, which is measured like an RSI, or by up and down volume if `volume` is given. A \
        `wma` of `smooth_length` finishes it.",
    differences: "Not in TA-Lib. VectorTA gives the largest weight to the oldest bar, against its \
        documentation, so its values differ everywhere.",
    overlay: true,
    inputs: &[Input::SOURCE, Input::optional("volume")],
    params: &[
        Param::decimal("accelerator", 1.0, Some(1.0), None),
        Param::integer("min_length", 5, 1),
        Param::integer("max_length", 50, 1),
        Param::integer("smooth_length", 4, 1),
    ],
    check: |params| {
        require(
            params.integer("min_length") <= params.integer("max_length"),
            "min_length must not exceed max_length",
        )
    },
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let raw = if args.integer("max_length") == 1 { args.source() } else { adaptive_mean(graph, args) };
    vec![ramp_mean(graph, raw, args.integer("smooth_length"))]
}

fn adaptive_mean(graph: &mut Graph, args: &Args) -> Series {
    let (source, longest) = (args.source(), args.integer("max_length"));
    // These filters have a length of their own at each bar, so each tap's "weight" tells them its lag.
    let lags = |span: usize| (0..span).rev().map(|lag| lag as f64);

    let [nudge] = graph.filter(Nudge, [source], lags(longest), [source], [longest as f64]);
    let warmup = Warmup { first: 0, seeding: 0, settles: Some(20 * longest) };
    let [length, changes] =
        graph.recurrence(Length, [nudge], [args.decimal("min_length"), longest as f64], warmup);
    let [pressure] = if let Some(volume) = args.inputs[1] {
        graph.filter(VolumePressure, [source, source.lag(1), volume], lags(longest - 1), [length], [])
    } else {
        let [change] = graph.map(Difference, [source, source.lag(1)], []);
        graph.early_filter(PricePressure, [change], lags(2 * longest - 1), [length, changes], [])
    };
    let [mean] = graph.filter(
        PowerMean,
        [source],
        lags(longest),
        [source, length, pressure],
        [args.decimal("accelerator")],
    );
    mean
}

/// 1 within a quarter of a deviation of the mean, -1 beyond 1.75, else 0. Comparing sums of distances
/// from the price needs no root, and is exact on a flat window.
struct Nudge;

impl Filter<1, 1, 1, 2, 1> for Nudge {
    #[inline(always)]
    fn tap<N: Num>([sum, squares]: [N; 2], [past]: [N; 1], _: N, [now]: [N; 1], _: [N; 1]) -> [N; 2] {
        let distance = past - now;
        [sum + distance, distance.mul_add(distance, squares)]
    }

    #[inline(always)]
    fn finish<N: Num>([sum, squares]: [N; 2], _: [N; 1], [bars]: [N; 1]) -> [N; 1] {
        let near = (N::of(17.0) * (sum * sum)).at_most(bars * squares);
        let far = (N::of(65.0) * (sum * sum)).above(N::of(49.0) * bars * squares);
        [N::select(near, N::one(), N::of(-1.0).or_zero_unless(far))]
    }
}

/// The length, and how many price changes the pressure takes in: twice as many less one, if there are.
struct Length;

impl Recurrence<1, 2, 2, 2> for Length {
    const NAME: &'static str = "uma_length";

    #[inline(always)]
    fn step<N: Num>(
        [shortfall, bars]: &mut [N; 2],
        [nudge]: [N; 1],
        [shortest, longest]: [N; 2],
        _: Age<N>,
    ) -> [N; 2] {
        *shortfall = (*shortfall - nudge).max(N::zero()).min(longest - shortest);
        *bars = (*bars + N::one()).min(longest + N::one());
        let length = longest - *shortfall;
        [length, (length + length - N::one()).min(longest + *bars - N::of(2.0))]
    }
}

/// `|U - V| / (U + V)`, by Wilder averages that start afresh for each bar.
struct PricePressure;

impl Filter<1, 2, 0, 2, 1> for PricePressure {
    const REACH: Option<usize> = Some(1);

    #[inline(always)]
    fn tap<N: Num>(
        [net, gross]: [N; 2],
        [change]: [N; 1],
        lag: N,
        [length, changes]: [N; 2],
        []: [N; 0],
    ) -> [N; 2] {
        let change = change.or_zero_unless(lag.below(changes));
        let keep = N::select(lag.below(changes - length), (length - N::one()) / length, N::one());
        [net.mul_add(keep, change), gross.mul_add(keep, change.abs())]
    }

    #[inline(always)]
    fn finish<N: Num>([net, gross]: [N; 2], [length, changes]: [N; 2], []: [N; 0]) -> [N; 1] {
        [net.abs().div_or(gross, N::zero()).or_zero_unless(changes.at_least(length))]
    }
}

/// `|U - V| / (U + V)`, by the volume of the rising and of the falling bars.
struct VolumePressure;

impl Filter<3, 1, 0, 2, 1> for VolumePressure {
    const REACH: Option<usize> = Some(0);

    #[inline(always)]
    fn tap<N: Num>(
        [up, down]: [N; 2],
        [price, before, volume]: [N; 3],
        lag: N,
        [length]: [N; 1],
        []: [N; 0],
    ) -> [N; 2] {
        let volume = volume.or_zero_unless(lag.below(length - N::one()));
        [up + volume.or_zero_unless(price.above(before)), down + volume.or_zero_unless(price.below(before))]
    }

    #[inline(always)]
    fn finish<N: Num>([up, down]: [N; 2], _: [N; 1], []: [N; 0]) -> [N; 1] {
        [(up - down).abs().div_or(up + down, N::zero())]
    }
}

struct PowerMean;

impl Filter<1, 3, 1, 2, 1> for PowerMean {
    const REACH: Option<usize> = Some(1);

    #[inline(always)]
    fn tap<N: Num>(
        [sum, weights]: [N; 2],
        [past]: [N; 1],
        lag: N,
        [now, length, pressure]: [N; 3],
        [least]: [N; 1],
    ) -> [N; 2] {
        let within = lag.below(length);
        let share = (-lag.or_zero_unless(within)).mul_add(N::one() / length, N::one());
        let weight = share.weight(pressure.mul_add(N::of(4.0), least)).or_zero_unless(within);
        [weight.mul_add((past - now).or_zero_unless(within), sum), weights + weight]
    }

    #[inline(always)]
    fn finish<N: Num>([sum, weights]: [N; 2], [now, ..]: [N; 3], _: [N; 1]) -> [N; 1] {
        [now + sum / weights]
    }
}
