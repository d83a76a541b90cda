//! Lets a URL carry a formula as people type it.
//!
//! curl and most scripts send `where=rsi(14)<30` as it is, and hyper would answer a bare 400. So `<`,
//! `>` and `"` are percent-encoded in HTTP/1 request lines before hyper reads them.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// Longer than any URL that hyper takes.
const MAX_LINE: usize = 80 << 10;

pub(super) struct Escaping<S> {
    socket: S,
    framing: Framing,
    /// Escaped bytes that have yet to be read.
    pending: Bytes,
}

impl<S> Escaping<S> {
    pub(super) fn new(socket: S) -> Self {
        Self { socket, framing: Framing::default(), pending: Bytes::new() }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    #[default]
    RequestLine,
    Headers {
        length: Option<usize>,
    },
    Body {
        left: usize,
    },
    /// HTTP/2, a WebSocket, a chunked body, or anything in doubt. Nothing more is changed.
    Other,
}

/// Follows the requests of a connection, so that no byte of a body is taken for a URL.
#[derive(Default)]
struct Framing {
    part: Part,
    line: Vec<u8>,
}

impl Framing {
    /// Takes the connection's next bytes, and returns their replacement if they need one.
    fn escape(&mut self, data: &[u8]) -> Option<Vec<u8>> {
        let (mut escaped, mut copied, mut at) = (Vec::new(), 0, 0);
        while at < data.len() && self.part != Part::Other {
            let rest = &data[at..];
            if let Part::Body { left } = self.part {
                let passed = left.min(rest.len());
                self.part = body(left - passed);
                at += passed;
                continue;
            }
            let piece = rest.split_inclusive(|&byte| byte == b'\n').next().unwrap_or(rest);
            if self.part == Part::RequestLine {
                for (place, byte) in (at..).zip(piece).filter(|(_, byte)| matches!(byte, b'<' | b'>' | b'"'))
                {
                    escaped.extend(&data[copied..place]);
                    escaped.extend(format!("%{byte:X}").bytes());
                    copied = place + 1;
                }
            }
            at += piece.len();
            self.line.extend(piece);
            if piece.ends_with(b"\n") {
                self.part = self.after_line();
                self.line.clear();
            } else if self.line.len() > MAX_LINE {
                *self = Self { part: Part::Other, line: Vec::new() };
            }
        }
        (copied > 0).then(|| [&escaped, &data[copied..]].concat())
    }

    fn after_line(&self) -> Part {
        let line = self.line.trim_ascii_end();
        let Part::Headers { length } = self.part else {
            return match line {
                [] => Part::RequestLine,
                [.., b'/', b'1', b'.', _] => Part::Headers { length: None },
                _ => Part::Other,
            };
        };
        if line.is_empty() {
            return body(length.unwrap_or(0));
        }
        let (name, value) = line.split_at(line.iter().position(|&byte| byte == b':').unwrap_or(0));
        if name.eq_ignore_ascii_case(b"content-length") {
            let stated = str::from_utf8(&value[1..]).ok().and_then(|digits| digits.trim().parse().ok());
            if stated.is_some() && length.is_none() { Part::Headers { length: stated } } else { Part::Other }
        } else if name.eq_ignore_ascii_case(b"transfer-encoding") || name.eq_ignore_ascii_case(b"upgrade") {
            Part::Other
        } else {
            self.part
        }
    }
}

fn body(left: usize) -> Part {
    if left == 0 { Part::RequestLine } else { Part::Body { left } }
}

impl<S: AsyncRead + Unpin> AsyncRead for Escaping<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        if this.pending.is_empty() {
            let start = buffer.filled().len();
            ready!(Pin::new(&mut this.socket).poll_read(context, buffer))?;
            let Some(escaped) = this.framing.escape(&buffer.filled()[start..]) else {
                return Poll::Ready(Ok(()));
            };
            this.pending = escaped.into();
            buffer.set_filled(start);
        }
        buffer.put_slice(&this.pending.split_to(this.pending.len().min(buffer.remaining())));
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Escaping<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.socket).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.socket).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use super::Framing;

    #[track_caller]
    fn assert_escapes(sent: &str, read: &str) {
        for cut in 1..=sent.len() {
            let mut framing = Framing::default();
            let chunks =
                sent.as_bytes().chunks(cut).map(|data| framing.escape(data).unwrap_or(data.to_vec()));
            assert_eq!(str::from_utf8(&Vec::from_iter(chunks.flatten())), Ok(read), "cut every {cut} bytes");
        }
    }

    #[test]
    fn only_request_lines_change() {
        let rest = " HTTP/1.1\r\nx: \"<>\"\r\nContent-Length: 20\r\n\r\nGET /?< HTTP/1.1\r\n\r\n";
        assert_escapes(
            &format!("POST /?a<b{rest}\r\nGET /?\"c\">d HTTP/1.0\n\nPOST /?>{rest}"),
            &format!("POST /?a%3Cb{rest}\r\nGET /?%22c%22%3Ed HTTP/1.0\n\nPOST /?%3E{rest}"),
        );
    }

    #[test]
    fn nothing_changes_once_the_framing_is_in_doubt() {
        let heads = [
            "PRI * HTTP/2.0",
            "GET / HTTP/1.1\r\nUpgrade: websocket",
            "POST / HTTP/1.1\r\ntransfer-encoding: chunked",
            "POST / HTTP/1.1\r\ncontent-length: 0\r\ncontent-length: 0",
            "POST / HTTP/1.1\r\ncontent-length: 20, 20",
        ];
        for head in heads {
            let sent = format!("{head}\r\n\r\nGET /?< HTTP/1.1\r\n\r\n");
            assert_escapes(&sent, &sent);
        }
    }
}
