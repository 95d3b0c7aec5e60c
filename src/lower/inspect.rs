//! `?`, `#`, `--trace` and `--dump-memory`. The runtime can list any storage, so all that these need is to be
//! told where the source has its pointer.

use super::Lowerer;
use super::memory::step_table;
use crate::ir::{Inspection, Loop, Offset};
use crate::lir::runtime::{self, Routine};
use crate::lir::{Comparison, Op, POINTER, Type, Value};
use crate::source::Pos;

impl Lowerer<'_> {
    pub(super) fn inspect(&mut self, what: Inspection, cell: &Offset, at: Pos) {
        let (routine, mut arguments): (Routine, Vec<Value>) = match what {
            Inspection::Position => (runtime::SHOW_POSITION, Vec::new()),
            Inspection::Cell => (runtime::SHOW_CELL, Vec::new()),
            Inspection::Dump => (runtime::DUMP, Vec::new()),
            Inspection::Trace => {
                let location = self.source.locate(at);
                let command = self.source.char_at(at).map_or(0, u32::from);
                let numbers = [location.line, location.column, command];
                (runtime::TRACE, numbers.map(|n| Value::index(n.into())).into())
            }
        };
        if matches!(what, Inspection::Cell | Inspection::Trace) {
            arguments.push(self.load(cell).to(Type::Index));
        }
        self.look_at(cell);
        self.code.call(routine, arguments);
        self.code.call(runtime::LOOK_AWAY, []);
    }

    fn look_at(&mut self, cell: &Offset) {
        self.code.save_registers();
        let step = step_table(&mut self.code, cell);
        self.code.call(runtime::LOOK_AT, [POINTER.get(), step]);
    }

    /// Call this wherever the program may end with the source's pointer on `cell`.
    pub(super) fn prepare_to_draw(&mut self, cell: &Offset) {
        if self.settings.dumps_memory {
            self.look_at(cell);
        }
    }

    /// The result of a call during which the program may be stopped.
    pub(super) fn waiting_at(&mut self, cell: &Offset, call: Value) -> Value {
        if !self.settings.dumps_memory {
            return call;
        }
        self.look_at(cell);
        let result = self.code.keep(call);
        self.code.call(runtime::LOOK_AWAY, []);
        result.get()
    }

    /// Memory can only be drawn where it is up to date, so a loop looks for a request to stop before each test.
    /// A plain walk need not: it either ends or comes to the edge of its storage.
    pub(super) fn heed_requests_to_stop(&mut self, repeat: &Loop) {
        if !self.settings.dumps_memory || (self.memory.watches_walks() && repeat.is_plain_walk()) {
            return;
        }
        let stop = self.nested(|this| {
            this.save_promoted(|_| true);
            this.look_at(&repeat.cell);
            this.code.call(runtime::STOP, []);
        });
        let is_asked = runtime::IS_ASKED_TO_STOP.call([]).is(Comparison::NotEqual, 0);
        self.code.emit(Op::when(is_asked.rarely(), stop));
    }
}
