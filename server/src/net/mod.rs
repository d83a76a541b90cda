//! The one port: accepting connections, and draining them on a signal.

mod activity;
mod connection;
mod request_line;
mod tls;

use std::io::Write;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

pub(crate) use activity::{Activity, Busy};
use connection::Connections;

use crate::app::{App, Failure};
use crate::gate::Gate;
use crate::settings::Settings;

pub(crate) async fn serve(settings: Settings) -> Result<(), Failure> {
    let mut signals = Signals::new()?;
    let tls = tls::acceptor(&settings.security)?;
    let listener = listen(&settings.listen)
        .await
        .map_err(|error| format!("cannot listen on {} (--listen): {error}", settings.listen))?;
    let address = listener.local_addr()?;
    let url = format!("{}://{address}", if tls.is_some() { "https" } else { "http" });

    let app = App::new(settings).await?;
    let routes = crate::http::routes().merge(crate::grpc::routes(&app)?);
    let connections = Connections::new(app.clone(), Gate::new(app.clone(), address)?.guard(routes), tls);
    allow_many_files();
    app.tasks.spawn(accept(listener, Arc::new(connections), app.clone()));

    tracing::info!(%url, threads = app.settings.threads.count(), "serving");
    // A closed stdout is no reason to stop.
    let _ = writeln!(std::io::stdout(), "Barometer is listening on {url}");

    signals.next().await;
    tokio::select! {
        () = drain(&app) => {}
        () = signals.next() => tracing::warn!("second signal: stopping at once"),
    }
    Ok(())
}

async fn listen(address: &str) -> std::io::Result<TcpListener> {
    let addresses = tokio::net::lookup_host(address).await?;
    let address = addresses.min_by_key(SocketAddr::is_ipv6).ok_or(std::io::ErrorKind::AddrNotAvailable)?;
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    socket.set_reuseaddr(cfg!(unix))?;
    // Accepted sockets inherit it.
    socket.set_keepalive(true)?;
    socket.bind(address)?;
    socket.listen(4096)
}

/// The usual soft limit of 1,024 descriptors is far below `--max-connections`.
fn allow_many_files() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    }
}

async fn accept(listener: TcpListener, connections: Arc<Connections>, app: Arc<App>) {
    let places = Arc::new(Semaphore::new(app.settings.capacity.max_connections as usize));
    let accepting = async {
        while let Ok(place) = places.clone().acquire_owned().await {
            match listener.accept().await {
                Ok((socket, _)) => {
                    let connections = connections.clone();
                    app.tasks.spawn(async move {
                        connections.serve(socket).await;
                        drop(place);
                    });
                }
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(100)).await;
                }
            }
        }
    };
    app.shutdown.run_until_cancelled(accepting).await;
}

async fn drain(app: &App) {
    let timeouts = app.settings.timeouts;
    tracing::info!("draining");
    app.draining.cancel();
    sleep(timeouts.drain_delay).await;
    app.shutdown.cancel();
    app.tasks.close();
    match timeout(timeouts.drain_timeout, app.tasks.wait()).await {
        Ok(()) => tracing::info!("stopped"),
        Err(_) => tracing::warn!(unfinished = app.tasks.len(), "stopped at --drain-timeout"),
    }
}

/// SIGTERM and SIGINT, caught from the moment this is made.
#[cfg(unix)]
struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?]))
    }

    async fn next(&mut self) {
        let [terminate, interrupt] = &mut self.0;
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}
