use std::time::Instant;

use barometer_client::{Client, Table};

use super::{Failure, Question, Target, Work, in_turn};
use crate::Error;
use crate::market::Expected;

pub struct Grpc {
    clients: Vec<Client>,
    cases: Vec<(Table, Expected)>,
    question: Question,
}

impl Grpc {
    pub async fn new(target: &Target, question: Question) -> Result<Self, Error> {
        let mut cases = Vec::new();
        for market in question.markets() {
            cases.push((market.table(0..market.bars()), market.expect(&question.indicators, question.tail)?));
        }
        Ok(Self { clients: target.clients().await?, cases, question })
    }
}

impl Work for Grpc {
    async fn call(&self, number: usize) -> Result<Instant, Failure> {
        let (client, (table, expected)) = (in_turn(&self.clients, number), in_turn(&self.cases, number));
        let reply = client.compute(table, &self.question.indicators, self.question.options()).await?;
        let answered = Instant::now();
        expected.check(&reply, 0..expected.rows()).map_err(Failure::Wrong)?;
        Ok(answered)
    }
}
