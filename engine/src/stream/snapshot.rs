//! A stream's state as bytes. Numbers are little-endian, and a `blob` is a u32 length and bytes.
//!
//! ```text
//! "BARS", version u16
//! interval in seconds u32 (0: none), candle columns blob, `Live::layout` blob, symbols u32
//! each symbol: name (u8 length, UTF-8), closed time i64, open time i64,
//!              if it has an open bar: the candle's f64s, and with an interval its trail,
//!              `Live::save`
//! CRC-32 of all that, u32
//! ```
//!
//! It holds what the definitions remember, recent inputs and recurrence states, and nothing that a
//! kernel derives from them. So it does not depend on the instruction set or on any tuning.

use super::candles::{Clock, NEVER};
use super::ticks::{Tick, Trail};
use super::{Interval, Stream, StreamOptions};
use crate::{Error, ErrorKind, Limit, Plan};

const MAGIC: &[u8; 4] = b"BARS";
const VERSION: u16 = 1;

impl Stream {
    /// The whole state, for [`Stream::restore`] in any process, on any processor.
    pub fn snapshot(&self) -> Vec<u8> {
        let mut out = MAGIC.to_vec();
        out.extend(VERSION.to_le_bytes());
        out.extend(self.options.interval.map_or(0, |interval| interval.seconds).to_le_bytes());
        for blob in [self.candle_columns(), self.live.layout()] {
            out.extend((blob.len() as u32).to_le_bytes());
            out.extend(blob);
        }
        out.extend((self.symbols() as u32).to_le_bytes());
        for series in 0..self.symbols() as u32 {
            self.save_symbol(series, &mut out);
        }
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out
    }

    /// Goes on from a snapshot that was taken with the same expressions, interval and `missing`.
    pub fn restore(plan: &Plan, options: StreamOptions, snapshot: &[u8]) -> Result<Stream, Error> {
        let mut stream = Stream::new(plan, options)?;
        stream.load(snapshot).map_err(|error| error.in_field("state"))?;
        Ok(stream)
    }

    fn candle_columns(&self) -> Vec<u8> {
        self.candles.names.join("\0").to_ascii_lowercase().into_bytes()
    }

    fn save_symbol(&self, series: u32, out: &mut Vec<u8>) {
        let (name, at) = (self.symbol(series), series as usize);
        let clock = self.candles.clocks[at];
        out.push(name.len() as u8);
        out.extend(name.as_bytes());
        out.extend([clock.closed, clock.open].map(i64::to_le_bytes).as_flattened());
        if clock.open != NEVER {
            out.extend(self.candles.candle(at).iter().flat_map(|value| value.to_le_bytes()));
            if let Some(trail) = self.candles.trails.get(at) {
                out.extend(
                    [trail.first.time, trail.earliest, trail.newest].map(i64::to_le_bytes).as_flattened(),
                );
                out.extend([trail.first.price, trail.first.size].map(f64::to_le_bytes).as_flattened());
                out.extend([trail.count, trail.replaying].map(u64::to_le_bytes).as_flattened());
                out.push(trail.after_late.into());
            }
        }
        self.live.save(series, out);
    }

    fn load(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        // A state that fills the limit still has to come back with its header.
        let most = self.options.max_bytes.saturating_add(self.snapshot().len());
        if snapshot.len() > most {
            let detail = format!("the snapshot has {} bytes; the most is {most}", snapshot.len());
            return Err(Error::over(Limit::StreamBytes, detail));
        }
        let mut reader = Reader::checked(snapshot)?;

        let interval = Some(reader.u32()?).filter(|seconds| *seconds > 0).map(|seconds| Interval { seconds });
        if interval != self.options.interval {
            let taken =
                interval.map_or("no interval".to_owned(), |interval| format!("the interval {interval}"));
            return Err(mismatched(&taken));
        }
        if reader.blob()? != self.candle_columns() || reader.blob()? != self.live.layout() {
            return Err(mismatched("other indicators, or another `where` or `missing`"));
        }
        for _ in 0..reader.u32()? {
            self.load_symbol(&mut reader)?;
        }
        if reader.0.is_empty() { Ok(()) } else { Err(damaged("it goes on after its last symbol")) }
    }

    fn load_symbol(&mut self, reader: &mut Reader) -> Result<(), Error> {
        let [length] = reader.array()?;
        let name =
            str::from_utf8(reader.take(length.into())?).map_err(|_| damaged("a symbol is not text"))?;
        if self.symbols.find(name).is_some() {
            return Err(damaged("it has a symbol twice"));
        }
        let at = self.add_symbol(name)? as usize;
        self.candles.resize(at + 1);

        let clock = Clock { closed: reader.i64()?, open: reader.i64()? };
        self.candles.clocks[at] = clock;
        if clock.open != NEVER {
            for value in self.candles.candle_mut(at) {
                *value = reader.f64()?;
            }
            if let Some(trail) = self.candles.trails.get_mut(at) {
                *trail = reader.trail()?;
            }
        }
        self.live
            .load(at, &mut reader.0)
            .ok_or_else(|| damaged("a symbol's state is cut short or impossible"))
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Checks the frame, and stands after the version.
    fn checked(snapshot: &'a [u8]) -> Result<Self, Error> {
        if !snapshot.starts_with(MAGIC) {
            return Err(Error::new(ErrorKind::InvalidData, "the state is not a stream's snapshot"));
        }
        let (body, checksum) = snapshot.split_last_chunk().ok_or_else(|| damaged("it is cut short"))?;
        if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
            return Err(damaged("its checksum is wrong"));
        }
        let mut reader = Reader(body);
        reader.take(MAGIC.len())?;
        match u16::from_le_bytes(reader.array()?) {
            VERSION => Ok(reader),
            other => {
                let detail =
                    format!("the snapshot has version {other}, and this release reads version {VERSION}");
                Err(Error::new(ErrorKind::InvalidData, detail))
            }
        }
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8], Error> {
        self.0.split_off(..length).ok_or_else(|| damaged("it is cut short"))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|at| bytes[at]))
    }

    fn u32(&mut self) -> Result<u32, Error> {
        self.array().map(u32::from_le_bytes)
    }

    fn i64(&mut self) -> Result<i64, Error> {
        self.array().map(i64::from_le_bytes)
    }

    fn f64(&mut self) -> Result<f64, Error> {
        self.array().map(f64::from_le_bytes)
    }

    fn blob(&mut self) -> Result<&'a [u8], Error> {
        let length = self.u32()?;
        self.take(length as usize)
    }

    fn trail(&mut self) -> Result<Trail, Error> {
        let (time, earliest, newest) = (self.i64()?, self.i64()?, self.i64()?);
        Ok(Trail {
            first: Tick { time, price: self.f64()?, size: self.f64()? },
            earliest,
            newest,
            count: u64::from_le_bytes(self.array()?),
            replaying: u64::from_le_bytes(self.array()?),
            after_late: self.array()? != [0],
        })
    }
}

fn damaged(why: &str) -> Error {
    Error::new(ErrorKind::InvalidData, format!("the snapshot is damaged: {why}"))
}

fn mismatched(taken_with: &str) -> Error {
    let detail = format!("the snapshot was taken with {taken_with}; open the stream as it was then");
    Error::new(ErrorKind::InvalidParameter, detail)
}
