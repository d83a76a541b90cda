//! `barometer.v1.IndicatorService`.

use std::sync::Arc;

use barometer_engine::{Axis, GridValue, catalogue};
use barometer_proto::v1::indicator_service_server::IndicatorService;
use barometer_proto::v1::{self as pb, table::Form as Content};
use barometer_tables::Format;
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use tonic::{Extensions, Request, Response, Status, Streaming};

use super::table::{Form, from_proto, to_proto};
use crate::app::App;
use crate::http::body::reservation;
use crate::problem::{Code, Problem, shortened};
use crate::request::{ComputeRequest, Meta, Piece, SweepEncoder, SweepRequest, Upload};

pub(super) struct Indicators(pub(super) Arc<App>);

impl Indicators {
    fn upload(&self, table: Option<&pb::Table>, extensions: &Extensions) -> Upload {
        let memory = reservation(&self.0, extensions);
        let has_text = |plain: &pb::Columns| plain.columns.iter().any(|column| !column.strings.is_empty());
        match table.and_then(|table| table.form.as_ref()) {
            Some(Content::ArrowIpc(bytes)) => Upload::file(bytes, memory),
            Some(Content::Columns(plain)) if has_text(plain) => Upload::text(memory.bytes(), memory),
            _ => Upload::binary(memory.bytes(), memory),
        }
    }
}

#[tonic::async_trait]
impl IndicatorService for Indicators {
    async fn list_indicators(
        &self,
        _: Request<pb::ListIndicatorsRequest>,
    ) -> Result<Response<pb::ListIndicatorsResponse>, Status> {
        let indicators = catalogue().iter().map(|indicator| super::catalogue::entry(indicator)).collect();
        Ok(Response::new(pb::ListIndicatorsResponse { indicators }))
    }

    async fn compute(
        &self,
        request: Request<pb::ComputeRequest>,
    ) -> Result<Response<pb::ComputeResponse>, Status> {
        let (_, extensions, pb::ComputeRequest { data, indicators, options }) = request.into_parts();
        let (upload, form) = (self.upload(data.as_ref(), &extensions), Form::of(data.as_ref()));
        let options = options.unwrap_or_default().into();
        let decode = move || Ok(ComputeRequest { source: from_proto(data)?, indicators, options });
        let encode = move |columns, meta: Meta| {
            Ok(pb::ComputeResponse { data: Some(to_proto(form, columns)?), meta: Some(meta.into()) })
        };
        Ok(Response::new(self.0.pipeline.compute(upload, decode, Format::Arrow, encode).await?))
    }

    type SweepStream = BoxStream<'static, Result<pb::SweepResponse, Status>>;

    async fn sweep(&self, request: Request<pb::SweepRequest>) -> Result<Response<Self::SweepStream>, Status> {
        let (_, extensions, pb::SweepRequest { data, indicator, grid, options }) = request.into_parts();
        let (upload, form) = (self.upload(data.as_ref(), &extensions), Form::of(data.as_ref()));
        let options = options.unwrap_or_default().into();
        let decode = move || {
            let grid = grid.into_iter().map(axis).collect::<Result<_, _>>()?;
            Ok(SweepRequest { source: from_proto(data)?, indicator, grid, options })
        };
        Ok(Response::new(self.0.pipeline.sweep(upload, decode, form).await?.err_into().boxed()))
    }

    type StreamStream = BoxStream<'static, Result<pb::StreamResponse, Status>>;

    async fn stream(
        &self,
        request: Request<Streaming<pb::StreamRequest>>,
    ) -> Result<Response<Self::StreamStream>, Status> {
        Ok(Response::new(crate::stream::grpc::serve(&self.0, request.into_inner())?))
    }
}

fn axis(axis: pb::Axis) -> Result<Axis, Problem> {
    let pb::Axis { name, values, choices, range } = axis;
    match (values.len(), choices.len(), range) {
        (_, 0, None) => Ok(Axis::list(&name, values.into_iter().map(GridValue::Number).collect())),
        (0, _, None) => Ok(Axis::list(&name, choices.into_iter().map(GridValue::Choice).collect())),
        (0, 0, Some(range)) => Ok(Axis::range(&name, range.start, range.end, range.step)),
        _ => {
            let detail = "an axis fills just one of `values`, `choices` and `range`";
            Err(Problem::new(Code::InvalidParameter, detail).field(format!("grid.{}", shortened(&name, 80))))
        }
    }
}

impl SweepEncoder for Form {
    type Output = pb::SweepResponse;

    fn format(&self) -> Format {
        Format::Arrow
    }

    fn cuts_rows(&self) -> bool {
        true
    }

    fn encode(&mut self, piece: Piece, _: bool) -> Result<Self::Output, Problem> {
        let (done, total) = piece.progress;
        Ok(pb::SweepResponse {
            data: Some(to_proto(*self, piece.columns)?),
            meta: Some(piece.meta.into()),
            offset: piece.offset as u64,
            progress: Some(pb::Progress { done: done as u64, total: total as u64 }),
        })
    }
}
