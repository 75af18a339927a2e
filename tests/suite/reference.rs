//! Agreement with values from independent methods; `docs/validation.md` names them.

use crate::support::*;

const SPEEDS: [(f64, f64); 6] =
    [(0.0, 9.494524), (6.3, 12.313930), (18.5, 18.732140), (25.0, 22.053977), (30.0, 23.433140), (33.0, 22.082442)];

#[test]
fn the_default_grid_gives_the_velocity_to_a_thousandth() {
    for (degrees, speed) in [SPEEDS[1], SPEEDS[2], SPEEDS[4]] {
        assert_close(
            number(&json(&format!("run squid --set temperature={degrees}degC"))["velocity_m_per_s"]),
            speed,
            1e-3,
        );
    }
    for radius in [0.05, 1.0, 1000.0] {
        let found = measure("run", &format!("temperature = '18.5 degC'\naxon.radius = '{radius} um'"));
        assert_close(number(&found["velocity_m_per_s"]), 1.214224 * f64::sqrt(radius), 1e-3);
    }
}

#[test]
fn both_methods_give_the_speeds_of_the_shooting_method() {
    let cases = SPEEDS.map(|(degrees, speed)| (format!("temperature={degrees}degC"), speed));
    for (setting, speed) in cases.into_iter().chain([("membrane.channels.na.conductance=80mS/cm2".into(), 16.119735)]) {
        assert_close(
            number(&json(&format!("velocity squid --method wave --set {setting}"))["velocity_m_per_s"]),
            speed,
            1e-6,
        );
        let found = json(&format!("velocity squid --set {setting}"));
        assert_near(number(&found["velocity_m_per_s"]), speed, number(&found["error_m_per_s"]));
    }
}

#[test]
fn a_fibre_that_cannot_conduct_gets_no_number() {
    for setting in ["temperature=35degC", "membrane.channels.na.conductance=35mS/cm2"] {
        for command in [
            "velocity squid",
            "velocity squid --method wave",
            "run squid --set stimulus.0.duration=0.2ms --set stimulus.0.current=100uA",
        ] {
            let found = json(&format!("{command} --set {setting}"));
            assert!(
                ["no_spike", "blocked", "unsteady"].contains(&found["outcome"].as_str().unwrap()),
                "{command} {setting}"
            );
            assert!(found["velocity_m_per_s"].is_null());
        }
    }
    assert!(number(&json("velocity squid --set temperature=33degC")["spike"]["peak_mv"]) < -16.0);
}

#[test]
fn the_spike_has_its_shape_and_cost() {
    let keys = ["peak_mv", "trough_mv", "max_rise_v_per_s", "half_width_ms", "sodium_entry_pmol_per_cm2"];
    for (degrees, values) in
        [(18.5, [25.584, -74.672, 429.9, 0.4928, 4.359]), (6.3, [37.985, -75.941, 221.4, 1.5912, 14.89])]
    {
        for method in ["cable", "wave"] {
            let spike = &json(&format!("velocity squid --method {method} --set temperature={degrees}degC"))["spike"];
            keys.iter().zip(values).for_each(|(key, value)| assert_close(number(&spike[key]), value, 5e-3));
            assert_close(number(&spike["sodium_entry_over_minimum"]), values[4] * 96.485 / (values[0] + 65.0), 5e-3);
            assert_close(
                number(&spike["atp_per_cm"]),
                values[4] * 6.022e11 * std::f64::consts::PI * 0.0476 / 3.0,
                5e-3,
            );
        }
    }
}

#[test]
fn the_travelling_wave_recovers_as_the_cable_does() {
    for degrees in [6.3, 18.5, 30.0] {
        let [cable, wave] = ["cable", "wave"].map(|method| {
            let found = json(&format!("velocity squid --method {method} --set temperature={degrees}degC"));
            number(&found["spike"]["potassium_exit_pmol_per_cm2"])
        });
        assert_close(wave, cable, 2e-3);
    }
}

#[test]
fn threshold_and_refractory_period_of_the_axon() {
    assert_close(number(&json("threshold squid --set stimulus.0.duration=0.2ms")["threshold_ua"]), 3.573, 5e-3);
    let found = json("refractory squid --set stimulus.0.duration=0.2ms --set stimulus.0.current=10uA");
    assert_close(number(&found["refractory_period_ms"]), 2.06, 1e-2);
    assert_eq!(found["amplitude_ua"], 10.0);
}

#[test]
fn the_strength_duration_curve_of_the_patch() {
    let found = json("sweep threshold repetitive --vary stimulus.0.duration=0.1ms,0.5ms,1ms,50ms");
    column(&found, "/threshold_ua_per_cm2")
        .iter()
        .zip([65.150, 13.280, 6.9214, 2.2410])
        .for_each(|(&own, value)| assert_close(own, value, 5e-3));
    assert!(number(&json("threshold anode-break")["threshold_ua_per_cm2"]) < 0.0);
}

#[test]
fn colliding_spikes_annihilate() {
    let recording = run("collision", "record.at=2.5 cm,5 cm,7.5 cm; simulation.duration=12 ms");
    for (column, time) in [1.5236, 2.8576, 2.5236].into_iter().enumerate() {
        assert_eq!(recording.spike_times_ms(column).len(), 1);
        assert_close(recording.spike_times_ms(column)[0], time, 2e-3);
    }
}

#[test]
fn rallpack_3_keeps_time_for_17_spikes() {
    let recording = run("rallpack3", "");
    for (end, count, first, seventeenth) in [(0, 18, 1.3063, 233.988), (1, 17, 4.0708, 236.678)] {
        let times = recording.spike_times_ms(end);
        assert_eq!(times.len(), count);
        assert_near(times[0], first, 0.005);
        assert_near(times[16], seventeenth, 0.05);
    }
}

#[test]
fn length_constants() {
    let passive = json("length-constant passive");
    for (key, value) in
        [("length_constant_um", 5400.62), ("time_constant_ms", 0.7), ("semi_infinite_input_resistance_ohm", 8251.54)]
    {
        assert_close(number(&passive[key]), value, 2e-6);
    }
    let squid = json("length-constant squid --frequency 100Hz");
    let values = [
        ("length_constant_um", 5368.75),
        ("measured_length_constant_um", 5368.75),
        ("chord_length_constant_um", 7045.14),
        ("time_constant_ms", 1.47651),
        ("semi_infinite_input_resistance_ohm", 10680.0),
        ("ac_length_constant_um", 6683.76),
    ];
    values.into_iter().for_each(|(key, value)| assert_close(number(&squid[key]), value, 2e-5));
    assert_close(number(&json("length-constant squid --frequency 1kHz")["ac_length_constant_um"]), 3179.23, 2e-5);
}

#[test]
fn the_voltage_clamp() {
    let found = json("membrane clamp --steps 0mV,-20mV,-40mV,-55mV");
    let values = [
        ("/na/peak_conductance_ms_per_cm2", [29.1368, 17.6828, 4.62162, 0.240265]),
        ("/na/peak_time_ms", [0.618, 0.881, 1.405, 1.550]),
        ("/k/steady_conductance_ms_per_cm2", [24.5489, 17.5077, 7.57900, 1.80398]),
    ];
    for (key, values) in values {
        column(&found, key).iter().zip(values).for_each(|(&own, value)| assert_close(own, value, 1e-3));
    }
    assert_eq!(column(&json("membrane clamp --steps 0mV --block na"), "/na/peak_current_ua_per_cm2"), [0.0]);
    // A long prepulse leaves h at its steady state, which the peak then follows.
    let peaks = column(&json("membrane clamp --prepulse -120mV,-65mV,-30mV"), "/na/peak_conductance_ms_per_cm2");
    assert_close(peaks[1] / peaks[0], 0.596, 0.03);
    assert!(peaks[2] < 0.03 * peaks[0]);
}

#[test]
fn steady_firing_and_its_bifurcations() {
    let found = json("membrane firing --currents 7uA/cm2,10uA/cm2,20uA/cm2,50uA/cm2");
    column(&found, "/frequency_hz")
        .iter()
        .zip([58.307, 68.314, 86.465, 117.033])
        .for_each(|(&own, value)| assert_close(own, value, 1e-3));
    assert_eq!(found["hopf_ua_per_cm2"].as_array().unwrap().len(), 2);
    assert_close(number(&found["hopf_ua_per_cm2"][0]), 9.77934, 1e-4);
    assert_close(number(&found["hopf_ua_per_cm2"][1]), 154.52633, 1e-4);
    assert_close(number(&found["onset_ua_per_cm2"]), 6.264, 2e-3);
    assert_near(number(&found["onset_frequency_hz"]), 50.0, 1.5);
    // The unstable cycle runs from the Hopf point down to the fold.
    let unstable = found["unstable_cycles"].as_array().unwrap();
    assert_close(number(&unstable[0]["current_ua_per_cm2"]), 9.77934, 1e-4);
    assert_close(number(&unstable[unstable.len() - 1]["current_ua_per_cm2"]), 6.264, 2e-3);
}

#[test]
fn nernst_and_goldman_potentials() {
    let cases = [
        ("--ion K", -75.677),
        ("--ion na", 54.938),
        ("myelinated --ion k", -89.059),
        ("myelinated --ion k --set ions.na.outside=100mM", -89.059),
        ("--ion k --preparation mammal", -89.059),
        ("--ion ca --inside 0.1uM --outside 5mM --temperature 37degC", 144.588),
        ("--ion mg --valence 2 --inside 0.1uM --outside 5mM --temperature 37degC", 144.588),
    ];
    for (options, value) in cases {
        assert_near(number(&json(&format!("membrane nernst {options}"))["potential_mv"]), value, 1e-3);
    }
    for (degrees, value) in [(20, -70.641), (37, -74.737)] {
        let options =
            "--outside k=10mM,na=460mM,cl=540mM --permeability k=1,na=0.03,cl=0.1 --voltages -1e-3mV,0mV,1e-3mV";
        let found = json(&format!("membrane ghk {options} --temperature {degrees}degC"));
        assert_near(number(&found["resting_potential_mv"]), value, 1e-3);
        // At 0 mV the current is F P (inside - outside).
        column(&found, "/k/current_ua_per_cm2")
            .into_iter()
            .for_each(|current| assert_close(current, 96485.33e-6 * 390.0, 1e-4));
    }
}

#[test]
fn less_sodium_outside_slows_the_spike() {
    let speeds = column(&json("sweep velocity squid --vary ions.na.outside=220mM,440mM"), "/velocity_m_per_s");
    let reversal = 8.314462618 * 291.65 / 96.48533212 * 4.4f64.ln();
    let direct = json(&format!("velocity squid --set membrane.channels.na.reversal={reversal}mV"));
    assert_close(speeds[0], number(&direct["velocity_m_per_s"]), 1e-6);
    assert!(speeds[1] > 1.1 * speeds[0]);
}

#[test]
fn the_patch_presets_show_what_they_say() {
    for (preset, spikes) in [("all-or-none", 2), ("anode-break", 1), ("repetitive", 7)] {
        let found = json(&format!("run {preset}"));
        assert_eq!((found["outcome"].as_str(), found["spikes"].as_u64()), (Some("fires"), Some(spikes)));
    }
    assert!(run("anode-break", "").spike_times_ms(0)[0] > 25.0);
}
