//! Recent results, in a bounded amount of memory.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

/// Most programs are small, and would spend longer on making and freeing a full table than on any pass.
const FIRST_SLOTS: usize = 64;
const GROWTH: usize = 8;

/// Each key has one slot, from which it puts out any other.
pub struct Memo<K, V> {
    slots: RefCell<Vec<Slot<K, V>>>,
    most_slots: usize,
    insertions: Cell<usize>,
}

type Slot<K, V> = Option<Box<(K, V)>>;

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn with_slots(most_slots: usize) -> Self {
        let slots = RefCell::new(Self::empty_slots(FIRST_SLOTS.min(most_slots)));
        Self { slots, most_slots, insertions: Cell::new(0) }
    }

    fn empty_slots(count: usize) -> Vec<Slot<K, V>> {
        std::iter::repeat_with(|| None).take(count).collect()
    }

    /// Until the table has all its slots, it is kept sparse enough that few keys are put out.
    fn grow_if_crowded(&self) {
        let count = self.slots.borrow().len();
        if count == self.most_slots || self.insertions.get() < count / GROWTH {
            return;
        }
        let old = self.slots.replace(Self::empty_slots((count * GROWTH).min(self.most_slots)));
        for entry in old.into_iter().flatten() {
            let slot = self.slot_of(&entry.0);
            self.slots.borrow_mut()[slot] = Some(entry);
        }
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
        self.insertions.set(self.insertions.get().saturating_add(1));
        self.grow_if_crowded();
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
