//! The fast solver against plain ones, on every instruction set that this processor has.

use crate::formats::input::model::{Document, Files};
use crate::mesh::operator::Operator;
use crate::mesh::{Grid, Mesh};
use crate::model::Model;
use crate::model::membrane::FIRST_GATE;
use crate::simulation::{Cell, Simulation};
use crate::solver::{Cable, InstructionSet};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn model(text: &str) -> Model {
    Document::parse("test", text, Files::default()).unwrap().build().unwrap().model
}

/// Crank-Nicolson on an unbranched cable with ohmic channels: one node at a time, library
/// exponentials and Thomas's algorithm. A steady `current` goes into node 0.
fn scalar_run(cell: &Cell, current: f64, dt: f64, steps: usize) -> Vec<Vec<f64>> {
    let (mesh, n) = (&cell.mesh, cell.mesh.len());
    let mut states: Vec<Vec<f64>> = (0..n).map(|i| mesh.membrane(i).steady_state(cell.rest.voltage(i))).collect();
    // The first step, after the current jumps, is two backward-Euler half steps.
    let solves = [(0.5 * dt, 1.0), (0.0, 1.0)].into_iter().chain((1..steps).map(|_| (dt, 2.0)));
    for (gate_time, reach) in solves {
        let (mut diagonal, mut rhs) = (vec![0.0; n], vec![0.0; n]);
        for (i, state) in states.iter_mut().enumerate() {
            let membrane = mesh.membrane(i);
            for (gate, j) in membrane.gates().zip(FIRST_GATE..) {
                state[j] = gate.relax(state[j], state[0], 0.0, gate_time);
            }
            let own = mesh.area[i] * (2.0 * membrane.capacitance / dt + membrane.chord_conductance(state));
            diagonal[i] = own + mesh.axial[i] + mesh.axial.get(i + 1).unwrap_or(&0.0);
            rhs[i] = own * state[0] - mesh.area[i] * membrane.current(state) + if i == 0 { current } else { 0.0 };
        }
        for i in 1..n {
            let factor = mesh.axial[i] / diagonal[i - 1];
            diagonal[i] -= factor * mesh.axial[i];
            rhs[i] += factor * rhs[i - 1];
        }
        for i in (0..n).rev() {
            rhs[i] = (rhs[i] + if i + 1 < n { mesh.axial[i + 1] * rhs[i + 1] } else { 0.0 }) / diagonal[i];
            states[i][0] += reach * (rhs[i] - states[i][0]);
        }
    }
    states
}

#[test]
fn every_instruction_set_follows_the_scalar_solver() {
    let equations = "[membrane]\nmodel = 'custom'\nchannels.na.use = 'squid-na'\nchannels.k.use = 'squid-k'\n\
                     channels.leak = { conductance = '0.3 mS/cm2', reversal = '-54.4 mV' }";
    let regions = "[[region]]\nfrom = '1 cm'\nto = '2 cm'\nradius = '300 um'\ntemperature = '10 degC'";
    // The long steps and the strong current leave the range of the short polynomials and of the tables.
    let cases = [
        ("", 3.0, 0.005),
        ("", 3.0, 0.1),
        ("", 300.0, 0.01),
        (equations, 3.0, 0.005),
        (equations, 300.0, 0.1),
        (regions, 3.0, 0.005),
    ];
    for (more, current, dt) in cases.into_iter().chain([("membrane.model = 'connor-stevens'", 10.0, 0.005)]) {
        let text = format!(
            "temperature = '18.5 degC'\naxon = {{ radius = ['238 um', '200 um'], length = '4 cm' }}\n\
             stimulus = [{{ current = '{current} uA' }}]\n{more}"
        );
        let cell = Cell::new(model(&text), &Grid::new(0.013)).unwrap();
        let steps = (1.6 / dt) as usize;
        let expected = scalar_run(&cell, current, dt, steps);
        assert!(expected[100..].iter().any(|state| state[0] > 0.0), "no spike in {text}");
        for set in InstructionSet::available() {
            let mut simulation = Simulation::on(&cell, dt, 0, set);
            (0..steps).for_each(|_| simulation.step().unwrap());
            let miss = expected
                .iter()
                .enumerate()
                .map(|(i, state)| (simulation.voltage(i) - state[0]).abs())
                .fold(0.0, f64::max);
            assert!(miss < 1e-4, "{} misses by {miss} mV on {text}", set.name);
        }
    }
}

/// One backward-Euler solve from random voltages leaves no residual under the sparse operator.
fn check_solve(mesh: &Mesh, random: &mut Random) {
    const LENGTH: f64 = 0.01;
    let before: Vec<f64> = (0..mesh.len()).map(|_| random.random_range(-100.0..50.0)).collect();
    for set in InstructionSet::available() {
        let mut cable = Cable::new(mesh, &mesh.axial, &|node| before[node], 0, set);
        cable.solve(LENGTH, 0.0, false).unwrap();
        let after: Vec<f64> = (0..mesh.len()).map(|node| cable.voltage(node)).collect();
        for (i, outflow) in Operator::new(&mesh.parent, &mesh.axial).apply(&after).into_iter().enumerate() {
            let (membrane, area) = (mesh.membrane(i), mesh.area[i]);
            let own =
                area * (membrane.capacitance * (after[i] - before[i]) / LENGTH + membrane.steady_current(after[i]));
            assert!((own + outflow).abs() < 1e-6 * area / LENGTH, "{}: node {i} of {}", set.name, mesh.len());
        }
    }
}

#[test]
fn the_fast_solve_satisfies_the_sparse_operator_at_every_size() {
    let mut random = Random::seed_from_u64(1);
    check_solve(
        &Mesh::new(&model("patch.area = '1 um2'\nmembrane.model = 'passive'"), &Grid::new(1.0)).unwrap(),
        &mut random,
    );
    let taper = model("axon = { radius = ['200 um', '20 um'], length = '1 cm' }\nmembrane.model = 'passive'");
    // A tile holds up to 2048 nodes.
    for size in (1..700).chain((700..9000).step_by(131)).chain(2044..2052).chain([40_000]) {
        let mesh = Mesh::new(&taper, &Grid { refinement: size, ..Grid::new(100.0) }).unwrap();
        assert_eq!(mesh.len(), size + 1);
        check_solve(&mesh, &mut random);
    }
}

#[test]
fn the_fast_solve_satisfies_the_sparse_operator_on_random_trees() {
    let mut random = Random::seed_from_u64(2);
    for _ in 0..150 {
        let mut text = "membrane.model = 'passive'\naxon = { radius = '5 um', length = '300 um' }\n".to_owned();
        for i in 0..random.random_range(1..60) {
            let parent = Some(random.random_range(0..=i))
                .filter(|&parent| parent < i)
                .map_or("axon".into(), |parent| format!("b{parent}"));
            let (length, radius) = (random.random_range(0.0f64..7.0).exp(), random.random_range(0.2..8.0));
            text += &format!(
                "[[branch]]\nname = 'b{i}'\nparent = '{parent}'\nlength = '{length} um'\nradius = '{radius} um'\n"
            );
        }
        check_solve(&Mesh::new(&model(&text), &Grid::new(random.random_range(3e-4..1e-2))).unwrap(), &mut random);
    }
}
