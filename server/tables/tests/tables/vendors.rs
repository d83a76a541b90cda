//! The same bars in the layout of each program that people export them from.

use barometer_tables::Table;
use chrono::{DateTime, TimeDelta, Utc};

use crate::{read, symbols};

const COUNT: i64 = 20;

struct Bar {
    time: DateTime<Utc>,
    /// Open, high, low and close, in hundredths.
    cents: [i64; 4],
    volume: i64,
}

fn bars() -> Vec<Bar> {
    let start: DateTime<Utc> = "2026-02-02T00:00:00Z".parse().unwrap();
    let close = |day: i64| 120_000 + day * day * 37 % 1013;
    let bar = |day: i64| {
        let (open, close) = (close(day + 1), close(day + 2));
        let cents = [open, open.max(close) + 50, open.min(close) - 75, close];
        Bar { time: start + TimeDelta::days(day), cents, volume: 1_250_000 + day * 10_000 }
    };
    (0..COUNT).map(bar).collect()
}

/// Fills a template: `%` as in strftime; `$o $h $l $c` plain prices; `$O $H $L $C` grouped prices; `$v` the
/// volume; `$V` the volume in millions; `$i` the row's number.
fn fill(template: &str, bar: &Bar, row: usize, marks: [&str; 2]) -> String {
    let [group, decimal] = marks;
    let mut text = bar.time.format(template).to_string();
    for (letter, cents) in "ohlc".chars().zip(bar.cents) {
        let (whole, part) = (cents / 100, cents % 100);
        text = text.replace(&format!("${letter}"), &format!("{whole}{decimal}{part:02}"));
        let grouped = format!("{}{group}{:03}{decimal}{part:02}", whole / 1000, whole % 1000);
        text = text.replace(&format!("${}", letter.to_ascii_uppercase()), &grouped);
    }
    let millions = format!("{}{decimal}{:02}M", bar.volume / 1_000_000, bar.volume / 10_000 % 100);
    text.replace("$v", &bar.volume.to_string()).replace("$V", &millions).replace("$i", &row.to_string())
}

fn rows(template: &str, marks: [&str; 2]) -> Vec<String> {
    bars().iter().enumerate().map(|(row, bar)| fill(template, bar, row, marks)).collect()
}

fn csv(header: &str, template: &str) -> String {
    format!("{header}\n{}\n", rows(template, [",", "."]).join("\n"))
}

fn european(header: &str, template: &str) -> String {
    format!("{header}\r\n{}\r\n", rows(template, [".", ","]).join("\r\n"))
}

/// Replaces each `<<template>>` with a comma-separated element for every bar.
fn json(document: &str) -> String {
    let mut pieces = document.split("<<");
    let start = pieces.next().unwrap().to_owned();
    pieces
        .map(|piece| piece.split_once(">>").unwrap())
        .fold(start, |text, (template, rest)| text + &rows(template, [",", "."]).join(",") + rest)
}

#[track_caller]
fn check(vendor: &str, table: &Table, series: usize) {
    let bars = bars();
    let repeated = || bars.iter().cycle().take(bars.len() * series);
    let times: Vec<_> = repeated().map(|bar| bar.time.timestamp_nanos_opt().unwrap()).collect();
    assert_eq!(table.times().unwrap_or_else(|| panic!("{vendor}: no times")).nanos(), times, "{vendor}");
    let column = |name| table.numbers(name).unwrap_or_else(|error| panic!("{vendor}: {error}"));
    for (at, name) in ["open", "high", "low", "close"].into_iter().enumerate() {
        let want: Vec<_> = repeated().map(|bar| bar.cents[at] as f64 / 100.0).collect();
        assert_eq!(column(name), want, "{vendor}: {name}");
    }
    assert_eq!(column("volume"), repeated().map(|bar| bar.volume as f64).collect::<Vec<_>>(), "{vendor}");
    assert_eq!(table.warnings(), [], "{vendor}");
}

#[rustfmt::skip]
#[test]
fn text_exports() {
    let files = [
        ("Yahoo", csv("Date,Open,High,Low,Close,Adj Close,Volume", "%F,$o,$h,$l,$c,9.5,$v")),
        ("Yahoo's page", csv("Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume", "%b %-d, %Y\t$O\t$H\t$L\t$C\t9.5\t$v")),
        ("yfinance", csv("Price,Adj Close,Close,High,Low,Open,Volume\nTicker,7203.T,7203.T,7203.T,7203.T,7203.T,7203.T\nDate,,,,,,", "%F,9.5,$c,$h,$l,$o,$v")),
        ("yfinance by ticker", csv("Ticker,C,C,C,C,C\nPrice,Open,High,Low,Close,Volume\nDatetime,,,,,", "%F %T+00:00,$o,$h,$l,$c,$v")),
        ("yfinance without the index's name", csv("Price,Close,High,Low,Open,Volume\nTicker,ACME,ACME,ACME,ACME,ACME", "%F,$c,$h,$l,$o,$v")),
        ("yfinance after reset_index", csv("Date,Close,High,Low,Open,Volume\n,ACME,ACME,ACME,ACME,ACME", "%F,$c,$h,$l,$o,$v")),
        ("yfinance history", csv("Date,Open,High,Low,Close,Volume,Dividends,Stock Splits", "%F 05:00:00+05:00,$o,$h,$l,$c,$v,0.0,0.0")),
        ("yfinance flattened", csv("\"('Date', '')\",\"('Close', 'C')\",\"('High', 'C')\",\"('Low', 'C')\",\"('Open', 'C')\",\"('Volume', 'C')\"", "%F,$c,$h,$l,$o,$v")),
        ("Binance spot", csv("", "%s000000,$o,$h,$l,$c,$v,%s999999,1.5,812,1.5,2.5,0")),
        ("Binance futures", csv("open_time,open,high,low,close,volume,close_time,quote_volume,count,taker_buy_volume,taker_buy_quote_volume,ignore", "%s000,$o,$h,$l,$c,$v,%s999,1.5,812,1.5,2.5,0")),
        ("CryptoDataDownload", csv("https://prices.example\nunix,date,symbol,open,high,low,close,Volume USD,Volume BTC", "%s,%F %T,BTC/USD,$o,$h,$l,$c,7.5,$v")),
        ("MetaTrader 4", csv("", "%Y.%m.%d,%R,$o,$h,$l,$c,$v")),
        ("MetaTrader 5", csv("<DATE>\t<TIME>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>", "%Y.%m.%d\t%T\t$o\t$h\t$l\t$c\t$v\t0\t3")),
        ("MetaTrader 5 with real volume", csv("<DATE>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>", "%Y.%m.%d\t$o\t$h\t$l\t$c\t17\t$v\t3")),
        ("MetaTrader 5 from Python", csv(",time,open,high,low,close,tick_volume,spread,real_volume", "$i,%s,$o,$h,$l,$c,$v,3,0")),
        ("TradingView", csv("time,open,high,low,close,Plot,Plot,Volume,Volume MA", "%s,$o,$h,$l,$c,NaN,,$v,NaN")),
        ("Nasdaq", csv("Date, Close/Last, Volume, Open, High, Low", "%m/%d/%Y, $$c, $v, $$o, $$h, $$l")),
        ("Investing.com", csv("\u{feff}\"Date\",\"Price\",\"Open\",\"High\",\"Low\",\"Vol.\",\"Change %\"", "\"%m/%d/%Y\",\"$C\",\"$O\",\"$H\",\"$L\",\"$V\",\"-0.04%%\"")),
        ("Investing.com with its summary", csv("Date,Price,Open,High,Low,Vol.,Change %", "\"%b %d, %Y\",\"$C\",\"$O\",\"$H\",\"$L\",$V,1%%") + "\"\"\n\"\",\"Highest:1,210.50\",\"Lowest:1,199.00\",\"Change %:0.2\"\n"),
        ("Investing.com in German", european("\"Datum\",\"Zuletzt\",\"Eröffn.\",\"Hoch\",\"Tief\",\"Vol.\",\"+/- %\"", "\"%d.%m.%Y\",\"$C\",\"$O\",\"$H\",\"$L\",\"$V\",\"0,5%%\"")),
        ("Investing.com in French", european("\"Date\",\"Dernier\",\"Ouv.\",\" Plus Haut\",\"Plus Bas\",\"Vol.\",\"Variation %\"", "\"%d/%m/%Y\",\"$C\",\"$O\",\"$H\",\"$L\",\"$V\",\"0,5%%\"")),
        ("Stooq", csv("Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen", "%F,$o,$h,$l,$c,$v")),
        ("Stooq in bulk", csv("<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>", "ACME.US,D,%Y%m%d,000000,$o,$h,$l,$c,$v,0")),
        ("Dukascopy", csv("Gmt time,Open,High,Low,Close,Volume", "%d.%m.%Y %T.000,$o,$h,$l,$c,$v")),
        ("Dukascopy in local time", csv("Local time,Open,High,Low,Close,Volume", "%d.%m.%Y 02:00:00.000 GMT+0200,$o,$h,$l,$c,$v")),
        ("Dukascopy's JForex", csv("Time (UTC),Open,High,Low,Close,Volume ", "%Y.%m.%d %T,$o,$h,$l,$c,$v")),
        ("Alpha Vantage", csv("timestamp,open,high,low,close,adjusted_close,volume,dividend_amount,split_coefficient", "%F,$o,$h,$l,$c,9.5,$v,0.0,1.0")),
        ("Polygon's flat files", csv("ticker,volume,open,close,high,low,window_start,transactions", "ACME,$v,$o,$c,$h,$l,%s000000000,812")),
        ("Alpaca", csv("symbol,timestamp,open,high,low,close,volume,trade_count,vwap", "ACME,%F %T+00:00,$o,$h,$l,$c,$v,812,1.5")),
        ("pandas with an unnamed index", csv(",Open,High,Low,Close,Volume", "%F,$o,$h,$l,$c,$v")),
        ("pandas saved twice", csv(",Unnamed: 0,Open,High,Low,Close,Volume", "$i,%F,$o,$h,$l,$c,$v")),
        ("pandas without names", csv("0,1,2,3,4,5", "%s000,$o,$h,$l,$c,$v")),
        ("pandas without names, with its index", csv(",0,1,2,3,4,5", "$i,%s000,$o,$h,$l,$c,$v")),
        ("European Excel", european("Kurse ACME;;;;;\r\n;;;;;\r\nDatum;Eröffnung;Hoch;Tief;Schluss;Volumen", "%d.%m.%y;$O €;$H €;$L €;$C €;$v") + ";;;;;\r\n"),
        ("European Excel without a header", european("", "%d/%m/%Y %R;$o;$h;$l;$c;$v")),
        ("Excel with a separator line", european("sep=;\r\nDate;Open;High;Low;Close;Volume", "%d-%b-%y;$o;$h;$l;$c;$v")),
        ("HistData", csv("", "%Y%m%d %H%M%S;$o;$h;$l;$c;$v")),
        ("Barchart", csv("Time,Open,High,Low,Last,Change,%Chg,Volume", "%m/%d/%Y,$o,$h,$l,$c,1,+1%%,$v") + "\"Downloaded as of 03-01-2026 09:00am CST\"\n"),
        ("R's quantmod", csv("\"ACME.Open\",\"ACME.High\",\"ACME.Low\",\"ACME.Close\",\"ACME.Volume\",\"ACME.Adjusted\"", "\"%F\",$o,$h,$l,$c,$v,9.5")),
        ("a titled file without a header", csv("ACME daily, 2026", "%F,$o,$h,$l,$c,$v")),
    ];
    for (vendor, file) in files {
        check(vendor, &read(file), 1);
    }
}

#[rustfmt::skip]
#[test]
fn json_exports() {
    let documents = [
        ("CCXT", "[<<[%s000,$o,$h,$l,$c,$v]>>]"),
        ("Binance", r#"[<<[%s000,"$o","$h","$l","$c","$v",%s999,"1.5",812,"1.5","2.5","0"]>>]"#),
        ("Polygon", r#"{"ticker":"ACME","queryCount":20,"adjusted":true,"results":[<<{"v":$v,"vw":1.5,"o":$o,"c":$c,"h":$h,"l":$l,"t":%s000,"n":8}>>],"status":"OK"}"#),
        ("Alpaca", r#"{"bars":[<<{"c":$c,"h":$h,"l":$l,"n":8,"o":$o,"t":"%FT%TZ","v":$v,"vw":1.5}>>],"next_page_token":null,"symbol":"ACME"}"#),
        ("Alpha Vantage", r#"{"Meta Data":{"1. Information":"Daily Prices (open, high, low, close) and Volumes","2. Symbol":"ACME"},"Time Series (Daily)":{<<"%F":{"1. open":"$o","2. high":"$h","3. low":"$l","4. close":"$c","5. adjusted close":"9.5","6. volume":"$v"}>>}}"#),
        ("Alpha Vantage crypto", r#"{"Time Series (Digital Currency Daily)":{<<"%F":{"1a. open (CZK)":"$o","1b. open (USD)":"1","2a. high (CZK)":"$h","2b. high (USD)":"1","3a. low (CZK)":"$l","3b. low (USD)":"1","4a. close (CZK)":"$c","4b. close (USD)":"1","5. volume":"$v"}>>}}"#),
        ("Yahoo's chart", r#"{"chart":{"result":[{"meta":{"symbol":"ACME","regularMarketPrice":1.5,"regularMarketVolume":7,"chartPreviousClose":1.5,"currentTradingPeriod":{"pre":{"start":1,"end":2}},"tradingPeriods":[[{"start":1,"end":2}]],"validRanges":["1d"]},"timestamp":[<<%s>>],"events":{"dividends":{"1770076800":{"amount":0.2,"date":1770076800}}},"indicators":{"quote":[{"volume":[<<$v>>],"low":[<<$l>>],"close":[<<$c>>],"open":[<<$o>>],"high":[<<$h>>]}],"adjclose":[{"adjclose":[<<9.5>>]}]}}],"error":null}}"#),
        ("Nasdaq", r#"{"data":{"symbol":"ACME","totalRecords":20,"tradesTable":{"asOf":null,"headers":{"date":"Date","close":"Close/Last"},"rows":[<<{"date":"%m/%d/%Y","close":"$$C","volume":"$v","open":"$$O","high":"$$H","low":"$$L"}>>]}},"message":null,"status":{"rCode":200}}"#),
        ("Nasdaq Data Link", r#"{"dataset":{"column_names":["Date","Close","Open","High","Low","Volume"],"data":[<<["%F",$c,$o,$h,$l,$v]>>]}}"#),
        ("TradingView's feed", r#"{"s":"ok","t":[<<%s>>],"o":[<<$o>>],"h":[<<$h>>],"l":[<<$l>>],"c":[<<$c>>],"v":[<<$v>>]}"#),
        ("Twelve Data", r#"{"meta":{"symbol":"ACME"},"values":[<<{"datetime":"%F","open":"$o","high":"$h","low":"$l","close":"$c","volume":"$v"}>>],"status":"ok"}"#),
        ("OANDA", r#"{"instrument":"EUR_USD","candles":[<<{"complete":true,"volume":$v,"time":"%FT%T.000000000Z","mid":{"o":"$o","h":"$h","l":"$l","c":"$c"}}>>]}"#),
        ("pandas by column", r#"{"Open":{<<"%s000":$o>>},"High":{<<"%s000":$h>>},"Low":{<<"%s000":$l>>},"Close":{<<"%s000":$c>>},"Volume":{<<"%s000":$v>>}}"#),
        ("pandas by column, numbered", r#"{"Date":{<<"$i":"%m\/%d\/%Y">>},"Open":{<<"$i":$o>>},"High":{<<"$i":$h>>},"Low":{<<"$i":$l>>},"Close":{<<"$i":$c>>},"Volume":{<<"$i":$v>>}}"#),
        ("pandas by index", r#"{<<"%FT%T.000":{"Open":$o,"High":$h,"Low":$l,"Close":$c,"Volume":$v}>>}"#),
        ("pandas split", r#"{"columns":["Open","High","Low","Close","Volume"],"index":[<<%s000>>],"data":[<<[$o,$h,$l,$c,$v]>>]}"#),
        ("pandas table", r#"{"schema":{"fields":[{"name":"Date","type":"datetime"}],"primaryKey":["Date"]},"data":[<<{"Date":"%FT%T.000","Open":$o,"High":$h,"Low":$l,"Close":$c,"Volume":$v}>>]}"#),
        ("a sheet's values", r#"{"range":"A1:F21","values":[["Date","Close","Open","High","Low","Volume"],<<["%F",$c,$o,$h,$l,$v]>>]}"#),
    ];
    for (vendor, document) in documents {
        check(vendor, &read(json(document)), 1);
    }
}

#[rustfmt::skip]
#[test]
fn several_symbols() {
    let records = r#"[<<{"t":"%FT%TZ","o":$o,"h":$h,"l":$l,"c":$c,"v":$v}>>]"#;
    let (rows, columns) = ("[<<[%s,$o,$h,$l,$c,$v]>>]", r#"{"t":[<<%s>>],"o":[<<$o>>],"h":[<<$h>>],"l":[<<$l>>],"c":[<<$c>>],"v":[<<$v>>]}"#);
    let files = [
        ("Alpaca", json(&format!(r#"{{"bars":{{"C":{records},"NONE":[],"7203":{records}}},"next_page_token":null}}"#))),
        ("rows by symbol", json(&format!(r#"{{"C":{rows},"7203":{rows}}}"#))),
        ("columns by symbol", json(&format!(r#"{{"C":{columns},"7203":{columns}}}"#))),
        ("a list of series", json(&format!(r#"[{{"symbol":"C","historical":{records}}},{{"symbol":"7203","historical":{records}}}]"#))),
        ("yfinance", csv("Price,Close,Close,High,High,Low,Low,Open,Open,Volume,Volume\nTicker,C,7203,C,7203,C,7203,C,7203,C,7203\nDate,,,,,,,,,,", "%F,$c,$c,$h,$h,$l,$l,$o,$o,$v,$v")),
        ("yfinance by ticker", csv("Ticker,C,C,C,C,C,7203,7203,7203,7203,7203\nPrice,Open,High,Low,Close,Volume,Open,High,Low,Close,Volume\nDate,,,,,,,,,,", "%F,$o,$h,$l,$c,$v,$o,$h,$l,$c,$v")),
    ];
    for (vendor, file) in files {
        let table = read(file);
        check(vendor, &table, 2);
        assert_eq!(symbols(&table), [["C"; COUNT as usize], ["7203"; COUNT as usize]].concat(), "{vendor}");
    }
}
