//! Names that carry a currency, a ticker or a side: `Close (USD)`, `ACME.Close`, `Volume BTC`, `mid.c`.

use super::synonyms::{Role, meanings, words};
use crate::number::CURRENCY_CODES;

/// Words that make a column something derived from a price or a volume, and not the thing itself.
const DERIVED: &str = "% pct percent change chg diff delta prev previous prior next lag shift time date interest \
                       int sma ema avg average mean std log ret return ratio norm scaled pred predicted week wk \
                       52 52w 24h year taker buy sell up down quote osc oscillator weighted profile rank trend \
                       signal pivot swing band";

/// A column whose name has the word for a price or a volume, and some other words.
pub(super) struct Qualified {
    pub at: usize,
    pub role: Role,
    qualifier: String,
    /// The other words are in brackets, or are a currency.
    is_unit: bool,
    /// The other words are in capitals, unlike the rest, as a ticker would be.
    is_code: bool,
}

impl Qualified {
    pub fn new(at: usize, name: &str) -> Option<Self> {
        let mut words = words(name);
        let role_of = |word: &str| {
            let role = meanings(word).first().map(|&(role, _)| role);
            role.filter(|role| {
                role.is_numeric() && !role.is_live() && !["last", "max", "min"].contains(&word)
            })
        };
        // The longest word, because a ticker may be a single letter: `C.Open`.
        let found = words.iter().enumerate().filter_map(|(place, word)| Some((place, role_of(word)?)));
        let (place, role) = found.max_by_key(|&(place, _)| (words[place] != "price", words[place].len()))?;
        words.remove(place);
        words.retain(|word| word != "price");
        // After the name, `MA` is a moving average; before it, a ticker.
        let is_average = place == 0 && words.iter().any(|word| word == "ma");
        if is_average || words.iter().any(|word| DERIVED.split(' ').any(|derived| derived == word)) {
            return None;
        }
        let qualifier = words.join(" ");
        let has_letters = qualifier.contains(char::is_alphabetic);
        let is_unit =
            is_currency(&qualifier) || (name.ends_with([')', ']']) && (has_letters || words.is_empty()));
        let in_capitals = words.iter().all(|word| name.contains(&word.to_uppercase()));
        let is_code = has_letters && in_capitals && name.contains(char::is_lowercase);
        Some(Self { at, role, qualifier, is_unit, is_code })
    }
}

fn is_currency(word: &str) -> bool {
    CURRENCY_CODES.iter().any(|code| code.eq_ignore_ascii_case(word))
}

/// The qualified close, unless it has rivals such as a bid and an ask. Of several currencies, the first.
fn close(all: &[Qualified]) -> Option<&Qualified> {
    let has_siblings = |close: &Qualified| {
        all.iter().any(|other| other.role != Role::Close && other.qualifier == close.qualifier)
    };
    // Very wide tables are of many tickers, and are not searched pair by pair.
    let closes = all.iter().filter(|column| column.role == Role::Close).take(8);
    let trusted: Vec<_> =
        closes.filter(|close| close.is_unit || close.is_code || has_siblings(close)).collect();
    let is_settled = trusted.len() == 1 || trusted.iter().any(|close| is_currency(&close.qualifier));
    trusted.first().copied().filter(|_| is_settled)
}

/// The column for a role that no plain name fills. It must match the close, so that series are not mixed.
pub(super) fn choose(role: Role, all: &[Qualified], has_plain_close: bool) -> Option<usize> {
    let family = close(all).filter(|_| !has_plain_close).map(|close| close.qualifier.as_str());
    let candidates = all.iter().filter(|column| column.role == role);
    let in_family = candidates.clone().find(|column| Some(column.qualifier.as_str()) == family);
    let chosen = match role {
        // Of `Volume BTC` and `Volume USD`, the volume is the one that is not money.
        Role::Volume => in_family.filter(|column| !is_currency(&column.qualifier)).or_else(|| {
            let is_pair =
                candidates.clone().count() == 2 && candidates.clone().any(|c| is_currency(&c.qualifier));
            let units = candidates.filter(|column| column.is_unit || column.is_code || is_pair);
            units.filter(|_| has_plain_close || family.is_some()).min_by_key(|c| is_currency(&c.qualifier))
        }),
        Role::Close => in_family,
        _ if family.is_some() => in_family,
        _ => candidates.clone().find(|column| column.is_unit && candidates.clone().take(2).count() == 1),
    };
    chosen.map(|column| column.at)
}
