//! One connection, HTTP/1.1 or HTTP/2, from its first byte until it ends, idles or stalls.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::body::Incoming;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tower::Service;

use super::Activity;
use super::request_line::Escaping;
use crate::app::App;
use crate::settings::Timeouts;
use crate::telemetry::Counted;

pub(super) struct Connections {
    app: Arc<App>,
    routes: Router,
    tls: Option<TlsAcceptor>,
    http: Builder<WatchedStreams>,
}

/// A socket with or without TLS. Boxed, so that hyper is compiled once.
trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

impl Connections {
    pub(super) fn new(app: Arc<App>, routes: Router, tls: Option<TlsAcceptor>) -> Self {
        let patience = app.settings.timeouts.client_timeout;
        let mut http = Builder::new(WatchedStreams { patience });
        http.http2()
            .timer(TokioTimer::new())
            // The default windows of 1 MiB throttle uploads. The connection's is the larger, so that
            // streams held back by their readers leave room for the others.
            .initial_stream_window_size(4 << 20)
            .initial_connection_window_size(32 << 20)
            .max_frame_size(1 << 20)
            .max_concurrent_streams(1024)
            .keep_alive_interval(patience)
            .keep_alive_timeout(patience);
        Self { app, routes, tls, http }
    }

    pub(super) async fn serve(&self, socket: TcpStream) {
        let _open = Counted::new("barometer_connections_open");
        match self.app.shutdown.run_until_cancelled(self.greet(socket)).await {
            Some(Ok(socket)) => self.converse(socket).await,
            Some(Err(error)) => tracing::debug!(%error, "no handshake"),
            None => {}
        }
    }

    async fn greet(&self, socket: TcpStream) -> std::io::Result<Box<dyn Socket>> {
        socket.set_nodelay(true)?;
        let Some(tls) = &self.tls else { return Ok(Box::new(socket)) };
        Ok(Box::new(timeout(self.app.settings.timeouts.client_timeout, tls.accept(socket)).await??))
    }

    async fn converse(&self, socket: Box<dyn Socket>) {
        let activity = Activity::default();
        let service = hyper::service::service_fn(|mut request: hyper::Request<Incoming>| {
            let (connection, mut routes) = (activity.clone(), self.routes.clone());
            async move {
                let activity = STREAM.try_with(|stream| stream.within(&connection)).unwrap_or(connection);
                request.extensions_mut().insert(activity);
                routes.call(request).await
            }
        });
        let mut connection =
            pin!(self.http.serve_connection_with_upgrades(TokioIo::new(Escaping::new(socket)), service));
        let Timeouts { client_timeout, idle_timeout, .. } = self.app.settings.timeouts;
        // A little longer than a stream has, so that resetting one spares the others.
        let watch = Watch { activity: &activity, patience: client_timeout + client_timeout / 4 };

        tokio::select! {
            biased;
            ended = connection.as_mut() => return ended.unwrap_or_else(|error| tracing::debug!(%error, "connection failed")),
            () = self.app.shutdown.cancelled() => {}
            verdict = watch.until_quiet(idle_timeout) => if verdict == Quiet::Stalled {
                return tracing::debug!("closed a stalled connection");
            },
        }
        connection.as_mut().graceful_shutdown();
        tokio::select! {
            _ = connection => {}
            _ = watch.until_quiet(GOODBYE) => {}
        }
    }
}

tokio::task_local! {
    static STREAM: Activity;
}

/// Runs each HTTP/2 stream, and resets one whose reader stalls while others keep the connection busy.
#[derive(Clone)]
struct WatchedStreams {
    patience: Duration,
}

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for WatchedStreams {
    fn execute(&self, stream: F) {
        let (activity, patience) = (Activity::default(), self.patience);
        tokio::spawn(STREAM.scope(activity.clone(), async move {
            let watch = Watch { activity: &activity, patience };
            tokio::select! {
                biased;
                () = stream => {}
                _ = watch.until_quiet(Duration::MAX) => tracing::debug!("reset a stalled stream"),
            }
        }));
    }
}

/// How long a client with nothing in flight has to acknowledge that the connection is closing.
const GOODBYE: Duration = Duration::from_secs(1);

#[derive(PartialEq)]
enum Quiet {
    Idle,
    Stalled,
}

struct Watch<'a> {
    activity: &'a Activity,
    patience: Duration,
}

impl Watch<'_> {
    /// Samples the connection a few times per timeout, which costs a busy one nothing.
    async fn until_quiet(&self, max_idle: Duration) -> Quiet {
        let patience = self.patience;
        let tick = patience.min(max_idle) / 8;
        let mut steps = self.activity.steps();
        let (mut stalled, mut idle) = (Duration::ZERO, Duration::ZERO);
        loop {
            sleep(tick).await;
            let before = std::mem::replace(&mut steps, self.activity.steps());
            let (has_calls, waits) = (self.activity.has_calls(), self.activity.waits_for_client());
            let no_request_yet = steps == 0 && !has_calls;
            let count = |time, holds| if holds && steps == before { time + tick } else { Duration::ZERO };
            stalled = count(stalled, waits || no_request_yet);
            idle = count(idle, !waits && !has_calls);
            if stalled >= patience {
                return Quiet::Stalled;
            }
            if idle >= max_idle {
                return Quiet::Idle;
            }
        }
    }
}
