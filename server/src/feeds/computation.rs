//! One computation, which all equal subscriptions on this server share.

use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};
use tokio::sync::{Notify, watch};
use tokio::time::timeout;

use super::backlog::{Backlog, Recent};
use super::checkpoints::{Checkpoint, Checkpoints, PER_HISTORY, Start};
use super::event::Event;
use super::position::Position;
use super::runner::Runner;
use super::spec::Spec;
use super::store::{Entry, Extent, OVERHEAD};
use crate::app::App;
use crate::problem::{Code, Problem};
use crate::stream::quota::Seat;

/// How long a warm-up or a replay waits for an entry that the store is known to have.
const STORE_TIMEOUT: Duration = Duration::from_secs(15);

/// The computations of one subscription: one, unless subscribers resumed from different origins.
/// Its lock makes a crowd that arrives together wait for a single warm-up.
pub(super) type Family = tokio::sync::Mutex<Vec<Weak<Computation>>>;

pub(super) struct Computation {
    backlog: Mutex<Backlog>,
    /// Marks a new event, or the end.
    changed: watch::Sender<()>,
    deserted: Notify,
    _family: Arc<Family>,
}

/// A subscriber's hold on a computation, which stops when the last is dropped.
pub(super) struct Member {
    pub id: u64,
    pub changed: watch::Receiver<()>,
    computation: Arc<Computation>,
}

impl Member {
    pub fn backlog(&self) -> MutexGuard<'_, Backlog> {
        self.computation.backlog.lock()
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        let mut backlog = self.backlog();
        backlog.leave(self.id);
        if backlog.is_deserted() {
            self.computation.deserted.notify_one();
        }
    }
}

/// Joins the subscription's computation, after starting and warming it up if there is none.
pub(super) async fn join(
    app: &Arc<App>,
    spec: &Arc<Spec>,
    extent: Option<Extent>,
    resume: Option<Position>,
) -> Result<Member, Problem> {
    let family = app.feeds.family(spec);
    let mut running = family.lock().await;
    running.retain(|computation| computation.strong_count() > 0);
    let epoch = extent.map_or(0, |extent| extent.epoch);
    if let Some(member) = running.iter().filter_map(Weak::upgrade).find_map(|found| found.join(epoch, resume))
    {
        return Ok(member);
    }

    let seat = app.feeds.computations.take()?;
    let checkpoints = Checkpoints { store: &*app.feeds.store, spec };
    let start = match (extent, resume) {
        (None, _) => Start::empty(spec, Position::UNBORN)?,
        (Some(extent), None) => checkpoints.start(extent).await?,
        (Some(extent), Some(position)) => checkpoints.start_before(position, extent).await?,
    };
    let mut recent = Recent::new(spec.tail);
    for frame in start.recent {
        recent.push(&Event::new(None, frame, Vec::new(), spec.style));
    }
    let backlog = Backlog::new(start.position, recent, app.settings.feeds.max_feed_backlog_bytes);
    let computation = Arc::new(Computation {
        backlog: Mutex::new(backlog),
        changed: watch::Sender::new(()),
        deserted: Notify::new(),
        _family: family.clone(),
    });
    let member = computation.member(&mut computation.backlog.lock(), resume);
    let runner = Runner::new(app.clone(), spec.clone(), start.stream, start.position)?;
    let mut driver = Driver { computation, runner, unsaved: 0, spacing: 0, _seat: seat };
    if let Some(extent) = extent {
        driver.warm_up(extent, resume).await?;
    }
    running.push(Arc::downgrade(&driver.computation));
    app.tasks.spawn(driver.run());
    Ok(member)
}

impl Computation {
    fn join(self: Arc<Self>, epoch: u64, resume: Option<Position>) -> Option<Member> {
        let mut backlog = self.backlog.lock();
        let fits = backlog.ended.is_none()
            && [0, epoch].contains(&backlog.head.epoch)
            && resume.is_none_or(|position| position.origin == backlog.head.origin);
        fits.then(|| self.member(&mut backlog, resume))
    }

    fn member(self: &Arc<Self>, backlog: &mut Backlog, resume: Option<Position>) -> Member {
        let id = backlog.join(resume.unwrap_or(backlog.head).sequence);
        Member { id, changed: self.changed.subscribe(), computation: self.clone() }
    }
}

/// The task that keeps a computation at the head of its feed.
struct Driver {
    computation: Arc<Computation>,
    runner: Runner,
    /// Bytes of entries since the last checkpoint, and how many call for the next.
    unsaved: u64,
    spacing: u64,
    _seat: Seat,
}

impl Driver {
    async fn warm_up(&mut self, extent: Extent, resume: Option<Position>) -> Result<(), Problem> {
        self.spacing = extent.capacity / PER_HISTORY;
        while self.runner.position.sequence < extent.last {
            let entry = stored_entry(&mut self.runner).await?;
            if resume.is_none() && !self.runner.is_next(&entry) {
                // A busy feed trimmed its oldest entries under us, and nobody has seen a value yet.
                self.runner.restart_at(&entry)?;
                self.computation.backlog.lock().recent.clear();
            }
            let wanted = resume.is_some_and(|position| entry.sequence > position.sequence);
            self.step(entry, wanted).await?;
        }
        self.runner.check_fits_feed()?;
        if resume.is_none() {
            self.save().await;
        }
        Ok(())
    }

    async fn run(mut self) {
        match self.follow().await {
            Ok(()) => self.save().await,
            Err(problem) => self.computation.backlog.lock().ended = Some(problem),
        }
    }

    /// Returns when the last subscriber has left.
    async fn follow(&mut self) -> Result<(), Problem> {
        let (computation, app) = (self.computation.clone(), self.runner.app.clone());
        let deserted = async {
            loop {
                computation.deserted.notified().await;
                let mut backlog = computation.backlog.lock();
                if backlog.is_deserted() {
                    break backlog.ended = Some(stopped());
                }
            }
        };
        tokio::pin!(deserted);

        if self.runner.position.epoch == 0 {
            let extent = tokio::select! {
                () = &mut deserted => return Ok(()),
                extent = app.feeds.store.created(&self.runner.spec.feed) => extent,
            };
            self.spacing = extent.capacity / PER_HISTORY;
            self.runner.attach(extent.epoch);
        }
        loop {
            let entry = tokio::select! {
                biased;
                () = &mut deserted => return Ok(()),
                entry = self.runner.next_entry() => entry?,
            };
            self.step(entry, true).await?;
        }
    }

    /// Computes an entry. Its event is not `wanted` if it is before every subscriber's position.
    async fn step(&mut self, entry: Entry, wanted: bool) -> Result<(), Problem> {
        self.unsaved += entry.payload.len() as u64 + OVERHEAD;
        let event = self.runner.apply(entry).await?;
        if wanted {
            self.runner.check_fits_feed()?;
        }
        let announce = wanted && event.is_some();
        let held = self.computation.backlog.lock().advance(self.runner.position, event, wanted);
        if announce {
            self.computation.changed.send_replace(());
        }
        self.runner.account(held)?;
        if wanted && self.unsaved >= self.spacing {
            self.save().await;
        }
        tokio::task::consume_budget().await;
        Ok(())
    }

    /// A failure shortens how far back a subscriber can resume, and must not stop the flow.
    async fn save(&mut self) {
        if std::mem::take(&mut self.unsaved) > 0
            && let Err(problem) = self.try_save().await
        {
            metrics::counter!("barometer_feed_checkpoint_failures_total").increment(1);
            tracing::warn!(
                feed = self.runner.spec.feed,
                detail = problem.detail,
                "a checkpoint was not saved"
            );
        }
    }

    async fn try_save(&mut self) -> Result<(), Problem> {
        let recent = self.computation.backlog.lock().recent.rows();
        let recent = recent.iter().map(|event| event.frame.clone()).collect();
        let bytes = Checkpoint { snapshot: self.runner.snapshot().await?, recent }.to_bytes();
        let Runner { app, spec, position, .. } = &self.runner;
        let most = app.settings.feeds.max_feed_checkpoint_bytes;
        if bytes.len() > most / 2 {
            let detail = format!("a checkpoint of {} bytes would crowd out the feed's others", bytes.len());
            return Err(Problem::limit(detail, "--max-feed-checkpoint-bytes"));
        }
        let (app, spec, position) = (app.clone(), spec.clone(), *position);
        Checkpoints { store: &*app.feeds.store, spec: &spec }.save(position, bytes).await
    }
}

impl Drop for Driver {
    /// Also after a panic, so that no subscriber is left waiting.
    fn drop(&mut self) {
        self.computation.backlog.lock().ended.get_or_insert_with(stopped);
        self.computation.changed.send_replace(());
    }
}

fn stopped() -> Problem {
    Problem::new(
        Code::Unavailable,
        "the subscription's computation stopped; reconnect with the last position",
    )
}

/// The next entry, which should be there already.
pub(super) async fn stored_entry(runner: &mut Runner) -> Result<Entry, Problem> {
    let silent = |_| Problem::new(Code::Unavailable, "the feed's store does not answer; try again");
    timeout(STORE_TIMEOUT, runner.next_entry()).await.map_err(silent)?
}
