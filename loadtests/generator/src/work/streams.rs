use std::time::Instant;

use barometer_client::{Client, Stream, proto};
use tokio::sync::Mutex;

use super::{Failure, Question, Target, Work, in_turn};
use crate::Error;
use crate::market::{Expected, Market};

/// Each answer must be the row that one compute over the whole series has for that bar.
pub struct Streams {
    clients: Vec<Client>,
    cases: Vec<(Market, Expected)>,
    open: proto::Open,
    /// Each stream with its next bar. Empty at the end of its series, and after a failure.
    streams: Vec<Mutex<Option<(Stream, usize)>>>,
}

impl Streams {
    pub async fn new(target: &Target, question: &Question, count: usize) -> Result<Self, Error> {
        let mut cases = Vec::new();
        for market in question.markets() {
            let expected = market.expect(&question.indicators, None)?;
            cases.push((market, expected));
        }
        let open = proto::Open { indicators: question.indicators.clone(), ..Default::default() };
        let (clients, mut streams) = (target.clients().await?, Vec::new());
        for index in 0..count {
            streams.push(Mutex::new(Some((in_turn(&clients, index).stream(open.clone()).await?, 0))));
        }
        Ok(Self { clients, cases, open, streams })
    }
}

impl Work for Streams {
    async fn call(&self, number: usize) -> Result<Instant, Failure> {
        let index = number % self.streams.len();
        let (market, expected) = in_turn(&self.cases, index);
        let mut slot = self.streams[index].lock().await;
        let (mut stream, bar) = match slot.take() {
            Some(open) => open,
            None => (in_turn(&self.clients, index).stream(self.open.clone()).await?, 0),
        };
        let reply = stream.bars(&market.table(bar..bar + 1)).await?;
        let answered = Instant::now();
        expected
            .check(&reply, bar..bar + 1)
            .map_err(|error| Failure::Wrong(format!("bar {bar}: {error}")))?;
        *slot = (bar + 1 < market.bars()).then_some((stream, bar + 1));
        Ok(answered)
    }
}
