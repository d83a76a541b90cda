//! The servers under test.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tonic::transport::Channel;

use crate::Result;

/// Killed when dropped.
pub struct Process {
    child: Child,
    pub address: String,
}

impl Process {
    /// For a program that first prints its URL.
    pub fn start(command: &mut Command) -> Result<Self> {
        let mut process = Self::spawn(command.stdout(Stdio::piped()), String::new())?;
        let mut line = String::new();
        BufReader::new(process.child.stdout.take().ok_or("no output")?).read_line(&mut line)?;
        let (_, address) =
            line.trim().split_once("://").ok_or_else(|| format!("{command:?} did not start"))?;
        process.address = address.to_owned();
        Ok(process)
    }

    /// Returns once the server has calibrated itself, which would disturb a measurement.
    pub fn barometer(binary: &Path, flags: &[&str]) -> Result<Self> {
        let serve = ["serve", "--listen", "127.0.0.1:0", "--log", "warn"];
        let server = Self::start(Command::new(binary).args(serve).args(flags))?;
        wait_until(|| server.get("/v1/backends").is_ok_and(|page| page.contains("\"background\"")))?;
        Ok(server)
    }

    pub fn nats(storage: &Path) -> Result<Self> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let mut command = Command::new("nats-server");
        command.args(["--jetstream", "--addr", "127.0.0.1", "--port", &address.port().to_string()]);
        let process =
            Self::spawn(command.arg("--store_dir").arg(storage).stderr(Stdio::null()), address.to_string())?;
        wait_until(|| TcpStream::connect(address).is_ok())?;
        Ok(process)
    }

    fn spawn(command: &mut Command, address: String) -> Result<Self> {
        let child = command.spawn().map_err(|error| format!("cannot run {command:?}: {error}"))?;
        Ok(Self { child, address })
    }

    /// A connection of its own.
    pub async fn connect(&self) -> Result<Channel> {
        Ok(Channel::from_shared(format!("http://{}", self.address))?.connect().await?)
    }

    fn get(&self, path: &str) -> Result<String> {
        let (mut socket, mut page) = (TcpStream::connect(&self.address)?, String::new());
        write!(socket, "GET {path} HTTP/1.0\r\nHost: {}\r\n\r\n", self.address)?;
        socket.read_to_string(&mut page)?;
        Ok(page)
    }

    /// The sum of a metric over its labels.
    pub fn metric(&self, name: &str) -> Result<f64> {
        let page = self.get("/metrics")?;
        let samples = page.lines().filter_map(|line| line.strip_prefix(name)?.rsplit(' ').next());
        samples.map(|sample| Ok(sample.parse::<f64>()?)).sum()
    }

    /// NaN where there is no `/proc`.
    pub fn resident_mib(&self) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap_or_default();
        let kib = status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse().ok());
        kib.unwrap_or(f64::NAN) / 1024.0
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn wait_until(is_ready: impl Fn() -> bool) -> Result<()> {
    let mut attempts = (0..600).inspect(|_| std::thread::sleep(Duration::from_millis(100)));
    attempts.any(|_| is_ready()).then_some(()).ok_or_else(|| "a server did not become ready".into())
}
