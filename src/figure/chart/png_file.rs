//! Writes pixels as PNG: a whole figure, or a heat map that goes inside an SVG.

use super::panel::Metadatum;

const METRES_PER_INCH: f64 = 0.0254;
/// One byte each for red, green and blue.
const BYTES_PER_PIXEL: usize = 3;

/// A PNG file of `pixels`, which are red, green and blue, row by row from the top left.
///
/// With `dpi`, the file also says how large it is on paper.
pub fn encode_png(pixels: &[u8], width: usize, dpi: Option<f64>, metadata: &[Metadatum]) -> Vec<u8> {
    let height = pixels.len() / BYTES_PER_PIXEL / width;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    if let Some(dpi) = dpi {
        let per_metre = (dpi / METRES_PER_INCH).round() as u32;
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    }
    for Metadatum { name, text } in metadata {
        encoder.add_itxt_chunk(name.clone(), text.replace('\0', " ")).expect("the names are short and plain");
    }
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("a picture has whole rows, and memory takes every write");
    file
}
