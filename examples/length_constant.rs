//! The length constant of the squid's giant axon, by theory and by experiment.
//!
//! `cargo run --release --example length_constant`

use loligo::{Control, FigureFile, LengthConstantOptions, Model};

fn main() -> loligo::Result<()> {
    let model = Model::load("squid")?;
    let figure = FigureFile::new("decay.png");
    let found = model.measure_and_draw(&LengthConstantOptions::default(), &figure, &Control::default())?;

    match (found.length_constant_um, found.measured_length_constant_um) {
        (Some(theory), Some(measured)) => println!("{theory:.0} um in theory, and {measured:.0} um as measured"),
        _ => println!("{}", found.explanation),
    }
    Ok(())
}
