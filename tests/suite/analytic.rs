//! Agreement with closed forms.

use crate::support::*;
use std::f64::consts::PI;

#[test]
fn rallpack_1_follows_the_series_and_does_not_zigzag() {
    let recording = run("rallpack1", "");
    // 0.1 nA into 1273 Mohm.
    let series = |x: f64, t: f64| -65.0 + 400.0 / PI * charging(x, t / 40.0, 1.0);
    assert_near(series(0.0, 1.0), -42.47172, 1e-5);
    assert_near(series(1.0, 250.0), 43.09647, 1e-5);
    for end in [0, 1] {
        let exact: Vec<f64> = recording.time_ms().iter().map(|&t| series(end as f64, t)).collect();
        assert!(rms(&trace(&recording, "v", end), &exact) <= 0.01);
    }
    // The exact curve bends one way only.
    assert!(trace(&recording, "v", 0).windows(3).take(2000).all(|v| v[0] - 2.0 * v[1] + v[2] < 0.0));
}

#[test]
fn a_clamped_passive_cable_falls_as_a_cosh() {
    let settings = "simulation.duration=20 ms; record.at=0 cm,5 cm; record.variables=v,clamp_current";
    let recording = run("passive", settings);
    assert_near(last(&recording, "v", 0), 55.0, 1e-9);
    assert_close(last(&recording, "v", 1) + 65.0, 22.878e-3, 5e-4);
    assert_close(last(&recording, "clamp_current", 0), 120.0 / 8.25154, 1e-4);
}

#[test]
fn of_two_clamps_on_one_place_the_later_holds_it() {
    let recording =
        run("passive", "stimulus.1.voltage=-5 mV; simulation.duration=20 ms; record.variables=clamp_current");
    assert_eq!(last(&recording, "clamp_current", 0), 0.0);
    assert_close(last(&recording, "clamp_current", 1), 60.0 / 8.25154, 1e-4);
}

#[test]
fn a_clamp_holds_a_place_between_the_nodes_of_the_grid() {
    let recording = run("passive", "stimulus.0.at=2.5033 cm; simulation.duration=20 ms; record.at=2.5033 cm,5 cm");
    assert_near(last(&recording, "v", 0), 55.0, 1e-9);
    assert_close(last(&recording, "v", 1) + 65.0, 120.0 / (2.4967f64 / 0.540062).cosh(), 2e-4);
}

#[test]
fn an_unstimulated_axon_stays_at_rest() {
    let warm_swelling = "region.0={ from='3 cm', to='5 cm', radius='400 um', temperature='30 degC', membrane.channels.k.conductance='20 mS/cm2' }";
    for more in ["", warm_swelling] {
        let recording = run("squid", &format!("stimulus=[]; simulation.duration=100 ms; {more}"));
        let v = recording.variable("v").unwrap();
        assert_near(v[(0, 0)], -64.999722, if more.is_empty() { 1e-6 } else { 0.1 });
        assert!((&v - &v.row(0)).iter().all(|drift| drift.abs() < 1e-9), "{more}");
    }
}

#[test]
fn a_brief_pulse_off_the_grid_delivers_its_exact_charge() {
    let text = "patch.area = '1 cm2'\nmembrane = { model = 'passive', resistance = '1e9 ohm*cm2' }\n\
                simulation = { dt = '25 us', duration = '0.2 ms' }";
    for start in ["7 us", "20 us", "50 us"] {
        let recording = run(text, &format!("stimulus.0={{ start='{start}', duration='10 us', current='300 uA' }}"));
        assert_close(last(&recording, "v", 0) + 65.0, 3.0, 1e-6);
    }
}

#[test]
fn a_waveform_and_a_biphasic_train_deliver_their_charge() {
    let folder = Folder::with("w.csv", "time (us);factor\n0;0\n100;1\n300;0,5\n");
    let text = "patch.area = '1 cm2'\nmembrane = { model = 'passive', resistance = '1e9 ohm*cm2' }\n\
                simulation = { dt = '7 us', duration = '2 ms' }\nrecord.precision = 'double'\n\
                [[stimulus]]\ncurrent = '10 uA'\nwaveform = 'w.csv'\ncount = 3\nperiod = '0.5 ms'\n\
                [[stimulus]]\ncurrent = '50 uA'\nduration = '0.1 ms'\nshape = 'biphasic'\ngap = '20 us'";
    folder.write("m.toml", text);
    folder.json("run m.toml -o m.h5");
    let v = trace(&folder.recording("m.h5"), "v", 0);
    assert_close(v[v.len() - 1] + 65.0, 3.0 * 10.0 * 0.2, 1e-5);
    assert!(v[16] + 65.0 > 5.0);
}

#[test]
fn the_rates_are_right_at_and_beside_their_singular_points() {
    let lin = |x: f64| if x == 0.0 { 10.0 } else { -x / (-x / 10.0f64).exp_m1() };
    for (centre, offset) in
        [-40.0, -55.0].into_iter().flat_map(|v| [0.0, 1e-12, -1e-7, 3.9e-3, 4.1e-3, -0.02, 1.0].map(|d| (v, d)))
    {
        let v: f64 = centre + offset;
        let text = format!(
            "patch.area = '1 um2'\nstimulus = [{{ voltage = '{v} mV' }}]\nrecord.variables = ['na.m', 'k.n']\nsimulation.duration = '0.5 ms'\n"
        );
        let rates = [
            ("na.m", 0.1 * lin(v + 40.0), 4.0 * (-(v + 65.0) / 18.0).exp()),
            ("k.n", 0.01 * lin(v + 55.0), 0.125 * (-(v + 65.0) / 80.0).exp()),
        ];
        for recording in [run(&text, ""), run(&(text.clone() + SQUID_AS_EQUATIONS), "")] {
            for (gate, alpha, beta) in rates {
                let (steady, start) = (alpha / (alpha + beta), trace(&recording, gate, 0)[0]);
                assert_close(
                    last(&recording, gate, 0),
                    steady + (start - steady) * (-0.5 * (alpha + beta)).exp(),
                    1e-7,
                );
            }
        }
    }
}

#[test]
fn a_stimulus_of_a_thousand_thresholds_stays_finite() {
    for (text, current) in
        [SQUID.to_owned(), format!("{SQUID}{SQUID_AS_EQUATIONS}")].iter().flat_map(|text| [(text, 3573), (text, -3573)])
    {
        let settings = format!(
            "stimulus.0={{ duration='0.2 ms', current='{current} uA' }}; simulation.duration=5 ms; record.variables=v,na.m,k.current"
        );
        let recording = run(text, &settings);
        assert!(trace(&recording, "v", 0).iter().any(|v| v.abs() > 1000.0));
        assert!(
            ["v", "na.m", "k.current"].iter().all(|name| recording
                .variable(name)
                .unwrap()
                .iter()
                .all(|x| x.is_finite()))
        );
    }
}

#[test]
fn a_sphere_charges_and_discharges_exponentially() {
    let recording = run("sphere", "");
    let step = |t: f64| 50.0 / PI * (1.0 - (-t.max(0.0) / 10.0).exp());
    for (t, v) in recording.time_ms().iter().zip(trace(&recording, "v", 0)) {
        assert_near(v, -65.0 + step(t - 10.0) - step(t - 60.0), 1e-3);
    }
}

#[test]
fn the_fitted_length_constant_is_the_closed_form_on_short_and_long_cables() {
    for length in [0.1, 1.0, 100.0] {
        let found = json(&format!("length-constant rallpack1 --set axon.length={length}mm"));
        assert_close(number(&found["length_constant_um"]), 1000.0, 1e-9);
        assert_close(number(&found["measured_length_constant_um"]), 1000.0, 1e-3);
        assert_close(number(&found["electrotonic_length"]), length, 1e-9);
        assert_close(number(&found["input_resistance_ohm"]), 4e9 / PI / f64::tanh(length), 1e-4);
    }
    // At a frequency of 1/(2 pi tau) the admittance is g (1 + i).
    let found = json(&format!("length-constant rallpack1 --set axon.length=2cm --frequency {}Hz", 12.5 / PI));
    assert_close(number(&found["ac_length_constant_um"]), 1000.0 / (2f64.powf(0.25) * (PI / 8.0).cos()), 1e-6);
    assert_close(number(&found["input_impedance_ohm"]), 4e9 / PI / 2f64.powf(0.25), 1e-4);
}

#[test]
fn an_outside_resistance_shortens_and_slows_by_the_same_root() {
    let inside = 35.4 / (PI * 0.0238 * 0.0238);
    let (bath, factor) = ("squid --set axon.extracellular_resistance=30kohm/cm", (inside / (inside + 30e3)).sqrt());
    assert_close(number(&json(&format!("velocity {bath}"))["velocity_m_per_s"]), 18.732140 * factor, 1e-4);
    assert_close(
        number(&json(&format!("length-constant {bath}"))["measured_length_constant_um"]),
        5368.75 * factor,
        1e-4,
    );
}

#[test]
fn the_extracellular_potential_is_that_of_the_membrane_currents() {
    // In the steady state the current leaves Rallpack 1 as a cosh, and each bit is a point source.
    let settings = "simulation.duration=800 ms; simulation.dt=0.2 ms; record.interval=auto; record.variables=v,membrane_current; \
                    record.extracellular.0={ at='300 um', distance='50 um', conductivity='0.3 S/m' }";
    let recording = run("rallpack1", settings);
    let density = |x: f64| 1e-10 * (1.0 - x).cosh() / 1f64.sinh();
    let volts = |x: f64| density(x) / (4.0 * PI * 0.3 * 1e-3 * (x - 0.3).hypot(0.05));
    let exact: f64 = (0..10_000).map(|i| volts((f64::from(i) + 0.5) / 1e4) / 1e4).sum();
    assert_close(last(&recording, "extracellular", 0), 1e3 * exact, 1e-4);
    assert_close(last(&recording, "membrane_current", 1), 1e6 * density(1.0) / (PI * 1e-4 * 0.1), 1e-4);
}

#[test]
fn a_uniform_field_polarises_the_ends_of_a_cable() {
    let folder = Folder::with("field.csv", "x (mm),potential (V)\n0,0\n1,-0.01\n");
    folder.ends(0, "init --preset rallpack1 m.toml");
    folder.write(
        "m.toml",
        folder
            .read("m.toml")
            .replace("[[stimulus]]\ncurrent = \"0.1 nA\"", "[[electrode]]\ncurrent = '2 mA'\npotentials = 'field.csv'"),
    );
    folder.json("run m.toml -o m.h5");
    let recording = folder.recording("m.h5");
    for (end, sign) in [(0, -1.0), (1, 1.0)] {
        assert_close(last(&recording, "v", end) + 65.0, sign * 20.0 * 0.5f64.tanh(), 1e-5);
    }
}
