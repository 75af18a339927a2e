//! Not working out again what was just worked out for the node before.

/// The last result of a costly calculation. Neighbouring nodes mostly have the same membrane and the same
/// voltage, so a walk along a mesh seldom needs a new one.
#[derive(Debug)]
pub struct Memo<Key, Value> {
    last: Option<(Key, Value)>,
}

impl<Key: PartialEq, Value> Memo<Key, Value> {
    /// A memo that knows nothing yet.
    pub fn empty() -> Self {
        Memo { last: None }
    }

    /// The value for `key`. It is calculated unless the last call had the same key.
    #[inline]
    pub fn get(&mut self, key: Key, calculate: impl FnOnce() -> Value) -> &Value {
        if self.last.as_ref().is_some_and(|(last_key, _)| *last_key != key) {
            self.last = None;
        }
        let (_, value) = self.last.get_or_insert_with(|| (key, calculate()));
        value
    }
}
