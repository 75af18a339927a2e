//! The names of a reconstruction's sections.

use crate::model::geometry::SOMA;
use std::collections::HashMap;

/// How many sections of each SWC type have been named.
#[derive(Default)]
pub struct SectionNames(HashMap<i64, usize>);

/// `soma`, `axon`, `dend`, `apic`, or such as `type7`.
pub fn name_of_type(swc_type: i64) -> String {
    match swc_type {
        SOMA => "soma".into(),
        2 => "axon".into(),
        3 => "dend".into(),
        4 => "apic".into(),
        _ => format!("type{swc_type}"),
    }
}

impl SectionNames {
    /// The name of the next section of this type: `soma`, `soma1`, `axon0`, `dend0`, `apic0`, `type7_0` and so on.
    pub fn next(&mut self, swc_type: i64) -> String {
        let count = self.0.entry(swc_type).or_insert(0);
        let (name, number) = (name_of_type(swc_type), *count);
        *count += 1;
        match swc_type {
            SOMA if number == 0 => name,
            SOMA..=4 => format!("{name}{number}"),
            _ => format!("{name}_{number}"),
        }
    }
}
