use std::time::Duration;

use bytes::Bytes;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::time::{Instant, sleep};
use tonic::Streaming;

use crate::proto::stream_request::Message as Sent;
use crate::proto::stream_response::Message as Received;
use crate::{Client, Error, Reply, Table, proto};

const RESUME_WITHIN: Duration = Duration::from_secs(30);
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// Indicators that are kept up to date as bars or ticks arrive.
///
/// A server that shuts down leaves a snapshot. The stream then tries for 30 seconds to reopen from it,
/// and goes on with the same bits. A server that crashes leaves none, so every later call fails with
/// `UNAVAILABLE`: open a new stream from your last [`snapshot`](Self::snapshot), and replay from there.
///
/// If a call is cancelled, its rows still count; only its answer is lost.
#[derive(Debug)]
pub struct Stream {
    client: Client,
    open: proto::Open,
    /// Whether `open.state` holds every row that has been answered.
    resumable: bool,
    call: Result<Call, Error>,
    unanswered: Option<proto::StreamRequest>,
}

impl Stream {
    pub(crate) async fn open(client: Client, open: proto::Open) -> Result<Self, Error> {
        let call = Ok(Call::open(&client, &open).await?);
        Ok(Self { client, open, resumable: true, call, unanswered: None })
    }

    /// Sends bars, and returns the rows that they give. A table that is refused changes nothing.
    pub async fn bars(&mut self, bars: &Table) -> Result<Reply, Error> {
        self.rows(Sent::Bars(bars.into()), None).await
    }

    /// Sends a history of bars, and returns only the newest `tail` rows of each symbol.
    pub async fn warm_up(&mut self, bars: &Table, tail: u32) -> Result<Reply, Error> {
        self.rows(Sent::Bars(bars.into()), Some(tail)).await
    }

    /// Sends trades, with `time`, `price` and optionally `size` and `symbol`.
    pub async fn ticks(&mut self, ticks: &Table) -> Result<Reply, Error> {
        self.rows(Sent::Ticks(ticks.into()), None).await
    }

    /// The stream's state, for the `state` of a later [`proto::Open`].
    pub async fn snapshot(&mut self) -> Result<Bytes, Error> {
        match self.exchange(Sent::Snapshot(proto::SnapshotRequest {}), None).await? {
            Received::Snapshot(snapshot) => Ok(snapshot.state),
            other => Err(refusal(other)),
        }
    }

    async fn rows(&mut self, message: Sent, tail: Option<u32>) -> Result<Reply, Error> {
        match self.exchange(message, tail).await? {
            Received::Values(values) => Reply::decode(values.data, values.meta),
            other => Err(refusal(other)),
        }
    }

    async fn exchange(&mut self, message: Sent, tail: Option<u32>) -> Result<Received, Error> {
        if self.unanswered.is_some() {
            // It belongs to a call that was cancelled.
            self.answer().await?;
        }
        let request = proto::StreamRequest { message: Some(message), tail };
        if let Ok(call) = &self.call {
            call.send(request.clone());
        }
        self.unanswered = Some(request);
        self.answer().await
    }

    /// Waits for the answer to `unanswered`, on as many connections as it takes.
    async fn answer(&mut self) -> Result<Received, Error> {
        let (mut deadline, mut pause) = (None, FIRST_PAUSE);
        loop {
            let error = match self.receive().await {
                Ok(answer) => {
                    self.unanswered = None;
                    return Ok(answer);
                }
                Err(error) => error,
            };
            self.call = Err(error.clone());
            let deadline = *deadline.get_or_insert_with(|| Instant::now() + RESUME_WITHIN);
            if !self.resumable || !error.is_transient() || Instant::now() >= deadline {
                self.unanswered = None;
                return Err(error);
            }
            sleep(pause.max(error.retry_after().unwrap_or_default()).min(LONGEST_PAUSE)).await;
            pause = LONGEST_PAUSE.min(pause * 2);
            self.call = Call::open(&self.client, &self.open).await;
            if let (Ok(call), Some(request)) = (&self.call, &self.unanswered) {
                call.send(request.clone());
            }
        }
    }

    async fn receive(&mut self) -> Result<Received, Error> {
        let call = self.call.as_mut().map_err(|error| error.clone())?;
        let asked_for_snapshot =
            matches!(self.unanswered, Some(proto::StreamRequest { message: Some(Sent::Snapshot(_)), .. }));
        loop {
            let answer = call.receive().await?;
            match &answer {
                Received::Values(_) => self.resumable = false,
                Received::Snapshot(snapshot) => {
                    (self.open.state, self.resumable) = (snapshot.state.clone(), true);
                    if !asked_for_snapshot {
                        continue;
                    }
                }
                Received::Opened(_) | Received::Error(_) => {}
            }
            return Ok(answer);
        }
    }
}

/// One gRPC call of a stream, which has been opened.
#[derive(Debug)]
struct Call {
    requests: UnboundedSender<proto::StreamRequest>,
    responses: Streaming<proto::StreamResponse>,
}

impl Call {
    async fn open(client: &Client, open: &proto::Open) -> Result<Self, Error> {
        let (requests, mut queue) = unbounded_channel();
        // Queued first, because a proxy may hold the response's headers back until there is an answer.
        let _ = requests.send(proto::StreamRequest { message: Some(Sent::Open(open.clone())), tail: None });
        let queue = futures_util::stream::poll_fn(move |context| queue.poll_recv(context));
        let mut call = Self { requests, responses: client.call_stream(queue).await? };
        match call.receive().await? {
            Received::Opened(_) => Ok(call),
            other => Err(refusal(other)),
        }
    }

    /// If the call has ended, `receive` says why.
    fn send(&self, request: proto::StreamRequest) {
        let _ = self.requests.send(request);
    }

    async fn receive(&mut self) -> Result<Received, Error> {
        let response = self.responses.message().await?;
        let response = response.ok_or_else(|| Error::new("UNAVAILABLE", "the server ended the stream"))?;
        response.message.ok_or_else(|| Error::bad_answer("it is of an unknown kind"))
    }
}

fn refusal(answer: Received) -> Error {
    match answer {
        Received::Error(problem) => problem.into(),
        _ => Error::bad_answer("it does not match the message"),
    }
}
