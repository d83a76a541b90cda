use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::transport::{Channel, Endpoint};
use tonic::{Request, Streaming};

use crate::proto::feed_service_client::FeedServiceClient;
use crate::proto::indicator_service_client::IndicatorServiceClient;
use crate::proto::publish_request::Rows;
use crate::{Error, Reply, Stream, Subscription, Sweep, Table, proto};

/// Calls a server. Clones share its connection, which is made again if it breaks.
#[derive(Clone, Debug)]
pub struct Client {
    channel: Channel,
    authorization: Option<AsciiMetadataValue>,
}

impl Client {
    /// Connects to an address such as `http://localhost:8750` or `localhost:8750`.
    pub async fn connect(address: &str) -> Result<Self, Error> {
        let invalid =
            |detail| Error::new("INVALID_REQUEST", format!("cannot connect to `{address}`: {detail}"));
        let url = match address.split_once("://") {
            None => format!("http://{address}"),
            Some(("http", _)) => address.to_owned(),
            Some(("https", _)) => {
                return Err(invalid("for TLS, give `Client::new` a channel with a `tls_config`"));
            }
            Some(_) => return Err(invalid("the scheme must be `http`")),
        };
        let endpoint = Endpoint::from_shared(url)
            .map_err(|_| invalid("it is not HOST:PORT or a URL"))?
            .connect_timeout(Duration::from_secs(20))
            .tcp_keepalive(Some(Duration::from_secs(30)))
            // The defaults throttle large replies.
            .initial_stream_window_size(4 << 20)
            .initial_connection_window_size(32 << 20)
            .max_frame_size(1 << 20);
        let channel = endpoint.connect().await;
        channel
            .map(Self::new)
            .map_err(|error| Error::unreachable(format!("cannot connect to `{address}`"), &error))
    }

    /// Uses a channel of your own: for TLS, timeouts, or balancing over replicas.
    pub fn new(channel: Channel) -> Self {
        Self { channel, authorization: None }
    }

    /// Sends this key with every call.
    pub fn with_api_key(self, key: &str) -> Result<Self, Error> {
        let mut value = AsciiMetadataValue::try_from(format!("Bearer {}", key.trim())).map_err(|_| {
            Error::new("UNAUTHENTICATED", "the API key has a character that a header cannot hold")
        })?;
        value.set_sensitive(true);
        Ok(Self { authorization: Some(value), ..self })
    }

    /// Describes every indicator.
    pub async fn indicators(&self) -> Result<Vec<proto::Indicator>, Error> {
        let request = self.request(proto::ListIndicatorsRequest {});
        Ok(self.indicator_service().list_indicators(request).await?.into_inner().indicators)
    }

    /// Computes expressions, such as `rsi(14)`, over a table.
    pub async fn compute(
        &self,
        table: &Table,
        indicators: &[impl AsRef<str>],
        options: proto::Options,
    ) -> Result<Reply, Error> {
        let indicators = indicators.iter().map(|text| text.as_ref().to_owned()).collect();
        let request = proto::ComputeRequest { data: Some(table.into()), indicators, options: Some(options) };
        let response = self.indicator_service().compute(self.request(request)).await?.into_inner();
        Reply::decode(response.data, response.meta)
    }

    /// Computes one expression for every combination of a grid.
    pub async fn sweep(
        &self,
        table: &Table,
        indicator: &str,
        grid: Vec<proto::Axis>,
        options: proto::Options,
    ) -> Result<Sweep, Error> {
        let (data, indicator) = (Some(table.into()), indicator.to_owned());
        let request = self.request(proto::SweepRequest { data, indicator, grid, options: Some(options) });
        Ok(Sweep(self.indicator_service().sweep(request).await?.into_inner()))
    }

    /// Opens a stream, which keeps indicators up to date as bars or ticks arrive.
    pub async fn stream(&self, open: proto::Open) -> Result<Stream, Error> {
        Stream::open(self.clone(), open).await
    }

    /// Adds bars or ticks to a feed. A repeat with the same `id` counts once; an empty `id` always counts.
    pub async fn publish(&self, feed: &str, rows: Rows, id: &str) -> Result<proto::PublishResponse, Error> {
        let request = proto::PublishRequest { feed: feed.to_owned(), rows: Some(rows), id: id.to_owned() };
        Ok(self.feed_service().publish(self.request(request)).await?.into_inner())
    }

    /// Follows a feed. The request's `format` is ignored: replies are Arrow.
    pub async fn subscribe(&self, request: proto::SubscribeRequest) -> Result<Subscription, Error> {
        let request = self.request(proto::SubscribeRequest { format: "arrow".to_owned(), ..request });
        Ok(Subscription::new(self.feed_service().subscribe(request).await?))
    }

    pub(crate) async fn call_stream(
        &self,
        requests: impl futures_util::Stream<Item = proto::StreamRequest> + Send + 'static,
    ) -> Result<Streaming<proto::StreamResponse>, Error> {
        Ok(self.indicator_service().stream(self.request(requests)).await?.into_inner())
    }

    fn indicator_service(&self) -> IndicatorServiceClient<Channel> {
        IndicatorServiceClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
    }

    fn feed_service(&self) -> FeedServiceClient<Channel> {
        FeedServiceClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
    }

    fn request<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        if let Some(value) = &self.authorization {
            request.metadata_mut().insert("authorization", value.clone());
        }
        request
    }
}
