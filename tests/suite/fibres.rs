//! Tapers, regions, trees, reconstructions, myelin and electrodes.

use crate::support::*;
use std::f64::consts::PI;

const PULSE: &str = "stimulus = [{ duration = '0.2 ms', current = '7 uA' }]\n";
const PASSIVE_CELL: &str = "morphology = { file = 'c.swc', axial_resistivity = '100 ohm*cm' }\nmembrane = { model = 'passive', resistance = '20000 ohm*cm2' }\n";

#[test]
fn a_spike_crosses_a_taper_on_time() {
    let recording = run(&format!("{SQUID}{PULSE}"), "axon.diameter=['476 um', '100 um']; record.at=2.5 cm,7.5 cm");
    assert_close(recording.spike_times_ms(0)[0], 1.5695, 2e-3);
    assert_close(recording.spike_times_ms(1)[0], 4.9787, 2e-3);
}

#[test]
fn a_step_in_diameter_blocks_above_the_known_ratio() {
    for command in ["run", "velocity"] {
        let with = |ratio: f64| {
            measure(command, &format!("{SQUID}{PULSE}region = [{{ from = '5 cm', radius = '{} um' }}]", 238.0 * ratio))
        };
        assert_eq!(with(5.43 * 0.99)["outcome"], "conducts");
        let blocked = with(5.43 * 1.01);
        assert_eq!(blocked["outcome"], "blocked");
        assert_near(number(&blocked["blocked_at_um"]), 5e4, 5e3);
    }
}

#[test]
fn a_spike_leaps_a_short_poisoned_stretch_but_not_a_long_one() {
    let found = json("sweep velocity ttx --vary region.0.to=4.3cm,6cm");
    assert_eq!([&found["rows"][0]["outcome"], &found["rows"][1]["outcome"]], ["conducts", "blocked"]);
    assert!(number(&found["rows"][0]["velocity_m_per_s"]) < 18.5);
    assert_eq!(json("velocity ttx --set region.0.from=0cm --set region.0.to=0.5cm")["outcome"], "conducts");
    assert_eq!(json("run ttx --set region.0.from=9.5cm --set region.0.to=10cm")["outcome"], "blocked");
}

#[test]
fn later_regions_override_earlier_ones() {
    let text = format!("{SQUID}region = [{{ temperature = '30 degC', radius = '1 um' }}, {{ radius = '238 um' }}]");
    assert_close(number(&measure("velocity --from 60% --to 85%", &text)["velocity_m_per_s"]), 23.433140, 2e-4);
}

#[test]
fn rallpack_2_equals_its_equivalent_cylinder() {
    let mut text = "axon = { length = '32 um', diameter = '16 um', axial_resistivity = '100 ohm*cm' }\n\
                    membrane = { model = 'passive', resistance = '40000 ohm*cm2' }\nstimulus = [{ current = '0.1 nA' }]\n\
                    simulation = { duration = '250 ms', dt = '50 us', dx = '40 um' }\nrecord = { at = ['0 um', 'b1023: 100 %'], interval = '50 us' }\n"
        .to_owned();
    for i in 2..1024u32 {
        let (parent, shrink) =
            (if i < 4 { "axon".into() } else { format!("b{}", i / 2) }, 2f64.powf(-f64::from(i.ilog2()) / 3.0));
        text += &format!(
            "[[branch]]\nname = 'b{i}'\nparent = '{parent}'\nlength = '{} um'\ndiameter = '{} um'\n",
            32.0 * shrink,
            16.0 * shrink * shrink
        );
    }
    let recording = run(&text, "");
    // 320 um of a 16 um cylinder, whose length constant is 4 mm.
    let series = |x: f64, t: f64| -65.0 + 6.25 / PI * charging(x, t / 40.0, 0.08);
    assert_near(series(0.0, 250.0), -40.12702, 1e-4);
    for (end, x) in [(0, 0.0), (1, 0.08)] {
        let exact: Vec<f64> = recording.time_ms().iter().map(|&t| series(x, t)).collect();
        assert!(rms(&trace(&recording, "v", end), &exact) < 1e-4 * (65.0 - 40.12702));
    }
}

#[test]
fn an_active_tree_that_obeys_the_three_halves_rule_is_one_cylinder() {
    let branch = |name: &str, share: f64| {
        let ratio = share.powf(2.0 / 3.0);
        format!("[[branch]]\nname = '{name}'\nradius = '{} um'\nlength = '{} cm'\n", 238.0 * ratio, 6.0 * ratio.sqrt())
    };
    let settings = "simulation.duration=7 ms; simulation.dx=100 um; record.interval=20 us";
    let tree = run(
        &format!("{SQUID}{PULSE}{}{}", branch("a", 0.7), branch("b", 0.3)),
        &format!("{settings}; axon.length=4 cm; record.at=a: 50 %,b: 50 %"),
    );
    let cylinder = trace(&run(&format!("{SQUID}{PULSE}"), &format!("{settings}; record.at=7 cm")), "v", 0);
    assert!(cylinder.iter().any(|&v| v > 20.0));
    assert!([0, 1].into_iter().all(|column| rms(&trace(&tree, "v", column), &cylinder) < 1e-6));
}

#[test]
fn conduction_fails_at_a_mismatched_branch_point() {
    assert_eq!(json("velocity branch")["outcome"], "conducts");
    let found = json("velocity branch --set branch.0.radius=400um");
    assert_eq!(found["outcome"], "blocked");
    assert_near(number(&found["blocked_at_um"]), 2e4, 3e3);
}

fn area(swc: &str) -> f64 {
    let folder = Folder::with("c.swc", swc);
    folder.write("m.toml", PASSIVE_CELL);
    number(&folder.json("check m.toml")["membrane_area_um2"])
}

#[test]
fn each_kind_of_soma_has_its_area() {
    assert_close(area("1 1 5 5 5 10 -1"), 1256.637, 1e-6);
    assert_close(area("1 1 0 0 0 10 -1\n2 1 0 -10 0 10 1\n3 1 0 10 0 10 1"), 1256.637, 1e-6);
    assert_close(area("1 1 0 0 0 2 -1\n2 1 1 0 0 0.2 1"), 14.232, 1e-4);
    assert_close(area("1 1 0 0 0 0 -1\n2 1 4 0 0 3 1"), 15.0 * PI, 1e-3);
    assert_close(area("1 3 0 0 0 1 -1\n2 3 10 0 0 1 1\n3 3 0 20 0 1 1"), 60.0 * PI, 1e-9);
    // A neurite starts at its own first point, whichever end of it the file begins with.
    assert_close(area("1 1 0 0 0 10 -1\n2 3 10 0 0 1 1\n3 3 110 0 0 1 2"), 600.0 * PI, 1e-9);
    assert_close(
        area("# tabs\r\n7\t1\t0\t0\t0\t10\t4\r\n4 3 10 0 0 1 9 # here\r\n\r\n9 3 110 0 0 1 -1"),
        600.0 * PI,
        1e-9,
    );
}

#[test]
fn a_ball_and_stick_has_its_input_resistance() {
    let folder = Folder::with("c.swc", "1 1 0 0 0 10 -1\n2 3 10 0 0 1 1\n3 3 1010 0 0 1 2");
    folder.write("m.toml", PASSIVE_CELL);
    // The stick is one length constant long.
    let conductance = 4.0 * PI * 1e-6 / 2e4 + 1f64.tanh() * PI * 1e-8 / (100.0 * 0.1);
    assert_close(number(&folder.json("length-constant m.toml")["input_resistance_ohm"]), 1.0 / conductance, 1e-4);
}

#[test]
fn a_faulty_reconstruction_is_refused_with_its_line_and_the_way_on() {
    let large: String =
        (1..40).map(|i| format!("{i} 3 {} 0 0 200 {}\n", 900 * i, if i == 1 { -1 } else { i - 1 })).collect();
    let cases: [(&str, &[&str]); 7] = [
        ("1 1 0 0 0 5 -1\n2 3 9 0 0 0 1\n3 3 19 0 0 1 2", &["c.swc:2", "minimum_radius"]),
        ("1 1 0 0 0 5 -1\n2 3 9 0 0 1 7", &["c.swc:2", "parent, 7"]),
        ("1 1 0 0 0 5 -1\n1 3 9 0 0 1 1", &["c.swc:2", "line 1"]),
        ("1 1 0 0 0 5 -1\n2 3 9 0 0 1 -1", &["c.swc:2", "second root"]),
        ("1 1 0 0 0 5 -1\n2 3 9 0 0 1 3\n3 3 19 0 0 1 2", &["c.swc:2", "loop"]),
        ("1 1 0 0 0 5 -1\n2 3 9 0 1 1", &["c.swc:2", "seven columns"]),
        (&large, &["nanometres", "morphology.unit"]),
    ];
    let folder = Folder::with("m.toml", PASSIVE_CELL);
    for (swc, words) in cases {
        folder.write("c.swc", swc);
        folder.refuses("check m.toml", words);
    }
    assert_close(
        number(&folder.json("check m.toml --set morphology.unit=nm")["membrane_area_um2"]),
        0.4 * PI * 34.2,
        1e-9,
    );
}

#[test]
fn a_chain_of_a_million_points_loads() {
    let points: String =
        (1..=1_000_000).rev().map(|i| format!("{i} 3 {} 0 0 1 {}\n", f64::from(i) / 100.0, i - 1)).collect();
    assert_close(area(&points), 2.0 * PI * 9999.99, 1e-6);
}

#[test]
fn places_on_a_reconstruction_can_be_named() {
    let folder = Folder::with("c.swc", include_str!("../fixtures/cell.swc"));
    folder.write("m.toml", "morphology.file = 'c.swc'\nstimulus = [{ at = 'point 4' }]\nrecord.at = ['soma', 'point 7', 'axon0: 100 %']\nregion = [{ swc_type = 3, membrane.model = 'passive' }]");
    assert_eq!(folder.json("run m.toml -o m.h5")["outcome"], "conducts");
    let recording = folder.recording("m.h5");
    assert_close(recording.x_um()[1], 300.0, 1e-9);
    assert!(recording.spike_times_ms(2)[0] + 0.3 < recording.spike_times_ms(0)[0]);
}

#[test]
fn myelinated_fibres_conduct_at_their_limits() {
    let found = json("sweep velocity myelinated --vary myelinated.diameter=5.7um,10um,16um");
    column(&found, "/velocity_m_per_s")
        .iter()
        .zip([25.79, 56.24, 93.96])
        .for_each(|(&own, value)| assert_close(own, value, 3e-3));
    assert_eq!(found["rows"][1]["geometry"], "tabulated");
    let mixed = json("sweep length-constant myelinated --vary myelinated.diameter=10um,9um");
    assert_eq!([&mixed["rows"][0]["geometry"], &mixed["rows"][1]["geometry"]], ["interpolated"; 2]);
    let summary = json("run myelinated");
    assert_near(number(&summary["resting_potential_mv"]), -79.960, 2e-3);
    assert_close(number(&summary["velocity_m_per_s"]), 56.24, 1e-3);
}

#[test]
fn losing_myelin_slows_and_then_blocks() {
    let found =
        json("sweep run myelinated --set region.0.internodes=18,19,20,21 --vary region.0.myelin=99%,30%,10%,0%");
    let speeds = column(&found, "/velocity_m_per_s");
    assert!(speeds[0] > 55.0 && speeds[1] < 0.95 * speeds[0] && speeds[2] < speeds[1], "{speeds:?}");
    assert_eq!(found["rows"][3]["outcome"], "blocked");
    assert_near(number(&found["rows"][3]["blocked_at_um"]), 17.5 * 1150.0, 1200.0);
}

#[test]
fn electrodes_have_their_thresholds() {
    assert_close(number(&json("threshold electrode")["threshold_ua"]), -120.0, 1e-2);
    // PyFibers's own regression case.
    let biphasic = "myelinated = { diameter = '5.7 um', nodes = 13 }\n[[electrode]]\ndistance = '100 um'\nconductivity = '10 S/m'\nduration = '0.2 ms'\nshape = 'biphasic'";
    assert_close(number(&measure("threshold", biphasic)["threshold_ua"]), -268.4, 1e-2);
    // Stretching space turns an anisotropic medium into an isotropic one.
    let bare = |more: &str| {
        number(&measure("threshold", &format!("{SQUID}[[electrode]]\nduration = '0.2 ms'\n{more}"))["threshold_ua"])
    };
    let (stretched, plain) =
        (bare("distance = '1 mm'\nconductivity = ['0.8 S/m', '0.2 S/m', '0.2 S/m']"), bare("distance = '2 mm'"));
    assert!(plain < 0.0);
    assert_close(stretched, plain, 1e-3);
}

#[test]
fn a_measure_with_no_meaning_says_so() {
    let folder = Folder::new();
    folder.refuses("velocity sphere", &["patch"]);
    folder.refuses("velocity myelinated --method wave", &["uniform, bare axon"]);
    folder.refuses("spontaneous squid", &["[noise]"]);
    let found = json("length-constant branch");
    assert!(found["length_constant_um"].is_null() && number(&found["input_resistance_ohm"]) > 0.0);
}

#[test]
fn a_node_that_stays_below_its_threshold_has_no_spike_and_is_no_origin() {
    let contact = |at: &str, current: f64| {
        format!(
            "{{ at = '{at}', distance = '1 mm', shape = 'biphasic', duration = '0.1 ms', current = '{current} uA' }}"
        )
    };
    let pair = |ua: f64| {
        let contacts = [contact("node 20", -ua), contact("25 mm", ua)].join(", ");
        let fibre = "myelinated.diameter = '10 um'\nrecord.at = ['node 20', 'node 22']";
        run(&format!("{fibre}\nelectrode = [{contacts}]"), "")
    };
    // Both nodes rise by over 25 mV.
    let weak = pair(112.0);
    assert!(trace(&weak, "v", 0).iter().any(|&v| v > -55.0));
    assert_eq!([0, 1].map(|place| weak.spike_times_ms(place).len()), [0, 0]);
    let strong = pair(115.0);
    assert_eq!([0, 1].map(|place| strong.spike_times_ms(place).len()), [1, 1]);
    assert_near(strong.summary().unwrap().origin_um.unwrap(), 22.0 * 1150.0, 1.0);
}
