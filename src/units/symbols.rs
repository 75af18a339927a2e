//! Unit expressions such as `uF/cm^2`, `Ohm-cm` and `mS cm-2`.

/// Powers of the metre, second, volt, ampere and mole.
type Powers = [i32; 5];

/// A unit as `factor` times ten to the `scale` times a product of SI units.
#[derive(Debug, Clone, Copy)]
pub struct SiProduct {
    pub powers: Powers,
    pub scale: i32,
    pub factor: f64,
}

/// Spellings, powers and scale of the units that take a prefix. Symbols are case-sensitive on the
/// first reading; words never are.
const BASES: [(&[&str], Powers, i32); 11] = [
    (&["m", "meter", "metre"], [1, 0, 0, 0, 0], 0),
    (&["s", "sec", "second"], [0, 1, 0, 0, 0], 0),
    (&["Hz", "hertz"], [0, -1, 0, 0, 0], 0),
    (&["V", "volt"], [0, 0, 1, 0, 0], 0),
    (&["A", "amp", "ampere"], [0, 0, 0, 1, 0], 0),
    (&["ohm", "\u{3a9}", "\u{2126}"], [0, 0, 1, -1, 0], 0),
    (&["S", "mho", "siemens"], [0, 0, -1, 1, 0], 0),
    (&["F", "farad"], [0, 1, -1, 1, 0], 0),
    (&["M", "molar"], [-3, 0, 0, 0, 1], 3),
    (&["mol", "mole"], [0, 0, 0, 0, 1], 0),
    (&["l", "L", "liter", "litre"], [3, 0, 0, 0, 0], -3),
];

/// Milli stands before mega, so that `MV` and `MS/CM2`, typed in capitals, read as milli.
const PREFIXES: [(&[&str], i32); 10] = [
    (&[""], 0),
    (&["m", "milli"], -3),
    (&["u", "micro"], -6),
    (&["c", "centi"], -2),
    (&["n", "nano"], -9),
    (&["p", "pico"], -12),
    (&["k", "kilo"], 3),
    (&["d", "deci"], -1),
    (&["M", "mega"], 6),
    (&["G", "giga"], 9),
];

fn spelled(typed: &str, names: &[&str], exact_case: bool) -> bool {
    names.iter().any(|&name| match name.is_ascii() && name.len() > 2 {
        true => [typed, typed.trim_end_matches(['s', 'S'])].iter().any(|t| t.eq_ignore_ascii_case(name)),
        false => typed == name || (!exact_case && typed.eq_ignore_ascii_case(name)),
    })
}

impl SiProduct {
    const ONE: SiProduct = SiProduct { powers: [0; 5], scale: 0, factor: 1.0 };

    /// Every meaning of one word.
    fn of_word(word: &str, exact_case: bool) -> Vec<SiProduct> {
        if spelled(word, &["micron"], false) {
            return vec![SiProduct { powers: BASES[0].1, scale: -6, factor: 1.0 }];
        }
        if spelled(word, &["min", "minute"], false) {
            return vec![SiProduct { powers: BASES[1].1, scale: 0, factor: 60.0 }];
        }
        let mut found = Vec::new();
        for (prefixes, prefix_scale) in PREFIXES {
            for (cut, _) in word.char_indices().take(6) {
                if !spelled(&word[..cut], prefixes, exact_case) {
                    continue;
                }
                // Mega and giga are only met with on ohms and hertz; elsewhere a capital M is a slip for milli.
                let bases = BASES.iter().filter(|b| prefix_scale < 6 || matches!(b.0[0], "ohm" | "Hz"));
                for (_, powers, scale) in bases.filter(|b| spelled(&word[cut..], b.0, exact_case)) {
                    found.push(SiProduct { powers: *powers, scale: scale + prefix_scale, factor: 1.0 });
                }
            }
        }
        found
    }

    fn times(self, other: SiProduct, power: i32) -> SiProduct {
        SiProduct {
            powers: std::array::from_fn(|i| self.powers[i] + power * other.powers[i]),
            scale: self.scale + power * other.scale,
            factor: self.factor * other.factor.powi(power),
        }
    }

    /// Every meaning of `text`, likeliest first.
    pub fn readings(text: &str, exact_case: bool) -> Vec<SiProduct> {
        let Some(words) = words(text) else { return Vec::new() };
        words.iter().fold(vec![SiProduct::ONE], |so_far, (word, power)| {
            let meanings = SiProduct::of_word(word, exact_case);
            so_far.iter().flat_map(|left| meanings.iter().map(|&right| left.times(right, *power))).collect()
        })
    }
}

/// The words of a unit with their powers. Whatever follows a slash divides.
fn words(text: &str) -> Option<Vec<(String, i32)>> {
    const MOST_WORDS: usize = 4;
    let text = text.replace("**", "^").replace('⁻', "-").replace('¹', "1").replace('²', "2").replace('³', "3");
    let mut rest = text.strip_prefix("1/").map_or(text.as_str(), |_| &text[1..]);
    let (mut words, mut sign) = (Vec::new(), 1);
    while let Some(c) = rest.chars().next() {
        if !c.is_alphabetic() {
            match c {
                '/' => sign = -1,
                ' ' | '*' | '·' | '⋅' | '•' | '×' | '.' | '-' | '_' | '(' | ')' => {}
                _ => return None,
            }
            rest = &rest[c.len_utf8()..];
            continue;
        }
        // An omega ends its word, so that `Ωcm` is two.
        let end = rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len());
        let omega = rest[..end].char_indices().find(|(_, c)| matches!(c, '\u{3a9}' | '\u{2126}'));
        let (word, after) = rest.split_at(omega.map_or(end, |(at, c)| at + c.len_utf8()));
        let tail = after.strip_prefix('^').unwrap_or(after);
        let (negative, digits) = tail.strip_prefix('-').map_or((1, tail), |digits| (-1, digits));
        let (power, after) = match digits.bytes().next() {
            Some(digit @ b'1'..=b'3') => (negative * i32::from(digit - b'0'), &digits[1..]),
            _ => (1, after),
        };
        rest = after;
        if word == "per" {
            sign = -1;
        } else {
            words.push((word.to_owned(), sign * power));
        }
        if words.len() > MOST_WORDS {
            return None;
        }
    }
    Some(words).filter(|words| !words.is_empty())
}

/// Whether `unit` is kelvin, if it is a unit of temperature.
pub fn temperature(unit: &str) -> Option<bool> {
    let name = unit.to_lowercase().replace([' ', '°', 'º', '˚', '_', '.'], "");
    match name.trim_start_matches("degrees").trim_start_matches("degree").trim_start_matches("deg") {
        "c" | "celsius" | "℃" => Some(false),
        "k" | "kelvin" => Some(true),
        _ => None,
    }
}
