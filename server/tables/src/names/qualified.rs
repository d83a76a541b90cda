//! Names that carry a currency, a ticker or a side: `Close (USD)`, `ACME.Close`, `Volume BTC`, `mid.c`.

use super::synonyms::{Role, meanings, words};
use crate::number::CURRENCY_CODES;

/// Words that make a column something derived from a price or a volume, and not the thing itself.
const DERIVED: &str = "% pct percent change chg diff delta prev previous prior next lag shift time date interest \
                       int ma sma ema avg average mean std log ret return ratio norm scaled z pred predicted \
                       week wk 52 52w year taker buy sell up down quote to usd24h 24h osc oscillator weighted \
                       profile rank trend signal pivot swing band";

/// A column whose name has a role's word and some other words.
pub(super) struct Qualified {
    pub at: usize,
    pub role: Role,
    qualifier: String,
}

impl Qualified {
    pub fn new(at: usize, name: &str) -> Option<Self> {
        let mut words = words(name);
        let role_of = |word: &String| match word.as_str() {
            "last" | "max" | "min" | "t" | "s" | "data" | "ts" | "dt" => None,
            _ => meanings(word).first().map(|&(role, _)| role).filter(|role| !role.is_live()),
        };
        // The longest word, because a ticker may be a single letter: `C.Open`.
        let found = words.iter().enumerate().filter_map(|(place, word)| Some((place, role_of(word)?)));
        let (place, role) = found.max_by_key(|&(place, _)| (words[place] != "price", words[place].len()))?;
        words.remove(place);
        words.retain(|word| word != "price");
        let is_derived = words.iter().any(|word| DERIVED.split(' ').any(|derived| derived == word));
        let is_zone = role == Role::Time && name.ends_with([')', ']']);
        let fits = if role.is_numeric() { !is_derived } else { is_zone };
        fits.then(|| Self { at, role, qualifier: words.join(" ") })
    }

    fn is_currency(&self) -> bool {
        CURRENCY_CODES.iter().any(|code| code.eq_ignore_ascii_case(&self.qualifier))
    }
}

/// The column for a role that no plain name fills. Rivals, such as a bid and an ask, leave it unfilled.
pub(super) fn choose(role: Role, all: &[Qualified]) -> Option<usize> {
    let mut candidates = all.iter().filter(|column| column.role == role);
    let has_siblings = |column: &Qualified| {
        all.iter()
            .any(|other| other.role != role && other.role.is_numeric() && other.qualifier == column.qualifier)
    };
    let chosen = match role {
        Role::Time => candidates.next(),
        // Of `Volume BTC` and `Volume USD`, the volume is the one that is not money.
        Role::Volume if !candidates.clone().any(has_siblings) => {
            let is_unit = |column: &&Qualified| column.qualifier.chars().any(char::is_alphabetic);
            candidates.filter(is_unit).min_by_key(|column| column.is_currency())
        }
        _ if candidates.clone().all(Qualified::is_currency) => candidates.next(),
        _ => {
            let mut trusted = candidates.filter(|column| column.is_currency() || has_siblings(column));
            trusted.next().filter(|_| trusted.next().is_none())
        }
    };
    chosen.map(|column| column.at)
}
