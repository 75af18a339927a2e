//! Numbers as decimal text: exactly, to some significant figures, or to the place that an error allows.

/// `value` times ten to the `power`, as a person would work it: 0.0238 gives 238, not 238.00000000000003.
pub fn times_power_of_ten(value: f64, power: i32) -> f64 {
    if power == 0 || !value.is_finite() {
        return value;
    }
    exact_digits(value, power).parse().unwrap_or(f64::NAN)
}

/// The shortest digits that give `value`, with the decimal point moved `power` places to the right.
/// Zero and infinity are written with no sign.
pub fn exact_digits(value: f64, power: i32) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.abs().to_string();
    }
    let scientific = format!("{:e}", value.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let magnitude = place_decimal_point(mantissa, exponent + power);
    if value < 0.0 { format!("-{magnitude}") } else { magnitude }
}

/// Writes `mantissa`, which has one digit before its point, times ten to the `exponent`.
fn place_decimal_point(mantissa: &str, exponent: i32) -> String {
    /// Numbers from 0.00001 to 99999999 are written with no exponent.
    const WRITTEN_OUT: std::ops::Range<i32> = -5..8;

    if !WRITTEN_OUT.contains(&exponent) {
        return format!("{mantissa}e{exponent}");
    }
    let digits = mantissa.replace('.', "");
    if exponent < 0 {
        let leading_zeros = "0".repeat(exponent.unsigned_abs() as usize - 1);
        return format!("0.{leading_zeros}{digits}");
    }
    let whole_digits = exponent as usize + 1;
    if digits.len() <= whole_digits {
        // A whole number, filled up with zeros on the right.
        return format!("{digits:0<whole_digits$}");
    }
    let (whole, decimals) = digits.split_at(whole_digits);
    format!("{whole}.{decimals}")
}

/// `value` to at most `count` significant figures.
pub fn significant_figures(value: f64, count: usize) -> String {
    let decimals = count - 1;
    let rounded = format!("{value:.decimals$e}").parse().unwrap_or(value);
    exact_digits(rounded, 0)
}

/// `18.7321 ± 0.0003`: the error rounded up to one figure (two if it starts with 1), and the value to the same place.
pub fn with_error(value: f64, error: f64) -> String {
    const FIGURES_WITHOUT_ERROR: usize = 6;
    rounded_with_error(value, error)
        .map_or_else(|| significant_figures(value, FIGURES_WITHOUT_ERROR), |both| both.join(" ± "))
}

/// The two numbers of [`with_error`], if there is an error.
pub fn rounded_with_error(value: f64, error: f64) -> Option<[String; 2]> {
    const MOST_DECIMALS: f64 = 15.0;
    /// Keeps rounding error from raising an error that is already a whole number of last places.
    const SLACK: f64 = 1e-9;

    let has_error = error > 0.0 && error.is_finite();
    if !has_error {
        return None;
    }
    // Halving takes an error that starts with 1 into the decade below, which gives it its second figure.
    let last_power = (error / 2.0).log10().floor();
    let decimals = (-last_power).clamp(0.0, MOST_DECIMALS) as usize;
    let last_place = 10f64.powf(last_power.max(-MOST_DECIMALS));
    let rounded_error = (error / last_place - SLACK).ceil().max(1.0) * last_place;
    let value = if last_power > 0.0 { (value / last_place).round() * last_place } else { value };
    Some([value, rounded_error].map(|number| format!("{number:.decimals$}")))
}
