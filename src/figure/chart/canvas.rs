//! SVG elements.

use super::font::{FAMILY, subset, width_of};
use base64::prelude::{BASE64_STANDARD, Engine};
use std::collections::BTreeSet;
use std::fmt::Write;

/// `text` as it must stand in XML or HTML to stay text.
pub fn escape(text: &str) -> String {
    let forbidden = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace(forbidden, " ")
}

/// A rectangle, with y downwards.
#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    fn attributes(&self) -> String {
        format!(r#"x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}""#, self.left, self.top, self.width, self.height)
    }
}

pub struct Canvas {
    /// Of the font. Every other size goes by it.
    pub em: f64,
    body: String,
    letters: BTreeSet<char>,
}

impl Canvas {
    pub fn new(em: f64) -> Canvas {
        Canvas { em, body: String::new(), letters: BTreeSet::new() }
    }

    pub fn width_of(&self, text: &str) -> f64 {
        width_of(text, self.em)
    }

    /// Text whose middle height is at `y`. `anchor` is `start`, `middle` or `end`.
    pub fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str) {
        self.letters.extend(text.chars());
        let (y, text) = (y + 0.36 * self.em, escape(text));
        _ = writeln!(self.body, r#"<text x="{x:.2}" y="{y:.2}" text-anchor="{anchor}">{text}</text>"#);
    }

    /// Centred text that reads upwards.
    pub fn upright_text(&mut self, (x, y): (f64, f64), text: &str) {
        _ = writeln!(self.body, r#"<g transform="translate({x:.2} {y:.2}) rotate(-90)">"#);
        self.text((0.0, 0.0), "middle", text);
        self.end_group();
    }

    /// Lines through each of `runs`. `more` holds further attributes.
    pub fn lines<R: IntoIterator<Item = (f64, f64)>>(
        &mut self,
        runs: impl IntoIterator<Item = R>,
        colour: &str,
        width: f64,
        more: &str,
    ) {
        let mut data = String::new();
        for run in runs {
            let mut command = 'M';
            for (x, y) in run {
                if x.is_finite() && y.is_finite() {
                    // A stroke of no length shows a point that stands alone.
                    _ = write!(
                        data,
                        "{command}{:.2} {:.2}{}",
                        x.clamp(-1e5, 1e5),
                        y.clamp(-1e5, 1e5),
                        if command == 'M' { "h0" } else { "" }
                    );
                }
                command = if x.is_finite() && y.is_finite() { 'L' } else { 'M' };
            }
        }
        let fill = if more.contains("fill") { "" } else { r#"fill="none""# };
        if !data.is_empty() {
            _ = writeln!(self.body, r#"<path d="{data}" stroke="{colour}" stroke-width="{width:.2}" {fill} {more}/>"#);
        }
    }

    pub fn rectangle(&mut self, frame: Frame, paint: &str) {
        _ = writeln!(self.body, "<rect {} {paint}/>", frame.attributes());
    }

    /// `pixels` are red, green and blue, from the top left.
    pub fn image(&mut self, frame: Frame, pixels: &[u8], width: usize, smooth: bool) {
        let png = super::render::encode_png(pixels, width, None);
        let rendering =
            if smooth { "" } else { r#"image-rendering="optimizeSpeed" style="image-rendering:pixelated""# };
        _ = writeln!(
            self.body,
            r#"<image {} preserveAspectRatio="none" {rendering} xlink:href="data:image/png;base64,{}"/>"#,
            frame.attributes(),
            BASE64_STANDARD.encode(png)
        );
    }

    /// Begins a group that shows only within `frame`.
    pub fn clip(&mut self, frame: Frame) {
        let id = self.body.len();
        _ = writeln!(
            self.body,
            r#"<clipPath id="c{id}"><rect {}/></clipPath><g clip-path="url(#c{id})">"#,
            frame.attributes()
        );
    }

    pub fn end_group(&mut self) {
        self.body += "</g>\n";
    }

    /// The document. With `embed_font` it carries the letters that it uses.
    pub fn finish(self, width: f64, height: f64, embed_font: bool) -> String {
        let face = embed_font.then(|| subset(&self.letters)).flatten().map_or(String::new(), |font| {
            let font = BASE64_STANDARD.encode(font);
            format!("<style>@font-face{{font-family:\"{FAMILY}\";src:url(data:font/ttf;base64,{font})}}</style>\n")
        });
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width:.2}pt\" \
             height=\"{height:.2}pt\" viewBox=\"0 0 {width:.2} {height:.2}\" font-family=\"'{FAMILY}', Verdana, sans-serif\" \
             font-size=\"{:.2}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n{face}\
             <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{}</svg>\n",
            self.em, self.body
        )
    }
}
