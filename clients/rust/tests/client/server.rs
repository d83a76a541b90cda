use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use barometer_client::{Client, Table};

/// A server that is killed when dropped.
pub struct Server {
    pub address: String,
    process: Child,
}

impl Server {
    /// Returns once it listens. Without `--listen`, it picks a free port.
    pub fn start(flags: &[&str]) -> Self {
        let binary = std::env::var_os("BAROMETER_BIN").expect("BAROMETER_BIN names the server's binary");
        let mut command = Command::new(binary);
        command.arg("serve").args(flags).env("BAROMETER_LISTEN", "127.0.0.1:0").env("BAROMETER_LOG", "warn");
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let (_, address) = line.trim().split_once("://").expect("the server starts");
        Self { address: address.to_owned(), process }
    }

    pub async fn client(&self) -> Client {
        Client::connect(&self.address).await.unwrap()
    }

    /// Ends it with this signal, and starts another on the same port.
    pub async fn restart(&mut self, signal: &str) {
        let kill = format!("kill -{signal} {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        while self.process.try_wait().unwrap().is_none() {
            tokio::time::sleep(std::time::Duration::from_millis(10)).await;
        }
        *self = Self::start(&["--listen", &self.address]);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub fn closes(values: &[f64]) -> Table {
    Table::from_numbers(&[("close", values)]).unwrap()
}
