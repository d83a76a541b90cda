//! One publisher, and one or 1,000 equal subscribers, each on a connection of its own.

use std::path::Path;
use std::time::{Duration, Instant};

use barometer_proto::v1::feed_service_client::FeedServiceClient;
use barometer_proto::v1::{self as pb, publish_request::Rows};
use futures_util::future::try_join_all;
use tokio::time::{interval, timeout};
use tonic::Streaming;
use tonic::transport::Channel;

use crate::market::{Market, indicators};
use crate::process::Process;
use crate::{Result, quantile};

const FEED: &str = "bench";
const BARS: usize = 10;
/// Delay is measured at this pace, and throughput with no pause.
const PAUSE: Duration = Duration::from_millis(50);
const PACED: usize = 100;
const UNPACED: usize = 2_000;

pub async fn run(binary: &Path) -> Result<()> {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        setrlimit(Resource::Nofile, Rlimit { current: Some(4096), ..getrlimit(Resource::Nofile) })?;
    }
    println!("store   subscribers  rows computed  worker ms  deliveries/s  delay in ms: median    p99");
    for store in ["memory", "NATS"] {
        for subscribers in [1, 1_000] {
            let storage = tempfile::tempdir()?;
            let broker = (store == "NATS").then(|| Process::nats(storage.path())).transpose()?;
            let flag = broker.as_ref().map(|broker| format!("--nats=nats://{}", broker.address));
            let server = Process::barometer(binary, flag.as_deref().as_slice())?;
            print!("{store:8}{subscribers:11}");
            timeout(Duration::from_secs(300), measure(&server, subscribers)).await??;
        }
    }
    Ok(())
}

struct Desk {
    publisher: FeedServiceClient<Channel>,
    market: Market,
    subscribers: Vec<Streaming<pb::SubscribeResponse>>,
}

async fn measure(server: &Process, subscribers: usize) -> Result<()> {
    let publisher = FeedServiceClient::new(server.connect().await?);
    let mut desk = Desk { publisher, market: Market::new(BARS, BARS), subscribers: Vec::new() };
    for _ in 0..subscribers {
        let request =
            pb::SubscribeRequest { feed: FEED.into(), indicators: indicators(), ..Default::default() };
        let mut client = FeedServiceClient::new(server.connect().await?);
        desk.subscribers.push(client.subscribe(request).await?.into_inner());
    }
    desk.exchange(1, None).await?;
    let worked = || server.metric("barometer_compute_seconds_sum");
    let before = worked()?;
    let mut delays = desk.exchange(PACED, Some(PAUSE)).await?;
    let started = Instant::now();
    let rate = desk.exchange(UNPACED, None).await?.len() as f64 / started.elapsed().as_secs_f64();

    let (computed, work) = (server.metric("barometer_feed_rows_computed_total")?, 1e3 * (worked()? - before));
    let [median, p99] = [0.5, 0.99].map(|share| quantile(&mut delays, share) / 1e3);
    println!("{computed:15}{work:11.1}{rate:14.0}{median:21.2}{p99:7.2}");
    if computed != ((1 + PACED + UNPACED) * BARS) as f64 {
        return Err("the engine did not compute each row exactly once".into());
    }
    Ok(())
}

impl Desk {
    /// Publishes, and returns the delay of each delivery from the start of its publish.
    async fn exchange(&mut self, publishes: usize, pause: Option<Duration>) -> Result<Vec<Duration>> {
        let readers = self.subscribers.drain(..).map(|subscriber| tokio::spawn(read(subscriber, publishes)));
        let readers: Vec<_> = readers.collect();
        let (mut pace, mut sent) = (pause.map(interval), Vec::new());
        for _ in 0..publishes {
            if let Some(pace) = &mut pace {
                sent.push(pace.tick().await.into_std());
            } else {
                sent.push(Instant::now());
            }
            let rows = Some(Rows::Bars(self.market.plain(BARS)?));
            self.publisher.publish(pb::PublishRequest { feed: FEED.into(), rows, id: String::new() }).await?;
        }
        let mut delays = Vec::new();
        for reader in try_join_all(readers).await? {
            let (subscriber, arrivals) = reader?;
            self.subscribers.push(subscriber);
            delays.extend(arrivals.iter().zip(&sent).map(|(arrived, sent)| *arrived - *sent));
        }
        Ok(delays)
    }
}

async fn read(
    mut subscriber: Streaming<pb::SubscribeResponse>,
    events: usize,
) -> Result<(Streaming<pb::SubscribeResponse>, Vec<Instant>)> {
    let mut arrivals = Vec::with_capacity(events);
    while arrivals.len() < events {
        match subscriber
            .message()
            .await?
            .ok_or("the subscription ended")?
            .values
            .and_then(|values| values.meta)
        {
            Some(meta) if meta.rows == BARS as u64 => arrivals.push(Instant::now()),
            Some(meta) => return Err(format!("an event is not one publish: {meta:?}").into()),
            None => {}
        }
    }
    Ok((subscriber, arrivals))
}
