//! `barometer.v1.FeedService`.

use std::sync::Arc;

use barometer_proto::v1::feed_service_server::FeedService;
use barometer_proto::v1::{self as pb, publish_request::Rows};
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt, future};
use prost::Message;
use tonic::{Request, Response, Status};

use super::publish::{Publication, publish};
use super::spec::Spec;
use super::subscription::{Delivery, Subscription};
use crate::app::App;
use crate::grpc::table::{Form, from_proto};
use crate::http::body::reservation;
use crate::problem::{Code, Problem};
use crate::stream::definition::Definition;
use crate::stream::input::Kind;

const NS_PER_BYTE: f64 = 5.0;

pub(crate) struct Service(pub Arc<App>);

type Reply<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl FeedService for Service {
    async fn publish(&self, request: Request<pb::PublishRequest>) -> Reply<pb::PublishResponse> {
        let (_, extensions, request) = request.into_parts();
        let cost = request.encoded_len() as f64 * NS_PER_BYTE;
        let pb::PublishRequest { feed, rows, id } = request;
        let (kind, table) = match rows {
            Some(Rows::Bars(table)) => (Kind::Bars, table),
            Some(Rows::Ticks(table)) => (Kind::Ticks, table),
            None => return Err(Problem::new(Code::InvalidRequest, "a publish has `bars` or `ticks`").into()),
        };
        let decode = move || {
            let source = from_proto(Some(table)).map_err(|problem| kind.blame(problem))?;
            Ok(Publication { kind: Some(kind), source, id })
        };
        Ok(Response::new(publish(&self.0, &feed, cost, reservation(&self.0, &extensions), decode).await?))
    }

    type SubscribeStream = BoxStream<'static, Result<pb::SubscribeResponse, Status>>;

    async fn subscribe(&self, request: Request<pb::SubscribeRequest>) -> Reply<Self::SubscribeStream> {
        let pb::SubscribeRequest { feed, indicators, symbols, interval, emit, options, position, format } =
            request.into_inner();
        let form = match format.to_ascii_lowercase().as_str() {
            "" | "columns" => Form::Plain,
            "arrow" => Form::Arrow,
            _ => {
                return Err(Problem::new(Code::InvalidParameter, "`format` is columns or arrow")
                    .field("format")
                    .into());
            }
        };
        let definition =
            Definition { indicators, interval, emit, options: options.unwrap_or_default().into() };
        let spec = Spec::plan(&self.0, feed, definition, symbols).await?;
        let subscription = Subscription::open(self.0.clone(), spec, &position).await?;

        let position = subscription.position().and_then(|position| position.to_string().parse().ok());
        let messages =
            subscription.deliveries().try_filter_map(move |delivery| future::ready(encode(delivery, form)));
        let mut response = Response::new(messages.err_into().boxed());
        if let Some(position) = position {
            response.metadata_mut().insert("barometer-position", position);
        }
        Ok(response)
    }

    async fn list_feeds(&self, _: Request<pb::ListFeedsRequest>) -> Reply<pb::ListFeedsResponse> {
        Ok(Response::new(pb::ListFeedsResponse { feeds: self.0.feeds.list().await? }))
    }

    async fn delete_feed(&self, request: Request<pb::DeleteFeedRequest>) -> Reply<pb::DeleteFeedResponse> {
        self.0.feeds.delete(&request.get_ref().feed).await?;
        Ok(Response::new(pb::DeleteFeedResponse {}))
    }
}

/// HTTP/2 has keep-alives of its own.
fn encode(delivery: Delivery, form: Form) -> Result<Option<pb::SubscribeResponse>, Problem> {
    let (values, position) = match delivery {
        Delivery::Event(event) => (Some(event.proto(form)?), event.position),
        Delivery::Position(position) => (None, Some(position)),
        Delivery::Idle => return Ok(None),
    };
    Ok(Some(pb::SubscribeResponse {
        values,
        position: position.map(|at| at.to_string()).unwrap_or_default(),
    }))
}
