//! The arguments that ask for a figure or a table, and style the figure.

use super::console::Console;
use super::typed::command_as_typed;
use crate::{AxisScale, AxisStyle, ColourMap, FigureFile, FigureStyle, Outputs, Result};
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

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum ScaleName {
    Linear,
    Log,
    Sqrt,
}

impl From<ScaleName> for AxisScale {
    fn from(name: ScaleName) -> AxisScale {
        match name {
            ScaleName::Linear => AxisScale::Linear,
            ScaleName::Log => AxisScale::Log,
            ScaleName::Sqrt => AxisScale::Sqrt,
        }
    }
}

#[derive(Debug, Clone, clap::Args)]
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
    /// Add measured points, from a CSV file whose headings give their units; may be repeated
    #[arg(long, value_name = "FILE.csv")]
    data: Vec<PathBuf>,
    /// Leave out annotations, such as fitted lines and the marks of stimuli
    #[arg(long)]
    plain: bool,
    /// The scale of the horizontal axis
    #[arg(long, value_name = "SCALE", ignore_case = true)]
    x_scale: Option<ScaleName>,
    /// Its limits, such as 1um:500um
    #[arg(long, value_name = "FROM:TO", aliases = ["x-limits", "xlim"], allow_hyphen_values = true)]
    x_range: Option<String>,
    /// Its label, to which the unit is added
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    x_label: Option<String>,
    /// The unit of its numbers, such as mm
    #[arg(long, value_name = "UNIT")]
    x_unit: Option<String>,
    /// The scale of the upright axis
    #[arg(long, value_name = "SCALE", ignore_case = true)]
    y_scale: Option<ScaleName>,
    /// Its limits, such as 0m/s:30m/s
    #[arg(long, value_name = "FROM:TO", aliases = ["y-limits", "ylim"], allow_hyphen_values = true)]
    y_range: Option<String>,
    /// Its label, to which the unit is added
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    y_label: Option<String>,
    /// The unit of its numbers, such as cm/s
    #[arg(long, value_name = "UNIT")]
    y_unit: Option<String>,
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
        let own = self.clone();
        FigureStyle {
            title: own.title,
            width: own.width,
            dpi: own.dpi,
            colour_map,
            x: AxisStyle {
                scale: own.x_scale.map(AxisScale::from),
                range: own.x_range,
                label: own.x_label,
                unit: own.x_unit,
            },
            y: AxisStyle {
                scale: own.y_scale.map(AxisScale::from),
                range: own.y_range,
                label: own.y_label,
                unit: own.y_unit,
            },
            plain: own.plain,
            data: own.data,
        }
    }

    /// The figure at `path`, in this style.
    pub fn figure_file(&self, path: PathBuf) -> FigureFile {
        FigureFile { path, style: self.style(), command: Some(command_as_typed()) }
    }
}

#[derive(Debug, clap::Args)]
pub struct FigureArguments {
    /// Draw the result, as .png, .svg or .pdf; or write the figure's numbers, as .csv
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
        if self.style.style() != FigureStyle::default() {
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
