//! A fibre's size may be given as a radius or as a diameter. Figures convert between the two.

/// What a value must be multiplied by to give a diameter, if `name` is of a radius or a diameter.
pub fn diameters_per_unit(name: &str) -> Option<f64> {
    let name = name.to_lowercase();
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    words.find_map(|word| match word {
        "radius" | "radii" | "r" => Some(2.0),
        "diameter" | "diameters" | "diam" | "dia" | "d" => Some(1.0),
        _ => None,
    })
}
