//! The compiled part of the Python package: arguments in, one call to the library, results out.

mod bench;
mod datasets;
mod drawing;
mod functions;
mod job;
mod lab;
mod model;
mod open_sweep;
mod options;
mod printed;
mod running_cell;

#[pyo3::pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::bench::bench;
    #[pymodule_export]
    use super::drawing::Drawing;
    #[pymodule_export]
    use super::functions::{command_line, merge, model_schema, options_of, plot, preset_text, presets};
    #[pymodule_export]
    use super::functions::{convert, power_laws, read_groups, read_table, save, units};
    #[pymodule_export]
    use super::lab::Lab;
    #[pymodule_export]
    use super::model::{Model, load, model_of, parse, report, unpack};

    #[pymodule_export]
    use super::open_sweep::OpenSweep;
    #[pymodule_export]
    use super::running_cell::RunningCell;

    #[pymodule_init]
    fn start(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic becomes an exception, and prints nothing. The hook is this module's own, and touches no other.
        std::panic::set_hook(Box::new(|_| {}));
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
