//! Five indicators on 10,000 symbols over gRPC.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_ipc::reader::StreamReader;
use barometer_proto::v1::indicator_service_client::IndicatorServiceClient;
use barometer_proto::v1::{
    self as pb, stream_request::Message as Sent, stream_response::Message as Received,
};
use clap::ValueEnum;
use tokio::sync::mpsc;
use tonic::Streaming;

use crate::market::{Market, indicators};
use crate::process::Process;
use crate::{Result, quantile};

const SYMBOLS: usize = 10_000;
const BATCH: usize = 1_000;
/// Messages sent ahead of their answers when throughput is measured.
const IN_FLIGHT: usize = 8;
/// Enough for every indicator to have a value.
const WARM_UP: usize = 60 * SYMBOLS;

#[derive(Clone, Copy, ValueEnum)]
pub enum Part {
    RoundTrip,
    Throughput,
    History,
    LongRun,
}

pub async fn run(binary: &Path, parts: &[Part]) -> Result<()> {
    for part in if parts.is_empty() { Part::value_variants() } else { parts } {
        let server = Process::barometer(binary, &[])?;
        match part {
            Part::RoundTrip => round_trip(&server).await?,
            Part::Throughput => throughput(&server).await?,
            Part::History => history(&server).await?,
            Part::LongRun => long_run(&server).await?,
        }
    }
    Ok(())
}

struct Client {
    requests: mpsc::UnboundedSender<pb::StreamRequest>,
    responses: Streaming<pb::StreamResponse>,
    market: Market,
}

impl Client {
    async fn open(server: &Process) -> Result<Self> {
        let (requests, mut queue) = mpsc::unbounded_channel();
        let outgoing = futures_util::stream::poll_fn(move |context| queue.poll_recv(context));
        let open = pb::Open { indicators: indicators(), ..Default::default() };
        requests.send(pb::StreamRequest { message: Some(Sent::Open(open)), tail: None })?;
        let mut client =
            IndicatorServiceClient::new(server.connect().await?).max_decoding_message_size(usize::MAX);
        let mut responses = client.stream(outgoing).await?.into_inner();
        match responses.message().await?.and_then(|response| response.message) {
            Some(Received::Opened(_)) => {
                Ok(Self { requests, responses, market: Market::new(SYMBOLS, BATCH) })
            }
            other => Err(format!("the stream did not open: {other:?}").into()),
        }
    }

    async fn warm(server: &Process) -> Result<Self> {
        let mut client = Self::open(server).await?;
        client.pump(WARM_UP).await?;
        Ok(client)
    }

    fn send(&self, bars: pb::Table, tail: Option<u32>) -> Result<()> {
        Ok(self.requests.send(pb::StreamRequest { message: Some(Sent::Bars(bars)), tail })?)
    }

    async fn receive(&mut self) -> Result<pb::Table> {
        match self.responses.message().await?.and_then(|response| response.message) {
            Some(Received::Values(pb::Values { data: Some(table), meta }))
                if meta.as_ref().is_none_or(|meta| meta.warnings.is_empty()) =>
            {
                Ok(table)
            }
            other => Err(format!("not a clean answer: {other:?}").into()),
        }
    }

    async fn time(&mut self, bars: pb::Table, tail: Option<u32>) -> Result<Duration> {
        let started = Instant::now();
        self.send(bars, tail)?;
        self.receive().await?;
        Ok(started.elapsed())
    }

    /// Returns the nanoseconds per bar.
    async fn pump(&mut self, bars: usize) -> Result<f64> {
        let (started, messages) = (Instant::now(), bars / BATCH);
        for message in 0..messages + IN_FLIGHT {
            if message >= IN_FLIGHT {
                self.receive().await?;
            }
            if message < messages {
                let bars = self.market.arrow(BATCH)?;
                self.send(bars, None)?;
            }
        }
        Ok(started.elapsed().as_nanos() as f64 / bars as f64)
    }

    /// The results of one more message, column after column.
    async fn sample(&mut self) -> Result<Vec<f64>> {
        let bars = self.market.arrow(BATCH)?;
        self.send(bars, None)?;
        let Some(pb::table::Form::ArrowIpc(bytes)) = self.receive().await?.form else { Err("not Arrow")? };
        let batch = StreamReader::try_new(&bytes[..], None)?.next().ok_or("no batch")??;
        let results = batch.columns().iter().filter_map(|column| column.as_primitive_opt::<Float64Type>());
        Ok(results.flatten().map(|value| value.unwrap_or(f64::NAN)).collect())
    }
}

/// The two servers take short turns, so that they meet the same noise.
async fn round_trip(server: &Process) -> Result<()> {
    let echo = Process::start(Command::new(std::env::current_exe()?).arg("echo"))?;
    let mut clients = [Client::warm(server).await?, Client::warm(&echo).await?];
    println!("One-bar round trip in µs (goals: 1.5x the echo at the median, 2x at p99)");
    for (form, table) in [("columns", Market::plain as fn(&mut _, _) -> _), ("Arrow", Market::arrow)] {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..100 {
            for (client, times) in clients.iter_mut().zip(&mut times) {
                for _ in 0..500 {
                    let bar = table(&mut client.market, 1)?;
                    times.push(client.time(bar, None).await?);
                }
            }
        }
        for (name, share) in [("median", 0.5), ("p99", 0.99)] {
            let [own, echo] = times.each_mut().map(|times| quantile(times, share));
            println!("  {form:8}{name:7} Barometer {own:6.1}  echo {echo:6.1}  {:.2}x", own / echo);
        }
    }
    Ok(())
}

async fn throughput(server: &Process) -> Result<()> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/python_server.py");
    let python = Process::start(Command::new("python3").arg(script))?;
    let (mut own, mut peer) = (Client::warm(server).await?, Client::warm(&python).await?);
    let (ours, theirs) = (own.sample().await?, peer.sample().await?);
    // The libraries seed the ADX differently, and that has not yet faded.
    if ours.len() != theirs.len() || !ours.iter().zip(&theirs).all(|(a, b)| (a - b).abs() <= 0.25 * b.abs()) {
        return Err("the two servers do not compute the same".into());
    }
    println!("Million bars a second, 1,000 a message, median of 7 rounds (goal: 20x Python)");
    own.pump(SYMBOLS - BATCH).await?;
    peer.pump(SYMBOLS - BATCH).await?;
    for order in ["as first seen", "shuffled"] {
        let mut rounds = [Vec::new(), Vec::new()];
        for _ in 0..7 {
            rounds[0].push(own.pump(2_000_000).await?);
            rounds[1].push(peer.pump(100_000).await?);
        }
        let [ours, theirs] =
            rounds.map(|mut rounds| 1e3 / *rounds.select_nth_unstable_by(3, f64::total_cmp).1);
        println!(
            "  symbols {order:14} Barometer {ours:.2}  grpcio with wickra {theirs:.2}  {:.1}x",
            ours / theirs
        );
        own.market.shuffle();
        peer.market.shuffle();
    }
    Ok(())
}

async fn history(server: &Process) -> Result<()> {
    const BARS: usize = 1_000_000;
    println!("A history of a million bars in one message with tail 1, in ms, best of 7");
    for symbols in [1, 1_000] {
        let bars = Market::new(symbols, BARS).arrow(BARS)?;
        let options = Some(pb::Options { tail: Some(1), ..Default::default() });
        let request = pb::ComputeRequest { data: Some(bars.clone()), indicators: indicators(), options };
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..7 {
            times[0].push(Client::open(server).await?.time(bars.clone(), Some(1)).await?);
            let mut client = IndicatorServiceClient::new(server.connect().await?);
            let started = Instant::now();
            client.compute(request.clone()).await?;
            times[1].push(started.elapsed());
        }
        let [stream, compute] = times.map(|mut times| quantile(&mut times, 0.0) / 1e3);
        println!("  {symbols:5} symbols  stream {stream:.1}  compute {compute:.1}  {:.2}x", stream / compute);
    }
    Ok(())
}

async fn long_run(server: &Process) -> Result<()> {
    let mut client = Client::warm(server).await?;
    println!("100 million bars (goal: flat)");
    for tenth in 1..=10 {
        let nanos = client.pump(10_000_000).await?;
        println!(
            "  {:3} million  {nanos:.1} ns a bar  {:.1} MiB resident",
            10 * tenth,
            server.resident_mib()
        );
    }
    let state = server.metric("barometer_stream_state_bytes")?;
    client
        .requests
        .send(pb::StreamRequest { message: Some(Sent::Snapshot(pb::SnapshotRequest {})), tail: None })?;
    let Some(Received::Snapshot(snapshot)) = client.responses.message().await?.and_then(|next| next.message)
    else {
        Err("no snapshot")?
    };
    let (state, saved) = (state as usize / SYMBOLS, snapshot.state.len() / SYMBOLS);
    println!("  bytes a symbol: {state} in memory, {saved} in a snapshot");
    Ok(())
}
