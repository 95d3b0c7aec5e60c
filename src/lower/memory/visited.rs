//! The windows of tapes that are visited. The runtime is called only to make a tape, to grow one or to free one.

use super::Emitter;
use super::tapes::{keep_coordinates, take_up};
use crate::lir::runtime::{self, Field, Register};
use crate::lir::{Comparison, Op, Operator, Place, Type, Value};
use crate::storage::Layout;
use crate::tuning::Threshold;

/// Until there are so many tapes, a blank one is kept for when it is filled again.
const MIN_TAPES_TO_FREE: Threshold = Threshold::new(1 << 12, 0..=3);

/// Returns the registers that describe a window of so many axes.
pub fn registers(rank: usize) -> Vec<Register> {
    let sides = (0..rank).flat_map(|axis| [Register::At(axis), Register::Extent(axis)]);
    sides.chain((1..rank).map(Register::Stride)).chain([Register::Window]).collect()
}

/// Returns the address of a blank tape.
pub fn new_tape(layout: &Layout) -> Value {
    let sizes = [layout.rank() as i64, layout.site_bytes, layout.cell_bytes];
    runtime::TAPE_NEW.call(sizes.map(Value::index))
}

/// Makes the tape at this address the current one.
pub fn begin(code: &mut Emitter, layout: &Layout, address: Value) {
    code.named("visit", |code| {
        let window = code.argument("address", address);
        take_up(code, layout, window);
    });
}

pub fn keep_place(code: &mut Emitter, layout: &Layout) {
    code.named("keep_place", |code| keep_coordinates(code, layout));
}

/// Returns a flag that is seldom true unless there are many tapes, and the current one is blank and has its pointer at
/// its origin.
pub fn is_worth_freeing(code: &mut Emitter) -> Value {
    let flag = code.keep(Value::Constant(Type::Bool, 0));
    let at = code.register(Register::At(0)).get();
    let coordinate = code.field(Field::Low(0)).get().plus(at);
    let cell = Place::at_pointer(code.cell).get().to(Type::Int(64)).to(Type::Index);
    let looks_new = coordinate.binary(Operator::Or, cell).is(Comparison::Equal, 0);
    let tapes = Place::Register(Register::Tapes).get();
    let is_crowded = tapes.is(Comparison::AtLeast, MIN_TAPES_TO_FREE.get() as u64);
    code.emit(Op::when(is_crowded, vec![flag.set(looks_new)]));
    flag.get().rarely()
}

/// Returns a test that frees the tape if it can, and says whether it has.
pub fn free_if_as_new(address: Value) -> Value {
    runtime::TAPE_FREE_IF_AS_NEW.call([address]).is(Comparison::NotEqual, 0)
}
