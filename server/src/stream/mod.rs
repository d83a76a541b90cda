//! Streams: one session, under a WebSocket and a gRPC adapter. Feeds share the rest.

pub(crate) mod answer;
pub(crate) mod definition;
mod direct;
pub(crate) mod grpc;
pub(crate) mod input;
pub(crate) mod json;
mod messages;
mod open;
pub(crate) mod quota;
mod session;
pub(crate) mod websocket;

use barometer_engine::Plan;
use metrics::{Counter, Gauge, counter, describe_gauge, gauge};

use crate::limits::size;
use quota::Quota;

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Streams")]
pub(crate) struct StreamSettings {
    /// Open streams
    #[arg(long, env = "BAROMETER_MAX_STREAMS", value_name = "N", default_value_t = 10_000)]
    pub max_streams: usize,

    /// Symbols of a stream, a feed or a subscription
    #[arg(long, env = "BAROMETER_MAX_STREAM_SYMBOLS", value_name = "N", default_value_t = 100_000)]
    pub max_stream_symbols: usize,

    /// State of a stream or a subscription
    #[arg(long, env = "BAROMETER_MAX_STREAM_BYTES", value_name = "SIZE", default_value = "256MiB")]
    #[arg(value_parser = size)]
    pub max_stream_bytes: usize,

    /// Size of a WebSocket message, within --max-body
    #[arg(long, env = "BAROMETER_MAX_WEBSOCKET_MESSAGE", value_name = "SIZE", default_value = "128MiB")]
    #[arg(value_parser = size)]
    pub max_websocket_message: usize,
}

/// What all streams of a server share.
pub(crate) struct Streams {
    open: Quota,
    bars: Counter,
    state_bytes: Gauge,
}

impl Streams {
    pub(crate) fn new(settings: &StreamSettings) -> Self {
        describe_gauge!("barometer_streams_open", "Open streams, over WebSocket and gRPC.");
        describe_gauge!("barometer_stream_state_bytes", "Indicator state held by open streams.");
        Streams {
            open: Quota::new(
                settings.max_streams,
                "streams",
                "--max-streams",
                gauge!("barometer_streams_open"),
            ),
            bars: counter!("barometer_bars_total", "kind" => "stream"),
            state_bytes: gauge!("barometer_stream_state_bytes"),
        }
    }
}

/// Predicted nanoseconds for a message of this size, whose rows are not yet counted.
pub(crate) fn predict(plan: &Plan, bytes: usize) -> f64 {
    /// A bar among many symbols costs more than one in a long series.
    const SCATTERING: f64 = 4.0;
    let rows = bytes / 32 + 1;
    SCATTERING * plan.work(rows) + bytes as f64
}
