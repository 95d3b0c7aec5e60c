//! Says which of the runtime's registers a program keeps in variables.

use super::memory::{Memory, visited};
use crate::lir::runtime::Register;
use crate::storage::{Storage, StoragePlan};

pub struct Registers {
    /// Each function has these in the variables that follow the pointer.
    pub cached: Vec<Register>,
    /// Those that describe the current tape, and so must be handed over at a call.
    pub live: Vec<Register>,
    /// A visit changes the strides in their variables alone, so a program with visits must save those before a call too.
    has_visits: bool,
}

impl Registers {
    pub fn new(
        plan: &StoragePlan,
        memory: &dyn Memory,
        tracked_axes: usize,
        counts_down: bool,
    ) -> Self {
        let kinds = plan.inner_tapes.all();
        let has_visits = !kinds.is_empty();
        let mut live = match &plan.storage {
            Storage::Window { layout, .. } if has_visits => visited::registers(layout.rank()),
            _ => memory.registers(),
        };
        live.extend((0..tracked_axes).map(Register::Grid));
        if plan.counted_statements > 0 && !memory.is_sparse() {
            live.push(Register::Filled);
        }
        let mut cached = live.clone();
        cached.extend(counts_down.then_some(Register::Countdown));
        for kind in kinds {
            let count = kind.is_counted.then_some(Register::Filled);
            for register in visited::registers(kind.layout.rank()).into_iter().chain(count) {
                if !cached.contains(&register) {
                    cached.push(register);
                }
            }
        }
        Self { cached, live, has_visits }
    }

    /// Whether its variable is stored before a call.
    pub fn is_saved(&self, register: Register) -> bool {
        self.has_visits || !matches!(register, Register::Stride(_))
    }

    /// The countdown belongs to no tape, and is always live.
    pub fn live_in_variables(&self) -> impl Iterator<Item = Register> {
        self.live
            .iter()
            .copied()
            .chain([Register::Countdown])
            .filter(|register| self.cached.contains(register))
    }
}
