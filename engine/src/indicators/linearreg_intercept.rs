use super::prelude::*;
use crate::stages::line;

pub static INDICATOR: Indicator = Indicator {
    name: "linearreg_intercept",
    title: "Linear regression intercept",
    family: family::STATISTICS,
    description: "The least-squares line through the last `period` values, read `at` the newest or the \
        oldest of them.",
    differences: "The default is TA-Lib's `LINEARREG`. TA-Lib's `LINEARREG_INTERCEPT` and VectorTA's are \
        `at=oldest`.",
    overlay: true,
    params: &[Param::period(14), Param::choice("at", "newest", &["newest", "oldest"])],
    build: |graph, args| vec![line::end(graph, args.source(), args.period(), args.choice("at") == "newest")],
    ..Indicator::USUAL
};
