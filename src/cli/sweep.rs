//! `loligo sweep`.

use super::console::{Console, facts_text, say, table_text};
use super::measure::{LengthConstantOptions, ThresholdOptions, VelocityOptions, unused};
use super::options::{ModelArguments, Plot, PlotArguments, TABLES, argument, files};
use crate::error::{Error, Result};
use crate::figure;
use crate::formats::input::model::{Built, Document};
use crate::formats::input::points::Points;
use crate::formats::output::file::Output;
use crate::formats::stored::file::Provenance;
use crate::formats::stored::journal::Journal;
use crate::formats::stored::tables::write_sweep;
use crate::measure::Measure;
use crate::measure::sweep::{Collector, Row, Shard, Sweep, walk};
use crate::measure::table::{Datum, unit_of};
use crate::model::Model;
use crate::model::geometry::Geometry;
use crate::units::significant_figures;
use serde_json::json;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Name {
    Velocity,
    LengthConstant,
    Threshold,
    Refractory,
    Spontaneous,
    /// The summary of a run
    Run,
}

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// What to measure at each point
    #[arg(ignore_case = true)]
    measure: Name,
    #[command(flatten)]
    model: ModelArguments,
    /// A list (6.3degC,18.5degC) or a range (1um:500um:20, or 1um:500um:20:log); several make a grid
    #[arg(long, value_name = "KEY=VALUES", required_unless_present = "points")]
    vary: Vec<String>,
    /// A CSV file with a row for each point, headed by keys and units, such as `axon.diameter (um)`
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
    /// Store the table, as .csv or .h5
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    /// Compute only share I of N, for `loligo merge`; shares count from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<String>,
    /// Keep the points that an earlier try at this output finished
    #[arg(long, requires = "output")]
    resume: bool,
    #[command(flatten, next_help_heading = "Options of the measures")]
    velocity: VelocityOptions,
    #[command(flatten)]
    length_constant: LengthConstantOptions,
    #[command(flatten)]
    threshold: ThresholdOptions,
    #[command(flatten)]
    plot: PlotArguments,
}

impl Arguments {
    fn measure(&self, model: &Model) -> Result<Measure> {
        let given = [
            (
                Name::Velocity,
                self.velocity != Default::default(),
                "--tolerance, --method, --from, --to and --trials are for velocity",
            ),
            (Name::LengthConstant, self.length_constant != Default::default(), "--frequency is for length-constant"),
            (Name::Threshold, self.threshold != Default::default(), "--target is for threshold"),
        ];
        if let Some((.., message)) = given.into_iter().find(|&(name, given, _)| given && name != self.measure) {
            return Err(Error::input(message));
        }
        match self.measure {
            Name::Velocity => self.velocity.measure(model),
            Name::LengthConstant => self.length_constant.measure(),
            Name::Threshold => Ok(self.threshold.measure()),
            Name::Refractory => Ok(Measure::Refractory),
            Name::Spontaneous => Ok(Measure::Spontaneous),
            Name::Run => Ok(Measure::Run),
        }
    }
}

fn shard(text: &str) -> Result<Shard> {
    let numbers = text
        .split_once('/')
        .and_then(|(number, count)| number.trim().parse().ok().zip(count.trim().parse::<u32>().ok()));
    let shard = numbers.map(|(number, count)| Shard { number, count: count as usize });
    shard
        .filter(|shard| (1..=shard.count).contains(&shard.number))
        .ok_or_else(|| Error::input("write I/N, with I from 1 to N"))
}

/// A measure over points.
pub struct Plan<'a> {
    pub document: Document,
    pub points: Points,
    pub measure: &'a (dyn Fn(&Model) -> Result<Measure> + Sync),
    /// What is worth saying, each thing once however many points it holds for.
    pub warnings: Mutex<BTreeSet<String>>,
}

impl Plan<'_> {
    fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        const MOST: usize = 8;
        let mut all = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        let room = MOST.saturating_sub(all.len());
        all.extend(warnings.into_iter().take(room));
    }

    /// Refuses bad values before any computing, and keeps a myelinated fibre to one geometry. Gives the first point's model.
    pub fn check(&mut self) -> Result<Built> {
        let mut geometries = BTreeSet::new();
        for point in self.points.sample() {
            let document = self.points.apply(point, &self.document)?;
            let Built { model, warnings, .. } = document.build()?;
            (self.measure)(&model)?.check(&model).map_err(|error| document.locate(error))?;
            self.warn(warnings);
            if let Geometry::Myelinated(fibre) = &model.geometry {
                geometries.extend(
                    (!document.has("myelinated.geometry"))
                        .then_some(fibre.dimensions.source == crate::model::myelin::MyelinGeometry::Tabulated),
                );
            }
        }
        if geometries.contains(&false) {
            self.document.set("a sweep keeps to one geometry:", "myelinated.geometry", "interpolated")?;
            return self.check();
        }
        self.points.apply(0, &self.document)?.build()
    }

    /// The cells of one point. If it fails, they say why.
    pub fn row(&self, point: usize) -> Result<Row> {
        let measured = self.points.apply(point, &self.document).and_then(|document| {
            let model = document.build()?.model;
            let found = (self.measure)(&model)?.apply(&model, false)?;
            let varied =
                self.points.keys().filter(|key| unused(&document, &found).iter().any(|own| key.starts_with(own)));
            self.warn(varied.map(|key| format!("this measure does not use {key}, so varying it changes nothing")));
            self.warn(found.warnings().iter().cloned());
            Ok(found.row(&model))
        });
        let text = |text: &str| Datum::Text(text.into());
        let cells = match measured {
            Ok(cells) => cells,
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(error) => vec![("outcome".into(), text("failed")), ("explanation".into(), text(&error.sentence()))],
        };
        let own = self.points.cells(point);
        // `run` also reports some of the parameters.
        let results: Row = cells.into_iter().filter(|cell| own.iter().all(|parameter| parameter.0 != cell.0)).collect();
        Ok([own, results].concat())
    }
}

/// Writes the figure, and prints the table and its fit.
pub fn present(sweep: &Sweep, output: &Option<Output>, plot: &Option<Plot>, console: Console) -> Result<()> {
    if let Some(plot) = plot {
        plot.write(&figure::sweep::usual(sweep, sweep.headline(), None, &plot.style)?)?;
    }
    let rows = 0..sweep.table.rows.len();
    let (outcome, why) = (sweep.table.index("outcome"), sweep.table.index("explanation"));
    let mut failed = rows
        .clone()
        .filter(|&row| outcome.is_some_and(|column| sweep.table.cell(row, column).text() == Some("failed")));
    if let Some((row, why)) = failed.next().zip(why) {
        let why = sweep.table.cell(row, why).text().unwrap_or_default();
        console.warn(&[format!("{} of the points failed; the first: {why}", 1 + failed.count())]);
    }
    if console.json {
        // A row at a time, so that a large sweep is never in memory twice.
        console.print(&format!("{{\n  \"measure\": {},\n  \"rows\": [", json!(sweep.measure)))?;
        for row in rows {
            console.print(&format!("{}\n    {}", if row == 0 { "" } else { "," }, sweep.row_facts(row)))?;
        }
        return console.print(&format!(
            "\n  ],\n  \"fit\": {},\n  \"files\": {}\n}}\n",
            sweep.fit_facts(),
            files(output, plot)
        ));
    }
    let law = sweep.fit().map(|law| {
        let (x, y) = (unit_of(&sweep.parameters()[0]), unit_of(sweep.headline()));
        let coefficient = format!("{} {y} at 1 {x}", significant_figures(law.coefficient, 6));
        json!({ "exponent": law.exponent, "exponent_error": law.exponent_error, "coefficient": coefficient })
    });
    let rest = facts_text(&json!({ "files": files(output, plot), "power_law": law }));
    console.print(&(table_text(&sweep.digest()) + if rest.is_empty() { "" } else { "\n" } + &rest))
}

pub fn execute(arguments: Arguments, console: Console) -> Result<()> {
    let mut loaded = arguments.model.load()?;
    let mut points = Points::default();
    arguments.points.iter().try_for_each(|path| points.read(path))?;
    arguments.vary.iter().try_for_each(|axis| points.vary(axis))?;
    loaded.inputs.extend(arguments.points.clone());
    let shard = arguments.shard.as_ref().map_or(Ok(Shard::WHOLE), |text| argument("--shard", text, shard))?;
    let measure = |model: &Model| arguments.measure(model);
    let mut plan = Plan { document: loaded.document.clone(), points, measure: &measure, warnings: Mutex::default() };
    let provenance = plan.check().and_then(|first| Provenance::new(&plan.document, &first))?;
    let (output, plot) = (loaded.output(&arguments.output, &TABLES)?, arguments.plot.prepare(&loaded.inputs, console)?);

    let name =
        clap::ValueEnum::to_possible_value(&arguments.measure).map_or(String::new(), |name| name.get_name().to_owned());
    let options = arguments.measure(&plan.points.apply(0, &plan.document)?.build()?.model)?.signature();
    let identity = provenance.identity(&format!("{name} {options} {}", plan.points.signature()));
    let (total, mut collector) = (plan.points.len(), Collector::default());
    let open = |output: &Output| {
        const BYTES_FOR_A_POINT: f64 = 2e3;
        output
            .check_room(BYTES_FOR_A_POINT * shard.points(total).len() as f64)
            .map_err(|error| error.help("free some space, or sweep fewer points"))?;
        let own = format!("{identity} {}/{}", shard.number, shard.count);
        Journal::open(output, &own, &provenance, arguments.resume, |point, row| collector.add(point, row))
    };
    let journal = output.as_ref().map(open).transpose()?;
    journal.iter().for_each(|journal| console.warn(&journal.warnings));
    let kept = collector.points();
    if !kept.is_empty() {
        console.note(&format!("going on, with {} points done", kept.len()));
    }

    let bar = console.progress(shard.points(total).len() as u64, "points").with_position(kept.len() as u64);
    let state = Mutex::new((collector, journal));
    let walked = walk(
        shard.points(total).filter(|point| !kept.contains(point)),
        |point| plan.row(point),
        |point, row| {
            let (collector, journal) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
            journal.iter_mut().try_for_each(|journal| journal.add(point, &row))?;
            collector.add(point, row);
            bar.inc(1);
            Ok(())
        },
    );
    drop(bar);
    let (collector, journal) = state.into_inner().unwrap_or_else(PoisonError::into_inner);
    let sweep = Sweep {
        measure: name,
        parameters: plan.points.keys().count(),
        shard,
        total,
        identity,
        table: collector.finish(),
    };
    console.warn(&Vec::from_iter(plan.warnings.into_inner().unwrap_or_else(PoisonError::into_inner)));
    if let (Err(Error::Interrupted), Some(output)) = (&walked, &output) {
        write_sweep(&output.partial(), &sweep, &provenance, arguments.shard.is_some())?;
        say(&format!(
            "interrupted after {} points, which are in {}",
            sweep.table.rows.len(),
            output.partial().path.display()
        ));
        say("To go on, give the same command with --resume.");
    }
    walked?;
    if let Some((output, journal)) = output.as_ref().zip(journal) {
        write_sweep(output, &sweep, &provenance, arguments.shard.is_some())?;
        output.partial().remove();
        journal.remove();
    }
    present(&sweep, &output, &plot, console)
}
