use super::prelude::*;
use crate::stages::bar::typical_price;
use crate::stages::calendar;
use crate::stages::sums::RUNNING;

pub static INDICATOR: Indicator = Indicator {
    name: "vwap",
    title: "Volume-weighted average price",
    family: family::VOLUME,
    description: "The mean of the typical price since the first bar, weighted by volume; 0 until there is \
        volume. Charts restart it each session: `vwap(day)`, `vwap(week)` (on Monday) or `vwap(month)`, \
        which need a `time` column and have no value until the session has volume. Sessions start at \
        midnight, `utc_offset` hours east of Greenwich.",
    differences: "The default is TA-Lib's `VWAP`. VectorTA's always restarts, and takes any one price.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE, Input::VOLUME],
    params: &[
        Param::choice("anchor", "none", &["none", "day", "week", "month"]),
        Param::decimal("utc_offset", 0.0, Some(-24.0), Some(24.0)),
    ],
    reads_time: |params| params.choice("anchor") != "none",
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [high, low, close, volume] = args.series();
    let price = typical_price(graph, [high, low, close]);
    let Some(time) = args.time else { return graph.recurrence(Vwap, [price, volume], [], RUNNING).into() };
    let day = calendar::day(graph, time, args.decimal("utc_offset"));
    let session = match args.choice("anchor") {
        "week" => calendar::week(graph, day),
        "month" => calendar::month(graph, day),
        _ => day,
    };
    graph.recurrence(SessionVwap, [price, volume, session], [], RUNNING).into()
}

/// Adds up distances from the first traded price, so that a flat market gives that price exactly.
#[inline(always)]
fn average<N: Num>([origin, turnover, traded]: [&mut N; 3], price: N, volume: N, without_volume: N) -> N {
    *origin = N::select(traded.is_zero(), price, *origin);
    (*turnover, *traded) = (*turnover + (price - *origin) * volume, *traded + volume);
    N::select(traded.is_zero(), without_volume, *origin + *turnover / *traded)
}

struct Vwap;

impl Recurrence<2, 0, 3, 1> for Vwap {
    const NAME: &'static str = "vwap";

    #[inline(always)]
    fn step<N: Num>(state: &mut [N; 3], [price, volume]: [N; 2], []: [N; 0], _: Age<N>) -> [N; 1] {
        let [origin, turnover, traded] = state;
        [average([origin, turnover, traded], price, volume, N::zero())]
    }
}

struct SessionVwap;

impl Recurrence<3, 0, 4, 1> for SessionVwap {
    const NAME: &'static str = "session_vwap";

    #[inline(always)]
    fn step<N: Num>(state: &mut [N; 4], [price, volume, session]: [N; 3], []: [N; 0], _: Age<N>) -> [N; 1] {
        let [last_session, origin, turnover, traded] = state;
        let goes_on = session.equals(*last_session);
        *last_session = session;
        (*turnover, *traded) = (turnover.or_zero_unless(goes_on), traded.or_zero_unless(goes_on));
        [average([origin, turnover, traded], price, volume, N::nan())]
    }
}
