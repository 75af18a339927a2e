//! `loligo plot`.

use super::console::{Console, catch_signals};
use super::options::{Plot, StyleArguments, argument};
use crate::error::{Error, Result};
use crate::figure::chart::render::animate;
use crate::figure::chart::{Appearance, Figure};
use crate::figure::run::{Excerpt, Selection};
use crate::figure::sweep;
use crate::formats::input::values::parse_numbers;
use crate::formats::output::file::Output;
use crate::formats::stored::file::Stored;
use crate::formats::stored::run::StoredRun;
use crate::formats::stored::tables::{read_table, stored_sweep, to_csv};
use crate::measure::table::unit_of;
use crate::numerics::Interval;
use crate::units::Dimension::{self, Length, Time};
use crate::units::parse_number;
use std::path::PathBuf;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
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
}

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// A result of `run` or `sweep`
    #[arg(value_name = "FILE.h5")]
    file: PathBuf,
    /// The figure, as .png, .svg, .pdf or .gif; or the traces or the table, as .csv
    #[arg(short, long, value_name = "FIGURE")]
    output: PathBuf,
    /// What to draw [default: spacetime; traces if few positions were recorded]
    #[arg(long, ignore_case = true)]
    kind: Option<Kind>,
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

/// `FROM:TO`, in `unit`.
fn range(flag: &str, text: &Option<String>, unit: &str) -> Result<Option<Interval>> {
    let end = |text: &str| match Dimension::ALL.into_iter().find(|dimension| dimension.unit() == unit) {
        Some(dimension) => dimension.parse(text).map(|value| dimension.to_unit(value)),
        None => parse_number(text.trim().trim_end_matches(unit).trim()),
    };
    let read = |text: &str| {
        let (from, to) = text.split_once(':').ok_or_else(|| Error::input("write FROM:TO"))?;
        Some(Interval::new(end(from)?, end(to)?))
            .filter(|range| range.low < range.high)
            .ok_or_else(|| Error::input("TO must be above FROM"))
    };
    text.as_ref().map(|text| argument(flag, text, read)).transpose()
}

impl Arguments {
    fn of_sweep(&self, file: &Stored, style: &Appearance) -> Result<Figure> {
        let stored = stored_sweep(file)?;
        if self.time.is_some()
            || self.position.is_some()
            || self.times.is_some()
            || self.branch.is_some()
            || !self.at.is_empty()
        {
            return Err(Error::input(format!(
                "{} holds a sweep, which has no times or positions to choose",
                file.name
            )));
        }
        let column = sweep::column(&stored, self.variable.as_deref())?;
        let range = range("--range", &self.range, unit_of(column))?;
        match self.kind {
            None => sweep::usual(&stored, column, range, style),
            Some(Kind::Curve) => sweep::curves(&stored, column, range),
            Some(Kind::Map) => sweep::map(&stored, column, range, style),
            Some(_) => {
                Err(Error::input(format!("{} holds a sweep, not a run", file.name)).help("use --kind curve or map"))
            }
        }
    }

    fn of_run(&self, run: &StoredRun, plot: &Plot) -> Result<()> {
        let usual = run.variable_or_default(self.variable.as_deref());
        let unit = match usual {
            _ if self.kind == Some(Kind::Tree) => "ms",
            Err(_) if self.kind == Some(Kind::Raster) => "",
            usual => &usual?.unit,
        };
        let is_one_of = |kinds: &[Kind]| self.kind.is_none_or(|kind| kinds.contains(&kind));
        let misfits = [
            (
                self.times.is_some() && !is_one_of(&[Kind::Profile]),
                "--times is for --kind profile; for a range, use --time",
            ),
            (
                !self.at.is_empty() && !is_one_of(&[Kind::Traces, Kind::Waterfall]),
                "--at is for traces and waterfalls; for a range, use --position",
            ),
            (
                self.range.is_some() && matches!(self.kind, Some(Kind::Waterfall | Kind::Raster)),
                "this kind has no axis for --range to set",
            ),
        ];
        if let Some((_, message)) = misfits.into_iter().find(|misfit| misfit.0) {
            return Err(Error::input(message));
        }
        let times = self.times.as_ref().map(|text| argument("--times", text, |text| parse_numbers(text, Time, 100.0)));
        let selection = Selection {
            variable: self.variable.clone(),
            time: range("--time", &self.time, Time.unit())?,
            position: range("--position", &self.position, Length.unit())?,
            values: range("--range", &self.range, unit)?,
            at: self.at.clone(),
            times: times.transpose()?.unwrap_or_default(),
            branch: self.branch.clone(),
        };
        let (view, style) = (Excerpt::new(run, &selection)?, &plot.style);
        let figure = match (self.kind, plot.output.extension.as_str()) {
            (None | Some(Kind::Traces), "csv") => return view.write_csv(&plot.output),
            (_, "csv") => return Err(Error::input("only traces can be written as CSV").help("leave out --kind")),
            (None | Some(Kind::Animation), "gif") => {
                let style = Appearance { dpi: self.style.dpi.map_or(100.0, f64::from), ..style.clone() };
                if style.width_mm / 25.4 * style.dpi > 2000.0 {
                    return Err(Error::input("an animation is at most 2000 pixels wide").help("lower --dpi or --width"));
                }
                return plot.output.write(&animate(&view.animation_frames(&style)?, &style)?);
            }
            (Some(Kind::Animation), _) | (_, "gif") => {
                return Err(Error::input("an animation, and nothing else, is a .gif"));
            }
            (None, _) if self.times.is_none() => view.default_figure(style),
            (Some(Kind::Spacetime), _) => view.spacetime_figure(style),
            (Some(Kind::Waterfall), _) => view.waterfall_figure(),
            (Some(Kind::Traces), _) => view.traces_figure(),
            (Some(Kind::Profile) | None, _) => view.profile_figure(),
            (Some(Kind::Raster), _) => view.raster_figure(style),
            (Some(Kind::Tree), _) => view.tree_figure(),
            (Some(Kind::Curve | Kind::Map), _) => {
                Err(Error::input(format!("{} holds a run, not a sweep", run.file.name)))
            }
        };
        plot.write(&figure?)
    }
}

pub fn execute(arguments: Arguments, console: Console) -> Result<()> {
    let file = Stored::open(&arguments.file)?;
    catch_signals();
    let formats = ["png", "svg", "pdf", "csv", "gif"];
    let formats = &formats[..if file.kind == "run" { 5 } else { 4 }];
    let output = Output::new(&arguments.output, formats, std::slice::from_ref(&arguments.file))?;
    let plot = Plot { output, style: arguments.style.style(console)? };
    console.warn(&Vec::from_iter((!file.complete).then(|| format!("{} is from work that was interrupted", file.name))));
    if file.kind == "run" {
        arguments.of_run(&StoredRun::new(file)?, &plot)?;
    } else if plot.output.extension == "csv" {
        plot.output.write(&to_csv(&read_table(&file)?))?;
    } else {
        plot.write(&arguments.of_sweep(&file, &plot.style)?)?;
    }
    console.facts(&serde_json::json!({ "files": [arguments.output.to_string_lossy()] }))
}
