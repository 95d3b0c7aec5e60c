//! A function's operations as basic blocks. Variables are stack slots, which LLVM then promotes.

use inkwell::basic_block::BasicBlock;
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::debug_info::DIScope;
use inkwell::module::Module;
use inkwell::values::{BasicValue, FunctionValue, PointerValue};

use super::debug::Lines;
use super::{Job, pointers};
use crate::lir::runtime::THREAD_REGISTERS;
use crate::lir::{Function, Op, POINTER, Place, Value};
use crate::source::Location;

pub type Built<T> = Result<T, BuilderError>;

pub struct Emitter<'a, 'c> {
    pub job: &'a Job<'a>,
    pub context: &'c Context,
    pub llvm: &'a Module<'c>,
    pub builder: Builder<'c>,
    pub slots: Vec<PointerValue<'c>>,
    /// Where a library has found its thread's registers.
    pub own_registers: Option<PointerValue<'c>>,
    function: FunctionValue<'c>,
    lines: Option<(&'a Lines<'c>, DIScope<'c>)>,
}

pub fn define<'c>(
    job: &Job,
    context: &'c Context,
    llvm: &Module<'c>,
    value: FunctionValue<'c>,
    function: &Function,
    lines: Option<&Lines<'c>>,
) -> Built<()> {
    let lines = lines.map(|lines| (lines, lines.describe(value, function)));
    let builder = context.create_builder();
    let mut emitter = Emitter {
        job,
        context,
        llvm,
        builder,
        slots: Vec::new(),
        own_registers: None,
        function: value,
        lines,
    };
    emitter.builder.position_at_end(emitter.new_block("entry"));
    for variable in &function.variables {
        emitter.slots.push(emitter.builder.build_alloca(emitter.ty(variable.ty), &variable.name)?);
    }
    if let Some(pointer) = value.get_first_param() {
        emitter.builder.build_store(emitter.slots[POINTER.0], pointer)?;
    }
    emitter.mark(function.location);
    if job.module.library.is_some() {
        emitter.own_registers =
            Some(emitter.value(&THREAD_REGISTERS.call([]))?.into_pointer_value());
    }
    emitter.ops(&function.body, None)?;
    let result = match function.is_main() {
        true => context.i32_type().const_zero().into(),
        false => emitter.value(&POINTER.get())?,
    };
    emitter.builder.build_return(Some(&result)).map(drop)
}

impl<'c> Emitter<'_, 'c> {
    fn new_block(&self, name: &str) -> BasicBlock<'c> {
        self.context.append_basic_block(
            self.function,
            if self.job.module.is_for_reading { name } else { "" },
        )
    }

    fn mark(&self, at: Location) {
        if let Some((lines, scope)) = self.lines {
            self.builder.set_current_debug_location(lines.location(scope, at));
        }
    }

    /// Continues in `block`, which goes last so that unoptimised code falls through in source order.
    fn resume_in(&self, block: BasicBlock<'c>) {
        if let Some(last) = self.function.get_last_basic_block().filter(|last| *last != block) {
            _ = block.move_after(last);
        }
        self.builder.position_at_end(block);
    }

    /// `exit` is where a break goes.
    fn ops(&self, ops: &[Op], exit: Option<BasicBlock<'c>>) -> Built<()> {
        for op in ops {
            match op {
                Op::Set(place, value) => {
                    let value = self.value(value)?;
                    let address = self.address(place)?;
                    let address = pointers::pointing_to(&self.builder, value.get_type(), address)?;
                    let store = self.builder.build_store(address, value)?;
                    if matches!(place, Place::Register(register) if register.is_volatile()) {
                        _ = store.set_volatile(true);
                    }
                }
                Op::Do(call) => _ = self.value(call)?,
                Op::Touch => {
                    let cell = self.value(&Place::at_pointer(self.job.module.cell).get())?;
                    _ = cell.as_instruction_value().map(|load| load.set_volatile(true));
                }
                Op::If(test, then, otherwise) => {
                    let (yes, after) = (self.new_block("then"), self.new_block("after_if"));
                    let no = if otherwise.is_empty() { after } else { self.new_block("else") };
                    self.branch(test, yes, no)?;
                    self.arm(yes, then, exit, after)?;
                    if !otherwise.is_empty() {
                        self.arm(no, otherwise, exit, after)?;
                    }
                    self.resume_in(after);
                }
                Op::Switch(value, cases, otherwise) => self.switch(value, cases, otherwise)?,
                Op::While(test, body) => {
                    let (head, after) = self.start_loop()?;
                    let inside = self.new_block("body");
                    self.branch(test, inside, after)?;
                    self.arm(inside, body, Some(after), head)?;
                    self.resume_in(after);
                }
                Op::DoWhile(body, test) => {
                    let (head, after) = self.start_loop()?;
                    self.ops(body, Some(after))?;
                    self.branch(test, head, after)?;
                    self.resume_in(after);
                }
                Op::Forever(body) => {
                    let (head, after) = self.start_loop()?;
                    self.arm(head, body, Some(after), head)?;
                    self.resume_in(after);
                }
                Op::Blend(blend) => self.blend(blend)?,
                Op::Line(location) => self.mark(*location),
                Op::Named(_, ops) => self.ops(ops, exit)?,
                // A break ends its arm.
                Op::Break | Op::Comment(_) => {}
            }
        }
        Ok(())
    }

    fn switch(&self, value: &Value, cases: &[(u64, Vec<Op>)], otherwise: &[Op]) -> Built<()> {
        let (value, default, after) =
            (self.int(value)?, self.new_block("default"), self.new_block("after_switch"));
        let target = |(case, _): &(u64, _)| {
            (value.get_type().const_int(*case, false), self.new_block("case"))
        };
        let targets: Vec<_> = cases.iter().map(target).collect();
        self.builder.build_switch(value, default, &targets)?;
        for ((_, ops), (_, block)) in cases.iter().zip(targets) {
            self.arm(block, ops, None, after)?;
        }
        self.arm(default, otherwise, None, after)?;
        self.resume_in(after);
        Ok(())
    }

    /// Fills `block` with `ops`, and goes on to `next` unless they break.
    fn arm(
        &self,
        block: BasicBlock<'c>,
        ops: &[Op],
        exit: Option<BasicBlock<'c>>,
        next: BasicBlock<'c>,
    ) -> Built<()> {
        self.resume_in(block);
        self.ops(ops, exit)?;
        let target = exit.filter(|_| ops.last() == Some(&Op::Break)).unwrap_or(next);
        self.builder.build_unconditional_branch(target).map(drop)
    }

    /// Returns the loop's head, where building continues, and the block after it.
    fn start_loop(&self) -> Built<(BasicBlock<'c>, BasicBlock<'c>)> {
        let (head, after) = (self.new_block("loop"), self.new_block("after_loop"));
        self.builder.build_unconditional_branch(head)?;
        self.resume_in(head);
        Ok((head, after))
    }

    fn branch(&self, test: &Value, yes: BasicBlock<'c>, no: BasicBlock<'c>) -> Built<()> {
        let branch = self.builder.build_conditional_branch(self.int(test)?, yes, no)?;
        if let (Value::Odds(_, percent), false) = (test, self.job.module.is_plain) {
            let weight = |percent: u8| {
                self.context.i32_type().const_int(u64::from(percent) * 20 + 1, false).into()
            };
            let label = self.context.metadata_string("branch_weights").into();
            let weights =
                self.context.metadata_node(&[label, weight(*percent), weight(100 - percent)]);
            _ = branch.set_metadata(weights, self.context.get_kind_id("prof"));
        }
        Ok(())
    }
}
