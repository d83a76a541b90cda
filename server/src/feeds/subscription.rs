//! One subscriber: past rows or missed entries first, then the shared computation's events.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::{self, BoxStream, StreamExt};
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, Interval, MissedTickBehavior, interval_at, timeout};

use super::checkpoints::Checkpoints;
use super::computation::{self, Member, stored_entry};
use super::event::{Event, Events};
use super::position::{Position, history_lost};
use super::runner::Runner;
use super::spec::Spec;
use super::store::Extent;
use crate::app::App;
use crate::problem::{Code, Problem};
use crate::stream::quota::Seat;

const HEARTBEAT: Duration = Duration::from_secs(5);
const REPLAY_WAIT: Duration = Duration::from_secs(10);
/// A replay merges provisional rows within this many bytes of events.
const REPLAY_BATCH_BYTES: usize = 256 << 10;

pub(super) enum Delivery {
    Event(Arc<Event>),
    /// Entries went by that had nothing for this subscriber.
    Position(Position),
    Idle,
}

pub(super) struct Subscription {
    app: Arc<App>,
    member: Member,
    /// The last position handed out. None until a new subscriber has had its past rows.
    position: Option<Position>,
    pending: VecDeque<Arc<Event>>,
    replay: Option<Replay>,
    heartbeat: Interval,
    _seat: Seat,
}

/// A private computation, paced by its subscriber, of entries older than the shared backlog.
struct Replay {
    runner: Runner,
    _permit: OwnedSemaphorePermit,
}

impl Subscription {
    /// Once this returns, the subscriber will get every entry that is published. An empty
    /// position starts a new subscription.
    pub async fn open(app: Arc<App>, spec: Spec, position: &str) -> Result<Self, Problem> {
        let resume: Option<Position> = (!position.is_empty()).then(|| position.parse()).transpose()?;
        let seat = app.feeds.subscribers.take()?;
        let spec = Arc::new(spec);
        let extent = app.feeds.store.extent(&spec.feed).await?;
        if let Some(position) = resume {
            check_resumable(position, extent)?;
        }
        let member = computation::join(&app, &spec, extent, resume).await?;
        let mut heartbeat = interval_at(Instant::now() + HEARTBEAT, HEARTBEAT);
        heartbeat.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let pending = VecDeque::new();
        let mut subscription =
            Subscription { app, member, position: resume, pending, replay: None, heartbeat, _seat: seat };

        match resume {
            None => subscription.start_with_recent_rows(),
            Some(position) if subscription.member.backlog().reaches(position.sequence) => {}
            Some(position) => {
                subscription.replay = Some(Replay::new(&subscription.app, spec, position).await?)
            }
        }
        Ok(subscription)
    }

    /// Where to resume from if the connection breaks before the first event.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// Ends only with an error.
    pub fn deliveries(self) -> BoxStream<'static, Result<Delivery, Problem>> {
        let stopping = Box::pin(self.app.shutdown.clone().cancelled_owned());
        stream::unfold(Some((self, stopping)), |state| async {
            let (mut subscription, mut stopping) = state?;
            let delivery = tokio::select! {
                biased;
                () = &mut stopping => {
                    let detail = "the server is shutting down; reconnect with the last position";
                    Err(Problem::new(Code::Unavailable, detail))
                }
                delivery = subscription.next() => delivery,
            };
            let state = delivery.is_ok().then_some((subscription, stopping));
            Some((delivery, state))
        })
        .boxed()
    }

    fn start_with_recent_rows(&mut self) {
        let mut backlog = self.member.backlog();
        let (head, mut recent) = (backlog.head, backlog.recent.rows());
        backlog.seek(self.member.id, head.sequence);
        drop(backlog);
        if !recent.end_at(head) {
            self.position = Some(head);
        }
        self.pending.extend(recent.iter().cloned());
    }

    async fn next(&mut self) -> Result<Delivery, Problem> {
        loop {
            if let Some(event) = self.pending.pop_front() {
                return Ok(self.deliver(event));
            }
            if self.replay.is_some() {
                self.replay_some().await?;
                continue;
            }
            self.member.changed.mark_unchanged();
            let (event, head) = {
                let mut backlog = self.member.backlog();
                (backlog.next(self.member.id)?, backlog.head)
            };
            if let Some(event) = event {
                return Ok(self.deliver(event));
            }
            tokio::select! {
                biased;
                _ = self.member.changed.changed() => {}
                _ = self.heartbeat.tick() => return Ok(self.idle_at(head)),
            }
        }
    }

    fn deliver(&mut self, event: Arc<Event>) -> Delivery {
        self.app.feeds.deliveries.increment(1);
        self.position = event.position;
        Delivery::Event(event)
    }

    fn idle_at(&mut self, head: Position) -> Delivery {
        if self.position.is_some_and(|position| position.sequence >= head.sequence) {
            return Delivery::Idle;
        }
        self.position = Some(head);
        Delivery::Position(head)
    }

    /// Fills `pending`, and ends the replay once the backlog can take over.
    async fn replay_some(&mut self) -> Result<(), Problem> {
        let had = self.position.map_or(0, |position| position.sequence);
        let mut events = Events::default();
        while let Some(Replay { runner, .. }) = &mut self.replay
            && events.bytes() < REPLAY_BATCH_BYTES
        {
            let entry = stored_entry(runner).await?;
            let event = runner.apply(entry).await?;
            runner.account(events.bytes())?;
            event.into_iter().filter(|event| event.sequence() > had).for_each(|event| events.push(event));
            tokio::task::consume_budget().await;

            let reached = runner.position.sequence;
            let mut backlog = self.member.backlog();
            if backlog.reaches(reached) {
                backlog.seek(self.member.id, reached);
                self.replay = None;
            }
        }
        events.merge_provisional(u64::MAX);
        self.pending.extend(events.iter().cloned());
        Ok(())
    }
}

impl Replay {
    async fn new(app: &Arc<App>, spec: Arc<Spec>, position: Position) -> Result<Replay, Problem> {
        let permit = timeout(REPLAY_WAIT, app.feeds.replays.clone().acquire_owned()).await;
        let Ok(Ok(permit)) = permit else {
            return Err(Problem::overloaded("too many subscribers are catching up", Duration::from_secs(1)));
        };
        let store = &*app.feeds.store;
        let extent = store.extent(&spec.feed).await?.ok_or_else(|| history_lost("the feed was deleted"))?;
        check_resumable(position, Some(extent))?;
        let start = Checkpoints { store, spec: &spec }.start_before(position, extent).await?;
        Ok(Replay { runner: Runner::new(app.clone(), spec, start.stream, start.position)?, _permit: permit })
    }
}

fn check_resumable(position: Position, extent: Option<Extent>) -> Result<(), Problem> {
    match extent {
        _ if position == Position::UNBORN => Ok(()),
        Some(extent) if extent.epoch == position.epoch && position.sequence <= extent.last => Ok(()),
        Some(extent) if extent.epoch == position.epoch => Err(history_lost("the feed ends before it")),
        _ => Err(history_lost("that feed was deleted, or went with the server that had it in memory")),
    }
}
