//! The text of an NMODL file as words, numbers and signs, without its comments and with what it includes.

use crate::error::{Error, Place, Result};
use crate::formats::input::import::source::{Source, path_beside};
use crate::limits;
use std::ops::Range;
use std::sync::Arc;

/// A sign stands before any shorter one with which it starts.
const LONG_SIGNS: [&str; 9] = ["<->", "<<", "->", "<=", ">=", "==", "!=", "&&", "||"];

/// Where something stands, for messages.
#[derive(Debug, Clone, Copy, Default)]
pub struct Spot {
    /// The place of its file among the [`Sources`].
    pub file: usize,
    /// In bytes from the start of that file.
    pub offset: usize,
}

/// A file, and those that it includes.
pub struct Sources {
    pub files: Vec<Source>,
}

impl Sources {
    /// An error that shows the line of `spot`.
    pub fn fault(&self, spot: Spot, message: impl Into<String>) -> Error {
        self.blame(spot, Error::input(message))
    }

    pub fn blame(&self, spot: Spot, error: Error) -> Error {
        let file = &self.files[spot.file];
        error.at(Place::at(&file.name, &file.text, spot.offset))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TokenKind {
    Name,
    Number,
    Sign,
    /// Its text is what stands between the quotes.
    Quoted,
    /// Its text is the C between `VERBATIM` and `ENDVERBATIM`.
    Verbatim,
    /// After the last.
    End,
}

#[derive(Debug, Clone)]
pub struct Token {
    pub kind: TokenKind,
    pub text: String,
    pub spot: Spot,
}

type Read<'a> = &'a dyn Fn(&str) -> Result<Arc<String>>;

/// The tokens of `file`, which end with one of the kind [`TokenKind::End`].
pub fn read_tokens(file: Source, read: Read) -> Result<(Vec<Token>, Sources)> {
    let end =
        Token { kind: TokenKind::End, text: String::new(), spot: Spot { file: 0, offset: file.text.trim_end().len() } };
    let mut sources = Sources { files: Vec::new() };
    let mut tokens = Vec::new();
    add_file(file, read, &mut sources, &mut tokens)?;
    tokens.push(end);
    Ok((tokens, sources))
}

fn add_file(file: Source, read: Read, sources: &mut Sources, tokens: &mut Vec<Token>) -> Result<()> {
    let place = sources.files.len();
    sources.files.push(file.clone());
    let bytes: usize = sources.files.iter().map(|source| source.text.len()).sum();
    limits::check(bytes as f64, limits::NMODL_BYTES as f64, "bytes of NMODL")?;
    let mut scanner = Scanner { text: &file.text, spot: Spot { file: place, offset: 0 } };
    while let Some(token) = scanner.next_token(sources)? {
        if token.kind != TokenKind::Quoted || tokens.pop_if(|last| last.text == "INCLUDE").is_none() {
            tokens.push(token);
            continue;
        }
        if sources.files.len() >= limits::INCLUDED_FILES {
            return Err(
                sources.fault(token.spot, format!("more than {} files include each other", limits::INCLUDED_FILES))
            );
        }
        let name = path_beside(&file.name, &token.text);
        let text = read(&name).map_err(|error| sources.blame(token.spot, error))?;
        add_file(Source { name, text }, read, sources, tokens)?;
    }
    Ok(())
}

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// One file, part of the way through being read.
struct Scanner<'a> {
    text: &'a str,
    spot: Spot,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.spot.offset..]
    }

    fn next_token(&mut self, sources: &Sources) -> Result<Option<Token>> {
        loop {
            self.spot.offset = self.text.len() - self.rest().trim_start().len();
            let (rest, spot) = (self.rest(), self.spot);
            let Some(first) = rest.chars().next() else { return Ok(None) };
            let word = &rest[..rest.find(|letter| !is_in_name(letter)).unwrap_or(rest.len())];
            let (kind, within) = match (first, word) {
                // The last is how DOS ended a file.
                (':' | '?' | '\x1a', _) | (_, "TITLE") => {
                    (None, self.take(rest.find(['\n', '\r']).unwrap_or(rest.len())))
                }
                (_, "UNITSON" | "UNITSOFF") => (None, self.take(word.len())),
                (_, "COMMENT") => (None, self.take_between(word, "ENDCOMMENT", sources)?),
                (_, "VERBATIM") => (Some(TokenKind::Verbatim), self.take_between(word, "ENDVERBATIM", sources)?),
                ('"', _) => (Some(TokenKind::Quoted), self.take_between("\"", "\"", sources)?),
                ('0'..='9' | '.', _) => (Some(TokenKind::Number), self.take(number_length(rest))),
                (_, "") => {
                    let sign = LONG_SIGNS.iter().find(|sign| rest.starts_with(**sign));
                    (Some(TokenKind::Sign), self.take(sign.map_or(first.len_utf8(), |sign| sign.len())))
                }
                _ => (Some(TokenKind::Name), self.take(word.len())),
            };
            if let Some(kind) = kind {
                return Ok(Some(Token { kind, text: rest[within].to_owned(), spot }));
            }
        }
    }

    fn take(&mut self, length: usize) -> Range<usize> {
        self.spot.offset += length;
        0..length
    }

    /// Passes over `opening`, which comes next, and on to after `closing`. It gives what lies between.
    fn take_between(&mut self, opening: &str, closing: &str, sources: &Sources) -> Result<Range<usize>> {
        let Some(length) = self.rest()[opening.len()..].find(closing) else {
            return Err(sources.fault(self.spot, format!("this `{opening}` has no `{closing}` after it")));
        };
        self.take(opening.len() + length + closing.len());
        Ok(opening.len()..opening.len() + length)
    }
}

/// The length of the number, such as `.25e6`, with which `text` starts.
fn number_length(text: &str) -> usize {
    let mut rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits.starts_with(|letter: char| letter.is_ascii_digit()) {
            rest = digits.trim_start_matches(|letter: char| letter.is_ascii_digit());
        }
    }
    text.len() - rest.len()
}
