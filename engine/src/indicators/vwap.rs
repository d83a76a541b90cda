use super::prelude::*;
use crate::stages::arithmetic::Constant;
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
    let (session, without_volume) = match args.time {
        None => (graph.map(Constant, [], [0.0])[0], 0.0),
        Some(time) => {
            let day = calendar::day(graph, time, args.decimal("utc_offset"));
            let session = match args.choice("anchor") {
                "week" => calendar::week(graph, day),
                "month" => calendar::month(graph, day),
                _ => day,
            };
            (session, f64::NAN)
        }
    };
    graph.recurrence(Vwap, [price, volume, session], [without_volume], RUNNING).into()
}

/// Adds up distances from the session's first traded price, so that a flat session gives that price exactly.
struct Vwap;

impl Recurrence<3, 1, 4, 1> for Vwap {
    const NAME: &'static str = "vwap";

    #[inline(always)]
    fn step<N: Num>(
        state: &mut [N; 4],
        [price, volume, session]: [N; 3],
        [without_volume]: [N; 1],
        _: Age<N>,
    ) -> [N; 1] {
        let [last_session, origin, turnover, traded] = *state;
        let goes_on = session.equals(last_session);
        let (turnover, traded) = (turnover.or_zero_unless(goes_on), traded.or_zero_unless(goes_on));
        let origin = N::select(traded.is_zero(), price, origin);
        let (turnover, traded) = (turnover + (price - origin) * volume, traded + volume);
        *state = [session, origin, turnover, traded];
        [N::select(traded.is_zero(), without_volume, origin + turnover / traded)]
    }
}
