//! The tests, sorted by what they claim. They use the library's facade and the real binary.

mod analytic;
mod channels;
mod command_line;
mod convergence;
mod error_bars;
mod fibres;
mod figures;
mod input;
mod ions;
mod layers;
mod library;
mod measures;
mod neuroml;
mod nmodl;
mod noise;
mod other_programs;
mod properties;
mod reconstructions;
mod reference;
mod schemes;
mod storage;
mod support;
mod sweeps;
mod unusual;
