//! Conduction velocity against radius, as a table, a figure and a power law.
//!
//! `cargo run --release --example velocity_against_radius`

use loligo::{Control, FigureFile, Model, SweepOptions, VelocityOptions};

fn main() -> loligo::Result<()> {
    let mut options = SweepOptions::default();
    options.vary = vec!["axon.radius=1um:500um:20:log".into()];
    options.outputs.data = Some("velocity.csv".into());
    options.outputs.figure = Some(FigureFile::new("velocity.png"));
    let sweep = Model::load("squid")?.sweep(&VelocityOptions::default(), &options, &Control::default())?;

    let radii = sweep.numbers("axon.radius_um").expect("the radius was varied");
    let velocities = sweep.numbers("velocity_m_per_s").expect("the velocity was measured");
    for (radius, velocity) in radii.iter().zip(velocities) {
        println!("{radius:8.2} um {velocity:8.3} m/s");
    }
    if let Some(law) = sweep.power_law() {
        println!("the velocity goes as the radius to the power {:.4}", law.exponent);
    }
    Ok(())
}
