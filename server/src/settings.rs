//! The settings of `barometer serve`. Each is a flag and a `BAROMETER_*` variable.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use humantime::parse_duration;

use crate::feeds::FeedSettings;
use crate::limits::{self, Limits};
use crate::stream::StreamSettings;
use crate::telemetry::Logging;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  barometer serve --listen 127.0.0.1:9000 --log-format json
  barometer serve --listen 0.0.0.0:8750 --api-keys-file keys.txt --tls-cert cert.pem --tls-key key.pem")]
pub(crate) struct Settings {
    /// The address for gRPC, Flight, HTTP and WebSocket; port 0 picks a free one
    #[arg(long, env = "BAROMETER_LISTEN", value_name = "HOST:PORT", default_value = "127.0.0.1:8750")]
    pub(crate) listen: String,

    #[command(flatten)]
    pub(crate) threads: Threads,

    /// What `barometer calibrate` wrote [default: calibrate briefly in the background]
    #[arg(long, env = "BAROMETER_COST_TABLE", value_name = "FILE")]
    pub(crate) cost_table: Option<PathBuf>,

    #[command(flatten)]
    pub(crate) limits: Limits,

    #[command(flatten)]
    pub(crate) capacity: Capacity,

    #[command(flatten)]
    pub(crate) timeouts: Timeouts,

    #[command(flatten)]
    pub(crate) streams: StreamSettings,

    #[command(flatten)]
    pub(crate) feeds: FeedSettings,

    #[command(flatten)]
    pub(crate) security: Security,

    #[command(flatten)]
    pub(crate) logging: Logging,
}

#[derive(clap::Args, Clone, Copy)]
pub(crate) struct Threads {
    /// Threads that compute [default: the CPUs, or the container's quota]
    #[arg(long, env = "BAROMETER_THREADS", value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub(crate) fn count(self) -> usize {
        // The standard library heeds both the affinity mask and the cgroup's quota.
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits of the server")]
pub(crate) struct Capacity {
    /// Memory held by all requests in flight [default: 4GiB, or half the container's limit if less]
    #[arg(long, env = "BAROMETER_MAX_MEMORY", value_name = "SIZE", value_parser = limits::size)]
    pub(crate) max_memory: Option<usize>,

    /// Predicted wait past which a small request is refused
    #[arg(long, env = "BAROMETER_MAX_SMALL_QUEUE", value_name = "TIME", default_value = "100ms")]
    #[arg(value_parser = parse_duration)]
    pub(crate) max_small_queue: Duration,

    /// Predicted wait past which a large request is refused
    #[arg(long, env = "BAROMETER_MAX_LARGE_QUEUE", value_name = "TIME", default_value = "5s")]
    #[arg(value_parser = parse_duration)]
    pub(crate) max_large_queue: Duration,

    /// Sweeps in progress
    #[arg(long, env = "BAROMETER_MAX_SWEEPS", value_name = "N", default_value_t = 128)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    pub(crate) max_sweeps: u16,

    /// Open connections; more wait to be accepted
    #[arg(long, env = "BAROMETER_MAX_CONNECTIONS", value_name = "N", default_value_t = 10_000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) max_connections: u32,
}

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Timeouts")]
pub(crate) struct Timeouts {
    /// How long a client may stall while it sends a request or reads a reply
    #[arg(long, env = "BAROMETER_CLIENT_TIMEOUT", value_name = "TIME", default_value = "30s")]
    #[arg(value_parser = timeout)]
    pub(crate) client_timeout: Duration,

    /// How long a connection stays open between requests
    #[arg(long, env = "BAROMETER_IDLE_TIMEOUT", value_name = "TIME", default_value = "5m")]
    #[arg(value_parser = timeout)]
    pub(crate) idle_timeout: Duration,

    /// After SIGTERM, how long to go on serving while not ready, for load balancers to notice
    #[arg(long, env = "BAROMETER_DRAIN_DELAY", value_name = "TIME", default_value = "0s")]
    #[arg(value_parser = parse_duration)]
    pub(crate) drain_delay: Duration,

    /// After that delay, how long requests in flight have to finish
    #[arg(long, env = "BAROMETER_DRAIN_TIMEOUT", value_name = "TIME", default_value = "20s")]
    #[arg(value_parser = parse_duration)]
    pub(crate) drain_timeout: Duration,
}

fn timeout(text: &str) -> Result<Duration, String> {
    let timeout = parse_duration(text).map_err(|error| error.to_string())?;
    let sensible = Duration::from_millis(10)..=Duration::from_secs(365 * 24 * 3600);
    sensible.contains(&timeout).then_some(timeout).ok_or_else(|| "give 10ms to 365 days".to_owned())
}

#[derive(clap::Args)]
#[command(next_help_heading = "Security")]
pub(crate) struct Security {
    /// API keys, separated by commas; `KEY:no-publish` bars one from changing feeds
    #[arg(long, env = "BAROMETER_API_KEYS", hide_env_values = true, value_name = "KEYS")]
    pub(crate) api_keys: Option<String>,

    /// A file of API keys, one a line
    #[arg(long, env = "BAROMETER_API_KEYS_FILE", value_name = "FILE")]
    pub(crate) api_keys_file: Option<PathBuf>,

    /// A PEM certificate chain; the port then speaks only TLS
    #[arg(long, env = "BAROMETER_TLS_CERT", value_name = "FILE", requires = "tls_key")]
    pub(crate) tls_cert: Option<PathBuf>,

    /// The certificate's PEM private key
    #[arg(long, env = "BAROMETER_TLS_KEY", value_name = "FILE", requires = "tls_cert")]
    pub(crate) tls_key: Option<PathBuf>,

    /// Origins whose pages may call the server, such as https://app.example.com, or *
    #[arg(long, env = "BAROMETER_ALLOW_ORIGIN", value_name = "ORIGIN", value_delimiter = ',')]
    pub(crate) allow_origin: Vec<String>,
}
