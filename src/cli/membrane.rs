//! `loligo membrane`.

use super::console::{Console, facts_text, table_text};
use super::options::{Loaded, Plot, PlotArguments, Settings, TABLES, argument, files};
use super::potentials;
use crate::error::{Error, Result};
use crate::figure::chart::{Axis, Curve, Figure, Panel};
use crate::figure::{bench as figures, caption::typeset_quantity};
use crate::formats::input::model::library::{Entry, LIBRARY};
use crate::formats::input::values::parse_numbers;
use crate::formats::output::file::Output;
use crate::formats::stored::file::Provenance;
use crate::formats::stored::tables::write_table;
use crate::measure::bench::{self, clamp, firing};
use crate::measure::table::Table;
use crate::model::membrane::Membrane;
use crate::units::Dimension::{self, Concentration, CurrentDensity, Time, Voltage};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Nernst potentials
    #[command(after_help = "Examples:
  loligo membrane nernst --preparation frog
  loligo membrane nernst --ion k --inside 140mM --outside 5mM --temperature 37degC")]
    Nernst(potentials::Nernst),
    /// The Goldman-Hodgkin-Katz resting potential, and the constant-field currents
    #[command(
        after_help = "Example:\n  loligo membrane ghk --permeability k=1,na=0.03,cl=0.1 --outside k=10mM --plot ghk.png"
    )]
    Ghk(potentials::Ghk),
    /// The rates, steady state and time constant of every gate
    #[command(after_help = "Example:\n  loligo membrane gates --set membrane.model=connor-stevens --plot gates.png")]
    Gates(Experiment<Gates>),
    /// A family of voltage steps
    #[command(after_help = "Examples:
  loligo membrane clamp --block k --plot sodium.png
  loligo membrane clamp --prepulse -110mV:-30mV:9 --steps 0mV")]
    Clamp(Experiment<Clamp>),
    /// The frequency-current curve and the bifurcation diagram
    #[command(after_help = "Example:\n  loligo membrane firing --plot firing.png")]
    Firing(Experiment<Firing>),
    /// The channels and membranes of the library
    #[command(after_help = "Examples:\n  loligo membrane channels\n  loligo membrane channels ka")]
    Channels(Channels),
}

#[derive(Debug, clap::Args)]
pub struct Outputs {
    /// Store the table, as .csv or .h5
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    plot: PlotArguments,
}

/// Outputs that can be written.
pub struct Destination {
    output: Option<Output>,
    plot: Option<Plot>,
    provenance: Provenance,
    console: Console,
}

impl Outputs {
    /// `model` is the one that the results are of, if any.
    pub fn prepare(&self, model: Option<(&Loaded, Provenance)>, console: Console) -> Result<Destination> {
        let (output, inputs, provenance) = match model {
            Some((loaded, provenance)) => (loaded.output(&self.output, &TABLES)?, &loaded.inputs[..], provenance),
            None => (
                self.output.as_ref().map(|path| Output::new(path, &TABLES, &[])).transpose()?,
                &[][..],
                Provenance::bare()?,
            ),
        };
        Ok(Destination { output, plot: self.plot.prepare(inputs, console)?, provenance, console })
    }
}

impl Destination {
    /// Stores `table`, draws the figure, and prints `facts`, or for a person `facts` without its lists and then `shown`.
    pub fn deliver(
        &self,
        mut facts: Value,
        table: &Table,
        shown: &Table,
        figure: impl FnOnce() -> Figure,
    ) -> Result<()> {
        self.output.iter().try_for_each(|output| write_table(output, table, &self.provenance))?;
        self.plot.as_ref().map(|plot| plot.write(&figure())).transpose()?;
        facts["rows"] = table.to_json();
        facts["files"] = files(&self.output, &self.plot);
        if self.console.json {
            return self.console.facts(&facts);
        }
        facts.as_object_mut().into_iter().for_each(|all| all.retain(|_, value| !value[0].is_object()));
        let rest = facts_text(&facts);
        self.console.print(&(table_text(shown) + if rest.is_empty() { "" } else { "\n" } + &rest))
    }
}

#[derive(Debug, clap::Args)]
pub struct Experiment<Options: clap::Args> {
    /// A model file, a result file, - for standard input, or a preset [default: the squid's membrane at 6.3 degC]
    model: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Debug, clap::Args)]
pub struct Gates {
    /// A list or a range
    #[arg(long, value_name = "VALUES", default_value = "-100mV:50mV:31", allow_hyphen_values = true)]
    voltages: String,
    /// For gates that read calcium [default: that at rest]
    #[arg(long, value_name = "CONCENTRATION", allow_hyphen_values = true)]
    calcium: Option<String>,
}

#[derive(Debug, clap::Args)]
pub struct Clamp {
    /// The voltage before each step
    #[arg(long, value_name = "VOLTAGE", default_value = "-65mV", allow_hyphen_values = true)]
    holding: String,
    /// The voltages to step to: a list or a range [default: -60mV:80mV:8; after prepulses, 0mV]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    steps: Option<String>,
    /// The length of a step
    #[arg(long, value_name = "TIME", default_value = "20ms")]
    duration: String,
    /// Voltages to hold before the step; a range of them gives the inactivation curve
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    prepulse: Option<String>,
    /// The length of a prepulse
    #[arg(long, value_name = "TIME", default_value = "50ms", requires = "prepulse")]
    prepulse_duration: String,
    /// Remove a channel, or all channels of an ion: na is TTX, k is TEA; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    block: Vec<String>,
    /// Also store the currents, conductances and gates over time, as .csv or .h5
    #[arg(long, value_name = "TABLE")]
    traces: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub struct Firing {
    /// A list or a range, such as 7uA/cm2,10uA/cm2 [default: the range in which it fires]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    currents: Option<String>,
}

#[derive(Debug, clap::Args)]
pub struct Channels {
    /// A channel or a membrane, to print as it would stand in a model file
    name: Option<String>,
    #[command(flatten)]
    outputs: Outputs,
}

/// A list or a range of values within `limit` of zero.
pub fn values(flag: &str, text: &str, dimension: &'static [Dimension], limit: f64) -> Result<Vec<f64>> {
    argument(flag, text, |text| match parse_numbers(text, dimension[0], 1e4)? {
        all if all.iter().all(|value| value.abs() <= limit) => Ok(all),
        _ => Err(Error::input(format!("the limit is {}, of either sign", dimension[0].show(limit)))),
    })
}

/// The value of `flag`, which must be above zero.
pub fn positive(flag: &str, text: &str, dimension: Dimension) -> Result<f64> {
    argument(flag, text, |text| {
        Some(dimension.parse(text)?).filter(|&value| value > 0.0).ok_or_else(|| Error::input("it must be above zero"))
    })
}

/// What an experiment is done on.
struct Specimen {
    loaded: Loaded,
    membrane: Membrane,
    title: String,
    facts: Value,
    destination: Destination,
}

impl<Options: clap::Args> Experiment<Options> {
    fn specimen(&self, console: Console) -> Result<Specimen> {
        let loaded = self.settings.load(self.model.as_deref())?;
        let built = loaded.build(console)?;
        let (membrane, name) = (built.model.membrane().clone(), built.membrane_name());
        Ok(Specimen {
            destination: self.outputs.prepare(Some((&loaded, Provenance::new(&loaded.document, &built)?)), console)?,
            title: format!("The {name} membrane, {}", typeset_quantity(membrane.temperature, "degC")),
            facts: json!({ "membrane": name, "temperature_degc": membrane.temperature }),
            loaded,
            membrane,
        })
    }
}

fn gates(options: &Gates, Specimen { membrane, title, facts, destination, .. }: Specimen) -> Result<()> {
    if membrane.gates().next().is_none() {
        return Err(Error::input("this membrane has no gates"));
    }
    let voltages = values("--voltages", &options.voltages, &[Voltage], 1e3)?;
    let calcium = options.calcium.as_ref().map(|text| positive("--calcium", text, Concentration)).transpose()?;
    let calcium = calcium.or(membrane.calcium.map(|pool| pool.resting)).unwrap_or(0.0);
    let table = bench::gates(&membrane, &voltages, calcium);
    destination.deliver(facts, &table, &table, || {
        let crate::numerics::Interval { low, high } =
            crate::numerics::extent(voltages.iter().copied()).unwrap_or_default();
        let fine: Vec<f64> = crate::numerics::linspace(low, high, 301).collect();
        figures::gates(&bench::gates(&membrane, &fine, calcium), title)
    })
}

fn clamp(options: &Clamp, Specimen { loaded, mut membrane, title, mut facts, destination }: Specimen) -> Result<()> {
    options.block.iter().try_for_each(|name| argument("--block", name, |name| clamp::block(&mut membrane, name)))?;
    let usual = if options.prepulse.is_some() { "0mV" } else { "-60mV:80mV:8" };
    let protocol = clamp::Protocol {
        holding: argument("--holding", &options.holding, |text| Voltage.parse(text))?,
        prepulses: options
            .prepulse
            .as_ref()
            .map_or(Ok(Vec::new()), |text| values("--prepulse", text, &[Voltage], 1e3))?,
        prepulse_duration: positive("--prepulse-duration", &options.prepulse_duration, Time)?,
        steps: values("--steps", options.steps.as_deref().unwrap_or(usual), &[Voltage], 1e3)?,
        duration: positive("--duration", &options.duration, Time)?,
    };
    let traces_file = loaded.output(&options.traces, &TABLES)?;
    let family = clamp::measure(&membrane, &protocol)?;
    let traces = family.all_traces();
    traces_file.iter().try_for_each(|output| write_table(output, &traces, &destination.provenance))?;
    facts["holding_mv"] = protocol.holding.into();
    facts["blocked"] = options.block.clone().into();
    facts["traces"] = if destination.console.json { traces.to_json() } else { Value::Null };
    let shown =
        family.summary.select(|column| !column.contains(".steady_current") && !column.contains(".peak_current"));
    let title = title + &options.block.iter().map(|name| format!(", {name} blocked")).collect::<String>();
    destination.deliver(facts, &family.summary, &shown, || figures::clamp(&family, title))
}

fn firing(options: &Firing, Specimen { membrane, title, mut facts, destination, .. }: Specimen) -> Result<()> {
    let currents =
        options.currents.as_ref().map(|text| values("--currents", text, &[CurrentDensity], 1e6)).transpose()?;
    let found = firing::measure(&membrane, currents)?;
    found.facts().as_object().into_iter().flatten().for_each(|(key, value)| facts[key] = value.clone());
    destination.deliver(facts, &found.rows, &found.rows, || figures::firing(&found, title))
}

fn channels(arguments: &Channels, console: Console) -> Result<()> {
    let destination = arguments.outputs.prepare(None, console)?;
    let shelves = [("channel", &LIBRARY.channels), ("membrane", &LIBRARY.membranes)];
    let mut entries: Vec<(&str, &Entry)> =
        shelves.iter().flat_map(|(kind, shelf)| shelf.entries.iter().map(|entry| (*kind, entry))).collect();
    if let Some(name) = &arguments.name {
        let membrane = LIBRARY.membranes.find(name).map(|entry| ("membrane", entry));
        entries = vec![membrane.or_else(|_| LIBRARY.channels.find(name).map(|entry| ("channel", entry)))?];
    }
    let row = |(kind, entry): &(&str, &Entry)| json!({ "name": entry.name, "kind": kind, "about": entry.about, "source": entry.source });
    let table = Table::of(&entries.iter().map(row).collect::<Vec<_>>());
    let mut curves = Vec::new();
    for (_, entry) in
        entries.iter().filter(|(kind, _)| destination.plot.is_some() && (*kind == "channel" || entries.len() == 1))
    {
        let membrane = entry.membrane()?;
        let (voltages, calcium) = (crate::numerics::linspace(-110.0, 50.0, 161).collect::<Vec<_>>(), 1e-3);
        let gates = bench::gates(&membrane, &voltages, calcium);
        let steady =
            membrane.gate_names().into_iter().map(|name| (gates.points("voltage_mv", &format!("{name}.steady")), name));
        curves.extend(steady.map(|(points, name)| Curve::new(name, figures::to_points(points))));
    }
    let panel = Panel::new(Axis::new("Membrane potential", "mV"), Axis::new("Steady state", ""));
    let figure = || Figure::new("Gates of the library, with calcium at 1 µM", [panel.with_curves(curves)]);
    match &entries[..] {
        [(_, entry)] if !console.json => {
            destination.deliver(json!({}), &table, &Table::default(), figure)?;
            console.print(&format!("# {}: {}\n{}", entry.about, entry.source, entry.to_toml()))
        }
        [(_, entry)] => destination.deliver(json!({ "definition": entry.to_toml() }), &table, &table, figure),
        _ => destination.deliver(json!({}), &table, &table, figure),
    }
}

pub fn execute(command: Command, console: Console) -> Result<()> {
    match command {
        Command::Nernst(arguments) => potentials::nernst(arguments, console),
        Command::Ghk(arguments) => potentials::ghk(arguments, console),
        Command::Gates(experiment) => gates(&experiment.options, experiment.specimen(console)?),
        Command::Clamp(experiment) => clamp(&experiment.options, experiment.specimen(console)?),
        Command::Firing(experiment) => firing(&experiment.options, experiment.specimen(console)?),
        Command::Channels(arguments) => channels(&arguments, console),
    }
}
