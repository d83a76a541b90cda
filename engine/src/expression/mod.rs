//! The expression language: from text to a syntax tree to [`Terms`], in which every name is resolved
//! and every argument bound.

mod call;
mod lexer;
mod names;
mod parser;
mod resolve;
mod terms;

pub(crate) use resolve::{Resolver, Variable};
pub(crate) use terms::{Call, Operator, Setting, Statement, Term, TermId, Terms};
