use barometer_client::{Client, Error, Table, proto};

#[tokio::main]
async fn main() -> Result<(), Error> {
    let address = std::env::args().nth(1).unwrap_or("localhost:8750".into());
    let client = Client::connect(&address).await?;
    let bars = Table::from_numbers(&[("close", &[1.0, 2.0, 4.0, 8.0])])?;

    let reply = client.compute(&bars, &["sma(2)"], Default::default()).await?;
    assert_eq!(reply.numbers("sma(2)").unwrap()[1..], [1.5, 3.0, 6.0]);

    let periods = proto::Axis { name: "period".into(), values: vec![2.0, 4.0], ..Default::default() };
    let options = proto::Options { summary: vec!["last".into()], ..Default::default() };
    let mut sweep = client.sweep(&bars, "sma", vec![periods], options).await?;
    while let Some(part) = sweep.next().await? {
        println!("{:?}", part.reply.numbers("value.last")); // Some([6.0, 3.75])
    }

    let open = proto::Open { indicators: vec!["sma(2)".into()], ..Default::default() };
    let mut stream = client.stream(open).await?;
    stream.warm_up(&bars, 1).await?;
    let reply = stream.bars(&Table::from_numbers(&[("close", &[16.0])])?).await?;
    assert_eq!(reply.numbers("sma(2)").unwrap(), [12.0]);
    Ok(())
}
