//! The key that someone means by `potassium`, `gnabar` or `ttx`.
//!
//! The words stand beside each key in the schema. In them, `{}` stands for the ion or the channel that the key is of.

use super::kind::{Key, Kind};
use super::schema::MODEL;
use super::substances::{SUBSTANCES, substance};

/// A channel of some model.
pub struct ChannelName {
    pub name: String,
    /// The name in `[ions]` of the ion that it carries.
    pub ion: Option<String>,
}

impl ChannelName {
    /// Those of the squid.
    pub fn usual() -> Vec<ChannelName> {
        ["na", "k", "leak"].map(|name| ChannelName { name: name.into(), ion: None }).into()
    }
}

/// A key that some words may mean.
#[derive(Debug, Clone)]
pub struct Meaning {
    pub dotted: String,
    /// Whether the words name a drug, which takes away from the key's value.
    pub is_blocker: bool,
    /// Whether they are its name or one of its phrases, and not only a part of one.
    pub is_exact: bool,
    /// Whether they name its ion or its channel.
    pub names_owner: bool,
}

/// The ion or the channel that the keys of a table are of, by all its names.
#[derive(Default)]
struct Owner {
    names: Vec<String>,
    blockers: &'static [&'static str],
}

impl Owner {
    fn new(name: &str, ion: Option<&str>) -> Owner {
        let known = substance(ion.unwrap_or(name));
        let others = known.into_iter().flat_map(|known| known.words.iter().chain([&known.name])).copied();
        Owner {
            names: [name].into_iter().chain(others).map(spaced).collect(),
            blockers: known.map_or(&[], |known| known.blockers),
        }
    }
}

/// In lower case, with one space for whatever parts its words.
fn spaced(text: &str) -> String {
    let lower = text.to_lowercase();
    lower.split(['.', '_', '-', ' ']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The search for the keys that one phrase may mean.
struct Search<'a> {
    phrase: String,
    channels: &'a [ChannelName],
    found: Vec<Meaning>,
}

impl Search<'_> {
    fn look_in(&mut self, kind: &Kind, dotted: &str, owner: &Owner) {
        match kind {
            Kind::Table(keys) => {
                for key in *keys {
                    let dotted = if dotted.is_empty() { key.name.to_owned() } else { format!("{dotted}.{}", key.name) };
                    self.found.extend(self.meaning(key, &dotted, owner));
                    self.look_in(&key.kind, &dotted, owner);
                }
            }
            Kind::List(member) => self.look_in(member, &format!("{dotted}.0"), owner),
            Kind::Named(entry) if dotted.ends_with("channels") => {
                for ChannelName { name, ion } in self.channels {
                    self.look_in(entry, &format!("{dotted}.{name}"), &Owner::new(name, ion.as_deref()));
                }
            }
            Kind::Named(entry) if dotted.ends_with("ions") => {
                for ion in SUBSTANCES.iter().filter(|substance| substance.is_ion) {
                    self.look_in(entry, &format!("{dotted}.{}", ion.name), &Owner::new(ion.name, None));
                }
            }
            _ => {}
        }
    }

    fn meaning(&self, key: &Key, dotted: &str, owner: &Owner) -> Option<Meaning> {
        let phrase = self.phrase.as_str();
        let is_phrase = |words: &&str| owner.names.iter().any(|name| words.replace("{}", name) == phrase);
        let is_own_word = key.words.iter().any(|words| spaced(words) == phrase);
        let is_of_owner = !is_own_word && key.words.iter().any(is_phrase);
        let is_blocker = key.words.contains(&"{} channels") && owner.blockers.iter().any(|drug| spaced(drug) == phrase);
        let is_exact = is_own_word || is_of_owner || is_blocker || spaced(key.name) == phrase;

        let path = spaced(dotted);
        let is_owner = |word: &str| owner.names.iter().any(|name| name == word);
        let is_part = path.rsplit(' ').next() == phrase.rsplit(' ').next()
            && phrase.split(' ').all(|word| is_owner(word) || path.split(' ').any(|own| own == word));
        let names_owner = is_of_owner || is_blocker || phrase.split(' ').any(is_owner);
        (is_exact || is_part).then(|| Meaning { dotted: dotted.to_owned(), is_blocker, is_exact, names_owner })
    }
}

/// The keys that `typed` may mean in a model with these `channels`, the likeliest first. A list is taken at its first member.
pub fn keys_called(typed: &str, channels: &[ChannelName]) -> Vec<Meaning> {
    // NEURON adds the name of the mechanism.
    let mut search = Search { phrase: spaced(typed.trim_end_matches("_hh")), channels, found: Vec::new() };
    search.look_in(&MODEL, "", &Owner::default());
    search.found.sort_by_key(|meaning| (!meaning.is_exact, meaning.dotted.matches('.').count()));
    search.found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_words_and_those_of_other_simulators_find_their_keys() {
        let pairs = [
            ("gnabar_hh", "membrane.channels.na.conductance"),
            ("gl", "membrane.channels.leak.conductance"),
            ("TTX", "membrane.channels.na.conductance"),
            ("4-AP", "membrane.channels.k.conductance"),
            ("external sodium", "ions.na.outside"),
            ("potassium_outside", "ions.k.outside"),
            ("Ra", "axon.axial_resistivity"),
            ("celsius", "temperature"),
            ("tstop", "simulation.duration"),
            ("amplitude", "stimulus.0.current"),
        ];
        for (typed, key) in pairs {
            assert_eq!(keys_called(typed, &ChannelName::usual())[0].dotted, key, "{typed}");
        }
        assert!(keys_called("species", &ChannelName::usual()).is_empty());
    }
}
