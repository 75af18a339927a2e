//! Membranes and sizes that are formulas of the place.

use crate::support::*;
use serde_json::Value;
use std::f64::consts::PI;

const RESISTANCE: [&str; 2] = ["input_resistance_ohm", "input_resistance_error_ohm"];
const CABLE: &str =
    "axon = { radius = '1 um', length = '1 mm', axial_resistivity = '100 ohm*cm' }\nmembrane.model = 'passive'\n";

/// Of 1 mm of sealed cable, by a ladder of 200,000 rungs. The radius is in um, and the conductance in mS/cm2.
fn ladder(radius: impl Fn(f64) -> f64, conductance: impl Fn(f64) -> f64) -> f64 {
    let step = 0.005;
    let mut admittance = 0.0;
    for rung in (0..200_000).rev() {
        let x = (f64::from(rung) + 0.5) * step;
        let slant = (radius(x + 0.5 * step) - radius(x - 0.5 * step)).hypot(step);
        let half_link = 0.5 * 1e6 * step / (PI * radius(x).powi(2));
        admittance =
            admittance / (1.0 + admittance * half_link) + 1e-11 * conductance(x) * 2.0 * PI * radius(x) * slant;
        admittance /= 1.0 + admittance * half_link;
    }
    1.0 / admittance
}

fn with_resistance(formula: &str) -> Value {
    measure("length-constant", &format!("{CABLE}membrane.resistance = {{ formula = '{formula}', unit = 'kohm*cm2' }}"))
}

#[test]
fn a_graded_leak_has_its_input_resistance() {
    assert_covers(&json("length-constant gradient"), RESISTANCE, 192.162e6, 500.0);
    assert_covers(&with_resistance("20*exp(-x/300)"), RESISTANCE, 192.162e6, 500.0);
}

#[test]
fn the_mesh_finds_a_narrow_bump_and_a_jump() {
    let bump = |x: f64| 0.05 + 20.0 * (-((x - 333.3) / 1.5f64).powi(2)).exp();
    assert_covers(&with_resistance("1/(0.05 + 20*exp(-((x-333.3)/1.5)^2))"), RESISTANCE, ladder(|_| 1.0, bump), 10.0);
    let jump = |x: f64| if x < 271.0 { 0.05 } else { 1.0 };
    assert_covers(&with_resistance("x < 271 ? 20 : 1"), RESISTANCE, ladder(|_| 1.0, jump), 10.0);
}

#[test]
fn a_size_may_be_a_formula_and_a_membrane_may_follow_it() {
    let model = CABLE.replace("radius = '1 um'", "diameter = { formula = '2 + 1.5*sin(x/50)', unit = 'um' }")
        + "membrane.resistance = { formula = '10*diameter', unit = 'kohm*cm2' }";
    let radius = |x: f64| 1.0 + 0.75 * (x / 50.0).sin();
    assert_covers(&measure("length-constant", &model), RESISTANCE, ladder(radius, |x| 0.05 / radius(x)), 10.0);

    let region = "membrane.resistance = '20 kohm*cm2'\nregion = [{ from = '0.2 mm', radius = { formula = 'radius*x/200', unit = 'um' } }]";
    let widening = ladder(|x| (x / 200.0).max(1.0), |_| 0.05);
    assert_covers(&measure("length-constant", &format!("{CABLE}{region}")), RESISTANCE, widening, 10.0);
}

#[test]
fn on_a_tree_x_runs_from_the_root() {
    let tree = CABLE.replace("1 mm", "0.4 mm")
        + "branch = [{ name = 'on', radius = '1 um', length = '0.6 mm' }]\nmembrane.resistance = { formula = '20*exp(-x/300)', unit = 'kohm*cm2' }";
    assert_covers(&measure("length-constant", &tree), RESISTANCE, 192.162e6, 500.0);
}

#[test]
fn a_step_in_a_formula_is_a_region() {
    let speed = |changes: &str| {
        let found = Folder::with("m.toml", format!("{SQUID}{changes}")).json("velocity m.toml --from 3cm --to 7cm");
        (number(&found["velocity_m_per_s"]), number(&found["error_m_per_s"]))
    };
    let graded = speed(
        "membrane.channels.na.conductance = { formula = 'x < 5e4 ? 120 : 80', unit = 'mS/cm2' }
         membrane.capacitance = { formula = 'x < 5e4 ? 1 : 1.2', unit = 'uF/cm2' }
         ions.k = { inside = '400 mM', outside = { formula = 'x < 5e4 ? 20 : 15', unit = 'mM' } }",
    );
    let in_regions = speed(
        "ions.k = { inside = '400 mM', outside = '20 mM' }
         region = [{ from = '5 cm', ions.k.outside = '15 mM', membrane = { capacitance = '1.2 uF/cm2', channels.na.conductance = '80 mS/cm2' } }]",
    );
    assert_near(graded.0, in_regions.0, graded.1 + in_regions.1);
}

#[test]
fn a_parameter_of_an_nmodl_file_may_be_a_formula() {
    let leak = "NEURON { SUFFIX l NONSPECIFIC_CURRENT i RANGE g } PARAMETER { g = 0.001 (S/cm2) } ASSIGNED { v (mV) i (mA/cm2) } BREAKPOINT { i = g*(v + 65) }";
    let folder = Folder::with("l.mod", leak);
    for formula in ["formula = '5e-5*exp(x/300)'", "formula = '0.05*exp(x/300)', unit = 'mS/cm2'"] {
        let channel = format!("membrane.channels.l = {{ nmodl = 'l.mod', parameters.g = {{ {formula} }} }}");
        folder.write("m.toml", CABLE.replace("passive", "custom") + &channel);
        assert_covers(&folder.json("length-constant m.toml"), RESISTANCE, 192.162e6, 500.0);
    }
}

#[test]
fn a_stored_gradient_runs_again_and_can_be_swept() {
    let folder = Folder::new();
    folder.ends(0, "run gradient -o first.h5");
    folder.ends(0, "run first.h5 -o again.h5");
    assert!(identical(&folder.recording("first.h5"), &folder.recording("again.h5")));
    let sweep = folder
        .json("sweep length-constant gradient --vary membrane.channels.leak.conductance.formula=0.05,0.05*exp(x/300)");
    assert_close(column(&sweep, "/input_resistance_ohm")[0], ladder(|_| 1.0, |_| 0.05), 1e-5);
}

#[test]
fn an_impossible_formula_is_refused() {
    let folder = Folder::new();
    let key = "check gradient --set membrane.channels.leak.conductance";
    folder.refuses(&format!("{key}.formula=1-x/500"), &["x = 500", "negative"]);
    folder.refuses(&format!("{key}.formula=v+1"), &["`v` means nothing"]);
    folder.refuses(&format!("{key}.unit=mV"), &["voltage"]);
    folder.refuses("check gradient --set axon.length=auto", &["axon.length"]);
}
