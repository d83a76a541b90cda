//! `barometer health`, for images that have no curl.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use crate::app::Failure;

const PATIENCE: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
pub(super) struct Health {
    /// The address that the server listens on
    #[arg(long, env = "BAROMETER_LISTEN", value_name = "HOST:PORT", default_value = "127.0.0.1:8750")]
    listen: String,
}

impl Health {
    pub(super) fn run(self) -> Result<(), Failure> {
        let reply = self.ask().map_err(|error| format!("no answer from {}: {error}", self.listen))?;
        // A server with TLS answers plain text with an alert, which shows as well that it is running.
        if reply.starts_with(b"HTTP/1.1 200") || reply.starts_with(b"\x15\x03") {
            return Ok(());
        }
        Err(format!("{} answered {:?}", self.listen, String::from_utf8_lossy(&reply)).into())
    }

    /// The start of the reply to `GET /healthz`.
    fn ask(&self) -> io::Result<Vec<u8>> {
        let address = self.listen.to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6);
        let mut address = address.ok_or(io::ErrorKind::AddrNotAvailable)?;
        if address.ip().is_unspecified() {
            address.set_ip(if address.is_ipv4() {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        let mut socket = TcpStream::connect_timeout(&address, PATIENCE)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        socket.write_all(b"GET /healthz HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n")?;
        let mut reply = Vec::new();
        match socket.take(1024).read_to_end(&mut reply) {
            Err(error) if reply.is_empty() => Err(error),
            _ => Ok(reply.split(|&byte| byte == b'\r').next().unwrap_or_default().to_vec()),
        }
    }
}
