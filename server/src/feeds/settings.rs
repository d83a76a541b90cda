use crate::limits::size;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Feeds")]
pub(crate) struct FeedSettings {
    /// Keep feeds in NATS JetStream and not in this process: URLs, separated by commas
    #[arg(long, env = "BAROMETER_NATS", value_name = "URL", hide_env_values = true)]
    pub nats: Option<String>,

    /// Copies of each new feed in a NATS cluster
    #[arg(long, env = "BAROMETER_NATS_REPLICAS", value_name = "N", default_value_t = 1)]
    pub nats_replicas: usize,

    /// Feeds in the store
    #[arg(long, env = "BAROMETER_MAX_FEEDS", value_name = "N", default_value_t = 64)]
    pub max_feeds: usize,

    /// Subscribers of this server
    #[arg(long, env = "BAROMETER_MAX_SUBSCRIBERS", value_name = "N", default_value_t = 10_000)]
    pub max_subscribers: usize,

    /// Different subscriptions that this server computes
    #[arg(long, env = "BAROMETER_MAX_SUBSCRIPTIONS", value_name = "N", default_value_t = 1_000)]
    pub max_subscriptions: usize,

    /// History that each feed retains
    #[arg(long, env = "BAROMETER_MAX_FEED_BYTES", value_name = "SIZE", default_value = "64MiB")]
    #[arg(value_parser = size)]
    pub max_feed_bytes: usize,

    /// Checkpoints that each feed retains, of all its subscriptions
    #[arg(long, env = "BAROMETER_MAX_FEED_CHECKPOINT_BYTES", value_name = "SIZE", default_value = "128MiB")]
    #[arg(value_parser = size)]
    pub max_feed_checkpoint_bytes: usize,

    /// Values that a subscriber may leave unread before it is dropped
    #[arg(long, env = "BAROMETER_MAX_FEED_BACKLOG_BYTES", value_name = "SIZE", default_value = "16MiB")]
    #[arg(value_parser = size)]
    pub max_feed_backlog_bytes: usize,
}
