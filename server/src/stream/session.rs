//! One stream, whatever carries it: each message in, one answer out.

use std::sync::Arc;

use barometer_engine::Stream;
use barometer_proto::v1 as pb;
use bytes::Bytes;

use super::answer::Answer;
use super::definition::Definition;
use super::input::Kind;
use super::open::Open;
use super::predict;
use super::quota::Seat;
use crate::app::App;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};
use crate::request::Source;

const RESTORING_NS_PER_BYTE: f64 = 4.0;

pub(super) enum Command {
    /// With a snapshot, or nothing.
    Open(Box<Definition>, Bytes),
    Rows {
        kind: Kind,
        sent: Sent,
        tail: Option<usize>,
    },
    Snapshot,
}

pub(super) enum Sent {
    Json(Source),
    Proto(pb::Table),
}

pub(super) enum Reply {
    Opened(pb::Opened),
    Values(Box<Answer>),
    /// Only in answer to protobuf.
    Encoded(pb::Values),
    Snapshot(Vec<u8>),
    Error(Problem),
}

/// A client's message, in the form that its answer will have too.
pub(super) trait Message: Send + 'static {
    type Answer: Send + 'static;
    const IS_JSON: bool;

    fn bytes(&self) -> usize;

    fn encoder(&self) -> Encoder<Self::Answer>;

    fn command(self) -> Result<Command, Problem>;
}

pub(super) type Encoder<Answer> = fn(Reply) -> Result<Answer, Problem>;

pub(super) struct Session {
    app: Arc<App>,
    /// Away while a worker has it, and gone if that worker panicked.
    open: Option<Box<Open>>,
    _seat: Seat,
}

impl Session {
    pub fn new(app: Arc<App>) -> Result<Self, Problem> {
        Ok(Session { _seat: app.streams.open.take()?, open: None, app })
    }

    /// An error ends the stream, and leaves this message unanswered.
    ///
    /// A client sends ahead, so refusing a valid message for lack of room would leave a hole in its
    /// series. Messages are therefore never turned away from the queue, where a stream has only one,
    /// and a lack of memory ends the stream as a shutdown does.
    pub async fn answer<M: Message>(&mut self, message: M) -> Result<M::Answer, Problem> {
        let (bytes, encode) = (message.bytes(), message.encoder());
        let parsing = bytes as f64 * if M::IS_JSON { 20.0 } else { 1.0 };
        if let Some(open) = &self.open {
            let cost = parsing + predict(&open.plan, bytes);
            return self.perform(cost, bytes, || message.command(), encode).await;
        }
        // A few bytes can ask for a long plan, so they are read before a lane is chosen.
        let command = self.app.workers.run_admitted(parsing, || Ok(message.command())).await?;
        let cost = match &command {
            Ok(Command::Open(definition, snapshot)) => {
                definition.planning_work(&self.app.settings.limits)
                    + RESTORING_NS_PER_BYTE * snapshot.len() as f64
            }
            _ => 0.0,
        };
        self.perform(cost, bytes, || command, encode).await
    }

    async fn perform<A: Send + 'static>(
        &mut self,
        cost: f64,
        bytes: usize,
        command: impl FnOnce() -> Result<Command, Problem> + Send + 'static,
        encode: Encoder<A>,
    ) -> Result<A, Problem> {
        let (app, mut open) = (self.app.clone(), self.open.take());
        let job = move || {
            let memory = app.memory.account();
            let command = memory.grow(bytes).and_then(|()| command());
            let answer = match command.and_then(|command| run(&app, &mut open, command, &memory)) {
                Ok(reply) => encode(reply),
                Err(problem) if problem.code == Code::Overloaded && open.is_some() => Err(problem),
                Err(problem) => {
                    problem.record();
                    encode(Reply::Error(problem))
                }
            };
            Ok((answer, open))
        };
        let answer;
        (answer, self.open) = self.app.workers.run_admitted(cost, job).await?;
        answer
    }

    /// What to leave the client with when the server ends the stream for this reason.
    pub async fn farewell(&mut self, reason: &Problem) -> Option<Reply> {
        let open =
            self.open.take().filter(|_| matches!(reason.code, Code::Unavailable | Code::Overloaded))?;
        let cost = open.stream.bytes() as f64;
        self.app.workers.run_admitted(cost, move || Ok(Reply::Snapshot(open.stream.snapshot()))).await.ok()
    }
}

pub(super) fn shutting_down() -> Problem {
    Problem::new(Code::Unavailable, "the server is shutting down; reconnect with the snapshot")
}

fn run(
    app: &Arc<App>,
    open: &mut Option<Box<Open>>,
    command: Command,
    memory: &Reservation,
) -> Result<Reply, Problem> {
    match (command, open.as_mut()) {
        (Command::Open(definition, snapshot), None) => {
            let Open { stream, plan, .. } = &**open.insert(Box::new(Open::new(app, *definition, &snapshot)?));
            let (outputs, inputs) = (plan.outputs().to_vec(), plan.inputs().to_vec());
            Ok(Reply::Opened(pb::Opened { outputs, inputs, symbols: stream.symbols() as u32 }))
        }
        (Command::Open(..), Some(_)) => {
            let detail = "the stream is open already; other indicators need another stream";
            Err(Problem::new(Code::InvalidRequest, detail).field("open"))
        }
        (_, None) => {
            Err(Problem::new(Code::InvalidRequest, "send `open` first, with the indicators to compute"))
        }
        (Command::Snapshot, Some(open)) => Ok(Reply::Snapshot(snapshot(&open.stream))),
        (Command::Rows { kind, sent, tail }, Some(open)) => {
            open.update(kind, sent, tail, memory).map_err(|problem| kind.blame(problem))
        }
    }
}

/// The request for it is tiny, so this may be the runtime's own thread.
fn snapshot(stream: &Stream) -> Vec<u8> {
    if stream.bytes() > 1 << 20 {
        tokio::task::block_in_place(|| stream.snapshot())
    } else {
        stream.snapshot()
    }
}
