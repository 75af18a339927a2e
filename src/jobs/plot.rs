//! What `loligo plot` does: draw a stored run or sweep, or write its data as CSV.

use super::completed::Completed;
use super::figure_file::{FigureFile, FigureOutput};
use super::job::Job;
use crate::error::{Error, Result, read_option};
use crate::figure::chart::render::animate;
use crate::figure::chart::{Appearance, Figure};
use crate::figure::run::{Excerpt, Selection};
use crate::figure::sweep::{curves_figure, default_figure, find_column, map_figure};
use crate::formats::output::csv;
use crate::formats::stored::file::{Content, ResultFile};
use crate::formats::stored::run::StoredRun;
use crate::formats::stored::sweep::read_sweep;
use crate::formats::stored::table::read_table;
use crate::numerics::Interval;
use crate::numerics::series::parse_numbers;
use crate::units::Dimension::{self, Length, Time};
use crate::units::parse_number;
use std::path::Path;

const FORMATS_OF_A_RUN: [&str; 5] = ["png", "svg", "pdf", "csv", "gif"];
const FORMATS_OF_A_TABLE: [&str; 4] = ["png", "svg", "pdf", "csv"];
const MOST_PROFILES: f64 = 100.0;
const ANIMATION_DPI: f64 = 100.0;
const MOST_PIXELS_ACROSS_AN_ANIMATION: f64 = 2000.0;

/// A kind of figure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlotKind {
    /// A heat map over time and position.
    Spacetime,
    /// Traces stacked along the fibre.
    Waterfall,
    /// Time courses, with gates, conductances and currents in panels.
    Traces,
    /// Along the fibre, at chosen times.
    Profile,
    /// Spike times against position.
    Raster,
    /// A branched cell, coloured by arrival time.
    Tree,
    /// The travelling spike, as `.gif`.
    Animation,
    /// Of a sweep: a curve, or a family of them.
    Curve,
    /// Of a sweep over two keys: a heat map.
    Map,
}

/// What to show of a stored result. By default all of it, in the kind of figure that suits it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PlotOptions {
    /// The kind of figure.
    pub kind: Option<PlotKind>,
    /// A recorded variable, such as `na.m`, or a sweep's column, such as `spike.peak`.
    pub variable: Option<String>,
    /// Only these times, such as `"1ms:5ms"`.
    pub time: Option<String>,
    /// Only these positions, such as `"2cm:8cm"`.
    pub position: Option<String>,
    /// The range of the colours, or of the variable's axis, such as `"-80mV:40mV"`.
    pub range: Option<String>,
    /// Positions for traces, such as `"2 cm"` and `"50 %"`.
    pub at: Vec<String>,
    /// Times for profiles, such as `"1ms,2ms"` or `"1ms:5ms:5"`.
    pub times: Option<String>,
    /// On a tree, the branch to whose end the path from the root is followed. By default the longest path is.
    pub branch: Option<String>,
}

/// One end of a range, as a number of `unit`.
fn parse_end(text: &str, unit: &str) -> Result<f64> {
    match Dimension::ALL.into_iter().find(|dimension| dimension.unit() == unit) {
        Some(dimension) => Ok(dimension.to_unit(dimension.parse(text)?)),
        None => parse_number(text.trim().trim_end_matches(unit).trim()),
    }
}

/// The option `flag`, if it was given as `FROM:TO`, in `unit`.
fn read_range(flag: &str, text: Option<&str>, unit: &str) -> Result<Option<Interval>> {
    let Some(text) = text else { return Ok(None) };
    read_option(flag, text, |text| {
        let (from, to) = text.split_once(':').ok_or_else(|| Error::input("write FROM:TO"))?;
        let range = Interval::new(parse_end(from, unit)?, parse_end(to, unit)?);
        if range.low >= range.high {
            return Err(Error::input("TO must be above FROM"));
        }
        Ok(Some(range))
    })
}

impl PlotOptions {
    fn chooses_times_or_places(&self) -> bool {
        [&self.time, &self.position, &self.times, &self.branch].iter().any(|option| option.is_some())
            || !self.at.is_empty()
    }

    fn figure_of_sweep(&self, file: &ResultFile, appearance: &Appearance) -> Result<Figure> {
        let sweep = read_sweep(file)?;
        if self.chooses_times_or_places() {
            return Err(Error::input(format!(
                "{} holds a sweep, which has no times or positions to choose",
                file.name
            )));
        }
        let column = find_column(&sweep, self.variable.as_deref())?;
        let range = read_range("--range", self.range.as_deref(), sweep.table.columns[column].unit.symbol)?;
        match self.kind {
            None => default_figure(&sweep, column, range, appearance),
            Some(PlotKind::Curve) => Ok(curves_figure(&sweep, column, range)),
            Some(PlotKind::Map) => map_figure(&sweep, column, range, appearance),
            Some(_) => {
                Err(Error::input(format!("{} holds a sweep, not a run", file.name)).help("use --kind curve or map"))
            }
        }
    }

    /// Refuses an option for which the chosen kind of figure has no use.
    fn check_against_kind(&self) -> Result<()> {
        let Some(kind) = self.kind else { return Ok(()) };
        if self.times.is_some() && kind != PlotKind::Profile {
            return Err(Error::input("--times is for --kind profile; for a range, use --time"));
        }
        if !self.at.is_empty() && !matches!(kind, PlotKind::Traces | PlotKind::Waterfall) {
            return Err(Error::input("--at is for traces and waterfalls; for a range, use --position"));
        }
        if self.range.is_some() && matches!(kind, PlotKind::Waterfall | PlotKind::Raster) {
            return Err(Error::input("this kind has no axis for --range to set"));
        }
        Ok(())
    }

    fn selection(&self, run: &StoredRun) -> Result<Selection> {
        // A tree and a raster show spike times, and need no variable.
        let unit_of_values = match self.kind {
            Some(PlotKind::Tree) => "ms",
            Some(PlotKind::Raster) => "",
            _ => &run.variable_or_default(self.variable.as_deref())?.unit,
        };
        self.check_against_kind()?;
        let mut selection = Selection {
            variable: self.variable.clone(),
            time: read_range("--time", self.time.as_deref(), Time.unit())?,
            position: read_range("--position", self.position.as_deref(), Length.unit())?,
            values: read_range("--range", self.range.as_deref(), unit_of_values)?,
            at: self.at.clone(),
            times: Vec::new(),
            branch: self.branch.clone(),
        };
        if let Some(times) = &self.times {
            selection.times = read_option("--times", times, |text| parse_numbers(text, Time, MOST_PROFILES))?;
        }
        Ok(selection)
    }

    fn still_figure(&self, excerpt: &Excerpt, run: &StoredRun, appearance: &Appearance) -> Result<Figure> {
        match self.kind {
            None if self.times.is_none() => excerpt.default_figure(appearance),
            None | Some(PlotKind::Profile) => excerpt.profile_figure(),
            Some(PlotKind::Spacetime) => excerpt.spacetime_figure(appearance),
            Some(PlotKind::Waterfall) => excerpt.waterfall_figure(),
            Some(PlotKind::Traces) => excerpt.traces_figure(),
            Some(PlotKind::Raster) => excerpt.raster_figure(appearance),
            Some(PlotKind::Tree) => excerpt.tree_figure(),
            Some(PlotKind::Animation) => Err(only_animations_are_gifs()),
            Some(PlotKind::Curve | PlotKind::Map) => {
                Err(Error::input(format!("{} holds a run, not a sweep", run.file.name)))
            }
        }
    }
}

fn only_animations_are_gifs() -> Error {
    Error::input("an animation, and nothing else, is a .gif")
}

fn write_animation(excerpt: &Excerpt, figure: &FigureOutput, dpi: Option<u16>, job: &Job) -> Result<()> {
    let appearance = Appearance { dpi: dpi.map_or(ANIMATION_DPI, f64::from), ..figure.appearance.clone() };
    if appearance.width_in_pixels() > MOST_PIXELS_ACROSS_AN_ANIMATION {
        return Err(Error::input("an animation is at most 2000 pixels wide").help("lower --dpi or --width"));
    }
    figure.output.write(&animate(&excerpt.animation_frames(&appearance)?, &appearance, job.cancel())?)
}

pub fn plot(result: &Path, figure_file: &FigureFile, options: &PlotOptions, job: Job) -> Result<Completed<()>> {
    let file = ResultFile::open(result)?;
    let formats: &[&str] = if file.content == Content::Run { &FORMATS_OF_A_RUN } else { &FORMATS_OF_A_TABLE };
    let figure = FigureOutput::new(figure_file, formats, &[result.to_owned()], &job)?;
    let format = figure.output.extension.as_str();
    if !file.complete {
        job.warn([format!("{} is from work that was interrupted", file.name)]);
    }

    if file.content == Content::Run {
        let run = StoredRun::new(file, job.cancel())?;
        let selection = options.selection(&run)?;
        let excerpt = Excerpt::new(&run, &selection)?;
        match (format, options.kind) {
            ("csv", None | Some(PlotKind::Traces)) => job.warn(excerpt.write_csv(&figure.output)?),
            ("csv", _) => return Err(Error::input("only traces can be written as CSV").help("leave out --kind")),
            ("gif", None | Some(PlotKind::Animation)) => {
                write_animation(&excerpt, &figure, figure_file.style.dpi, &job)?
            }
            ("gif", _) => return Err(only_animations_are_gifs()),
            _ => figure.write(&options.still_figure(&excerpt, &run, &figure.appearance)?)?,
        }
    } else if format == "csv" {
        let table = read_table(&file)?;
        figure.output.write(&csv::of_table(&table))?;
        job.warn(csv::spreadsheet_warning(&figure.output, table.rows.len(), table.columns.len()));
    } else {
        figure.write(&options.figure_of_sweep(&file, &figure.appearance)?)?;
    }
    Ok(job.complete((), vec![figure_file.path.clone()]))
}
