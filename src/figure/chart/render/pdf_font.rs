//! The part of the built-in font that a PDF carries.
//!
//! The page shows text as codes of two bytes. Tables beside the font give each code's outline and width, and the letters that
//! a reader gets by copying it. This is a "composite font" (ISO 32000-1, section 9.7).

use crate::figure::chart::font;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Name, Pdf, Rect, Ref, Str};
use std::hash::{DefaultHasher, Hash, Hasher};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

/// Says that the codes follow no standard character set.
const PRIVATE_CODES: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// PDF measures a font in thousandths of its size.
const PDF_UNITS_PER_EM: f32 = 1000.0;
/// The thickness of upright strokes, in PDF's units. It must be given, but serves only to choose a substitute font.
const STEM_WIDTH: f32 = 95.0;

/// A glyph, and the letters that it stands for: several, if it is a ligature.
#[derive(Hash)]
struct Character {
    glyph: GlyphId,
    text: String,
}

/// The characters that a page has used so far.
pub struct EmbeddedFont {
    /// A character's code is its place in this list.
    characters: Vec<Character>,
    /// Gives the glyphs their numbers in the embedded font, which has no gaps.
    renumbering: GlyphRemapper,
}

impl Default for EmbeddedFont {
    fn default() -> EmbeddedFont {
        // PDF keeps code 0 for the glyph of a missing letter.
        let missing = Character { glyph: GlyphId(0), text: String::new() };
        EmbeddedFont { characters: vec![missing], renumbering: GlyphRemapper::new() }
    }
}

impl EmbeddedFont {
    /// The size of the font in the units of its outlines.
    pub fn units_per_em() -> f32 {
        f32::from(font::face().units_per_em())
    }

    /// The code that shows `glyph` and is copied as `text`.
    pub fn code_for(&mut self, glyph: GlyphId, text: &str) -> u16 {
        if let Some(code) = self.characters.iter().position(|known| known.glyph == glyph && known.text == text) {
            return code as u16;
        }
        self.renumbering.remap(glyph.0);
        self.characters.push(Character { glyph, text: text.to_owned() });
        (self.characters.len() - 1) as u16
    }

    /// A TrueType file with only the glyphs that were used.
    pub fn outlines(&self) -> Result<Vec<u8>, subsetter::Error> {
        subsetter::subset(font::bytes(), 0, &self.renumbering)
    }

    /// Writes the objects that make a font of the [`outlines`](Self::outlines), and gives the one that a page refers to.
    pub fn describe(&self, file: &mut Pdf, next_id: &mut Ref, outlines_id: Ref) -> Ref {
        let [font_id, glyphs_id, metrics_id, glyph_table_id, text_table_id] = std::array::from_fn(|_| next_id.bump());
        let name = self.name();
        let name = Name(name.as_bytes());
        file.type0_font(font_id)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs_id)
            .to_unicode(text_table_id);
        file.cid_font(glyphs_id)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(PRIVATE_CODES)
            .font_descriptor(metrics_id)
            .cid_to_gid_map_stream(glyph_table_id)
            .widths()
            .consecutive(0, self.characters.iter().map(Character::width));
        write_metrics(file.font_descriptor(metrics_id).name(name).font_file2(outlines_id));
        file.stream(glyph_table_id, &self.glyph_table());
        file.stream(text_table_id, &self.text_table());
        font_id
    }

    /// The font's name after six capitals, which keep different subsets apart when figures are set in one document.
    fn name(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.characters.hash(&mut hasher);
        let hash = hasher.finish().to_le_bytes();
        let capitals: String = hash.iter().take(6).map(|byte| char::from(b'A' + byte % 26)).collect();
        format!("{capitals}+{}", font::FAMILY.replace(' ', ""))
    }

    /// For each code, the number of its glyph in the embedded font, as two bytes.
    fn glyph_table(&self) -> Vec<u8> {
        let mut table = Vec::new();
        for character in &self.characters {
            let number = self.renumbering.get(character.glyph.0).expect("a glyph is numbered when it gets a code");
            table.extend(number.to_be_bytes());
        }
        table
    }

    /// For each code, the letters that it is copied as.
    fn text_table(&self) -> Vec<u8> {
        let mut table = UnicodeCmap::new(Name(b"Custom"), PRIVATE_CODES);
        for (code, character) in self.characters.iter().enumerate() {
            if !character.text.is_empty() {
                table.pair_with_multiple(code as u16, character.text.chars());
            }
        }
        table.finish().into_vec()
    }
}

impl Character {
    /// In PDF's units.
    fn width(&self) -> f32 {
        in_pdf_units(font::face().glyph_hor_advance(self.glyph).unwrap_or(0))
    }
}

/// Writes the measurements of the font as a whole.
fn write_metrics(descriptor: &mut pdf_writer::writers::FontDescriptor) {
    let face = font::face();
    let bounds = face.global_bounding_box();
    let [left, bottom, right, top] = [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(in_pdf_units);
    descriptor
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(left, bottom, right, top))
        .italic_angle(0.0)
        .ascent(in_pdf_units(face.ascender()))
        .descent(in_pdf_units(face.descender()))
        .cap_height(in_pdf_units(face.capital_height().unwrap_or(face.ascender())))
        .stem_v(STEM_WIDTH);
}

fn in_pdf_units(length: impl Into<f32>) -> f32 {
    length.into() * PDF_UNITS_PER_EM / EmbeddedFont::units_per_em()
}
