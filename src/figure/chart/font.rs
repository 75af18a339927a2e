//! The built-in font: the size of text in it, and the part of it that a figure carries.

use std::collections::BTreeSet;
use std::sync::LazyLock;

pub const FAMILY: &str = "DejaVu Sans";

pub fn bytes() -> &'static [u8] {
    dejavu::sans::regular()
}

/// The width of `text` in a font of `size`.
pub fn width_of(text: &str, size: f64) -> f64 {
    static FACE: LazyLock<ttf_parser::Face> =
        LazyLock::new(|| ttf_parser::Face::parse(bytes(), 0).expect("the built-in font is valid"));
    let em = f64::from(FACE.units_per_em());
    let advance = |c: char| FACE.glyph_index(c).and_then(|glyph| FACE.glyph_hor_advance(glyph)).map_or(em, f64::from);
    text.chars().map(advance).sum::<f64>() * size / em
}

/// The font with its OS/2 table raised from version 1 to 2, the oldest that the subsetter reads.
/// Version 2 adds ten bytes, which may be zero.
fn modernised() -> Option<Vec<u8>> {
    let mut font = bytes().to_vec();
    // A record of the directory is a tag, a checksum, an offset and a length.
    let record = (12..).step_by(16).take(usize::from(font[5])).find(|&at| font[at..].starts_with(b"OS/2"))?;
    let word = |at: usize| Some(u32::from_be_bytes(*font[at..].first_chunk()?));
    let (checksum, offset, length) = (word(record + 4)?, word(record + 8)? as usize, word(record + 12)?);
    let start = font.len().next_multiple_of(4);
    font.resize(start, 0);
    font.extend_from_within(offset..offset + length as usize);
    font.extend([0; 10]);
    font[start + 1] = 2;
    let fields = [checksum.wrapping_add(1 << 16), start as u32, length + 10];
    font.splice(record + 4..record + 16, fields.into_iter().flat_map(u32::to_be_bytes));
    Some(font)
}

/// A font file that has only `letters`.
pub fn subset(letters: &BTreeSet<char>) -> Option<Vec<u8>> {
    Some(font_subset::Font::opentype(&modernised()?).ok()?.subset(letters).ok()?.to_opentype())
}
