//! Recent results, in a fixed amount of memory.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

/// Each key has one slot, from which it puts out any other.
pub struct Memo<K, V> {
    slots: RefCell<Vec<Slot<K, V>>>,
}

type Slot<K, V> = Option<Box<(K, V)>>;

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn with_slots(count: usize) -> Self {
        Self { slots: RefCell::new(std::iter::repeat_with(|| None).take(count).collect()) }
    }

    fn slot_of(&self, key: &K) -> usize {
        FxBuildHasher.hash_one(key) as usize % self.slots.borrow().len()
    }

    pub fn get(&self, key: &K) -> Option<V> {
        let slots = self.slots.borrow();
        let (own_key, value) = slots[self.slot_of(key)].as_deref()?;
        if own_key == key { Some(value.clone()) } else { None }
    }

    pub fn insert(&self, key: K, value: V) {
        let slot = self.slot_of(&key);
        self.slots.borrow_mut()[slot] = Some(Box::new((key, value)));
    }

    pub fn get_or_make(&self, key: K, make: impl FnOnce() -> V) -> V {
        self.get(&key).unwrap_or_else(|| {
            let value = make();
            self.insert(key, value.clone());
            value
        })
    }
}
