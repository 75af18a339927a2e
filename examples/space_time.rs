//! A spike in the squid's giant axon, stored as HDF5, drawn, and read back.
//!
//! `cargo run --release --example space_time`

use loligo::{Control, FigureFile, Model, Recording, RunOptions};

fn main() -> loligo::Result<()> {
    let mut options = RunOptions::default();
    options.outputs.data = Some("squid.h5".into());
    options.outputs.figure = Some(FigureFile::new("squid.png"));
    let summary = Model::load("squid")?.simulate(&options, &Control::default())?;
    println!("{}", summary.explanation);

    let recording = Recording::open("squid.h5")?;
    let middle = recording.x_um().len() / 2;
    println!("spikes at {} um: {:?} ms", recording.x_um()[middle], recording.spike_times_ms(middle));
    Ok(())
}
