//! The built-in font: the size of text in it, and the part of it that a figure carries.

use std::collections::BTreeSet;
use std::sync::LazyLock;

pub const FAMILY: &str = "DejaVu Sans";

pub fn bytes() -> &'static [u8] {
    dejavu::sans::regular()
}

static FACE: LazyLock<ttf_parser::Face> =
    LazyLock::new(|| ttf_parser::Face::parse(bytes(), 0).expect("the built-in font is valid"));

pub fn has_letter(letter: char) -> bool {
    letter.is_whitespace() || FACE.glyph_index(letter).is_some()
}

/// The width of `text` in a font of `size`.
pub fn width_of(text: &str, size: f64) -> f64 {
    let em = f64::from(FACE.units_per_em());
    let advance = |c: char| FACE.glyph_index(c).and_then(|glyph| FACE.glyph_hor_advance(glyph)).map_or(em, f64::from);
    text.chars().map(advance).sum::<f64>() * size / em
}

/// Gives `font` a copy of its table `tag`, with the 16-bit field at `place` raised by `step` and `more` zeros added.
fn amend(font: &mut Vec<u8>, tag: &[u8], place: usize, step: u8, more: u32) -> Option<()> {
    // A record of the directory is a tag, a checksum, an offset and a length.
    let record = (12..).step_by(16).take(usize::from(font[5])).find(|&at| font[at..].starts_with(tag))?;
    let word = |at: usize| Some(u32::from_be_bytes(*font[at..].first_chunk()?));
    let (checksum, offset, length) = (word(record + 4)?, word(record + 8)? as usize, word(record + 12)?);
    let start = font.len().next_multiple_of(4);
    font.resize(start, 0);
    font.extend_from_within(offset..offset + length as usize);
    font.resize(font.len() + more as usize, 0);
    font[start + place + 1] += step;
    let fields = [checksum.wrapping_add(u32::from(step) << 16), start as u32, length + more];
    font.splice(record + 4..record + 16, fields.into_iter().flat_map(u32::to_be_bytes));
    Some(())
}

/// DejaVu is older than the subsetter allows: that wants version 2 of the OS/2 table, and a direction hint of 2.
fn modernised() -> Option<Vec<u8>> {
    let mut font = bytes().to_vec();
    amend(&mut font, b"OS/2", 0, 1, 10).and_then(|()| amend(&mut font, b"head", 48, 2, 0)).map(|()| font)
}

/// A font file that has only `letters`.
pub fn subset(letters: &BTreeSet<char>) -> Option<Vec<u8>> {
    Some(font_subset::Font::opentype(&modernised()?).ok()?.subset(letters).ok()?.to_opentype())
}
