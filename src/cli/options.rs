//! Arguments that several commands share.

use super::console::{Console, catch_signals};
use crate::error::{Error, Place, Result, excerpt};
use crate::figure::chart::render::{FORMATS, render};
use crate::figure::chart::{Appearance, Figure, has_letter};
use crate::formats::input::model::{Built, Document};
use crate::formats::output::file::Output;
use crate::formats::source;
use crate::units::{Dimension, parse_number};
use serde_json::Value;
use std::path::{Path, PathBuf};

/// The endings of a table.
pub const TABLES: [&str; 2] = ["csv", "h5"];

/// Reads the value of `flag` with `read`, and points at it if that fails.
pub fn argument<T>(flag: &str, text: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    read(text).map_err(|error| error.at(Place { source: flag.into(), line: None, text: text.into() }))
}

/// The value of `flag`, if it was given, as a quantity.
pub fn quantity(flag: &str, text: &Option<String>, dimension: Dimension) -> Result<Option<f64>> {
    text.as_ref().map(|text| argument(flag, text, |text| dimension.parse(text))).transpose()
}

#[derive(Debug, clap::Args)]
pub struct ModelArguments {
    /// A model file, a result file, - for standard input, or a preset (see `loligo init --list`)
    model: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Debug, clap::Args)]
pub struct Settings {
    /// Change a key of the model, or clear it with `auto`; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

/// A model as written and set, and the files that it came from.
pub struct Loaded {
    pub document: Document,
    pub inputs: Vec<PathBuf>,
}

impl ModelArguments {
    pub fn load(&self) -> Result<Loaded> {
        self.settings.load(Some(&self.model))
    }
}

impl Settings {
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }

    /// With no `model`, a patch of the default membrane.
    pub fn load(&self, model: Option<&Path>) -> Result<Loaded> {
        let mut document = model.map_or_else(Document::patch, source::load)?;
        catch_signals();
        for setting in &self.set {
            let (key, value) = setting.split_once('=').ok_or_else(|| {
                Error::input(format!("--set {} has no value", excerpt(setting)))
                    .help("write KEY=VALUE, such as axon.radius=10um")
            })?;
            document.set("--set", key, value)?;
        }
        Ok(Loaded { document, inputs: Vec::from_iter(model.map(Path::to_owned)) })
    }
}

impl Loaded {
    /// Builds the model, and prints its warnings.
    pub fn build(&self, console: Console) -> Result<Built> {
        self.document.build().inspect(|built| console.warn(&built.warnings))
    }

    /// Checks an output, once the model is built and so has read its files.
    pub fn output(&self, path: &Option<PathBuf>, extensions: &[&str]) -> Result<Option<Output>> {
        let files = &self.document.files;
        let inputs: Vec<PathBuf> =
            files.all().iter().map(|file| files.path(&file.name)).chain(self.inputs.clone()).collect();
        path.as_ref().map(|path| Output::new(path, extensions, &inputs)).transpose()
    }
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum ColourMap {
    Viridis,
    Magma,
    Inferno,
    Cividis,
    /// For print
    #[value(aliases = ["gray", "greyscale", "grayscale"])]
    Grey,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Figure")]
pub struct StyleArguments {
    /// The title; "" for none
    #[arg(long, allow_hyphen_values = true)]
    title: Option<String>,
    /// The width, in mm, cm or in [default: 160mm]
    #[arg(long)]
    width: Option<String>,
    /// Pixels to the inch [default: 200]
    #[arg(long, value_parser = clap::value_parser!(u16).range(30..=2400))]
    pub dpi: Option<u16>,
    /// The colours of a heat map
    #[arg(long, aliases = ["colourmap", "colour-map", "color-map"], default_value = "viridis", ignore_case = true)]
    colormap: ColourMap,
}

impl StyleArguments {
    pub fn style(&self, console: Console) -> Result<Appearance> {
        let missing: String =
            self.title.iter().flat_map(|title| title.chars()).filter(|&letter| !has_letter(letter)).collect();
        console.warn(&Vec::from_iter((!missing.is_empty()).then(|| {
            format!("the built-in font lacks `{}`; only SVG can show it, in the viewer's own fonts", excerpt(&missing))
        })));
        let usual = Appearance::default();
        let dpi = self.dpi.map_or(usual.dpi, f64::from);
        let width = |text: &str| {
            let inches = ["inches", "inch", "in", "\""].iter().find_map(|unit| text.trim().strip_suffix(unit));
            let mm = match inches {
                Some(number) => 25.4 * parse_number(number.trim())?,
                None => 10.0 * Dimension::Length.parse(text).map_err(|error| error.help("write 85mm or 3.5in"))?,
            };
            Some(mm)
                .filter(|mm| (40.0..=1000.0).contains(mm))
                .ok_or_else(|| Error::input("a figure is from 40 to 1000 mm wide"))
        };
        let width_mm = self.width.as_ref().map_or(Ok(usual.width_mm), |text| argument("--width", text, width))?;
        if width_mm / 25.4 * dpi > 10_000.0 {
            return Err(Error::input("a figure is at most 10000 pixels wide").help("lower --dpi or --width"));
        }
        if self.title.as_ref().is_some_and(|title| title.chars().count() > 1000) {
            return Err(Error::input("a title has at most 1000 letters"));
        }
        let colours = [colorous::VIRIDIS, colorous::MAGMA, colorous::INFERNO, colorous::CIVIDIS, colorous::GREYS];
        Ok(Appearance { width_mm, dpi, title: self.title.clone(), colours: colours[self.colormap as usize] })
    }
}

#[derive(Debug, clap::Args)]
pub struct PlotArguments {
    /// Draw the result, as .png, .svg or .pdf
    #[arg(long, value_name = "FIGURE", help_heading = "Figure")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    style: StyleArguments,
}

/// A figure that is wanted, and can be written.
pub struct Plot {
    pub output: Output,
    pub style: Appearance,
}

impl PlotArguments {
    pub fn prepare(&self, inputs: &[PathBuf], console: Console) -> Result<Option<Plot>> {
        let (style, StyleArguments { title, width, dpi, .. }) = (self.style.style(console)?, &self.style);
        if self.plot.is_none() && (title.is_some() || width.is_some() || dpi.is_some()) {
            console.warn(&["there is no figure to style; add --plot FIGURE".into()]);
        }
        self.plot.as_ref().map(|path| Ok(Plot { output: Output::new(path, &FORMATS, inputs)?, style })).transpose()
    }
}

impl Plot {
    pub fn write(&self, figure: &Figure) -> Result<()> {
        self.output.write(&render(figure, &self.style, &self.output.extension)?)
    }
}

/// The names of the files that a command wrote.
pub fn files(output: &Option<Output>, plot: &Option<Plot>) -> Value {
    let paths = output.iter().chain(plot.iter().map(|plot| &plot.output)).map(|own| own.path.as_path());
    paths.map(Path::to_string_lossy).collect()
}
