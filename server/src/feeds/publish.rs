//! From a publisher's table to entries in the store.

use std::collections::HashSet;
use std::sync::Arc;

use barometer_engine::Stream;
use barometer_proto::v1 as pb;
use barometer_tables::{Labels, Table, Times};
use bytes::Bytes;
use bytesize::ByteSize;

use super::event::MAX_ROWS;
use super::frame::{self, Frame, Numbers};
use super::store::OVERHEAD;
use super::{check_name, fingerprint};
use crate::app::App;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};
use crate::request::{Options, Source};
use crate::stream::input::{self, Kind};

/// Half of a NATS server's default payload limit.
const MAX_ENTRY_BYTES: usize = 512 << 10;
const MAX_COLUMNS: usize = 256;
const MAX_NAME_BYTES: usize = 256;
const PRICES: [&str; 7] = ["open", "high", "low", "close", "volume", "price", "size"];

pub(super) struct Publication {
    /// If the publisher did not say, a table with a price and no close of its own is ticks.
    pub kind: Option<Kind>,
    pub source: Source,
    pub id: String,
}

struct Prepared {
    entries: Vec<Bytes>,
    /// By which the store knows a retry.
    id: Option<u128>,
    rows: usize,
    symbols: Option<Labels>,
}

/// `decode` runs on a worker, and takes about `cost` nanoseconds with the rest.
pub(super) async fn publish(
    app: &Arc<App>,
    feed: &str,
    cost: f64,
    memory: Arc<Reservation>,
    decode: impl FnOnce() -> Result<Publication, Problem> + Send + 'static,
) -> Result<pb::PublishResponse, Problem> {
    check_name(feed)?;
    let worker = app.clone();
    let prepared = app.workers.run(cost, move || prepare(decode()?, &worker, &memory)).await?;
    if let Some(symbols) = &prepared.symbols {
        admit_symbols(app, feed, symbols).await?;
    }
    let mut reply = pb::PublishResponse { rows: prepared.rows as u64, sequence: 0, duplicate: true };
    for (index, entry) in (0..).zip(prepared.entries) {
        let appended = app.feeds.store.append(feed, prepared.id.map(|id| id ^ index), entry).await?;
        reply.sequence = appended.sequence;
        reply.duplicate &= appended.duplicate;
    }
    if !reply.duplicate {
        app.feeds.rows_published.increment(reply.rows);
    }
    Ok(reply)
}

fn prepare(
    Publication { kind, source, id }: Publication,
    app: &App,
    memory: &Reservation,
) -> Result<Prepared, Problem> {
    let table = input::read(source, &[], &Options::default(), &app.settings.limits, memory)
        .map_err(|problem| kind.map_or(problem.clone(), |kind| kind.blame(problem)))?;
    // Any column may be kept, and packed ones are decoded only now.
    let table = table.with_max_bytes(
        app.settings.limits.max_body.min(app.settings.feeds.max_feed_bytes.saturating_mul(4)),
    );
    let kind = kind.unwrap_or_else(|| kind_of(&table));
    let entries = entries(kind, &table, app, memory).map_err(|problem| kind.blame(problem))?;

    // An open bar may be revised back to what it was, and bars without times may well repeat.
    let is_final = input::closed(&table)?.is_none_or(|closed| !closed.contains(&false));
    let is_unique = !id.is_empty() || kind == Kind::Ticks || (table.times().is_some() && is_final);
    let id = is_unique.then(|| fingerprint(entries.iter().map(|entry| &entry[..]).chain([id.as_bytes()])));
    Ok(Prepared { entries, id, rows: table.rows(), symbols: table.symbols().cloned() })
}

fn kind_of(table: &Table) -> Kind {
    let known = table.read_as();
    let source = |role| known.iter().find(|(name, _)| *name == role).map(|(_, source)| source);
    let is_ticks =
        source("price").is_some() && source("close").is_none_or(|close| Some(close) == source("price"));
    if is_ticks && source("open").is_none() { Kind::Ticks } else { Kind::Bars }
}

fn entries(kind: Kind, table: &Table, app: &App, memory: &Reservation) -> Result<Vec<Bytes>, Problem> {
    let columns = numbers(kind, table)?;
    let times = table.times().map(Times::nanos).unwrap_or_default();
    let closed = if kind == Kind::Bars { input::closed(table)?.unwrap_or_default() } else { Vec::new() };
    let longest = table.symbols().and_then(|symbols| symbols.iter().map(str::len).max()).unwrap_or(0);
    if longest > Stream::MAX_SYMBOL_LENGTH {
        let detail = format!("a symbol has {longest} bytes; the most is {}", Stream::MAX_SYMBOL_LENGTH);
        return Err(Problem::new(Code::LimitExceeded, detail));
    }
    let row_bytes = longest + 3 + 9 + 8 * columns.len();
    memory.grow(table.rows() * row_bytes)?;

    let rows_per_entry = (MAX_ENTRY_BYTES / row_bytes).min(MAX_ROWS);
    let entry = |start: usize| {
        let rows = start..table.rows().min(start + rows_per_entry);
        let symbols = |symbols: &Labels| rows.clone().map(|row| symbols.get(row).to_owned()).collect();
        let column = |(name, all): &(&str, &[f64])| Numbers {
            name: name.to_string(),
            values: all[rows.clone()].to_vec(),
        };
        frame::encode(&Frame {
            rows: rows.len() as u32,
            ticks: kind == Kind::Ticks,
            symbols: table.symbols().map(symbols).unwrap_or_default(),
            times: times.get(rows.clone()).unwrap_or_default().to_vec(),
            closed: closed.get(rows.clone()).unwrap_or_default().to_vec(),
            columns: columns.iter().map(column).collect(),
        })
    };
    let entries: Vec<_> = (0..table.rows()).step_by(rows_per_entry).map(entry).collect();

    let bytes = ByteSize(entries.iter().map(|entry| entry.len() as u64 + 2 * OVERHEAD).sum());
    let most = ByteSize(app.settings.feeds.max_feed_bytes as u64);
    if bytes > most {
        return Err(Problem::limit(
            format!("the rows take {bytes}, and a feed retains {most}"),
            "--max-feed-bytes",
        ));
    }
    Ok(entries)
}

/// Subscribers may read any numeric column of a bar. Only the known ones must be numbers.
fn numbers(kind: Kind, table: &Table) -> Result<Vec<(&str, &[f64])>, Problem> {
    let missing = |detail| Err(Problem::new(Code::Input("MISSING_COLUMN"), detail));
    if kind == Kind::Ticks {
        if table.times().is_none() || !table.has("price") {
            return missing("ticks need the columns `time` and `price`");
        }
        let names = ["price", "size"].into_iter().filter(|name| table.has(name));
        return names.map(|name| Ok((name, table.numbers(name)?))).collect();
    }

    let mut keys = table.read_as();
    keys.retain(|(role, _)| !PRICES.contains(role));
    let mut columns = Vec::new();
    for name in
        table.names().iter().filter(|name| keys.iter().all(|(role, source)| role != name && source != *name))
    {
        match table.numbers(name) {
            Ok(values) => columns.push((name.as_str(), values)),
            Err(error) if PRICES.contains(&name.as_str()) => return Err(error.into()),
            Err(error) if error.kind() == barometer_tables::ErrorKind::LengthMismatch => {
                return Err(error.into());
            }
            Err(_) => {}
        }
    }
    if columns.len() > MAX_COLUMNS || columns.iter().any(|(name, _)| name.len() > MAX_NAME_BYTES) {
        let detail =
            format!("a feed keeps at most {MAX_COLUMNS} columns, with names of {MAX_NAME_BYTES} bytes");
        return Err(Problem::new(Code::LimitExceeded, detail));
    }
    if columns.is_empty() { missing("bars need a numeric column, such as `close`") } else { Ok(columns) }
}

/// Refuses at the source what would end every subscription to all symbols.
async fn admit_symbols(app: &App, feed: &str, symbols: &Labels) -> Result<(), Problem> {
    let is_known = |known: &super::Published| symbols.iter().all(|symbol| known.symbols.contains(symbol));
    if app.feeds.symbols.lock().get(feed).is_some_and(is_known) {
        return Ok(());
    }
    let epoch = app.feeds.store.extent(feed).await?.map(|extent| extent.epoch);
    let mut feeds = app.feeds.symbols.lock();
    if feeds.len() > 2 * app.settings.feeds.max_feeds {
        // Most of these were never created, or were deleted through another server. A
        // subscription has the same limit, so starting the count again is safe.
        feeds.clear();
    }
    let known = feeds.entry(feed.to_owned()).or_default();
    if known.epoch.is_some_and(|known| Some(known) != epoch) {
        known.symbols.clear();
    }
    known.epoch = epoch;

    let most = app.settings.streams.max_stream_symbols;
    let mut new = HashSet::new();
    for symbol in symbols.iter().filter(|symbol| !known.symbols.contains(*symbol)) {
        if new.insert(symbol) && known.symbols.len() + new.len() > most {
            return Err(Problem::limit(format!("a feed has at most {most} symbols"), "--max-stream-symbols"));
        }
    }
    known.symbols.extend(new.into_iter().map(Box::from));
    Ok(())
}
