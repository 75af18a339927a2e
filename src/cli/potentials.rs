//! `loligo membrane nernst` and `ghk`.

use super::console::Console;
use super::membrane::{Outputs, positive, values};
use super::options::{Settings, argument, quantity};
use crate::error::{Error, Result, excerpt};
use crate::figure::bench as figures;
use crate::measure::bench::potentials::{Species, currents, resting_potential};
use crate::measure::table::Table;
use crate::model::ions::{Ion, Solutions};
use crate::numerics::{extent, linspace};
use crate::units::Dimension::{Concentration, Permeability, Temperature, Voltage};
use crate::units::{check_temperature, parse_number};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
struct Bath {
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
pub struct Nernst {
    /// One ion: k, na, cl, ca, or any other with its --valence [default: those four]
    #[arg(long)]
    ion: Option<String>,
    /// The ion's charge, such as 2 or -1
    #[arg(long, allow_hyphen_values = true)]
    valence: Option<i8>,
    #[command(flatten)]
    bath: Bath,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Debug, clap::Args)]
pub struct Ghk {
    /// Each with its unit, such as k=1e-6cm/s, or plain numbers, which count in 1e-6 cm/s
    #[arg(long, value_name = "ION=VALUE", default_value = "k=1,na=0.04,cl=0.45")]
    permeability: Vec<String>,
    /// The voltages of the current-voltage curve: a list or a range
    #[arg(long, value_name = "VALUES", default_value = "-100mV:100mV:11", allow_hyphen_values = true)]
    voltages: String,
    #[command(flatten)]
    bath: Bath,
    #[command(flatten)]
    outputs: Outputs,
}

/// Calls `set` for each `ION=VALUE` in `lists`. A value with no ion is that of the only one.
fn assign(
    flag: &str,
    lists: &[String],
    all: &mut [Species],
    set: impl Fn(&mut Species, &str) -> Result<()>,
) -> Result<()> {
    for item in
        lists.iter().flat_map(|list| if list.contains('=') { list.split(',').collect() } else { vec![list.as_str()] })
    {
        argument(flag, item, |item| {
            let (ion, value) = match item.split_once('=') {
                Some((name, value)) => (Ion::parse(name)?.symbol().to_owned(), value),
                None if all.len() == 1 => (all[0].name.clone(), item),
                None => return Err(Error::input("whose is it?").help(format!("write k={}", excerpt(item)))),
            };
            let species = all.iter_mut().find(|species| species.name == ion);
            set(species.ok_or_else(|| Error::input(format!("{ion} is not the chosen ion")))?, value)
        })?;
    }
    Ok(())
}

impl Bath {
    /// The preparation's name, the temperature, and the known ions as the preparation and any model have them.
    fn solutions(&self, console: Console) -> Result<(&str, f64, Vec<Species>)> {
        let loaded = (self.model.is_some() || !self.settings.is_empty())
            .then(|| self.settings.load(self.model.as_deref()))
            .transpose()?;
        let built = loaded.as_ref().map(|loaded| loaded.build(console)).transpose()?;
        let name = self.preparation.as_deref().or(built.as_ref().map(|built| built.preparation())).unwrap_or("squid");
        let mut solutions = argument("--preparation", name, Solutions::named)?;
        if let Some((loaded, built)) = loaded.zip(built) {
            built.apply_concentrations(&loaded.document, &mut solutions);
        }
        let temperature = quantity("--temperature", &self.temperature, Temperature)?.unwrap_or(solutions.temperature);
        check_temperature(temperature)?;
        let species = |(ion, (inside, outside)): (Ion, (f64, f64))| Species {
            name: ion.symbol().into(),
            valence: ion.valence(),
            inside,
            outside,
            permeability: 0.0,
        };
        Ok((
            name,
            temperature,
            Ion::ALL.into_iter().zip(solutions.concentrations.map(|c| (c.inside, c.outside))).map(species).collect(),
        ))
    }

    fn change(&self, all: &mut [Species]) -> Result<()> {
        let amount = |flag: &str, text: &str| match positive(flag, text, Concentration)? {
            amount if (1e-30..1e6).contains(&amount) => Ok(amount),
            _ => Err(Error::input("a concentration is from 1e-30 to 1e6 mM")),
        };
        assign("--inside", &self.inside, all, |species, text| {
            amount("--inside", text).map(|own| species.inside = own)
        })?;
        assign("--outside", &self.outside, all, |species, text| {
            amount("--outside", text).map(|own| species.outside = own)
        })
    }
}

pub fn nernst(arguments: Nernst, console: Console) -> Result<()> {
    let (preparation, temperature, mut all) = arguments.bath.solutions(console)?;
    match (arguments.ion.as_deref().map(Ion::parse), arguments.valence.map(f64::from)) {
        (_, Some(0.0)) => return Err(Error::input("a particle with no charge has no Nernst potential")),
        (Some(Ok(ion)), Some(valence)) if valence != ion.valence() => {
            return Err(Error::input(format!("{} has a valence of {}", ion.symbol(), ion.valence()))
                .help("leave out --valence"));
        }
        (Some(Ok(ion)), _) => all.retain(|species| species.name == ion.symbol()),
        (Some(Err(error)), None) => {
            return Err(error.help("the known ones are k, na, cl and ca; for another, give its --valence"));
        }
        (_, Some(valence)) => {
            let name = excerpt(arguments.ion.as_deref().unwrap_or("ion"));
            all = vec![Species { name, valence, inside: f64::NAN, outside: f64::NAN, permeability: 0.0 }];
        }
        (None, None) => {}
    }
    arguments.bath.change(&mut all)?;
    if all[0].inside.is_nan() || all[0].outside.is_nan() {
        return Err(Error::input("this ion needs both --inside and --outside"));
    }
    let rows: Vec<Value> = all.iter().map(|species| species.facts(temperature)).collect();
    let (table, mut facts) = (Table::of(&rows), json!({ "preparation": preparation, "temperature_degc": temperature }));
    if let [row] = &rows[..] {
        facts["potential_mv"] = row["potential_mv"].clone();
    }
    arguments
        .outputs
        .prepare(None, console)?
        .deliver(facts, &table, &table, || figures::nernst_lines(&all, temperature))
}

pub fn ghk(arguments: Ghk, console: Console) -> Result<()> {
    /// 1e-6 cm/s, about the squid's resting permeability to potassium.
    const UNIT: f64 = 1e-9;
    let (preparation, temperature, mut all) = arguments.bath.solutions(console)?;
    arguments.bath.change(&mut all)?;
    assign("--permeability", &arguments.permeability, &mut all, |species, text| {
        species.permeability =
            parse_number(text.trim()).map(|share| share * UNIT).or_else(|_| Permeability.parse(text))?;
        if (0.0..1e3).contains(&species.permeability) {
            Ok(())
        } else {
            Err(Error::input("a permeability is from 0 to 1e6 cm/s"))
        }
    })?;
    all.retain(|species| species.permeability > 0.0);
    if all.is_empty() {
        return Err(Error::input("a membrane that passes no ion has no resting potential"));
    }
    let voltages = values("--voltages", &arguments.voltages, &[Voltage], 1e3)?;
    let (rest, table) = (resting_potential(&all, temperature), currents(&all, temperature, &voltages));
    let ion = |species: &Species| {
        let mut facts = species.facts(temperature);
        facts["permeability_cm_per_s"] = Permeability.to_unit(species.permeability).into();
        facts
    };
    let facts = json!({ "resting_potential_mv": rest, "preparation": preparation, "temperature_degc": temperature, "ions": all.iter().map(ion).collect::<Value>() });
    arguments.outputs.prepare(None, console)?.deliver(facts, &table, &table, || {
        let crate::numerics::Interval { low, high } =
            extent(voltages.iter().copied().chain([rest])).unwrap_or_default();
        figures::constant_field(&currents(&all, temperature, &linspace(low, high, 201).collect::<Vec<_>>()), rest)
    })
}
