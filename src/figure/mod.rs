//! Results as pictures and reports.

pub mod bench;
pub mod caption;
pub mod chart;
pub mod measures;
mod methods;
mod page;
pub mod report;
pub mod run;
pub mod sweep;
mod tables;
