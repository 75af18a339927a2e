//! A cell that is advanced a piece at a time, read, changed and copied.

use crate::support::*;
use loligo::{Model, Recording, RunningCell};

fn model(source: &str, settings: &[(&str, &str)]) -> Model {
    let mut model = if source.contains('=') { Model::from_toml(source) } else { Model::load(source) }.unwrap();
    settings.iter().for_each(|(key, value)| _ = model.set(key, value).unwrap());
    model
}

fn voltages(recording: &Recording) -> Vec<f64> {
    recording.variable("v").unwrap().iter().copied().collect()
}

fn furthest_apart(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn pieces_give_the_bits_of_one_advance() {
    let noisy = "patch.area = '200 um2'\nnoise.seed = 3\nsimulation.duration = '5 ms'";
    for source in ["squid", "passive", "myelinated", "sweeney", noisy] {
        let (mut whole, mut pieces) = (model(source, &[]).start().unwrap(), model(source, &[]).start().unwrap());
        let dt = whole.dt_ms();
        for steps in [1, 7, 0, 100, 33, 259, 2, 198].repeat(3) {
            pieces.advance_ms(f64::from(steps) * dt).unwrap().values("v").unwrap();
        }
        whole.advance_ms(1800.0 * dt).unwrap();
        assert_eq!(whole.values("v").unwrap(), pieces.values("v").unwrap(), "{source}");
        assert!(identical(&whole.result().unwrap(), &pieces.result().unwrap()), "{source}");
        assert_eq!(pieces.take_warnings(), [""; 0]);
    }
}

#[test]
fn a_cell_that_is_advanced_to_its_end_is_the_plain_run() {
    for source in ["squid", "passive", "myelinated"] {
        let model = model(source, &[]);
        let plain = model.run().unwrap();
        let mut cell = model.start().unwrap();
        let advanced = cell.advance_ms(plain.summary().unwrap().setup.duration_ms).unwrap().result().unwrap();
        assert_eq!((plain.time_ms(), plain.x_um()), (advanced.time_ms(), advanced.x_um()), "{source}");
        let distance = furthest_apart(&voltages(&plain), &voltages(&advanced));
        assert!(distance < 1e-9, "{source}: {distance}");
        assert_eq!(plain.summary().unwrap().outcome, advanced.summary().unwrap().outcome);
    }
}

#[test]
fn what_is_read_is_what_is_recorded() {
    let names = ["v", "na.m", "k.current", "membrane_current"];
    let settings = [
        ("record.variables", &*format!("{names:?}")),
        ("record.at", "['1 cm', '3 cm']"),
        ("record.interval", "0.1 ms"),
    ];
    let mut cell = model("squid", &settings).start().unwrap();
    let recording = cell.advance("2 ms").unwrap().result().unwrap();
    assert_eq!((cell.time_ms(), cell.x_um()), (2.0, vec![1e4, 3e4]));
    for name in names {
        assert_eq!(cell.values(name).unwrap(), [0, 1].map(|column| last(&recording, name, column)), "{name}");
        assert_eq!(cell.value(name, "3 cm").unwrap(), last(&recording, name, 1), "{name}");
    }
    assert!(cell.value("na.q", "3 cm").unwrap_err().to_string().contains("no variable `na.q`"));
    assert!(cell.v("30 cm").is_err());
}

#[test]
fn a_current_that_is_switched_by_hand_is_a_pulse() {
    let cable = format!("{SQUID}simulation = {{ dt = '0.005 ms', dx = '100 um', duration = '8 ms' }}\n");
    let pulse = model(&format!("{cable}stimulus = [{{ current = '8 uA', start = '1 ms', duration = '0.5 ms' }}]"), &[]);
    let mut cell =
        model(&format!("{cable}stimulus = [{{ current = '0 uA', duration = '1 s' }}]"), &[]).start().unwrap();
    for (time, current) in [("1 ms", "8 uA"), ("0.5 ms", "0 uA"), ("6.5 ms", "0 uA")] {
        cell.advance(time).unwrap().set("stimulus.0.current", current).unwrap();
    }
    let (by_hand, scheduled) = (voltages(&cell.result().unwrap()), voltages(&pulse.run().unwrap()));
    assert!(scheduled.iter().any(|&v| v > 20.0));
    assert_near(furthest_apart(&by_hand, &scheduled), 0.0, 1e-3);
}

const LEAKY_PATCH: &str = "patch.area = '1000 um2'\nsimulation.dt = '0.01 ms'\nstimulus = [{ current = '1 uA/cm2', duration = '1 s' }]\n\
    membrane = { model = 'custom', channels.leak = { conductance = '0.1 mS/cm2', reversal = '-70 mV' } }";

#[test]
fn a_conductance_that_is_set_relaxes_the_cell_as_the_closed_form_says() {
    let mut cell = model(LEAKY_PATCH, &[]).start().unwrap();
    let rise = cell.advance("10 ms").unwrap().values("v").unwrap()[0] + 70.0;
    assert_close(rise, 10.0 * (1.0 - (-1.0_f64).exp()), 1e-5);
    let mut other = cell.clone();
    other.set("membrane.channels.leak.conductance", "0.5 mS/cm2").unwrap().advance("3 ms").unwrap();
    assert_close(other.values("v").unwrap()[0] + 70.0, 2.0 + (rise - 2.0) * (-1.5_f64).exp(), 1e-4);
    // The original knows nothing of its copy.
    assert_close(cell.advance("3 ms").unwrap().values("v").unwrap()[0] + 70.0, 10.0 * (1.0 - (-1.3_f64).exp()), 1e-5);
}

#[test]
fn a_change_that_changes_nothing_keeps_every_kind_of_state() {
    for (source, key, [own, other]) in [
        ("squid", "membrane.channels.k.conductance", ["36 mS/cm2", "30 mS/cm2"]),
        ("myelinated", "temperature", ["37 degC", "30 degC"]),
    ] {
        let mut cell = model(source, &[(key, own)]).start().unwrap();
        let mut changed = cell.advance("0.5 ms").unwrap().clone();
        changed.set(key, other).unwrap().set(key, own).unwrap();
        let [a, b] = [cell, changed].map(|mut cell| cell.advance("0.5 ms").unwrap().values("v").unwrap());
        // The step after a change is damped.
        assert_near(furthest_apart(&a, &b), 0.0, 0.3);
    }
}

#[test]
fn a_key_that_would_change_the_grid_or_the_states_is_refused_and_changes_nothing() {
    let mut cell = model("squid", &[]).start().unwrap();
    let mut untouched = cell.advance("1 ms").unwrap().clone();
    for (key, value, words) in [
        ("axon.radius", "100 um", "the grid"),
        ("axon.length", "5 cm", "the grid"),
        ("axon.axial_resistivity", "100 ohm*cm", "the grid"),
        ("simulation.dt", "1 us", "the grid"),
        ("stimulus.0.at", "2 cm", "where"),
        ("record.variables", "['v', 'na.m']", "the recording"),
        ("simulation.duration", "50 ms", "the end"),
        ("membrane.channels.ka", "{ use = 'ka' }", "the states"),
        ("stimulus.0.current", "2 mV", "current"),
    ] {
        let error = cell.set(key, value).unwrap_err().to_string();
        assert!(error.contains(words), "{key}: {error}");
    }
    assert!(cell.advance("-1 ms").is_err() && cell.advance_ms(f64::NAN).is_err() && cell.advance("1e9 s").is_err());
    let result = |cell: &mut RunningCell| cell.advance("1 ms").unwrap().result().unwrap();
    assert!(identical(&result(&mut cell), &result(&mut untouched)));
}

#[test]
fn a_spike_is_not_spontaneous_because_its_stimulus_has_been_set_anew() {
    let pulse = [("stimulus.0.current", "11 uA"), ("stimulus.0.duration", "0.2 ms"), ("simulation.duration", "9 ms")];
    let mut cell = model("squid", &pulse).start().unwrap();
    cell.advance("10 ms").unwrap().set("stimulus.0.start", "12 ms").unwrap().advance("10 ms").unwrap();
    let run = cell.result().unwrap();
    assert_eq!((run.summary().unwrap().outcome, run.spike_times_ms(400).len()), (loligo::Outcome::Conducts, 2));
    assert_eq!(cell.take_warnings(), [""; 0]);
}

#[test]
fn what_has_no_effect_or_is_rounded_is_reported() {
    let mut cell = model("squid", &[("simulation.dt", "0.01 ms"), ("stimulus.0.duration", "1 ms")]).start().unwrap();
    cell.advance("3.004 ms").unwrap().set("stimulus.0.current", "50 uA").unwrap();
    let warnings = cell.take_warnings();
    assert!(warnings[0].contains("no multiple of the time step") && warnings[1].contains("ended at"), "{warnings:?}");
    assert_eq!(cell.time_ms(), 3.0);
}

#[test]
fn a_saved_cell_says_what_was_changed() {
    let (folder, mut cell) = (Folder::new(), model("squid", &[]).start().unwrap());
    assert!(cell.result().unwrap_err().to_string().contains("has not been advanced"));
    cell.advance("2 ms").unwrap().save(folder.path("plain.h5")).unwrap();
    folder.ends(0, "run plain.h5 -o again.h5");
    assert!(identical(&folder.recording("plain.h5"), &folder.recording("again.h5")));

    cell.set("membrane.channels.na.conductance", "0 mS/cm2").unwrap().advance("5 ms").unwrap();
    cell.save(folder.path("poisoned.h5")).unwrap();
    folder.ends(0, "plot poisoned.h5 -o poisoned.png");
    assert!(folder.ends(0, "run poisoned.h5").1.contains("was changed while it ran"));
    assert_eq!(folder.recording("poisoned.h5").time_ms(), cell.result().unwrap().time_ms());
}
