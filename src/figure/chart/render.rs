//! One SVG drawing as PNG, PDF or the frames of a GIF, so that all look alike.

use super::{Figure, Style};
use crate::error::{Error, Result};
use crate::simulation::check_interrupt;
use krilla_svg::{SurfaceExt, SvgSettings};
use rayon::prelude::*;
use resvg::{tiny_skia, usvg};

pub const FORMATS: [&str; 3] = ["png", "svg", "pdf"];

fn failure(cause: impl std::fmt::Debug) -> Error {
    Error::Numerical(format!("the figure could not be drawn: {cause:?}"))
}

/// `pixels` are red, green and blue.
pub fn encode_png(pixels: &[u8], width: usize, dpi: Option<f64>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / 3 / width) as u32);
    encoder.set_color(png::ColorType::Rgb);
    let per_metre = dpi.map(|dpi| (dpi / 0.0254).round() as u32);
    encoder.set_pixel_dims(per_metre.map(|count| png::PixelDimensions {
        xppu: count,
        yppu: count,
        unit: png::Unit::Meter,
    }));
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("a picture has whole rows, and memory takes every write");
    bytes
}

fn tree(figure: &Figure, style: &Style) -> Result<usvg::Tree> {
    let mut options = usvg::Options { dpi: 72.0, ..usvg::Options::default() };
    options.fontdb_mut().load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(super::font::bytes())));
    usvg::Tree::from_str(&figure.to_svg(style, false), &options).map_err(failure)
}

/// The red, green and blue of each pixel, and the width.
fn pixels(figure: &Figure, style: &Style) -> Result<(Vec<u8>, usize)> {
    let (tree, scale) = (tree(figure, style)?, style.dpi as f32 / 72.0);
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (side * scale).round() as u32);
    let mut canvas = tiny_skia::Pixmap::new(width, height).ok_or_else(|| failure("it has no size"))?;
    canvas.fill(tiny_skia::Color::WHITE);
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut canvas.as_mut());
    Ok((canvas.data().as_chunks::<4>().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect(), width as usize))
}

fn pdf(figure: &Figure, style: &Style) -> Result<Vec<u8>> {
    let tree = tree(figure, style)?;
    let size = krilla::geom::Size::from_wh(tree.size().width(), tree.size().height())
        .ok_or_else(|| failure("it has no size"))?;
    let mut document = krilla::Document::new();
    let mut page = document.start_page_with(krilla::page::PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(&tree, size, SvgSettings::default());
    surface.finish();
    page.finish();
    document.finish().map_err(failure)
}

/// The file of one of [`FORMATS`].
pub fn render(figure: &Figure, style: &Style, format: &str) -> Result<Vec<u8>> {
    match format {
        "svg" => Ok(figure.to_svg(style, true).into_bytes()),
        "pdf" => pdf(figure, style),
        _ => pixels(figure, style).map(|(pixels, width)| encode_png(&pixels, width, Some(style.dpi))),
    }
}

/// A GIF that repeats for ever. All `frames` have one size.
pub fn animate(frames: &[Figure], style: &Style) -> Result<Vec<u8>> {
    /// In hundredths of a second.
    const DELAY: u16 = 5;
    let frame = |figure: &Figure| {
        check_interrupt()?;
        let (mut pixels, width) = pixels(figure, style)?;
        // Sixteen levels leave few enough colours for an exact palette.
        pixels.iter_mut().for_each(|level| *level = (*level / 16) * 17);
        let frame = gif::Frame::from_rgb_speed(width as u16, (pixels.len() / 3 / width) as u16, &pixels, 30);
        Ok(gif::Frame { delay: DELAY, ..frame })
    };
    let frames = frames.par_iter().map(frame).collect::<Result<Vec<_>>>()?;
    let size = frames.iter().fold((1, 1), |(width, height), frame| (frame.width.max(width), frame.height.max(height)));
    let mut encoder = gif::Encoder::new(Vec::new(), size.0, size.1, &[]).map_err(failure)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(failure)?;
    frames.iter().try_for_each(|frame| encoder.write_frame(frame)).map_err(failure)?;
    encoder.into_inner().map_err(failure)
}
