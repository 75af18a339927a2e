//! The order of the method, and the honesty of its error bars.

use crate::support::*;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

/// Halves `key` twice from `first`, and requires second order of each of `variables` at the first position.
#[track_caller]
fn assert_second_order(text: &str, (key, first, unit): (&str, f64, &str), variables: &[&str]) {
    let settings = |cut: f64| format!("{key}={} {unit}; record.variables={}", first / cut, variables.join(","));
    let runs = [1.0, 2.0, 4.0].map(|cut| run(text, &settings(cut)));
    for variable in variables {
        let [a, b, c] = runs.each_ref().map(|recording| trace(recording, variable, 0));
        let order = (rms(&a, &b) / rms(&b, &c)).log2();
        assert!((1.9..=2.1).contains(&order), "{variable} has order {order} in {key}");
    }
}

const AXON: &str = "temperature = '18.5 degC'\naxon = { radius = '238 um', length = '4 cm' }\n\
                    stimulus = [{ duration = '0.2 ms', current = '7 uA' }]\n\
                    simulation = { duration = '3 ms', dx = '100 um', dt = '5 us' }\nrecord = { at = ['3 cm'], interval = '20 us' }\n";
const RECORDED: [&str; 8] =
    ["v", "na.m", "na.h", "k.n", "na.conductance", "na.current", "k.current", "membrane_current"];

#[test]
fn second_order_in_space() {
    assert_second_order(AXON, ("simulation.dx", 200.0, "um"), &RECORDED);
}

#[test]
fn second_order_in_time() {
    assert_second_order(AXON, ("simulation.dt", 10.0, "us"), &RECORDED);
}

#[test]
fn second_order_across_steps_in_radius_and_channels() {
    // Four times the radius has twice the length constant, so the grids nest.
    let region = "[[region]]\nfrom = '1 cm'\nto = '2 cm'\nradius = '952 um'\ntemperature = '10 degC'\nmembrane.channels.na.conductance = '90 mS/cm2'";
    assert_second_order(&format!("{AXON}{region}"), ("simulation.dx", 200.0, "um"), &["v"]);
}

#[test]
fn second_order_with_calcium_constant_fields_and_instantaneous_gates() {
    let text = r#"
        patch.area = "100 um2"
        stimulus = [{ duration = "1 ms", current = "20 uA/cm2" }]
        simulation.duration = "12 ms"
        record.interval = "0.04 ms"
        [membrane.channels]
        nap = { use = "nap", conductance = "0.05 mS/cm2" }
        cal = { use = "cal", conductance = "2 mS/cm2" }
        field = { ion = "ca", permeability = "1e-4 cm/s", gates.m = { power = 2, half_voltage = "-10 mV", slope = "10 mV" } }
        kc.use = "kc"
        sk = { conductance = "1 mS/cm2", reversal = "-80 mV", gates.z.steady = "ca^2/(ca^2+0.003^2)" }
    "#;
    assert_second_order(
        text,
        ("simulation.dt", 10.0, "us"),
        &["v", "ca", "kc.m", "field.current", "cal.current", "sk.current", "nap.current"],
    );
}

#[test]
fn second_order_under_myelin() {
    let text = "myelinated = { diameter = '10 um', nodes = 15 }\nelectrode = [{ distance = '1 mm', duration = '0.1 ms', current = '-0.3 mA' }]\n\
                simulation.duration = '0.6 ms'\nrecord = { at = ['node 12'], interval = '4 us' }";
    assert_second_order(text, ("simulation.dt", 1.0, "us"), &["v"]);
}

#[test]
fn the_error_bar_holds_the_truth_on_random_fibres() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1952);
    let fibre = |_| {
        let (radius, degrees) = (0.05 * 20_000f64.powf(random.random()), random.random_range(0.0..32.0));
        let [na, k, capacitance, resistivity] =
            [120.0, 36.0, 1.0, 35.4].map(|usual| usual * 2f64.powf(random.random_range(-1.0..1.0)));
        format!(
            "temperature = '{degrees} degC'\naxon = {{ radius = '{radius} um', axial_resistivity = '{resistivity} ohm*cm' }}\n[membrane]\n\
             capacitance = '{capacitance} uF/cm2'\nchannels = {{ na.conductance = '{na} mS/cm2', k.conductance = '{k} mS/cm2' }}"
        )
    };
    let miss = |text: String| {
        let (cable, wave) = (measure("velocity", &text), measure("velocity --method wave", &text));
        assert_eq!(cable["outcome"], wave["outcome"], "{text}");
        let (found, truth) = (cable["velocity_m_per_s"].as_f64()?, number(&wave["velocity_m_per_s"]));
        assert!(number(&cable["error_m_per_s"]) <= 1e-4 * found);
        Some((found - truth).abs() / number(&cable["error_m_per_s"]))
    };
    let misses: Vec<f64> = (0..140).map(fibre).collect::<Vec<_>>().into_par_iter().filter_map(miss).collect();
    let (outside, worst) =
        (misses.iter().filter(|&&miss| miss > 1.0).count(), misses.iter().copied().fold(0.0, f64::max));
    println!("{} fibres conduct; {outside} are outside their bar; the worst is at {worst:.2} of it", misses.len());
    assert!(misses.len() >= 100 && 20 * outside <= misses.len() && worst <= 3.0);
}

#[test]
fn a_tolerance_of_a_millionth_is_reached() {
    let found = json("velocity squid --tolerance 1e-6");
    assert!(number(&found["error_m_per_s"]) <= 18.74e-6);
    assert_near(number(&found["velocity_m_per_s"]), 18.732140, number(&found["error_m_per_s"]) + 5e-7);
    assert_near(number(&found["observed_order"]), 2.0, 0.02);
}

#[test]
fn the_mean_speed_between_two_points_has_an_honest_bar() {
    for model in ["squid --from 5cm --to 8cm", "squid --from 80% --to 5cm"] {
        let found = json(&format!("velocity {model}"));
        assert_near(number(&found["velocity_m_per_s"]), 18.732140, number(&found["error_m_per_s"]));
    }
}
