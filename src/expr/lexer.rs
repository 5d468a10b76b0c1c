//! Cuts an expression into tokens.

use std::ops::Range;

use crate::data::{Diagnostic, Result};

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    /// Kept as typed, since `01.10` may be a label.
    Number(String),
    Name(String),
    /// A name in backticks, which is never a keyword or a function.
    QuotedName(String),
    Text(String),
    Symbol(&'static str),
    End,
}

const SYMBOLS: [&str; 21] = [
    "==", "!=", "<=", ">=", "!~", "**", "+", "-", "*", "/", "^", "<", ">", "=", "~", "(", ")", "[",
    "]", ",", ".",
];

const KEYWORDS: [&str; 4] = ["and", "or", "not", "inf"];

/// Whether `text` can stand in an expression as the name of a source or step.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name) && !KEYWORDS.contains(&text)
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn syntax_error(message: impl Into<String>, range: &Range<usize>) -> Diagnostic {
    Diagnostic::new("expression_syntax", message).at_part(range)
}

/// The tokens with their places, closed by [`Token::End`].
pub fn tokens(source: &str) -> Result<Vec<(Token, Range<usize>)>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let run = |from: usize, part: fn(char) -> bool| {
            rest[from..].find(|c| !part(c)).map_or(rest.len(), |at| from + at)
        };
        let (token, length) = if first.is_whitespace() {
            start += first.len_utf8();
            continue;
        } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            let length = number_length(rest);
            (Token::Number(rest[..length].to_owned()), length)
        } else if rest.starts_with("builtin:") {
            let length = run("builtin:".len(), |c| continues_name(c) || c == '-' || c == '@');
            (Token::QuotedName(rest[..length].to_owned()), length)
        } else if starts_name(first) {
            let length = run(0, continues_name);
            (Token::Name(rest[..length].to_owned()), length)
        } else if matches!(first, '\'' | '"' | '`') {
            let (text, length) = quoted(rest, first).ok_or_else(|| {
                syntax_error(format!("this {first} is never closed"), &(start..start + 1))
            })?;
            (if first == '`' { Token::QuotedName(text) } else { Token::Text(text) }, length)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            (Token::Symbol(symbol), symbol.len())
        } else {
            return Err(stray(first, start));
        };
        tokens.push((token, start..start + length));
        start += length;
    }
    tokens.push((Token::End, source.len()..source.len()));
    Ok(tokens)
}

fn number_length(text: &str) -> usize {
    let digits_from = |from: usize, also: char| {
        text[from..]
            .find(|c: char| !c.is_ascii_digit() && c != also)
            .map_or(text.len(), |at| from + at)
    };
    let mantissa = digits_from(0, '.');
    let Some(after_e) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let exponent = text.len() - after_e.strip_prefix(['+', '-']).unwrap_or(after_e).len();
    match digits_from(exponent, '0') {
        end if end > exponent => end,
        _ => mantissa,
    }
}

/// The text up to the closing quote, which stands for itself when doubled, and the length read.
fn quoted(text: &str, quote: char) -> Option<(String, usize)> {
    let mut content = String::new();
    let mut chars = text.char_indices().skip(1).peekable();
    while let Some((at, c)) = chars.next() {
        if c == quote && chars.next_if(|&(_, next)| next == quote).is_none() {
            return Some((content, at + 1));
        }
        content.push(c);
    }
    None
}

fn stray(character: char, at: usize) -> Diagnostic {
    let help = match character {
        '%' => "Write a percentage as a fraction: 0.05 for 5 %.",
        '&' | '|' | '!' => "Write `and`, `or` and `not`.",
        '−' | '–' => "Use the plain minus sign, `-`.",
        '×' | '·' | '@' => "Multiply with `*`. The matrix product is sum(a * b, dim).",
        '‘' | '’' | '“' | '”' | '„' => "Use plain quotes: 'A01'.",
        ';' => "Separate arguments with commas, and write decimals with a point.",
        _ => "Labels go in quotes, as in x[sector='A01'].",
    };
    let range = at..at + character.len_utf8();
    syntax_error(format!("`{character}` has no meaning in an expression"), &range).help(help)
}
