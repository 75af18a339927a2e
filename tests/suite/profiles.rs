//! A measured diameter along a cable, as one table.

use crate::support::*;

const CABLE: &str = "membrane.model = 'passive'\naxon = { diameter = '2 um', length = '600 um' }\n";
const PROFILE: &str = "position (um),diameter (um)\n100,4\n250,1\n500,3\n";

fn input_resistance(folder: &Folder, regions: &str) -> f64 {
    folder.write("model.toml", format!("{CABLE}region = [{regions}]"));
    number(&folder.json("length-constant model.toml")["input_resistance_ohm"])
}

#[test]
fn a_profile_is_the_tapers_between_its_rows() {
    let folder = Folder::with("profile.csv", PROFILE);
    folder.write("radii.csv", "Radius [µm];x (mm)\r\n2;0,1\r\n0,5;0,25\r\n1,5;0,5\r\n");
    let tapers = "{ from = '100 um', to = '250 um', diameter = ['4 um', '1 um'] }, \
                  { from = '250 um', to = '500 um', diameter = ['1 um', '3 um'] }";
    let expected = input_resistance(&folder, tapers);
    assert!((input_resistance(&folder, "") / expected - 1.0).abs() > 0.05);
    for size in
        ["diameter.file = 'profile.csv'", "radius.file = 'radii.csv'", &format!("diameter.file = '''{PROFILE}'''")]
    {
        assert_close(
            input_resistance(&folder, &format!("{{ from = '100 um', to = '500 um', {size} }}")),
            expected,
            1e-6,
        );
    }
}

#[test]
fn a_profile_that_could_be_misread_is_refused() {
    let folder = Folder::with("profile.csv", PROFILE);
    folder.write("twice.csv", "x (um),diameter (um)\n100,1\n300,1\n300,2\n500,2\n");
    folder.write("bare.csv", "x (um),diameter\n100,1\n500,2\n");
    folder.write("zero.csv", "x (um),diameter (um)\n100,1\n300,0\n500,2\n");
    for (region, words) in [
        ("diameter.file = 'profile.csv'", "runs from 100 um to 500 um"),
        ("from = '100 um', to = '500 um', radius.file = 'profile.csv'", "radius"),
        ("from = '100 um', to = '500 um', diameter.file = 'twice.csv'", "two sizes at 300 um"),
        ("from = '100 um', to = '500 um', diameter.file = 'bare.csv'", "unit"),
        ("from = '100 um', to = '500 um', diameter.file = 'zero.csv'", "300 um"),
        ("membrane.capacitance.file = 'profile.csv'", "only a radius or a diameter"),
    ] {
        folder.write("model.toml", format!("{CABLE}region = [{{ {region} }}]"));
        folder.refuses("check model.toml", &[words]);
    }
}

#[test]
fn a_profile_or_a_formula_of_the_diameter_replaces_a_radius() {
    let folder = Folder::with("even.csv", "x (cm),diameter (um)\n0,20\n10,20\n");
    for settings in ["file=even.csv", "formula=20 --set axon.diameter.unit=um"] {
        let area = number(&folder.json(&format!("check squid --set axon.diameter.{settings}"))["membrane_area_um2"]);
        assert_close(area, std::f64::consts::PI * 20.0 * 1e5, 1e-9);
    }
}
