//! What may be set on a running cell, and the account of what has been.

use crate::error::{Error, Result};
use crate::formats::hdf5::memory::Dataset;
use crate::formats::input::model::items::keys::resolve;
use crate::formats::input::model::items::plausible::STARTS_LATE;
use crate::formats::input::model::{Built, Document, InputFile};
use crate::formats::stored::file::{CHANGES, Setting};
use crate::jobs::source::Source;
use crate::measure::experiment::setup::Setup;
use crate::measure::run::Run;
use crate::model::Model;
use crate::model::stimulus::Stimulus;
use crate::units::Dimension::Time;
use crate::units::Quantity;
use std::path::PathBuf;
use std::sync::Arc;

/// The model with which a cell started.
struct Beginning {
    written: Source,
    /// Before its open values were chosen, and after.
    as_built: Model,
    chosen: Built,
}

/// The model of a running cell, then and now.
#[derive(Clone)]
pub struct Description {
    beginning: Arc<Beginning>,
    source: Source,
    /// Those of its model, which are given only once.
    known_warnings: Vec<String>,
    settings: Vec<Setting>,
}

enum Effect {
    /// The index of a stimulus, and its new amplitude. A closed loop does this at every turn, so it builds nothing.
    Amplitude(usize, f64),
    Model(Box<Model>),
}

/// What some settings come to, before it is carried out.
pub struct Change {
    source: Source,
    effect: Effect,
    settings: Vec<(String, String)>,
    warnings: Vec<String>,
}

fn refusal(what: &str, keys: &str) -> Error {
    Error::input(format!("{keys} would change {what}, which a running cell keeps"))
        .help("set it on the model, and start that")
}

/// The stimulus whose written amplitude is `key`, and that which `changed` has for it, if it is of the same kind.
fn new_amplitude(key: &str, [old, changed]: [&Document; 2], stimuli: &[Stimulus]) -> Option<Effect> {
    let dotted = resolve(key).ok()?.dotted;
    let (table, _) = dotted.rsplit_once('.').filter(|(_, name)| ["current", "voltage"].contains(name))?;
    let index = stimuli.iter().position(|stimulus| stimulus.key == table && !stimulus.plays_a_recording())?;
    let Quantity { value, dimension } = changed.quantity(&dotted).filter(|_| old.has(&dotted))?;
    (dimension == stimuli[index].dimension()).then_some(Effect::Amplitude(index, value))
}

/// `changed`, with what was chosen for the stimulus that it was `before`.
fn with_choices(mut changed: Stimulus, before: &Stimulus) -> Stimulus {
    if changed.open_duration {
        (changed.timing.duration, changed.open_duration) = (before.timing.duration, false);
    }
    Stimulus { amplitude: changed.amplitude.or(before.amplitude), ..changed }
}

impl Description {
    pub fn new(written: &Source, source: Source, as_built: Model, chosen: Built) -> Description {
        let known_warnings = chosen.warnings.clone();
        let beginning = Arc::new(Beginning { written: written.clone(), as_built, chosen });
        Description { beginning, source, known_warnings, settings: Vec::new() }
    }

    pub fn hold_file(&mut self, file: InputFile) {
        self.source.document.files = self.source.document.files.with_file(file).into();
    }

    pub fn input_paths(&self) -> Vec<PathBuf> {
        self.source.input_paths()
    }

    /// The model of the `run` with all that is new in `changed`, unless that may not be. `keys` are for messages.
    fn continued(&self, changed: Model, run: &Run, keys: &str) -> Result<Model> {
        let (first, mut model) = (&self.beginning.as_built, run.setup.model.clone());
        let (then, now) = (&first.protocol, &changed.protocol);
        let is_at_same_place = |(then, now): (&Stimulus, &Stimulus)| {
            (then.at, &then.key, then.is_clamp()) == (now.at, &now.key, now.is_clamp())
        };
        if changed.cell.geometry != first.cell.geometry || changed.numerics != first.numerics || now.ends != then.ends {
            return Err(refusal("the grid", keys));
        } else if now.stimuli.len() != then.stimuli.len()
            || !then.stimuli.iter().zip(&now.stimuli).all(is_at_same_place)
        {
            let help = "give the model each stimulus from the start, with a current of zero";
            return Err(refusal("the grid, or where and what its stimuli are", keys).help(help));
        } else if now.record != then.record || now.noise_seed != then.noise_seed || changed.nerve != first.nerve {
            return Err(refusal("the recording or the noise", keys));
        } else if (now.duration, now.initial_potential, &now.start_from)
            != (then.duration, then.initial_potential, &then.start_from)
        {
            return Err(
                refusal("the start or the end of the run", keys).help("it goes on for as long as it is advanced")
            );
        } else if changed.cell.regions != first.cell.regions && first.cell.has_counted_channels() {
            return Err(refusal("channels that are counted one by one", keys));
        }
        let pairs = changed.protocol.stimuli.into_iter().zip(&model.protocol.stimuli);
        model.protocol.stimuli = pairs.map(|(changed, before)| with_choices(changed, before)).collect();
        (model.cell.regions, model.protocol.scales) = (changed.cell.regions, changed.protocol.scales);
        Ok(model)
    }

    /// There is none if the `settings` are what the `run` has already.
    pub fn change(&self, settings: &[(&str, &str)], run: &Run) -> Result<Option<Change>> {
        let mut source = self.source.clone();
        for (key, value) in settings {
            source = source.with_setting("set", key, value)?;
        }
        let stimuli = &run.setup.model.protocol.stimuli;
        let documents = [&self.source.document, &source.document];
        let quick = if let [(key, _)] = settings { new_amplitude(key, documents, stimuli) } else { None };
        let (effect, warnings) = match quick {
            Some(Effect::Amplitude(index, amplitude)) if stimuli[index].amplitude == Some(amplitude) => {
                return Ok(None);
            }
            Some(effect) => (effect, Vec::new()),
            None => {
                let built = source.document.build()?;
                let keys = settings.iter().map(|(key, _)| *key).collect::<Vec<_>>().join(", ");
                (Effect::Model(self.continued(built.model, run, &keys)?.into()), built.warnings)
            }
        };
        let in_full = |key: &str| resolve(key).map_or(key.to_owned(), |path| path.dotted);
        let settings = settings.iter().map(|&(key, value)| (in_full(key), value.into())).collect();
        Ok(Some(Change { source, effect, settings, warnings }))
    }

    /// Gives the warnings that are new.
    pub fn carry_out(&mut self, change: Change, run: &mut Run) -> Result<Vec<String>> {
        let Change { source, effect, settings, mut warnings } = change;
        let (before, now) = (run.setup.model.protocol.stimuli.clone(), run.time());
        match effect {
            Effect::Amplitude(index, amplitude) => run.change_amplitude(index, amplitude),
            Effect::Model(model) => run.change_model(*model, &self.beginning.chosen.model)?,
        }
        let changed = run.setup.model.protocol.stimuli.iter().zip(&before).filter(|(now, then)| now != then);
        for (Stimulus { key, timing, .. }, _) in
            changed.filter(|(own, _)| own.timing.end() <= now && own.amplitude != Some(0.0))
        {
            warnings.push(format!(
                "{key} ended at {}, so this changes nothing; set {key}.start too",
                Time.show(timing.end())
            ));
        }
        warnings.retain(|warning| !self.known_warnings.contains(warning) && !warning.ends_with(STARTS_LATE));
        self.known_warnings.extend_from_slice(&warnings);
        self.settings.extend(settings.into_iter().map(|(key, value)| Setting { time_ms: now, key, value }));
        self.source = source;
        Ok(warnings)
    }

    /// Gives the `dataset` of a run the model that it started with, as long as its `setup` says, and what was set since.
    pub fn describe(&self, setup: &Setup, dataset: &mut Dataset) -> Result<()> {
        let Beginning { written, chosen, .. } = &*self.beginning;
        let (mut built, mut as_set) = (chosen.clone(), written.original().document);
        built.adopt_choices(&Setup { model: chosen.model.clone(), ..setup.clone() });
        as_set.set_value("the run", "simulation.duration", Quantity { value: setup.duration, dimension: Time })?;
        dataset.replace_attribute("model", built.to_toml());
        dataset.replace_attribute("model_as_set", as_set.to_toml());
        if !self.settings.is_empty() {
            dataset.replace_attribute(CHANGES, serde_json::json!(self.settings).to_string());
        }
        Ok(())
    }
}
