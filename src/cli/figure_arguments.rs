//! The arguments that ask for a figure or a table, and style the figure.

use super::console::Console;
use crate::{ColourMap, FigureFile, FigureStyle, Outputs, Result};
use std::path::PathBuf;

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum ColourMapName {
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
    dpi: Option<u16>,
    /// The colours of a heat map
    #[arg(long, aliases = ["colourmap", "colour-map", "color-map"], default_value = "viridis", ignore_case = true)]
    colormap: ColourMapName,
}

impl StyleArguments {
    fn style(&self) -> FigureStyle {
        let colour_map = match self.colormap {
            ColourMapName::Viridis => ColourMap::Viridis,
            ColourMapName::Magma => ColourMap::Magma,
            ColourMapName::Inferno => ColourMap::Inferno,
            ColourMapName::Cividis => ColourMap::Cividis,
            ColourMapName::Grey => ColourMap::Grey,
        };
        FigureStyle { title: self.title.clone(), width: self.width.clone(), dpi: self.dpi, colour_map }
    }

    /// The figure at `path`, in this style.
    pub fn figure_file(&self, path: PathBuf) -> FigureFile {
        FigureFile { path, style: self.style() }
    }
}

#[derive(Debug, clap::Args)]
pub struct FigureArguments {
    /// Draw the result, as .png, .svg or .pdf
    #[arg(long, value_name = "FIGURE", help_heading = "Figure")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    style: StyleArguments,
}

impl FigureArguments {
    /// The figure, if one is asked for. A style with no figure draws a warning.
    pub fn figure_file(&self, console: &Console) -> Result<Option<FigureFile>> {
        if let Some(path) = &self.plot {
            return Ok(Some(self.style.figure_file(path.clone())));
        }
        let StyleArguments { title, width, dpi, .. } = &self.style;
        if title.is_some() || width.is_some() || dpi.is_some() {
            for warning in self.style.style().check()? {
                console.warn(&warning);
            }
            console.warn("there is no figure to style; add --plot FIGURE");
        }
        Ok(None)
    }

    /// The figure, together with the file for the `data`.
    pub fn outputs(&self, data: Option<PathBuf>, console: &Console) -> Result<Outputs> {
        Ok(Outputs { data, figure: self.figure_file(console)? })
    }
}

#[derive(Debug, clap::Args)]
pub struct TableArguments {
    /// Store the table, as .csv or .h5
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    figure: FigureArguments,
}

impl TableArguments {
    pub fn outputs(self, console: &Console) -> Result<Outputs> {
        self.figure.outputs(self.output, console)
    }
}
