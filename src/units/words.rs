//! Splitting a unit such as `uF/cm^2`, `Ohm-cm` or `mS cm-2` into its words and their powers.

/// No unit has more words than this.
const MOST_WORDS: usize = 4;
/// What may stand between two words that multiply.
const SEPARATORS: [char; 11] = [' ', '*', '·', '⋅', '•', '×', '.', '-', '_', '(', ')'];
/// The Greek capital omega and the ohm sign.
const OMEGAS: [char; 2] = ['\u{3a9}', '\u{2126}'];

/// One factor of a unit. In `uF/cm2`, the second is `cm` to the power -2.
pub struct Word {
    pub text: String,
    pub power: i32,
}

/// The words of a unit; `None` if `text` has not the form of one. All that follows a slash or `per` divides.
pub fn split_words(text: &str) -> Option<Vec<Word>> {
    let text = with_plain_powers(text);
    // The 1 of `1/ms` says nothing.
    let mut rest = if text.starts_with("1/") { &text[1..] } else { &text[..] };
    let mut words = Vec::new();
    let mut sign = 1;
    while let Some(next) = rest.chars().next() {
        if next.is_alphabetic() {
            let (word, after_word) = split_word(rest);
            let (power, after_power) = split_power(after_word).unwrap_or((1, after_word));
            rest = after_power;
            if word == "per" {
                sign = -1;
            } else {
                words.push(Word { text: word.to_owned(), power: sign * power });
            }
        } else if next == '/' {
            sign = -1;
            rest = &rest[1..];
        } else {
            rest = rest.strip_prefix(SEPARATORS)?;
        }
    }
    if words.is_empty() || words.len() > MOST_WORDS { None } else { Some(words) }
}

/// `text` with superscripts as plain digits and signs, and `**` as `^`.
fn with_plain_powers(text: &str) -> String {
    text.replace("**", "^").replace('⁻', "-").replace('¹', "1").replace('²', "2").replace('³', "3")
}

/// Splits `text` after its first word. An omega ends its word, so that `Ωcm` is two.
fn split_word(text: &str) -> (&str, &str) {
    for (index, c) in text.char_indices() {
        if !c.is_alphabetic() {
            return text.split_at(index);
        }
        if OMEGAS.contains(&c) {
            return text.split_at(index + c.len_utf8());
        }
    }
    (text, "")
}

/// The power from -3 to 3, such as `2`, `^2` or `-2`, with which `text` starts, and the text that follows it.
fn split_power(text: &str) -> Option<(i32, &str)> {
    let signed = text.strip_prefix('^').unwrap_or(text);
    let sign = if signed.starts_with('-') { -1 } else { 1 };
    let unsigned = signed.strip_prefix('-').unwrap_or(signed);
    match unsigned.bytes().next() {
        Some(digit @ b'1'..=b'3') => Some((sign * i32::from(digit - b'0'), &unsigned[1..])),
        _ => None,
    }
}
