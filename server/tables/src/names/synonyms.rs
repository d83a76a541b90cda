//! What a column's name says about it.

use std::sync::LazyLock;

use crate::HashMap;

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Symbol,
    Time,
    Open,
    High,
    Low,
    Close,
    Volume,
    Price,
    Size,
    Closed,
}

impl Role {
    pub const ALL: [Self; 10] = {
        use Role::*;
        [Symbol, Time, Open, High, Low, Close, Volume, Price, Size, Closed]
    };
    pub const PRICES: [Self; 4] = [Self::Open, Self::High, Self::Low, Self::Close];

    pub fn name(self) -> &'static str {
        self.spellings().split(' ').next().unwrap_or_default()
    }

    /// Whether only streams and feeds know this column.
    pub fn is_live(self) -> bool {
        matches!(self, Self::Price | Self::Size | Self::Closed)
    }

    pub fn is_numeric(self) -> bool {
        !matches!(self, Self::Symbol | Self::Time | Self::Closed)
    }

    /// Folded names, the most trusted first.
    fn spellings(self) -> &'static str {
        match self {
            Self::Symbol => {
                "symbol ticker sym tickersymbol tradingsymbol instrument pair symbols tickers tic tscode \
                 symbole simbolo s"
            }
            Self::Time => {
                "time timestamp datetime opentime opentimestamp starttime timeopen timeperiodstart begin \
                 windowstart bartime timeutc utctime gmttime timegmt datetimeutc timestamputc unix unixtime \
                 unixtimestamp epoch timestampms timems tsevent ts t localtime date tradedate tradingday \
                 dateutc dt dtyyyymmdd datum zeitstempel fecha data tarih дата 日期 日付 날짜 zeit uhrzeit \
                 heure hora ora czas tijd время 时间 closetime"
            }
            Self::Open => {
                "open openprice priceopen opening openingprice pxopen o eroffnung eroffnungskurs eroffn erster \
                 ouverture ouv apertura abertura otwarcie откр открытие 开盘 开盘价 始値 시가 adjopen adjustedopen"
            }
            Self::High => {
                "high highprice pricehigh highest highestprice dayhigh pxhigh h hi hoch hochstkurs tageshoch \
                 haut plushaut maximo maxima massimo najwyzszy hoog макс 最高 最高价 高値 고가 max adjhigh \
                 adjustedhigh"
            }
            Self::Low => {
                "low lowprice pricelow lowest lowestprice daylow pxlow l lo tief tiefstkurs tagestief bas plusbas \
                 minimo minima najnizszy laag мин 最低 最低价 安値 저가 min adjlow adjustedlow"
            }
            Self::Close => {
                "close closeprice priceclose closing closingprice closelast c last lastprice pxlast latest \
                 schluss schlusskurs zuletzt letzter cloture fermeture dernier cierre ultimo chiusura \
                 fechamento zamkniecie slot slotkoers закрытие 收盘 收盘价 終値 종가 price kurs cours precio \
                 prezzo цена settle adjclose adjustedclose closeadj"
            }
            Self::Volume => {
                "volume vol v realvolume basevolume volumebase baseassetvolume volumefrom totalvolume \
                 volumetraded tradedvolume sharestraded pxvolume volumen volumi stucke wolumen объем объём \
                 成交量 出来高 거래량 adjvolume adjustedvolume tickvolume tickvol"
            }
            Self::Price => "price p last lastprice tradeprice px",
            Self::Size => "size qty quantity lastsize amount sz q volume vol v s",
            Self::Closed => "closed isclosed",
        }
    }
}

/// Each role that a folded name may have, with its rank among that role's names.
static MEANINGS: LazyLock<HashMap<&'static str, Vec<(Role, usize)>>> = LazyLock::new(|| {
    let mut meanings: HashMap<_, Vec<_>> = HashMap::default();
    for role in Role::ALL {
        for (rank, spelling) in role.spellings().split(' ').enumerate() {
            meanings.entry(spelling).or_default().push((role, rank));
        }
    }
    meanings
});

pub(super) fn meanings(folded: &str) -> &'static [(Role, usize)] {
    MEANINGS.get(folded).map_or(&[], Vec::as_slice)
}

/// A name without its case, accents, spaces, brackets and numbering: `4. Close/Last` is `closelast`.
pub(super) fn fold(name: &str) -> String {
    if name.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return name.to_owned();
    }
    words(name).concat()
}

/// The folded words of a name.
pub(super) fn words(name: &str) -> Vec<String> {
    let is_numbering = |start: &str| start.len() <= 3 && start.starts_with(|c: char| c.is_ascii_digit());
    let name = name.split_once(". ").filter(|(start, _)| is_numbering(start)).map_or(name, |(_, rest)| rest);
    let mut words = vec![String::new()];
    let mut after_lower = false;
    for letter in name.chars().filter(|c| !('\u{300}'..='\u{36f}').contains(c)) {
        // `Close %` is not the close, so the sign counts as a word.
        let counts = letter.is_alphanumeric() || letter == '%';
        if !counts || (after_lower && letter.is_uppercase()) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| counts) {
            word.extend(letter.to_lowercase().map(without_accent));
        }
        after_lower = letter.is_lowercase();
    }
    words.retain(|word| !word.is_empty());
    words
}

fn without_accent(letter: char) -> char {
    match letter {
        'à'..='å' | 'ą' => 'a',
        'è'..='ë' | 'ę' => 'e',
        'ì'..='ï' => 'i',
        'ò'..='ö' => 'o',
        'ù'..='ü' => 'u',
        'ż' | 'ź' => 'z',
        _ => letter,
    }
}
