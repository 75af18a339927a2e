//! Where a figure is to go, and how it is to look.

use super::job::Job;
use crate::error::{Error, Result, excerpt, read_option};
use crate::figure::chart::render::{FORMATS, render};
use crate::figure::chart::{Appearance, Figure, has_letter};
use crate::formats::output::file::OutputFile;
use crate::units::{Dimension, parse_number};
use std::ops::RangeInclusive;
use std::path::PathBuf;

const MM_IN_AN_INCH: f64 = 25.4;
const MM_IN_A_CM: f64 = 10.0;
const WIDTHS_MM: RangeInclusive<f64> = 40.0..=1000.0;
const RESOLUTIONS_DPI: RangeInclusive<u16> = 30..=2400;
const MOST_PIXELS_ACROSS: f64 = 10_000.0;
const MOST_LETTERS_IN_A_TITLE: usize = 1000;

/// The colours of a heat map. All get steadily lighter or darker, so they also print in grey.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourMap {
    /// Dark blue, through green, to yellow.
    #[default]
    Viridis,
    /// Black, through purple, to pale yellow.
    Magma,
    /// Black, through red, to yellow.
    Inferno,
    /// Blue to yellow, for readers who cannot tell red from green.
    Cividis,
    /// White to black.
    Grey,
}

impl ColourMap {
    fn gradient(self) -> colorous::Gradient {
        match self {
            ColourMap::Viridis => colorous::VIRIDIS,
            ColourMap::Magma => colorous::MAGMA,
            ColourMap::Inferno => colorous::INFERNO,
            ColourMap::Cividis => colorous::CIVIDIS,
            ColourMap::Grey => colorous::GREYS,
        }
    }
}

/// How a figure looks.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FigureStyle {
    /// In place of the figure's own title. An empty one leaves it out.
    pub title: Option<String>,
    /// In mm, cm or in, such as `"85 mm"`. By default 160 mm.
    pub width: Option<String>,
    /// Pixels to the inch. By default 200, and 100 for an animation.
    pub dpi: Option<u16>,
    /// The colours of a heat map.
    pub colour_map: ColourMap,
}

/// A figure that is to be written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FigureFile {
    /// Its ending chooses the format: `.png`, `.svg` or `.pdf`.
    pub path: PathBuf,
    /// How it looks.
    pub style: FigureStyle,
}

impl FigureFile {
    /// In the default style.
    pub fn new(path: impl Into<PathBuf>) -> FigureFile {
        FigureFile { path: path.into(), style: FigureStyle::default() }
    }
}

fn parse_width_mm(text: &str) -> Result<f64> {
    let inches = ["inches", "inch", "in", "\""].iter().find_map(|unit| text.trim().strip_suffix(unit));
    let width_mm = match inches {
        Some(number) => MM_IN_AN_INCH * parse_number(number.trim())?,
        None => MM_IN_A_CM * Dimension::Length.parse(text).map_err(|error| error.help("write 85mm or 3.5in"))?,
    };
    if !WIDTHS_MM.contains(&width_mm) {
        return Err(Error::input("a figure is from 40 to 1000 mm wide"));
    }
    Ok(width_mm)
}

impl FigureStyle {
    /// Refuses a style that cannot be drawn, and gives any warnings.
    pub fn check(&self) -> Result<Vec<String>> {
        self.appearance()?;
        Ok(Vec::from_iter(self.font_warning()))
    }

    fn font_warning(&self) -> Option<String> {
        let missing: String = self.title.as_ref()?.chars().filter(|&letter| !has_letter(letter)).collect();
        if missing.is_empty() {
            return None;
        }
        Some(format!(
            "the built-in font lacks `{}`; only SVG can show it, in the viewer's own fonts",
            excerpt(&missing)
        ))
    }

    fn appearance(&self) -> Result<Appearance> {
        let mut appearance =
            Appearance { title: self.title.clone(), colours: self.colour_map.gradient(), ..Appearance::default() };
        if let Some(dpi) = self.dpi {
            if !RESOLUTIONS_DPI.contains(&dpi) {
                return Err(Error::input("a figure has from 30 to 2400 pixels to the inch"));
            }
            appearance.dpi = dpi.into();
        }
        if let Some(width) = &self.width {
            appearance.width_mm = read_option("--width", width, parse_width_mm)?;
        }
        if appearance.width_in_pixels() > MOST_PIXELS_ACROSS {
            return Err(Error::input("a figure is at most 10000 pixels wide").help("lower --dpi or --width"));
        }
        if self.title.as_ref().is_some_and(|title| title.chars().count() > MOST_LETTERS_IN_A_TITLE) {
            return Err(Error::input("a title has at most 1000 letters"));
        }
        Ok(appearance)
    }
}

/// A figure's file that can be written, in a style that can be drawn. It is checked before the work begins.
pub struct FigureOutput {
    pub output: OutputFile,
    pub appearance: Appearance,
}

impl FigureOutput {
    /// `formats` are the endings that the file may have.
    pub fn new(file: &FigureFile, formats: &[&str], inputs: &[PathBuf], job: &Job) -> Result<FigureOutput> {
        job.warn(file.style.font_warning());
        let appearance = file.style.appearance()?;
        Ok(FigureOutput { output: OutputFile::new(&file.path, formats, inputs)?, appearance })
    }

    /// For the still figure that a job may be asked for beside its result.
    pub fn if_wanted(file: Option<&FigureFile>, inputs: &[PathBuf], job: &Job) -> Result<Option<FigureOutput>> {
        file.map(|file| FigureOutput::new(file, &FORMATS, inputs, job)).transpose()
    }

    pub fn write(&self, figure: &Figure) -> Result<()> {
        self.output.write(&render(figure, &self.appearance, &self.output.extension)?)
    }
}
