//! A file that is being imported, and the paths of those that it includes.

use std::sync::Arc;

#[derive(Clone)]
pub struct Source {
    /// Its path from the model's folder.
    pub name: String,
    pub text: Arc<String>,
}

/// The path `written` in the file `including`, with each `.` and `..` resolved, so that one file has one name.
pub fn path_beside(including: &str, written: &str) -> String {
    let folder =
        including.rfind(['/', '\\']).filter(|_| !written.starts_with('/')).map_or("", |end| &including[..=end]);
    let whole = format!("{folder}{written}");
    let mut parts: Vec<&str> = Vec::new();
    for part in whole.split(['/', '\\']) {
        match (part, parts.last()) {
            (".", _) => {}
            ("..", Some(&last)) if last != ".." && !last.is_empty() => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
