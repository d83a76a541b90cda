//! The words that dates contain. All are given in lower case.

/// English, German, French, Spanish, Italian, Portuguese and Dutch.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday \
                        montag dienstag mittwoch donnerstag freitag samstag sonntag";

/// The month that a name, or three or more of its first letters, stands for.
pub(super) fn month(word: &str) -> Option<u32> {
    let mut matching = (1..).zip(MONTHS).filter(|(_, names)| abbreviates(word, names));
    let (month, _) = matching.next()?;
    matching.next().is_none().then_some(month)
}

/// A word that adds nothing to the instant.
pub(super) fn is_filler(word: &str) -> bool {
    matches!(word, "t" | "st" | "nd" | "rd" | "th" | "of" | "at" | "de" | "uhr")
        || matches!(word, "年" | "月" | "日" | "년" | "월" | "일")
        || abbreviates(word, WEEKDAYS)
}

/// Hours east of UTC. Names that several zones share, such as CST and IST, are left out.
pub(super) fn zone(word: &str) -> Option<i64> {
    Some(match word {
        "z" | "utc" | "gmt" | "ut" => 0,
        "cet" | "mez" => 1,
        "cest" | "mesz" | "eet" => 2,
        "eest" | "msk" => 3,
        "hkt" | "sgt" => 8,
        "jst" | "kst" => 9,
        "edt" => -4,
        "est" | "cdt" => -5,
        "mdt" => -6,
        "mst" | "pdt" => -7,
        "pst" => -8,
        _ => return None,
    })
}

fn abbreviates(word: &str, names: &str) -> bool {
    word.chars().count() >= 3 && names.split(' ').any(|name| name.starts_with(word))
}
