//! The command that was probably meant, where one cannot be read: it lacks its model or its measure, gives a model's key as a
//! flag, or names a kind of figure in place of a command.

use super::rescue::{model_in, with_settings_mended};
use crate::doors::{Offered, Options, convert, guesser, units};
use crate::{Model, OptionKind, PlotOptions};
use clap::error::{ContextKind, ContextValue, Error, ErrorKind};

/// No more mistakes than this are mended.
const MOST_REPAIRS: usize = 6;
/// The model that is suggested where none was given.
const USUAL_MODEL: &str = "squid";
/// What is suggested for a sweep that varies nothing: the first that suits its model.
const USUAL_SWEEPS: [&str; 3] = ["radius=1um:500um:20:log", "diameter=2um:16um:8", "temperature=5degC:25degC:5"];
/// A word names a kind of figure if it starts with so many of its letters.
const LETTERS_OF_A_KIND: usize = 5;

/// A command that can be read, and what was wrong with the one that was typed.
pub struct Repaired {
    pub faults: Vec<String>,
    pub words: Vec<String>,
}

/// `animation`, of `animate`.
fn kind_of_figure(word: &str) -> Option<&'static str> {
    let kind = PlotOptions::offered().into_iter().find(|option: &Offered| option.name == "kind")?;
    let OptionKind::OneOf(kinds) = kind.about.kind else { return None };
    let start = word.to_lowercase().replace('-', "").get(..LETTERS_OF_A_KIND)?.to_owned();
    kinds.iter().map(|kind| kind.name).find(|name| name.starts_with(&start))
}

impl Repaired {
    fn model(&self) -> Option<Model> {
        model_in(&self.words).or_else(|| Model::load(USUAL_MODEL).ok())
    }

    fn has_flag(&self, flags: &[&str]) -> bool {
        self.words.iter().any(|word| flags.contains(&word.split('=').next().unwrap_or_default()))
    }

    /// `--radius 10um`, `--radius=10um` and `radius=10um` all become `--set axon.radius=10um`.
    fn turn_into_setting(&mut self, argument: &str) -> Option<()> {
        let place = self.words.iter().position(|word| word == argument || word.starts_with(&format!("{argument}=")))?;
        let word = self.words.remove(place);
        let (name, value) = match word.split_once('=') {
            Some((name, value)) => (name, value.to_owned()),
            None if word.starts_with("--") && place < self.words.len() => (&*word, self.words.remove(place)),
            None => return None,
        };
        let (guesser, bare_name) = (guesser(&self.model()?), name.trim_start_matches('-'));
        let is_varied = self.words.iter().any(|word| word == "sweep") && value.contains([',', ':']);
        let setting = match guesser.mend(&format!("{bare_name}={value}"), is_varied) {
            Some(guess) if guess.settings.len() == 1 => guess.settings.concat(),
            Some(_) => format!("{bare_name}={value}"),
            None => format!("{}={value}", guesser.keys_called(bare_name).first()?),
        };
        let (key, flag) = (setting.split('=').next()?, if is_varied { "--vary" } else { "--set" });
        self.faults.push(format!("`{name}` is not an option; {key} is a key of the model, and goes after {flag}"));
        self.words.splice(place..place, [flag.to_owned(), setting]);
        Some(())
    }

    /// The shell has cut `--set axon.radius=10 um` in two, and left the `unit` by itself.
    fn join_unit(&mut self, unit: &str) -> Option<()> {
        let is_cut = |[value, word]: &[String; 2]| word == unit && value.ends_with(|last: char| last.is_ascii_digit());
        let place = self.words.array_windows().position(is_cut)?;
        units().into_iter().find_map(|known| convert(1.0, unit, known))?;
        self.faults.push(format!("on a command line, no space comes before the unit `{unit}`"));
        self.words.remove(place + 1);
        self.words[place] += unit;
        Some(())
    }

    fn add_model(&mut self) {
        let first_flag = self.words.iter().skip(1).position(|word| word.starts_with('-'));
        self.faults.push("the model is missing: name a model file, or a preset from `loligo init --list`".into());
        self.words.insert(first_flag.map_or(self.words.len(), |place| place + 1), USUAL_MODEL.into());
    }

    /// If the `word` that stands for the measure is a model.
    fn add_measure(&mut self, word: &str) -> Option<()> {
        let guesser = guesser(&model_in(&[word.to_owned()])?);
        let place = self.words.iter().position(|own| own == word)?;
        self.faults.push("the measure is missing: name it before the model".into());
        self.words.insert(place, guesser.usual_measure().into());
        if self.words.iter().any(|word| word == "sweep") && !self.has_flag(&["--vary", "--points"]) {
            let usual = USUAL_SWEEPS.iter().find_map(|usual| guesser.mend(usual, true));
            self.words.extend(usual.into_iter().flat_map(|guess| ["--vary".to_owned(), guess.settings.concat()]));
        }
        Some(())
    }

    /// A stored result is drawn by `plot`, and a model by `run`.
    fn turn_into_figure(&mut self, word: &str) -> Option<()> {
        let (kind, place) = (kind_of_figure(word)?, self.words.iter().position(|own| own == word)?);
        let output = self.words.iter().position(|word| word == "-o" || word == "--output");
        let is_result =
            |(index, word): (usize, &String)| word.ends_with(".h5") && output.is_none_or(|flag| index != flag + 1);
        let has_result = self.words.iter().enumerate().any(is_result);
        let figure = format!("{kind}.{}", if kind == "animation" { "gif" } else { "png" });
        if has_result {
            self.words[place] = "plot".into();
            self.words.extend(["--kind".to_owned(), kind.to_owned()]);
            self.words.extend(output.is_none().then(|| ["-o".to_owned(), figure]).into_iter().flatten());
        } else if ["animation", "spacetime"].contains(&kind) {
            self.words[place] = "run".into();
            output.iter().for_each(|&flag| self.words[flag] = "--plot".into());
            let has_figure = self.has_flag(&["--plot"]);
            self.words.extend((!has_figure).then(|| ["--plot".to_owned(), figure]).into_iter().flatten());
        } else {
            return None;
        }
        self.faults.push(format!("`{word}` is not a command; {kind} is a kind of figure"));
        Some(())
    }

    fn mend(&mut self, error: &Error) -> Option<()> {
        let text_of = |kind: ContextKind| match error.get(kind) {
            Some(ContextValue::String(text)) => Some(text.as_str()),
            _ => None,
        };
        match (error.kind(), error.get(ContextKind::InvalidArg)) {
            (ErrorKind::InvalidSubcommand, _) => self.turn_into_figure(text_of(ContextKind::InvalidSubcommand)?),
            (ErrorKind::UnknownArgument, _) => {
                let argument = text_of(ContextKind::InvalidArg)?;
                self.join_unit(argument).or_else(|| self.turn_into_setting(argument))
            }
            (ErrorKind::InvalidValue, Some(ContextValue::String(name))) if name.starts_with("<MEASURE>") => {
                self.add_measure(text_of(ContextKind::InvalidValue)?)
            }
            (ErrorKind::MissingRequiredArgument, Some(ContextValue::Strings(missing))) => {
                missing.iter().any(|name| name.starts_with("<MODEL>")).then(|| self.add_model())
            }
            _ => None,
        }
    }
}

/// `words` with their mistakes mended, if those are all of these kinds. `parse` gives the error of a command, if it has one.
pub fn repair(words: Vec<String>, parse: impl Fn(&[String]) -> Option<Error>) -> Option<Repaired> {
    let mut repaired = Repaired { faults: Vec::new(), words };
    for _ in 0..MOST_REPAIRS {
        let Some(error) = parse(&repaired.words) else {
            return Some(Repaired {
                words: with_settings_mended(&repaired.words).unwrap_or(repaired.words),
                ..repaired
            });
        };
        repaired.mend(&error)?;
    }
    None
}
