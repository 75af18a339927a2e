//! `loligo membrane`.

use super::console::Console;
use super::failure::Status;
use super::figure_arguments::TableArguments;
use super::model_arguments::Settings;
use super::potentials::{GhkArguments, NernstArguments};
use crate::{ClampOptions, FiringOptions, GatesOptions, LibraryOptions, Model, Result, list_library};
use std::path::PathBuf;

#[derive(Debug, clap::Subcommand)]
pub enum MembraneCommand {
    /// Nernst potentials
    #[command(after_help = "Examples:
  loligo membrane nernst --preparation frog
  loligo membrane nernst --ion k --inside 140mM --outside 5mM --temperature 37degC")]
    Nernst(NernstArguments),
    /// The Goldman-Hodgkin-Katz resting potential, and the constant-field currents
    #[command(
        after_help = "Example:\n  loligo membrane ghk --permeability k=1,na=0.03,cl=0.1 --outside k=10mM --plot ghk.png"
    )]
    Ghk(GhkArguments),
    /// The rates, steady state and time constant of every gate
    #[command(after_help = "Example:\n  loligo membrane gates --set membrane.model=connor-stevens --plot gates.png")]
    Gates(GatesArguments),
    /// A family of voltage steps
    #[command(after_help = "Examples:
  loligo membrane clamp --block k --plot sodium.png
  loligo membrane clamp --prepulse -110mV:-30mV:9 --steps 0mV")]
    Clamp(ClampArguments),
    /// The frequency-current curve and the bifurcation diagram
    #[command(after_help = "Example:\n  loligo membrane firing --plot firing.png")]
    Firing(FiringArguments),
    /// The channels and membranes of the library
    #[command(after_help = "Examples:\n  loligo membrane channels\n  loligo membrane channels ka")]
    Channels(ChannelsArguments),
}

#[derive(Debug, clap::Args)]
struct SpecimenArguments {
    /// A model file, a result file, - for standard input, or a preset [default: the squid's membrane at 6.3 degC]
    model: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

impl SpecimenArguments {
    fn load(&self) -> Result<Model> {
        self.settings.load(self.model.as_deref())
    }
}

#[derive(Debug, clap::Args)]
pub struct GatesArguments {
    #[command(flatten)]
    specimen: SpecimenArguments,
    /// A list or a range
    #[arg(long, value_name = "VALUES", default_value_t = GatesOptions::default().voltages, allow_hyphen_values = true)]
    voltages: String,
    /// For gates that read calcium [default: that at rest]
    #[arg(long, value_name = "CONCENTRATION", allow_hyphen_values = true)]
    calcium: Option<String>,
    #[command(flatten)]
    table: TableArguments,
}

#[derive(Debug, clap::Args)]
pub struct ClampArguments {
    #[command(flatten)]
    specimen: SpecimenArguments,
    /// The voltage before each step
    #[arg(long, value_name = "VOLTAGE", default_value_t = ClampOptions::default().holding, allow_hyphen_values = true)]
    holding: String,
    /// The voltages to step to: a list or a range [default: -60mV:80mV:8; after prepulses, 0mV]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    steps: Option<String>,
    /// The length of a step
    #[arg(long, value_name = "TIME", default_value_t = ClampOptions::default().duration)]
    duration: String,
    /// Voltages to hold before the step; a range of them gives the inactivation curve
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    prepulse: Option<String>,
    /// The length of a prepulse
    #[arg(long, value_name = "TIME", default_value_t = ClampOptions::default().prepulse_duration, requires = "prepulse")]
    prepulse_duration: String,
    /// Remove a channel, or all channels of an ion: na is TTX, k is TEA; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    block: Vec<String>,
    /// Also store the currents, conductances and gates over time, as .csv or .h5
    #[arg(long, value_name = "TABLE")]
    traces: Option<PathBuf>,
    #[command(flatten)]
    table: TableArguments,
}

#[derive(Debug, clap::Args)]
pub struct FiringArguments {
    #[command(flatten)]
    specimen: SpecimenArguments,
    /// A list or a range, such as 7uA/cm2,10uA/cm2 [default: the range in which it fires]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    currents: Option<String>,
    #[command(flatten)]
    table: TableArguments,
}

#[derive(Debug, clap::Args)]
pub struct ChannelsArguments {
    /// A channel or a membrane, to print as it would stand in a model file
    name: Option<String>,
    #[command(flatten)]
    table: TableArguments,
}

impl MembraneCommand {
    pub fn execute(self, console: &Console) -> Status {
        match self {
            MembraneCommand::Nernst(arguments) => arguments.execute(console),
            MembraneCommand::Ghk(arguments) => arguments.execute(console),
            MembraneCommand::Gates(GatesArguments { specimen, voltages, calcium, table }) => {
                let model = specimen.load()?;
                let options = GatesOptions { voltages, calcium, outputs: table.outputs(console)? };
                console.print(&model.gates(&options, &console.control())?)
            }
            MembraneCommand::Clamp(arguments) => arguments.execute(console),
            MembraneCommand::Firing(FiringArguments { specimen, currents, table }) => {
                let model = specimen.load()?;
                let options = FiringOptions { currents, outputs: table.outputs(console)? };
                console.print(&model.firing(&options, &console.control())?)
            }
            MembraneCommand::Channels(ChannelsArguments { name, table }) => {
                let options = LibraryOptions { name, outputs: table.outputs(console)? };
                console.print(&list_library(&options, &console.control())?)
            }
        }
    }
}

impl ClampArguments {
    fn execute(self, console: &Console) -> Status {
        let ClampArguments { specimen, holding, steps, duration, prepulse, prepulse_duration, block, traces, table } =
            self;
        let model = specimen.load()?;
        let outputs = table.outputs(console)?;
        let options = ClampOptions { holding, steps, duration, prepulse, prepulse_duration, block, traces, outputs };
        console.print(&model.clamp(&options, &console.control())?)
    }
}
