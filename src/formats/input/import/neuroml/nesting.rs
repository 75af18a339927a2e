//! Refusing deeply nested XML before the parser, which recurses, meets it.

use crate::error::{Error, Place, Result};
use crate::limits;

/// How comments, literal text and processing instructions open and close. Tags within them do not count.
const NON_ELEMENTS: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

/// Refuses a text whose elements are nested beyond the limit. Any other fault is left for the parser to name.
pub fn check_nesting(name: &str, text: &str) -> Result<()> {
    let mut depth: usize = 0;
    let mut offset = 0;
    while let Some(gap) = text[offset..].find('<') {
        offset += gap;
        let Some(markup) = scan_markup(&text[offset..]) else { break };
        match markup.effect {
            NestingEffect::Opens => depth += 1,
            NestingEffect::Closes => depth = depth.saturating_sub(1),
            NestingEffect::Neither => {}
        }
        if depth > limits::NESTING {
            return Err(Error::input(format!("its elements are nested more than {} deep", limits::NESTING))
                .at(Place::at(name, text, offset)));
        }
        offset += markup.length;
    }
    Ok(())
}

/// What a piece of markup does to an element.
enum NestingEffect {
    Opens,
    Closes,
    Neither,
}

/// Something that starts with `<`.
struct XmlMarkup {
    effect: NestingEffect,
    /// In bytes, up to its closing mark.
    length: usize,
}

/// The markup at the start of `text`, unless it never ends.
fn scan_markup(text: &str) -> Option<XmlMarkup> {
    for (opening, closing) in NON_ELEMENTS {
        if text.starts_with(opening) {
            return Some(XmlMarkup { effect: NestingEffect::Neither, length: text.find(closing)? });
        }
    }
    let length = find_end_of_tag(text)?;
    let effect = if text.starts_with("</") {
        NestingEffect::Closes
    } else if text[..length].ends_with('/') {
        NestingEffect::Neither
    } else {
        NestingEffect::Opens
    };
    Some(XmlMarkup { effect, length })
}

/// The first `>` that is not within the quotes of an attribute.
fn find_end_of_tag(text: &str) -> Option<usize> {
    let mut open_quote = None;
    for (offset, character) in text.char_indices() {
        match (open_quote, character) {
            (None, '>') => return Some(offset),
            (None, '"' | '\'') => open_quote = Some(character),
            (Some(quote), _) if character == quote => open_quote = None,
            _ => {}
        }
    }
    None
}
