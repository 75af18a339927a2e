//! `loligo plot`.

use super::console::Console;
use super::failure::Status;
use super::figure_arguments::StyleArguments;
use crate::{PlotKind, PlotOptions, compare};
use std::path::PathBuf;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum KindName {
    /// A heat map over time and position
    Spacetime,
    /// Traces stacked along the fibre
    Waterfall,
    /// Time courses, with gates, conductances and currents in panels
    Traces,
    /// Along the fibre, at chosen times
    Profile,
    /// Spike times against position
    Raster,
    /// A branched cell, coloured by arrival time
    Tree,
    /// The travelling spike, as .gif
    Animation,
    /// Of a sweep: a curve, or a family of them
    Curve,
    /// Of a sweep over two keys: a heat map
    Map,
    /// The spike's arrival time, local velocity and peak, against distance
    Arrival,
    /// dV/dt against V, and gates against V
    Phase,
    /// An oblique view over time and position
    Surface,
    /// The greatest response at each position, relative to the greatest of all
    Decay,
}

impl From<KindName> for PlotKind {
    fn from(name: KindName) -> PlotKind {
        match name {
            KindName::Spacetime => PlotKind::Spacetime,
            KindName::Waterfall => PlotKind::Waterfall,
            KindName::Traces => PlotKind::Traces,
            KindName::Profile => PlotKind::Profile,
            KindName::Raster => PlotKind::Raster,
            KindName::Tree => PlotKind::Tree,
            KindName::Animation => PlotKind::Animation,
            KindName::Curve => PlotKind::Curve,
            KindName::Map => PlotKind::Map,
            KindName::Arrival => PlotKind::Arrival,
            KindName::Phase => PlotKind::Phase,
            KindName::Surface => PlotKind::Surface,
            KindName::Decay => PlotKind::Decay,
        }
    }
}

#[derive(Debug, clap::Args)]
pub struct PlotArguments {
    /// Results of `run`, as .h5, or of `sweep`, as .h5 or .csv
    #[arg(value_name = "RESULT", required = true)]
    files: Vec<PathBuf>,
    /// The figure, as .png, .svg, .pdf or .gif; or its numbers, as .csv
    #[arg(short, long, value_name = "FIGURE")]
    output: PathBuf,
    /// A name for the legend; give one for each result, and then for each file of data
    #[arg(long = "label", value_name = "TEXT", allow_hyphen_values = true)]
    labels: Vec<String>,
    /// What to draw [default: spacetime; traces if few positions were recorded]
    #[arg(long, ignore_case = true)]
    kind: Option<KindName>,
    /// A recorded variable, such as na.m, or a sweep's column, such as spike.peak
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// Only these times, such as 1ms:5ms
    #[arg(long, value_name = "FROM:TO", allow_hyphen_values = true)]
    time: Option<String>,
    /// Only these positions, such as 2cm:8cm
    #[arg(long, value_name = "FROM:TO", allow_hyphen_values = true)]
    position: Option<String>,
    /// The range of the colours, or of the variable's axis, such as -80mV:40mV
    #[arg(long, value_name = "FROM:TO", allow_hyphen_values = true)]
    range: Option<String>,
    /// Positions for traces, such as 2cm,50%
    #[arg(long, value_name = "X,...", value_delimiter = ',')]
    at: Vec<String>,
    /// Times for profiles, such as 1ms,2ms or 1ms:5ms:5
    #[arg(long, value_name = "VALUES")]
    times: Option<String>,
    /// On a tree, follow the path from the root to the end of this branch [default: the longest]
    #[arg(long, value_name = "NAME")]
    branch: Option<String>,
    #[command(flatten)]
    style: StyleArguments,
}

impl PlotArguments {
    pub fn execute(self, console: &Console) -> Status {
        let PlotArguments { files, output, labels, kind, variable, time, position, range, at, times, branch, style } =
            self;
        let options =
            PlotOptions { kind: kind.map(PlotKind::from), variable, time, position, range, at, times, branch, labels };
        console.print(&compare(&files, &style.figure_file(output), &options, &console.control())?)
    }
}
