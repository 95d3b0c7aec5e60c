//! A function's operations as nested blocks.

use wasm_encoder::{BlockType, Encode, InstructionSink, ValType};

use super::{bytes_of, is_wide};
use crate::backend::baseline::Text;
use crate::backend::baseline::homes::Homes;
use crate::lir::{Comparison, Function, Op, POINTER, Place, Type, Value, Var};

/// Holds the value of a switch until its case is found.
const SWITCHED: Var = Var(usize::MAX, Type::Int(64));

const MIN_TABLE_CASES: usize = 4;
const MAX_TABLE_LENGTH: u64 = 256;

pub struct Emitter<'a> {
    pub text: &'a mut Text,
    pub cell: Type,
    homes: Homes,
    /// The blocks that are open.
    depth: u32,
}

/// Writes the function's locals and code, without their length.
pub fn compile(function: &Function, cell: Type, text: &mut Text) {
    // Each home is one local of either width. The pointer's is the first, and so the parameter.
    let homes = Homes::of(function, 0);
    let narrow = homes.count - usize::from(!function.is_main());
    let locals = [(narrow, ValType::I32), (homes.count + 1, ValType::I64)];
    locals.len().encode(&mut text.bytes);
    for (count, ty) in locals {
        count.encode(&mut text.bytes);
        ty.encode(&mut text.bytes);
    }
    let mut body = Emitter { text, cell, homes, depth: 0 };
    body.ops(&function.body, 0);
    body.value(&if function.is_main() { Value::Constant(Type::Pointer, 0) } else { POINTER.get() });
    body.code().end();
}

impl Emitter<'_> {
    pub fn code(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.text.bytes)
    }

    pub fn local(&self, var: Var) -> u32 {
        let home = self.homes.of_variable.get(var.0).copied().unwrap_or(self.homes.count);
        (home + if is_wide(var.1) { self.homes.count } else { 0 }) as u32
    }

    /// Counts the block that has just been begun, and returns its label.
    fn open(&mut self) -> u32 {
        self.depth += 1;
        self.depth
    }

    fn close(&mut self) {
        self.depth -= 1;
        self.code().end();
    }

    fn open_block(&mut self) -> u32 {
        self.code().block(BlockType::Empty);
        self.open()
    }

    fn open_if(&mut self, test: &Value) -> u32 {
        self.test(test);
        self.code().if_(BlockType::Empty);
        self.open()
    }

    fn jump(&mut self, test: Option<&Value>, label: u32) {
        let blocks = self.depth - label;
        match test.inspect(|test| self.test(test)) {
            Some(_) => _ = self.code().br_if(blocks),
            None => _ = self.code().br(blocks),
        }
    }

    /// `exit` is where a break goes.
    fn ops(&mut self, ops: &[Op], exit: u32) {
        for op in ops {
            match op {
                Op::Set(place, value) => self.set(place, value),
                Op::Touch => unreachable!("WebAssembly has no guard pages"),
                Op::Do(call) => {
                    self.value(call);
                    self.code().drop();
                }
                Op::If(test, then, otherwise) => {
                    self.open_if(test);
                    self.ops(then, exit);
                    if !otherwise.is_empty() {
                        self.code().else_();
                        self.ops(otherwise, exit);
                    }
                    self.close();
                }
                Op::Switch(value, cases, otherwise) => self.switch(value, cases, otherwise),
                Op::While(test, body) => self.repeat(Some(test), body, Some(test)),
                Op::DoWhile(body, test) => self.repeat(None, body, Some(test)),
                Op::Forever(body) => self.repeat(None, body, None),
                Op::Break => self.jump(None, exit),
                Op::Blend(blend) => self.blend(blend),
                Op::Line(_) | Op::Comment(_) | Op::Named(..) => {
                    unreachable!("the baseline gets nothing that is meant for a reader")
                }
            }
        }
    }

    fn repeat(&mut self, first_test: Option<&Value>, body: &[Op], later_tests: Option<&Value>) {
        let after = match first_test {
            Some(test) => self.open_if(test),
            None => self.open_block(),
        };
        self.code().loop_(BlockType::Empty);
        let head = self.open();
        self.ops(body, after);
        self.jump(later_tests, head);
        self.close();
        self.close();
    }

    fn switch(&mut self, value: &Value, cases: &[(u64, Vec<Op>)], otherwise: &[Op]) {
        let mut in_order = Vec::from_iter(cases);
        in_order.sort_unstable_by_key(|case| case.0);
        self.set(&Place::Var(SWITCHED), &value.clone().to(SWITCHED.1));
        let after = self.open_block();
        match in_order.last() {
            Some((last, _)) if in_order.len() >= MIN_TABLE_CASES && *last < MAX_TABLE_LENGTH => {
                self.jump_table(&in_order, after)
            }
            _ => self.search(&in_order, after),
        }
        self.ops(otherwise, after);
        self.close();
    }

    /// Runs the case that has the value, if any, and then leaves the switch. Each case follows a block of its own.
    fn jump_table(&mut self, cases: &[&(u64, Vec<Op>)], after: u32) {
        let no_case = self.open_block();
        self.jump(Some(&SWITCHED.get().is(Comparison::AtLeast, MAX_TABLE_LENGTH)), no_case);
        let mut blocks = Vec::new();
        for (number, (case, _)) in cases.iter().enumerate() {
            self.open_block();
            blocks.resize(*case as usize, cases.len() as u32);
            blocks.push(number as u32);
        }
        self.value(&SWITCHED.get().to(Type::Int(32)));
        self.code().br_table(blocks, cases.len() as u32);
        for (_, ops) in cases {
            self.close();
            self.ops(ops, after);
            self.jump(None, after);
        }
        self.close();
    }

    /// Does the same by halving the cases.
    fn search(&mut self, cases: &[&(u64, Vec<Op>)], after: u32) {
        match cases {
            [] => return,
            [(case, ops)] => {
                self.open_if(&SWITCHED.get().is(Comparison::Equal, *case));
                self.ops(ops, after);
                self.jump(None, after);
            }
            _ => {
                let (lower, upper) = cases.split_at(cases.len() / 2);
                self.open_if(&SWITCHED.get().is(Comparison::Less, upper[0].0));
                self.search(lower, after);
                self.code().else_();
                self.search(upper, after);
            }
        }
        self.close();
    }

    fn set(&mut self, place: &Place, value: &Value) {
        if let Place::Var(var) = place {
            let local = self.local(*var);
            self.value(value);
            self.code().local_set(local);
            return;
        }
        let address = self.address(place);
        self.value(value);
        let mut code = self.code();
        match bytes_of(place.ty()) {
            1 => code.i32_store8(address),
            2 => code.i32_store16(address),
            4 => code.i32_store(address),
            _ => code.i64_store(address),
        };
    }
}
