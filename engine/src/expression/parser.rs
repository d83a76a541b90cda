use std::borrow::Cow;
use std::ops::Range;

use super::Operator;
use super::lexer::{Lexer, Token};
use crate::{Error, Limit};

const MAX_LENGTH: usize = 4096;
const MAX_DEPTH: usize = 128;

pub(super) struct Node<'a> {
    pub syntax: Syntax<'a>,
    pub span: Range<usize>,
    height: usize,
}

pub(super) enum Syntax<'a> {
    Number(f64),
    Word(&'a str),
    Quoted(Cow<'a, str>),
    Variable(&'a str),
    Call(&'a str, Vec<Argument<'a>>),
    Output(Box<Node<'a>>, &'a str),
    Lag(Box<[Node<'a>; 2]>),
    Operation(Operator, Vec<Node<'a>>),
}

pub(super) struct Argument<'a> {
    pub name: Option<&'a str>,
    pub value: Node<'a>,
    pub span: Range<usize>,
}

/// An expression, and the name that it is given, if any.
pub(super) fn parse(text: &str) -> Result<Argument<'_>, Error> {
    if text.len() > MAX_LENGTH && text.chars().count() > MAX_LENGTH {
        let detail = format!("an expression may have {MAX_LENGTH} characters; give parts of it names");
        return Err(Error::over(Limit::ExpressionLength, detail));
    }
    let mut lexer = Lexer::new(text);
    let (token, span) = lexer.next()?;
    let mut parser = Parser { lexer, token, span, end: 0, depth: 0 };
    let statement = parser.argument()?;
    if parser.token == Token::End { Ok(statement) } else { Err(parser.unexpected("an operator or the end")) }
}

/// How tightly operators bind, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Anything,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    span: Range<usize>,
    /// Where the token before this one ended.
    end: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<Token<'a>, Error> {
        let (token, span) = self.lexer.next()?;
        self.end = std::mem::replace(&mut self.span, span).end;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn take(&mut self, sign: &'static str) -> Result<bool, Error> {
        let found = self.token == Token::Sign(sign);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn close(&mut self, sign: &'static str, expected: &str) -> Result<(), Error> {
        if self.take(sign)? { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// The error for a token that cannot follow an operand.
    fn unexpected(&self, expected: &str) -> Error {
        let detail = match self.token {
            Token::End => format!("the expression ends where {expected} is expected"),
            Token::Sign("=") => "`=` only gives a name; to compare, write `==`".into(),
            Token::Sign(sign) if sign != "(" => format!("expected {expected}, not `{sign}`"),
            _ => "two operands in a row, with no operator between them; in a URL, write a plus as %2B".into(),
        };
        Error::expression(detail).at(self.span.clone())
    }

    fn too_deep(&self) -> Error {
        let detail = format!("an expression may nest {MAX_DEPTH} deep; give parts of it names");
        Error::over(Limit::ExpressionDepth, detail).at(self.span.clone())
    }

    fn node(&self, start: usize, syntax: Syntax<'a>) -> Result<Node<'a>, Error> {
        let below = match &syntax {
            Syntax::Call(_, arguments) => arguments.iter().map(|argument| argument.value.height).max(),
            Syntax::Output(operand, _) => Some(operand.height),
            Syntax::Lag(operands) => operands.iter().map(|operand| operand.height).max(),
            Syntax::Operation(_, operands) => operands.iter().map(|operand| operand.height).max(),
            _ => None,
        };
        let height = below.unwrap_or(0) + 1;
        if height > MAX_DEPTH {
            Err(self.too_deep())
        } else {
            Ok(Node { syntax, span: start..self.end, height })
        }
    }

    fn argument(&mut self) -> Result<Argument<'a>, Error> {
        let (start, mut name) = (self.span.start, None);
        if let Token::Word(word) = self.token
            && !is_keyword(word)
            && matches!(self.lexer.clone().next(), Ok((Token::Sign("="), _)))
        {
            self.advance()?;
            self.advance()?;
            name = Some(word);
        }
        let value = self.expression(Binding::Anything)?;
        Ok(Argument { name, value, span: start..self.end })
    }

    /// Takes operators that bind tighter than `outer`.
    fn expression(&mut self, outer: Binding) -> Result<Node<'a>, Error> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.too_deep());
        }
        let start = self.span.start;
        let mut left = self.operand(outer)?;
        let mut compared = false;
        while let Some((operator, binding)) = infix(&self.token).filter(|&(_, binding)| binding > outer) {
            if std::mem::replace(&mut compared, binding == Binding::Comparison) && compared {
                let detail = "comparisons do not chain; write `a < b and b < c`";
                return Err(Error::expression(detail).at(self.span.clone()));
            }
            self.advance()?;
            let right = self.expression(binding)?;
            left = self.node(start, Syntax::Operation(operator, vec![left, right]))?;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, outer: Binding) -> Result<Node<'a>, Error> {
        let span = self.span.clone();
        let refuse = |detail: String| Err(Error::expression(detail).at(span.clone()));
        let syntax = match self.advance()? {
            Token::Sign("-") => Syntax::Operation(Operator::Negate, vec![self.expression(Binding::Product)?]),
            Token::Sign("+") => return self.expression(Binding::Product),
            Token::Word(word) if word.eq_ignore_ascii_case("not") && outer <= Binding::Not => {
                Syntax::Operation(Operator::Not, vec![self.expression(Binding::Not)?])
            }
            Token::Sign("(") => {
                let inner = self.expression(Binding::Anything)?;
                self.close(")", "`)`")?;
                return self.suffixes(span.start, inner);
            }
            Token::Word(word) if is_keyword(word) => {
                return refuse(format!("expected a value, not `{word}`"));
            }
            Token::Word(word) if self.take("(")? => Syntax::Call(word, self.arguments()?),
            Token::Word(word) => Syntax::Word(word),
            Token::Number(value) => Syntax::Number(value),
            Token::Quoted(name) => Syntax::Quoted(name),
            Token::Variable(name) => Syntax::Variable(name),
            Token::Sign(sign) => return refuse(format!("expected a value, not `{sign}`")),
            Token::End => return refuse("the expression ends where a value is expected".into()),
        };
        let node = self.node(span.start, syntax)?;
        self.suffixes(span.start, node)
    }

    fn arguments(&mut self) -> Result<Vec<Argument<'a>>, Error> {
        let mut arguments = Vec::new();
        while !self.take(")")? {
            arguments.push(self.argument()?);
            if self.token != Token::Sign(")") {
                self.close(",", "`,` or `)`")?;
            }
        }
        Ok(arguments)
    }

    fn suffixes(&mut self, start: usize, mut node: Node<'a>) -> Result<Node<'a>, Error> {
        loop {
            let syntax = if self.take(".")? {
                let span = self.span.clone();
                let Token::Word(output) = self.advance()? else {
                    return Err(Error::expression("expected the name of an output after the dot").at(span));
                };
                Syntax::Output(Box::new(node), output)
            } else if self.take("[")? {
                let bars = self.expression(Binding::Anything)?;
                self.close("]", "`]`")?;
                Syntax::Lag(Box::new([node, bars]))
            } else {
                return Ok(node);
            };
            node = self.node(start, syntax)?;
        }
    }
}

fn is_keyword(word: &str) -> bool {
    ["and", "or", "not"].iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

fn infix(token: &Token<'_>) -> Option<(Operator, Binding)> {
    Some(match token {
        Token::Word(word) if word.eq_ignore_ascii_case("or") => (Operator::Or, Binding::Or),
        Token::Word(word) if word.eq_ignore_ascii_case("and") => (Operator::And, Binding::And),
        Token::Sign("<") => (Operator::Below, Binding::Comparison),
        Token::Sign("<=") => (Operator::AtMost, Binding::Comparison),
        Token::Sign(">") => (Operator::Above, Binding::Comparison),
        Token::Sign(">=") => (Operator::AtLeast, Binding::Comparison),
        Token::Sign("==") => (Operator::Equal, Binding::Comparison),
        Token::Sign("!=") => (Operator::Unequal, Binding::Comparison),
        Token::Sign("+") => (Operator::Add, Binding::Sum),
        Token::Sign("-") => (Operator::Subtract, Binding::Sum),
        Token::Sign("*") => (Operator::Multiply, Binding::Product),
        Token::Sign("/") => (Operator::Divide, Binding::Product),
        _ => return None,
    })
}
