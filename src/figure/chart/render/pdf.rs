//! Writes a drawing as a PDF of one page, with lines as vectors and text that can be selected.
//!
//! It knows what the canvas draws: shapes in plain colours, text in the built-in font, images of red, green and blue, and
//! groups that are moved or clipped to a rectangle. Gradients, masks and the like are refused.

use super::pdf_font::EmbeddedFont;
use crate::figure::chart::Metadatum;
use flate2::{Compression, write::ZlibEncoder};
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use resvg::tiny_skia::{PathSegment, Transform};
use resvg::usvg;
use std::io::{Cursor, Write};

/// What a step gives, or why the drawing cannot be a PDF.
type PdfResult<T> = Result<T, Box<dyn std::error::Error>>;

/// What the page calls its only font.
const FONT_NAME: Name = Name(b"font");

/// The PDF file of `drawing`, whose lengths are in points.
pub fn write(drawing: &usvg::Tree, metadata: &[Metadatum]) -> PdfResult<Vec<u8>> {
    let mut document = Document::new();
    // In SVG, y runs down from the top of the page. In PDF it runs up from the bottom.
    let turn_over = Transform::from_row(1.0, 0.0, 0.0, -1.0, 0.0, drawing.size().height());
    document.content.transform(matrix(turn_over));
    document.draw_group(drawing.root())?;
    let mut information = document.file.document_info(document.next_id.bump());
    for Metadatum { name, text } in metadata {
        information.pair(Name(name.as_bytes()), TextStr(text));
    }
    information.finish();
    document.finish(drawing.size())
}

/// A PDF while it is being drawn. The file is a list of numbered objects that refer to each other.
struct Document {
    file: Pdf,
    next_id: Ref,
    /// The page's drawing commands.
    content: Content,
    font: EmbeddedFont,
    images: Vec<Ref>,
    /// The graphics states that make a shape translucent.
    opacities: Vec<Ref>,
}

impl Document {
    fn new() -> Document {
        Document {
            file: Pdf::new(),
            next_id: Ref::new(1),
            content: Content::new(),
            font: EmbeddedFont::default(),
            images: Vec::new(),
            opacities: Vec::new(),
        }
    }

    fn draw_group(&mut self, group: &usvg::Group) -> PdfResult<()> {
        if group.opacity() != usvg::Opacity::ONE || group.mask().is_some() || !group.filters().is_empty() {
            return Err("a group has an opacity, a mask or a filter".into());
        }
        self.content.transform(matrix(group.transform()));
        if let Some(clip) = group.clip_path() {
            let frame = clip.root().bounding_box();
            self.content.rect(frame.x(), frame.y(), frame.width(), frame.height()).clip_nonzero().end_path();
        }
        for child in group.children() {
            // Whatever one child sets, such as a colour or a clip, must not reach the next.
            self.content.save_state();
            match child {
                usvg::Node::Group(group) => self.draw_group(group)?,
                usvg::Node::Path(shape) => self.draw_shape(shape)?,
                usvg::Node::Text(text) => self.draw_text(text)?,
                usvg::Node::Image(image) => self.draw_image(image)?,
            }
            self.content.restore_state();
        }
        Ok(())
    }

    /// Fills the shape, and then strokes its outline.
    fn draw_shape(&mut self, shape: &usvg::Path) -> PdfResult<()> {
        if let Some(fill) = shape.fill() {
            self.content.save_state();
            self.set_fill(fill)?;
            self.trace_outline(shape)?;
            self.content.fill_nonzero().restore_state();
        }
        if let Some(stroke) = shape.stroke() {
            self.set_stroke(stroke)?;
            self.trace_outline(shape)?;
            self.content.stroke();
        }
        Ok(())
    }

    fn trace_outline(&mut self, shape: &usvg::Path) -> PdfResult<()> {
        for segment in shape.data().segments() {
            match segment {
                PathSegment::MoveTo(point) => self.content.move_to(point.x, point.y),
                PathSegment::LineTo(point) => self.content.line_to(point.x, point.y),
                PathSegment::Close => self.content.close_path(),
                PathSegment::QuadTo(..) | PathSegment::CubicTo(..) => return Err("a line is curved".into()),
            };
        }
        Ok(())
    }

    fn set_fill(&mut self, fill: &usvg::Fill) -> PdfResult<()> {
        let [red, green, blue] = red_green_blue(fill.paint())?;
        self.content.set_fill_rgb(red, green, blue);
        self.set_opacity(fill.opacity());
        Ok(())
    }

    fn set_stroke(&mut self, stroke: &usvg::Stroke) -> PdfResult<()> {
        let [red, green, blue] = red_green_blue(stroke.paint())?;
        self.content.set_stroke_rgb(red, green, blue).set_line_width(stroke.width().get());
        self.set_opacity(stroke.opacity());
        // The canvas rounds every end and corner. That is also how a stroke of no length shows as a dot.
        self.content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
        if let Some(dashes) = stroke.dasharray() {
            self.content.set_dash_pattern(dashes.iter().copied(), stroke.dashoffset());
        }
        Ok(())
    }

    fn set_opacity(&mut self, opacity: usvg::Opacity) {
        if opacity == usvg::Opacity::ONE {
            return;
        }
        let id = self.next_id.bump();
        self.file.ext_graphics(id).non_stroking_alpha(opacity.get()).stroking_alpha(opacity.get());
        self.content.set_parameters(Name(resource_name(id).as_bytes()));
        self.opacities.push(id);
    }

    /// Puts each glyph where the SVG's layout has it, so that kerning and ligatures are as in the other formats.
    fn draw_text(&mut self, text: &usvg::Text) -> PdfResult<()> {
        for span in text.layouted() {
            let Some(fill) = &span.fill else { continue };
            self.set_fill(fill)?;
            let size = span.font_size.get();
            // A glyph's transform includes the font's size, which PDF applies by itself.
            let undo_size = EmbeddedFont::units_per_em() / size;
            self.content.begin_text().set_font(FONT_NAME, size);
            for glyph in &span.positioned_glyphs {
                let placement = glyph.outline_transform().pre_scale(undo_size, undo_size);
                let code = self.font.code_for(glyph.id, &glyph.text);
                self.content.set_text_matrix(matrix(placement)).show(Str(&code.to_be_bytes()));
            }
            self.content.end_text();
        }
        Ok(())
    }

    /// Draws one unit to a pixel. The group around the image stretches it to its frame.
    fn draw_image(&mut self, image: &usvg::Image) -> PdfResult<()> {
        let usvg::ImageKind::PNG(png_bytes) = image.kind() else {
            return Err("an image is not a PNG".into());
        };
        let id = self.embed_png(png_bytes)?;
        // PDF draws an image in the unit square, with its first row at y = 1.
        let size = image.size();
        let from_unit_square = Transform::from_row(size.width(), 0.0, 0.0, -size.height(), 0.0, size.height());
        self.content.transform(matrix(from_unit_square)).x_object(Name(resource_name(id).as_bytes()));
        Ok(())
    }

    fn embed_png(&mut self, png_bytes: &[u8]) -> PdfResult<Ref> {
        let mut reader = png::Decoder::new(Cursor::new(png_bytes)).read_info()?;
        if reader.output_color_type() != (png::ColorType::Rgb, png::BitDepth::Eight) {
            return Err("an image is not of red, green and blue bytes".into());
        }
        let mut pixels = vec![0; reader.output_buffer_size().ok_or("an image is too large")?];
        let frame = reader.next_frame(&mut pixels)?;

        let id = self.next_id.bump();
        let compressed = compress(&pixels)?;
        let mut image = self.file.image_xobject(id, &compressed);
        image.filter(Filter::FlateDecode);
        image.width(frame.width as i32).height(frame.height as i32).bits_per_component(8);
        image.color_space().device_rgb();
        self.images.push(id);
        Ok(id)
    }

    /// Adds the font, the page and the catalogue that leads a reader to the page.
    fn finish(mut self, size: usvg::Size) -> PdfResult<Vec<u8>> {
        let [catalogue_id, page_list_id, page_id, content_id, outlines_id] =
            std::array::from_fn(|_| self.next_id.bump());
        self.file.stream(content_id, &compress(&self.content.finish())?).filter(Filter::FlateDecode);

        let outlines = self.font.outlines()?;
        self.file
            .stream(outlines_id, &compress(&outlines)?)
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), outlines.len() as i32);
        let font_id = self.font.describe(&mut self.file, &mut self.next_id, outlines_id);

        let mut page = self.file.page(page_id);
        page.parent(page_list_id).media_box(Rect::new(0.0, 0.0, size.width(), size.height())).contents(content_id);
        let mut resources = page.resources();
        resources.fonts().pair(FONT_NAME, font_id);
        list_resources(resources.x_objects(), &self.images);
        list_resources(resources.ext_g_states(), &self.opacities);
        resources.finish();
        page.finish();

        self.file.pages(page_list_id).kids([page_id]).count(1);
        self.file.catalog(catalogue_id).pages(page_list_id);
        Ok(self.file.finish())
    }
}

/// What the page's drawing commands call the object `id`.
fn resource_name(id: Ref) -> String {
    format!("r{}", id.get())
}

fn list_resources(mut dictionary: pdf_writer::Dict, ids: &[Ref]) {
    for &id in ids {
        dictionary.pair(Name(resource_name(id).as_bytes()), id);
    }
}

/// The six numbers of a transform, in PDF's order.
fn matrix(transform: Transform) -> [f32; 6] {
    [transform.sx, transform.ky, transform.kx, transform.sy, transform.tx, transform.ty]
}

/// Each from 0 to 1.
fn red_green_blue(paint: &usvg::Paint) -> PdfResult<[f32; 3]> {
    let usvg::Paint::Color(colour) = paint else {
        return Err("a paint is not a plain colour".into());
    };
    Ok([colour.red, colour.green, colour.blue].map(|level| f32::from(level) / f32::from(u8::MAX)))
}

/// Compresses as [`Filter::FlateDecode`] expects.
fn compress(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}
