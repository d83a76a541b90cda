use std::collections::HashSet;
use std::sync::Arc;

use barometer_engine::{Emit, Missing, Plan, Stream, StreamOptions};
use serde_json::json;

use super::{check_name, fingerprint};
use crate::app::App;
use crate::problem::{Code, Problem};
use crate::settings::Settings;
use crate::stream::answer::Style;
use crate::stream::definition::Definition;

const NS_PER_SYMBOL: f64 = 300.0;

/// A subscription, checked.
pub(super) struct Spec {
    pub feed: String,
    /// The same for equal subscriptions, on every server and in every release.
    pub key: String,
    pub plan: Plan,
    pub plan_bytes: usize,
    pub options: StreamOptions,
    /// Empty for all.
    pub symbols: HashSet<String>,
    /// How many past rows of each symbol a new subscriber gets.
    pub tail: usize,
    pub style: Style,
}

impl Spec {
    pub async fn plan(
        app: &Arc<App>,
        feed: String,
        definition: Definition,
        symbols: Vec<String>,
    ) -> Result<Self, Problem> {
        let work = definition.planning_work(&app.settings.limits) + NS_PER_SYMBOL * symbols.len() as f64;
        let worker = app.clone();
        app.workers.run(work, move || Spec::new(feed, &definition, symbols, &worker.settings)).await
    }

    pub fn new(
        feed: String,
        definition: &Definition,
        mut symbols: Vec<String>,
        settings: &Settings,
    ) -> Result<Self, Problem> {
        check_name(&feed)?;
        let given = &definition.options;
        let for_publishers = [
            ("strict", given.strict),
            ("group_by", given.group_by.is_some()),
            ("columns", !given.columns.is_empty()),
            ("date_order", given.date_order.is_some()),
            ("decimal", given.decimal.is_some()),
        ];
        if let Some((name, _)) = for_publishers.into_iter().find(|(_, given)| *given) {
            let detail =
                format!("`{name}` is not for subscriptions, whose rows were read when they were published");
            return Err(Problem::new(Code::InvalidParameter, detail).field(format!("options.{name}")));
        }
        let (plan, mut options) = definition.check(settings)?;
        // An old alert should not sound again for each new subscriber.
        let tail = options.compute.tail.take().unwrap_or(if given.r#where.is_some() { 0 } else { 1 });

        symbols.retain(|symbol| !symbol.is_empty());
        symbols.sort();
        symbols.dedup();
        if symbols.len() > options.max_symbols {
            let excess = format!("a subscription has at most {} symbols", options.max_symbols);
            return Err(Problem::limit(excess, "--max-stream-symbols").field("symbols"));
        }

        let single = options.compute.single_precision;
        let identity = json!([
            definition.indicators,
            given.r#where,
            symbols,
            options.interval.map(|interval| interval.to_string()),
            options.emit == Emit::Close,
            options.compute.missing == Missing::Restart,
            options.compute.backend.name(),
            single,
            tail,
        ]);
        let backend = Stream::new(&plan, options.clone())?.backend();
        Ok(Spec {
            key: format!("{:032x}", fingerprint([identity.to_string().as_bytes()])),
            style: Style { backend, singles: if single { plan.outputs().len() } else { 0 } },
            symbols: symbols.into_iter().collect(),
            feed,
            plan,
            plan_bytes: definition.plan_bytes(&settings.limits),
            options,
            tail,
        })
    }
}
