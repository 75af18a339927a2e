//! The plain words for the ions, and for their channels.

/// An ion, or a channel of the squid, with the words for it.
pub struct Substance {
    pub name: &'static str,
    pub is_ion: bool,
    /// The first is the usual one.
    pub words: &'static [&'static str],
    /// The drugs that block its channels.
    pub blockers: &'static [&'static str],
}

pub const SUBSTANCES: [Substance; 5] = [
    Substance { name: "k", is_ion: true, words: &["potassium", "k+"], blockers: &["tea", "4-ap", "4ap"] },
    Substance {
        name: "na",
        is_ion: true,
        words: &["sodium", "na+"],
        blockers: &["ttx", "tetrodotoxin", "stx", "saxitoxin", "lidocaine", "procaine", "anaesthetic", "anesthetic"],
    },
    Substance { name: "cl", is_ion: true, words: &["chloride"], blockers: &[] },
    Substance { name: "ca", is_ion: true, words: &["calcium"], blockers: &["cadmium"] },
    Substance { name: "leak", is_ion: false, words: &["leak", "l"], blockers: &[] },
];

pub fn substance(name: &str) -> Option<&'static Substance> {
    SUBSTANCES.iter().find(|substance| substance.name == name)
}
