//! Joining phrases as English does.

/// `items` as a list in a sentence: `a, b and c`.
pub fn list_in_words(items: &[String]) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
