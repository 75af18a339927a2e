//! Two values for each key of the schema.

use crate::formats::input::model::items::kind::Kind;
use crate::units::Dimension::{self, *};

pub struct Trial {
    /// With a name for each table that the user names.
    pub key: String,
    /// With `*` for each of those.
    pub place: String,
    pub values: [String; 2],
}

/// Those that the random models use, for the table `name`.
fn names_in(name: &str) -> &'static [&'static str] {
    match name {
        "channels" => &["na", "x"],
        "gates" => &["m"],
        "ions" => &["k", "ca", "mg"],
        "moves" => &["na"],
        _ => &["gbar"],
    }
}

/// In internal units.
fn usual_value(name: &str, dimension: Dimension) -> f64 {
    match (name, dimension) {
        ("length" | "distance" | "spacing", _) => 0.11,
        ("internode_length", _) => 0.021,
        ("node_length" | "depth" | "periaxonal_width" | "deviation" | "minimum_radius", _) => 0.9e-4,
        ("radius", _) => 3.1e-4,
        (_, Length) => 7.1e-4,
        ("period" | "longest_dt", _) => 7.0,
        ("slope", _) => 7.0,
        (_, Voltage) => -52.0,
        (_, Temperature) => 17.0,
        (_, Area) => 1e-5,
        (_, Conductance) => 1e-8,
        (_, Permeability | Diffusivity) => 1e-8,
        (_, Resistivity) => 0.08,
        (_, Current) => 1e-3,
        (_, Time | Fraction) => 0.3,
        _ => 3.0,
    }
}

fn texts(name: &str) -> [&'static str; 2] {
    match name {
        "model" => ["traub-miles", "rattay"],
        "use" => ["squid-na", "squid-k"],
        "neuroml" => ["one.nml", "other.nml"],
        "id" => ["first", "second"],
        "nmodl" => ["one.mod", "other.mod"],
        "ion" => ["na", "k"],
        "from" | "to" => ["o", "i"],
        "file" => ["one.swc", "other.swc"],
        "unit" => ["1 um", "2 um"],
        "waveform" => ["one.csv", "other.csv"],
        "potentials" => ["near.csv", "far.csv"],
        "start_from" => ["cold.h5", "warm.h5"],
        "histogram" => ["thin.csv", "thick.csv"],
        "variables" => ["v", "membrane_current"],
        "name" => ["left", "twig"],
        "open" => ["o", "c"],
        "parent" | "branch" => ["axon", "right"],
        _ => ["0.3", "0.6"],
    }
}

fn values_of(name: &str, kind: &Kind) -> [String; 2] {
    let quantities =
        |dimension: Dimension| [1.0, 1.2].map(|factor| dimension.exact(factor * usual_value(name, dimension)));
    let words = match kind {
        Kind::Quantity(dimensions, _) => return quantities(dimensions[0]),
        Kind::TimeOrFile => ["0 ms, 1 ms", "0 ms, 1.2 ms"],
        Kind::Table(_) if name == "bursts" => ["{ count = 2, period = '40 ms' }", "{ count = 3, period = '45 ms' }"],
        Kind::Table(_) if name == "scale" => {
            ["{ duration = '1 ms' }", "{ duration = '1 ms', count = 2, period = '3 ms' }"]
        }
        Kind::Table(_) => ["{ frequency = '10 Hz' }", "{ frequency = '10 Hz', depth = '30 %' }"],
        Kind::Reversal => return quantities(Voltage),
        Kind::Choice(choices) => [choices[choices.len() - 2], choices[choices.len() - 1]],
        Kind::Flag => ["true", "false"],
        Kind::Position if name == "to" => ["65 %", "85 %"],
        Kind::Position => ["15 %", "35 %"],
        Kind::Number(_) if name == "g_ratio" || name.ends_with("grading") => ["0.1", "0.2"],
        Kind::Number(_) if name == "rest_tolerance" => ["1e-5", "1e-4"],
        Kind::Whole(_) if name == "nodes" => ["5", "7"],
        Kind::Number(_) | Kind::Whole(_) | Kind::Parameter => ["2", "3"],
        _ => texts(name),
    };
    words.map(str::to_owned)
}

fn collect(kind: &Kind, [key, place]: [&str; 2], name: &str, trials: &mut Vec<Trial>) {
    let mut enter = |inner: &Kind, part: &str, in_place: &str, name: &str| {
        let [key, place] = [[key, part], [place, in_place]].map(|parts| parts.join("."));
        collect(inner, [key.trim_start_matches('.'), place.trim_start_matches('.')], name, trials);
    };
    match kind {
        // The keys of these tables need each other.
        Kind::Table(keys) if !["bursts", "modulation", "scale"].contains(&name) => {
            keys.iter().for_each(|own| enter(&own.kind, own.name, own.name, own.name))
        }
        Kind::List(member) => enter(member, "0", "0", name),
        Kind::Named(entry) | Kind::NamedExactly(entry) => {
            names_in(name).iter().for_each(|own| enter(entry, own, "*", own));
        }
        Kind::OneOrList(plain) => collect(plain, [key, place], name, trials),
        Kind::Graded(plain) => {
            collect(plain, [key, place], name, trials);
            if let Some(dimension) = plain.dimensions().first() {
                let size = dimension.to_unit(usual_value(name, *dimension));
                let unit = dimension.unit();
                let formula = |factor| format!("{{ formula = '{size}*({factor} + x/1e5)', unit = '{unit}' }}");
                trials.push(Trial { key: key.into(), place: place.into(), values: [1.0, 1.2].map(formula) });
            }
        }
        _ => trials.push(Trial { key: key.into(), place: place.into(), values: values_of(name, kind) }),
    }
}

pub fn trials_of(schema: &Kind) -> Vec<Trial> {
    let mut trials = Vec::new();
    collect(schema, ["", ""], "", &mut trials);
    trials
}
