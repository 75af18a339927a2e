//! The solve in strips, against the sparse operator.

use super::read_model;
use crate::mesh::operator::AxialOperator;
use crate::mesh::{Grid, Mesh};
use crate::solver::{InstructionSet, Integration, Start, TiledCable};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// One backward-Euler solve of a passive mesh, from random voltages, leaves no residual under the sparse operator.
fn check_solve(mesh: &Mesh, random: &mut Random) {
    /// The length of the solve, in ms.
    const LENGTH: f64 = 0.01;
    let before: Vec<f64> = (0..mesh.len()).map(|_| random.random_range(-100.0..50.0)).collect();
    for set in InstructionSet::available() {
        let start = Start {
            voltage: &|node| before[node],
            periaxonal_potential: &|_| 0.0,
            is_steady: true,
            state: None,
            concentrations: &[],
        };
        let mut cable = TiledCable::new(mesh, &start, 0, set);
        cable.solve(Integration::BackwardEuler, LENGTH, 0.0).unwrap();
        let after: Vec<f64> = (0..mesh.len()).map(|node| cable.voltage(node)).collect();
        let outflow = AxialOperator::of_tree(&mesh.parent, &mesh.axial).outflow(&after);
        for node in 0..mesh.len() {
            let membrane = mesh.membrane(node);
            let capacitive = membrane.capacitance * (after[node] - before[node]) / LENGTH;
            let residual = mesh.area[node] * (capacitive + membrane.steady_current(after[node])) + outflow[node];
            assert!(residual.abs() < 1e-6 * mesh.area[node] / LENGTH, "{}: node {node} of {}", set.name, mesh.len());
        }
    }
}

#[test]
fn the_fast_solve_satisfies_the_sparse_operator_at_every_size() {
    let mut random = Random::seed_from_u64(1);
    let patch = read_model("patch.area = '1 um2'\nmembrane.model = 'passive'");
    check_solve(&Mesh::new(&patch, &Grid::new(1.0)).unwrap(), &mut random);

    let taper = read_model("axon = { radius = ['200 um', '20 um'], length = '1 cm' }\nmembrane.model = 'passive'");
    // A tile holds up to 2048 nodes.
    for intervals in (1..700).chain((700..9000).step_by(131)).chain(2044..2052).chain([40_000]) {
        let mesh = Mesh::new(&taper, &Grid { refinement: intervals, ..Grid::new(100.0) }).unwrap();
        assert_eq!(mesh.len(), intervals + 1);
        check_solve(&mesh, &mut random);
    }
}

/// The text of a passive tree, in which each branch hangs from the axon or from an earlier branch.
fn random_tree(random: &mut Random) -> String {
    let mut text = "membrane.model = 'passive'\naxon = { radius = '5 um', length = '300 um' }\n".to_owned();
    for branch in 0..random.random_range(1..60) {
        let drawn = random.random_range(0..=branch);
        let parent = if drawn < branch { format!("b{drawn}") } else { "axon".to_owned() };
        let length = random.random_range(0.0f64..7.0).exp();
        let radius = random.random_range(0.2..8.0);
        text += &format!(
            "[[branch]]\nname = 'b{branch}'\nparent = '{parent}'\nlength = '{length} um'\nradius = '{radius} um'\n"
        );
    }
    text
}

#[test]
fn the_fast_solve_satisfies_the_sparse_operator_on_random_trees() {
    let mut random = Random::seed_from_u64(2);
    for _ in 0..150 {
        let tree = read_model(&random_tree(&mut random));
        let grid = Grid::new(random.random_range(3e-4..1e-2));
        check_solve(&Mesh::new(&tree, &grid).unwrap(), &mut random);
    }
}
