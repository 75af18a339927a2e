//! From a document to a model: the order in which its tables are read.

use super::anatomy::geometry::{Anatomy, read_anatomy};
use super::anatomy::myelinated::default_membrane;
use super::borrowed::borrowed_defaults;
use super::built::Built;
use super::document::Document;
use super::files::inputs::{Accounts, Inputs};
use super::items::inheritance::regions_inherit;
use super::items::item::{Item, Value};
use super::items::plausible::find_warnings;
use super::items::unused::{find_unused, tracked, warnings_of_unused};
use super::membrane::{apply_changes, library_membrane};
use super::nerve::{inner_size_warning, read_nerve};
use super::protocol::field::check_medium_is_open;
use super::protocol::record::read_record;
use super::protocol::scales::{WrittenScale, read_scales};
use super::protocol::simulation::{SimulationKeys, read_simulation};
use super::protocol::stimuli::read_stimuli;
use super::regions::material::CellTables;
use super::regions::read::read_regions;
use super::surprises::surprises;
use crate::compat::OldWay;
use crate::error::Result;
use crate::model::{Cell, ChannelScales, Model, Protocol};
use crate::units::Dimension::Temperature;
use std::sync::Arc;

/// The seed of a `[noise]` table that names none.
const DEFAULT_SEED: i64 = 1;

impl Document {
    /// Reads the files that the document names, fills in the defaults, and checks that all of it fits together.
    pub fn build(&self) -> Result<Built> {
        let written = tracked(&self.written);
        // Each reader writes the defaults that it uses into this copy.
        let mut full = written.clone();
        let mut inputs = Inputs { files: &self.files, rules: self.rules, accounts: Accounts::default() };
        let mut anatomy = read_anatomy(&mut full, &mut inputs)?;
        let library = write_out_membrane(&mut full, &written, &inputs)?;
        let noise_seed = full.get_mut("noise").map(read_seed);
        let cell = CellTables::new(&full, library, &written);
        let regions = read_regions(&full, &cell, &mut anatomy, &mut inputs)?;
        let Anatomy { geometry, warnings: of_anatomy, .. } = anatomy;
        written.get("temperature").inspect(|item| item.explain_disuse("a region overrides it everywhere"));
        let stimuli = read_stimuli(&mut full, &geometry, &mut inputs)?;
        let SimulationKeys { numerics, duration, ends, initial_potential } =
            read_simulation(full.table_or_insert("simulation"), &geometry, &stimuli, noise_seed.is_some())?;
        let record = read_record(full.table_or_insert("record"), &geometry, &regions, &stimuli, &mut inputs)?;
        let nerve = read_nerve(self, &mut full, &geometry, &mut inputs)?;
        let start_from =
            written.find("simulation.start_from").map(|file_key| inputs.final_state(file_key)).transpose()?;
        if let Some(potential) = written.find("simulation.initial_potential").filter(|_| start_from.is_some()) {
            return Err(potential.fault("a run starts from this or from `start_from`").help("keep one or the other"));
        }
        let scales = self.with_scale_gates(read_scales(&written, &full, &mut inputs)?)?;
        let model = Model {
            cell: Cell { geometry, regions, counts_absent_materials: self.rules.keeps(OldWay::AbsentMaterialsCount) },
            protocol: Protocol { stimuli, duration, ends, initial_potential, start_from, scales, record, noise_seed },
            numerics,
            nerve,
            rules: self.rules,
            cache: self.files.cache.clone(),
        };
        check_medium_is_open(&full, &model.cell)?;
        if !model.cell.has_counted_channels() {
            written.set_aside(&["noise"], "no gated channel has a single_channel_conductance");
        }
        let unused = find_unused(&written);
        let mut warnings = warnings_of_unused(&unused);
        warnings.extend(of_anatomy);
        warnings.extend(self.warnings_of_settings());
        warnings.extend(find_warnings(&self.written, &model));
        warnings.extend(borrowed_defaults(&self.written, &model));
        warnings.extend(surprises(&self.written, &model));
        if model.nerve.is_some()
            && unused.iter().any(|one| ["axon.radius", "axon.diameter"].contains(&one.key.as_str()))
        {
            warnings.push("the diameters of the nerve have no effect: a region overrides them everywhere".into());
        }
        warnings.extend(inputs.accounts.warnings());
        warnings.extend(
            inputs.accounts.histogram.as_ref().and_then(|sizes| inner_size_warning(sizes, &model.cell.geometry)),
        );
        let inherits = regions_inherit(&self.written) && !self.rules.keeps(OldWay::RegionsForgetTheCell);
        let inherited = inherits.then(|| self.written.with_only(&["membrane", "ions"]));
        let built = Built {
            model,
            warnings,
            unused: unused.into_iter().map(|unused| unused.key).collect(),
            accounts: inputs.accounts,
            full,
            inherited,
        };
        Ok(if self.rules.keeps(OldWay::PlainRecording) {
            built.with_plain_recording(self.has("record.variables"))
        } else {
            built
        })
    }

    fn with_scale_gates(&self, scales: Vec<WrittenScale>) -> Result<Option<Arc<ChannelScales>>> {
        if scales.is_empty() {
            return Ok(None);
        }
        let mut gated = self.clone();
        for (key, value) in scales.iter().flat_map(|scale| &scale.settings) {
            gated.set("a scale:", key, value)?;
        }
        let signals = scales.into_iter().map(|scale| (scale.key, scale.timing)).collect();
        Ok(Some(Arc::new(ChannelScales { signals, regions: gated.build()?.model.cell.regions })))
    }
}

/// Gives `full` its whole `[membrane]`, `[ions]` and `temperature`: a membrane of the library, changed as `written` says.
/// It returns them as the library has them.
fn write_out_membrane(full: &mut Item, written: &Item, inputs: &Inputs) -> Result<Item> {
    let default_name = Item::from(default_membrane(full));
    let name = written.find("membrane.model").unwrap_or(&default_name);
    let membrane = library_membrane(name, inputs)?;
    full.set("membrane", membrane.table);
    full.set("ions", membrane.ions);
    let mut library = full.with_only(&["membrane", "ions"]);
    library.set("temperature", Item::quantity(membrane.temperature, Temperature));
    apply_changes(full, &[written], inputs)?;
    full.get_or_insert("temperature", Item::quantity(membrane.temperature, Temperature));
    Ok(library)
}

fn read_seed(noise: &mut Item) -> u64 {
    noise.get_or_insert("seed", Value::Whole(DEFAULT_SEED)).as_whole().unwrap_or(DEFAULT_SEED) as u64
}
