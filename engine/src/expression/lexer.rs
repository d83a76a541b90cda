use std::borrow::Cow;
use std::ops::Range;

use crate::Error;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Word(&'a str),
    Quoted(Cow<'a, str>),
    Variable(&'a str),
    Sign(&'static str),
    End,
}

/// Longer signs come before those that they begin with.
const SIGNS: [&str; 17] =
    ["(", ")", ",", "<=", ">=", "==", "!=", "<", ">", "=", "+", "-", "*", "/", "[", "]", "."];

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    /// The next token and its bytes.
    pub fn next(&mut self) -> Result<(Token<'a>, Range<usize>), Error> {
        let rest = self.text[self.at..].trim_start();
        let start = self.text.len() - rest.len();
        let (token, len) = token(rest).map_err(|error| error.at(start..start + 1))?;
        self.at = start + len;
        Ok((token, start..self.at))
    }
}

fn token(rest: &str) -> Result<(Token<'_>, usize), Error> {
    let Some(first) = rest.chars().next() else { return Ok((Token::End, 0)) };
    if first.is_alphabetic() || first == '_' {
        let word = word(rest);
        return Ok((Token::Word(word), word.len()));
    }
    if first.is_ascii_digit() || (first == '.' && digits(&rest[1..]) > 0) {
        return number(rest);
    }
    if let Some(sign) = SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
        return Ok((Token::Sign(sign), sign.len()));
    }
    let advice = match first {
        '"' => return quoted(rest),
        '$' if !word(&rest[1..]).is_empty() => {
            let name = word(&rest[1..]);
            return Ok((Token::Variable(name), 1 + name.len()));
        }
        '$' => "; a variable needs a name, as in `$fast`",
        '&' => "; write `and`",
        '|' => "; write `or`",
        '!' | '~' => "; write `not`",
        '\'' => "; a column takes double quotes, and a choice none",
        _ => "",
    };
    Err(Error::expression(format!("unexpected `{}`{advice}", first.escape_debug())))
}

fn word(rest: &str) -> &str {
    &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())]
}

fn digits(rest: &str) -> usize {
    rest.bytes().take_while(u8::is_ascii_digit).count()
}

fn number(rest: &str) -> Result<(Token<'_>, usize), Error> {
    let mut len = digits(rest);
    if rest[len..].starts_with('.') {
        len += 1 + digits(&rest[len + 1..]);
    }
    if let Some(exponent) = rest[len..].strip_prefix(['e', 'E']) {
        let sign = usize::from(exponent.starts_with(['+', '-']));
        let count = digits(&exponent[sign..]);
        len += if count > 0 { 1 + sign + count } else { 0 };
    }
    match rest[..len].parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((Token::Number(value), len)),
        _ => Err(Error::expression("the number is too large")),
    }
}

/// Within double quotes, two of them stand for one.
fn quoted(rest: &str) -> Result<(Token<'_>, usize), Error> {
    let mut end = 1;
    loop {
        end += rest[end..].find('"').ok_or_else(|| Error::expression("this quote is never closed"))?;
        if !rest[end + 1..].starts_with('"') {
            let name = &rest[1..end];
            let name = if name.contains('"') { name.replace("\"\"", "\"").into() } else { name.into() };
            return Ok((Token::Quoted(name), end + 1));
        }
        end += 2;
    }
}
