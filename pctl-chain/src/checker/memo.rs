//! Results that are kept for the operators that share them, within a limit on memory.

use std::cell::{Cell, RefCell};
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::limits::MAX_BYTES;

pub(super) struct Memo<K, V> {
    entries: RefCell<FxHashMap<K, V>>,
    bytes: Cell<usize>,
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub(super) fn new() -> Self {
        Self {
            entries: RefCell::default(),
            bytes: Cell::new(0),
        }
    }

    pub(super) fn get(&self, key: &K) -> Option<V> {
        self.entries.borrow().get(key).cloned()
    }

    /// Keeps an entry of so many `bytes`, and forgets all others if they take too much room.
    pub(super) fn insert(&self, key: K, value: &V, bytes: usize) {
        if self.bytes.get() + bytes > MAX_BYTES / 4 {
            self.entries.take();
            self.bytes.set(0);
        }
        self.bytes.set(self.bytes.get() + bytes);
        self.entries.borrow_mut().insert(key, value.clone());
    }
}
