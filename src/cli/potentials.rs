//! `loligo membrane nernst` and `ghk`.

use super::console::Console;
use super::failure::Status;
use super::figure_arguments::TableArguments;
use super::model_arguments::Settings;
use crate::{Bath, GhkOptions, Model, NernstOptions, Result, ghk, nernst};
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
struct BathArguments {
    /// A model, whose temperature and [ions] then hold
    model: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// The concentrations and temperature to start from: squid, frog or mammal [default: squid, or the model's]
    #[arg(long, value_name = "NAME")]
    preparation: Option<String>,
    /// In place of the preparation's
    #[arg(long, allow_hyphen_values = true)]
    temperature: Option<String>,
    /// Concentrations inside, such as k=140mM,na=15mM; after --ion, just 140mM
    #[arg(long, value_name = "ION=AMOUNT", allow_hyphen_values = true)]
    inside: Vec<String>,
    /// Concentrations outside
    #[arg(long, value_name = "ION=AMOUNT", allow_hyphen_values = true)]
    outside: Vec<String>,
}

#[derive(Debug, clap::Args)]
pub struct NernstArguments {
    /// One ion: k, na, cl, ca, or any other with its --valence [default: those four]
    #[arg(long)]
    ion: Option<String>,
    /// The ion's charge, such as 2 or -1
    #[arg(long, allow_hyphen_values = true)]
    valence: Option<i8>,
    #[command(flatten)]
    bath: BathArguments,
    #[command(flatten)]
    table: TableArguments,
}

#[derive(Debug, clap::Args)]
pub struct GhkArguments {
    /// Each with its unit, such as k=1e-6cm/s, or plain numbers, which count in 1e-6 cm/s
    #[arg(long, value_name = "ION=VALUE", default_values_t = GhkOptions::default().permeability)]
    permeability: Vec<String>,
    /// The voltages of the current-voltage curve: a list or a range
    #[arg(long, value_name = "VALUES", default_value_t = GhkOptions::default().voltages, allow_hyphen_values = true)]
    voltages: String,
    #[command(flatten)]
    bath: BathArguments,
    #[command(flatten)]
    table: TableArguments,
}

impl BathArguments {
    /// There is a model if one is named or set.
    fn load_model(&self) -> Result<Option<Model>> {
        if self.model.is_none() && self.settings.is_empty() {
            return Ok(None);
        }
        self.settings.load(self.model.as_deref()).map(Some)
    }

    fn into_bath(self) -> Bath {
        Bath {
            preparation: self.preparation,
            temperature: self.temperature,
            inside: self.inside,
            outside: self.outside,
        }
    }
}

impl NernstArguments {
    pub fn execute(self, console: &Console) -> Status {
        let NernstArguments { ion, valence, bath, table } = self;
        let model = bath.load_model()?;
        let options = NernstOptions { ion, valence, bath: bath.into_bath(), outputs: table.outputs(console)? };
        console.print(&nernst(model.as_ref(), &options, &console.control())?)
    }
}

impl GhkArguments {
    pub fn execute(self, console: &Console) -> Status {
        let GhkArguments { permeability, voltages, bath, table } = self;
        let model = bath.load_model()?;
        let options = GhkOptions { permeability, voltages, bath: bath.into_bath(), outputs: table.outputs(console)? };
        console.print(&ghk(model.as_ref(), &options, &console.control())?)
    }
}
