//! Myelin of one's own, the strength-duration curve, block, trains and impedances.

use crate::support::*;
use nalgebra::{Complex, ComplexField};
use std::f64::consts::{PI, TAU};

#[test]
fn a_simple_fibre_is_the_one_that_regions_build() {
    let fibre = "velocity own-myelin --set myelinated.g_ratio=1 --set myelinated.node_length=3um --set myelinated.axial_resistivity=100ohm*cm";
    let per_area = json(&format!(
        "{fibre} --set myelinated.myelin_capacitance=0.005uF/cm2 --set myelinated.myelin_resistance=600000ohm*cm2"
    ));
    assert_covers(&per_area, ["velocity_m_per_s", "error_m_per_s"], 23.95, 0.005);
    let (capacitance, resistance) = (5e3 * PI * 1e-3, 6e5 / (PI * 1e-3));
    let per_length = json(&format!(
        "{fibre} --set myelinated.myelin_capacitance={capacitance}pF/cm --set myelinated.myelin_resistance={resistance}ohm*cm"
    ));
    assert_close(number(&per_length["velocity_m_per_s"]), number(&per_area["velocity_m_per_s"]), 1e-6);
}

#[test]
fn the_patch_has_its_rheobase_and_chronaxie() {
    let found = json("strength-duration chronaxie --duration 0.1,0.5,1ms");
    assert_covers(&found, ["rheobase_ua_per_cm2", "rheobase_error_ua_per_cm2"], 2.24095, 5e-6);
    assert_covers(&found, ["chronaxie_ms", "chronaxie_error_ms"], 1.65429, 5e-6);
    for (row, expected) in found["rows"].as_array().unwrap().iter().zip([65.150, 13.280, 6.9214]) {
        assert_covers(row, ["threshold_ua_per_cm2", "error_ua_per_cm2"], expected, 5e-4);
    }
}

#[test]
fn an_electrode_needs_twice_its_rheobase_at_the_chronaxie() {
    let found = json("strength-duration electrode --duration 0.1ms --tolerance 1e-2");
    let at_chronaxie = json(&format!("threshold electrode --set electrode.0.duration={}ms", found["chronaxie_ms"]));
    assert_close(number(&at_chronaxie["threshold_ua"]), 2.0 * number(&found["rheobase_ua"]), 2e-3);
}

#[test]
fn kilohertz_block_has_its_threshold_and_its_label() {
    let found = json("threshold kilohertz --block --tolerance 1e-2");
    assert_eq!(found["outcome"], "blocked");
    assert_covers(&found, ["threshold_ua", "error_ua"], -2805.0, 5.0);
    let short = "run kilohertz --set simulation.duration=30ms";
    assert_eq!(json(short)["outcome"], "blocked");
    assert_eq!(json(&format!("{short} --set electrode.0.current=-0.1mA"))["outcome"], "conducts");
    Folder::new().refuses("threshold electrode --block", &["test spike"]);
}

#[test]
fn a_steady_current_blocks_just_above_its_threshold() {
    let model = format!(
        "{SQUID}stimulus = [{{ at = '6 cm', current = '-1 uA' }}, {{ start = '10 ms', duration = '0.2 ms', current = '10 uA' }}]"
    );
    let folder = Folder::with("m.toml", model);
    let threshold = number(&folder.json("threshold m.toml --block --tolerance 1e-2")["threshold_ua"]);
    for (factor, spikes) in [(0.97, 1), (1.03, 0)] {
        folder.ends(
            0,
            &format!(
                "run m.toml -o r.h5 --set stimulus.0.current={}uA --set simulation.duration=25ms --set record.at=9.5cm",
                factor * threshold
            ),
        );
        assert_eq!(folder.recording("r.h5").spike_times_ms(0).len(), spikes);
    }
}

#[test]
fn each_spike_of_tigerholms_train_matches_the_table() {
    let found = json("velocity tigerholm --each-spike --tolerance 1e-2 --set stimulus.0.count=5");
    for (pulse, latency, speed) in [(1, 2.114, 0.7043), (2, 2.105, 0.7018), (5, 2.218, 0.6579)] {
        assert_close(number(&found["rows"][pulse - 1]["latency_ms"]), latency, 5e-3);
        assert_close(number(&found["rows"][pulse - 1]["velocity_m_per_s"]), speed, 1e-3);
    }
}

#[test]
fn a_train_shows_which_pulses_fail() {
    let found =
        json("velocity recovery --each-spike --tolerance 1e-3 --set stimulus.0.count=3 --set stimulus.0.period=1.6ms");
    let outcomes: Vec<&str> =
        found["rows"].as_array().unwrap().iter().map(|row| row["outcome"].as_str().unwrap()).collect();
    assert_eq!(outcomes, ["conducts", "no_spike", "conducts"]);
    assert_covers(&found["rows"][0], ["velocity_m_per_s", "error_m_per_s"], 18.73214, 1e-3);
    assert_covers(&found["rows"][0], ["peak_mv", "peak_error_mv"], 25.584, 0.05);
    assert_eq!(json("velocity ttx --each-spike")["rows"][0]["outcome"], "blocked");

    let cycle = json("sweep velocity recovery --each-spike --tolerance 1e-3 --vary stimulus.0.period=1.9,3,40ms");
    let changes = column(&cycle, "/velocity_change_percent");
    assert!(changes[0].is_nan() && changes[1] < -5.0 && changes[2].abs() < 0.01, "{changes:?}");
}

#[test]
fn impedances_match_the_closed_form() {
    let (lambda, tau, length) = (0.540062, 0.7, 5.0);
    let per_length = 30.0 / (PI * 0.025 * 0.025);
    let cable = "axon = { diameter = '0.5 mm', length = '5 cm', axial_resistivity = '30 ohm*cm' }\nmembrane = { model = 'passive', resistance = '700 ohm*cm2' }";
    let found = Folder::with("m.toml", cable).json("impedance m.toml --at 3.1cm --to 0.7cm --frequency 0,100,3000Hz");
    for row in found["rows"].as_array().unwrap() {
        let q = Complex::new(1.0, TAU * 1e-3 * number(&row["frequency_hz"]) * tau).sqrt() / lambda;
        for (kind, x) in [("input", 3.1), ("transfer", 0.7)] {
            let exact: Complex<f64> =
                per_length * (q * x).cosh() * (q * (length - 3.1)).cosh() / (q * (q * length).sinh());
            let keys =
                |name: &str, unit: &str| [format!("{kind}_{name}_{unit}"), format!("{kind}_{name}_error_{unit}")];
            let (size, phase) = (keys("impedance", "ohm"), keys("phase", "deg"));
            assert_covers(row, [&size[0], &size[1]], exact.modulus(), 1e-5 * exact.modulus());
            assert_covers(row, [&phase[0], &phase[1]], exact.argument().to_degrees(), 5e-4);
        }
    }
    let at_middle = Folder::with("m.toml", cable).json("length-constant m.toml --at 3.1cm");
    assert_close(number(&at_middle["input_resistance_ohm"]), number(&found["input_resistance_ohm"]), 1e-5);
    assert_close(number(&at_middle["measured_length_constant_um"]), 5400.62, 1e-4);
}

#[test]
fn transfer_on_a_tree_is_the_same_both_ways() {
    let transfer = |from: &str, to: &str| {
        column(&json(&format!("impedance branch --at {from} --to {to} --frequency 50Hz")), "/transfer_impedance_ohm")[0]
    };
    assert_close(transfer("thick:10%", "thin:5%"), transfer("thin:5%", "thick:10%"), 2e-5);
}

#[test]
fn the_squid_resonates_where_a_simulated_sine_is_largest() {
    let found = json("impedance chronaxie");
    let peak = number(&found["resonance_hz"]);
    let simulated = |frequency: f64| {
        let sine = format!(
            "stimulus.0.shape=sine; stimulus.0.frequency={frequency} Hz; stimulus.0.current=0.01 pA; stimulus.0.duration=200 ms"
        );
        let voltage =
            trace(&run("chronaxie", &format!("{sine}; simulation.duration=200 ms; record.interval=0.02 ms")), "v", 0);
        let late = &voltage[voltage.len() / 2..];
        0.5e11 * (late.iter().copied().fold(f64::MIN, f64::max) - late.iter().copied().fold(f64::MAX, f64::min))
    };
    let at_peak = json(&format!("sweep impedance chronaxie --frequency {peak}Hz --vary temperature=6.3degC"));
    assert_close(simulated(peak), column(&at_peak, "/input_impedance_ohm")[0], 1e-3);
    assert!(simulated(peak) > simulated(0.95 * peak).max(simulated(1.05 * peak)));
}
