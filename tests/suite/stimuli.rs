//! Waves, ramps, noise and real clamps.

use crate::support::*;
use std::f64::consts::TAU;

/// A capacitor of 1 uF/cm2, whose voltage is the charge that has gone in.
const CAPACITOR: &str = "patch.area = '1000 um2'
membrane = { model = 'passive', resistance = '1e15 ohm*cm2', resting_potential = '0 mV' }
stimulus = [{ current = '1 uA/cm2', start = '0.33 ms', duration = '4.1 ms' }]
simulation = { duration = '6 ms', dt = '0.25 ms' }
record.interval = '0.5 ms'";

#[test]
fn every_shape_delivers_its_exact_charge_on_any_step() {
    let sine = |t: f64| (0.5f64.cos() - (TAU * 0.7 * t + 0.5).cos()) / (TAU * 0.7);
    let square = |t: f64| 0.8 - (t % 1.6 - 0.8).abs();
    let ramp = |t: f64| t * t / 8.2;
    let shapes: [(&str, &dyn Fn(f64) -> f64); 3] = [
        ("stimulus.0.shape=sine; stimulus.0.frequency=700 Hz; stimulus.0.phase=0.5 rad", &sine),
        ("stimulus.0.shape=square; stimulus.0.frequency=625 Hz", &square),
        ("stimulus.0.shape=ramp", &ramp),
    ];
    for (settings, charge) in shapes {
        for grid in ["", "simulation.dt=auto"] {
            let recording = run(CAPACITOR, &format!("{settings}; {grid}"));
            for (time, v) in recording.time_ms().iter().zip(trace(&recording, "v", 0)) {
                assert_near(v, charge((time - 0.33).clamp(0.0, 4.1)), 1e-9);
            }
        }
    }
}

#[test]
fn noise_has_its_deviation_and_depends_on_its_seed_alone() {
    let noise = "stimulus.0.shape=noise; stimulus.0.frequency=2 kHz; stimulus.0.start=0 ms; stimulus.0.duration=auto; simulation.duration=2 s";
    let charge = |settings: &str| trace(&run(CAPACITOR, &format!("{noise}; {settings}")), "v", 0);
    let coarse = charge("");
    let draws: Vec<f64> = coarse.windows(2).map(|pair| (pair[1] - pair[0]) / 0.5).collect();
    assert_close(rms(&draws, &vec![0.0; draws.len()]), 1.0, 0.05);
    assert_near(draws.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / draws.len() as f64, 0.0, 0.06);
    assert!(rms(&coarse, &charge("simulation.dt=0.1 ms")) < 1e-8);
    assert!(rms(&coarse, &charge("stimulus.0.seed=2")) > 1.0);
}

#[test]
fn a_kilohertz_sine_has_its_threshold() {
    assert_covers(&json("threshold sine"), ["threshold_ua", "error_ua"], -36.34, 0.005);
}

#[test]
fn a_series_resistance_lets_the_voltage_escape() {
    let least = |values: Vec<f64>| values.into_iter().fold(0.0, f64::min);
    let real = run("real-clamp", "");
    assert_close(least(trace(&real, "na.current", 0)), -898.0, 1e-3);
    assert_near(trace(&real, "v", 0).into_iter().fold(0.0, f64::max), 26.9, 0.05);
    // What the clamp injects is the drop across 5 Mohm.
    assert_close(last(&real, "clamp_current", 0), -last(&real, "v", 0) / 5e3, 1e-9);
    for resistance in ["0 ohm", "100 ohm"] {
        let ideal = run("real-clamp", &format!("stimulus.0.series_resistance={resistance}"));
        assert_close(least(trace(&ideal, "na.current", 0)), -1456.8, 1e-3);
    }
}

#[test]
fn a_clamp_ramps_from_its_baseline() {
    let ramp = "stimulus.0.series_resistance=auto; stimulus.0.shape=ramp; stimulus.0.duration=10 ms; stimulus.0.baseline=-80 mV";
    assert_near(last(&run("real-clamp", ramp), "v", 0), -80.0 + 80.0 * 0.55, 1e-3);
}

#[test]
fn keys_of_another_shape_are_refused() {
    let folder = Folder::new();
    folder.refuses("check squid --set stimulus.0.frequency=1kHz", &["monophasic", "sine"]);
    folder.refuses("check squid --set stimulus.0.shape=sine", &["frequency"]);
    folder.refuses("check sine --set electrode.0.phase=90", &["no unit", "deg"]);
    folder.refuses("check squid --set stimulus.0.series_resistance=5Mohm", &["voltage clamp"]);
    folder.refuses("threshold sine --set electrode.0.duration=auto", &["never ends"]);
}
