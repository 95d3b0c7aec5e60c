//! Gives every back end the same random functions in LIR, and compares what they print.
//!
//! Small sources seldom reach the baseline generator, and seldom crowd its registers or mix widths when they do.

use proptest::collection::vec;
use proptest::prelude::*;

use super::differential::{LIR, emulate, executable_count, executable_of, run, runner};
use super::emulators::Emulator;
use crate::lir::runtime::{self, Register};
use crate::lir::{
    Comparison, Function, Module, Op, Operator, POINTER, Place, Table, Type, Value, Var, Variable,
};
use crate::options::{Backend, Dialect, Options};
use crate::system::System;
use crate::toolchain::Toolchain;

const WIDTHS: [Type; 4] = [Type::Int(8), Type::Int(16), Type::Int(32), Type::Int(64)];
const CONSTANTS: [u64; 14] = [
    0,
    1,
    2,
    7,
    0x80,
    0xFF,
    0x7FF,
    0x800,
    0x7FFF_FFFF,
    0x8000_0001,
    0xFFFF_FFFF,
    0x0123_0000_89AB_CDEF,
    u64::MAX - 0x800,
    u64::MAX - 2,
];
const CELLS: u64 = 8;
/// Each is about as far as some instruction reaches.
const FAR_CELLS: [i64; 8] = [-1, -257, 256, 2047, -2049, 4096, -70_000, 70_000];
const FUNCTIONS: usize = 8;
/// Only these are called by the others, and they call none.
const LEAVES: usize = 2;

/// Makes each choice by the next of its dice.
struct Maker<'a> {
    dice: std::slice::Iter<'a, u8>,
    cell: Type,
    variables: Vec<Variable>,
    /// Those that are sure to have been set here.
    in_scope: Vec<Var>,
    may_call: bool,
    callees: Vec<usize>,
}

impl Maker<'_> {
    fn roll(&mut self, sides: usize) -> usize {
        self.dice.next().map_or(0, |&die| usize::from(die) % sides)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.roll(choices.len())]
    }

    fn variable(&mut self, ty: Type) -> Var {
        let number = self.variables.len();
        self.variables.push(Variable { name: format!("t{number}"), ty, is_register: false });
        Var(number, ty)
    }

    fn place(&mut self, depth: usize) -> Place {
        let index = match self.roll(6) {
            0 if self.roll(4) == 0 => Value::index(self.pick(&FAR_CELLS)),
            0 => Value::index(self.roll(CELLS as usize) as i64),
            1 => self.value(Type::Int(8), depth).with(Operator::And, CELLS - 1).to(Type::Index),
            _ if self.in_scope.is_empty() => Value::index(0),
            _ => return Place::Var(self.pick(&self.in_scope.clone())),
        };
        Place::Cell(self.cell, POINTER.get().into(), index.into())
    }

    fn value(&mut self, ty: Type, depth: usize) -> Value {
        use Operator::*;
        let inner = depth.saturating_sub(1);
        match self.roll(if depth == 0 { 2 } else { 10 }) {
            0 => Value::Constant(ty, self.pick(&CONSTANTS) & (u64::MAX >> (64 - ty.bits()))),
            2 if self.roll(3) == 0 => {
                let (table, index) = (self.roll(WIDTHS.len()), self.value(Type::Int(8), inner));
                Place::Entry(WIDTHS[table], table, index.to(Type::Index).into()).get().to(ty)
            }
            1 | 2 => self.place(inner).get().to(ty),
            3 if self.roll(3) == 0 => {
                let multiple = self.index(inner).with(Mul, 6);
                multiple.binary(Div, Value::index(self.pick(&[3, -2]))).to(ty)
            }
            3 => {
                let other = self.pick(&WIDTHS);
                self.value(other, inner).to(ty)
            }
            4 => self.test(inner).to(ty),
            5 => self.test(inner).select(self.value(ty, inner), self.value(ty, inner)),
            6 if self.roll(2) == 0 => self.value(ty, inner).with(ShiftRight, self.roll(8) as u64),
            6 => self.value(ty, inner).binary(Div, self.value(ty, inner).with(Or, 1)),
            _ => {
                let operator = self.pick(&[Add, Add, Sub, Sub, Mul, Mul, And, Or]);
                self.value(ty, inner).binary(operator, self.value(ty, inner))
            }
        }
    }

    /// One that is small, and may be negative.
    fn index(&mut self, depth: usize) -> Value {
        let register = Place::Register(Register::Local(0)).get();
        self.value(Type::Int(8), depth).to(Type::Index).binary(Operator::Sub, register)
    }

    fn test(&mut self, depth: usize) -> Value {
        use Comparison::*;
        if depth > 0 && self.roll(4) == 0 {
            let operator = self.pick(&[Operator::And, Operator::Or]);
            return self.test(depth - 1).binary(operator, self.test(depth - 1));
        }
        let (ty, comparison) = (self.pick(&WIDTHS), self.pick(&[Equal, NotEqual, Less, AtLeast]));
        match self.roll(8) {
            0 => self.index(depth).compare(comparison, self.index(depth)),
            1 => self.index(depth).is(comparison, 0),
            _ => self.value(ty, depth).compare(comparison, self.value(ty, depth)),
        }
    }

    fn block(&mut self, depth: usize) -> Vec<Op> {
        let (outer, mut ops) = (self.in_scope.len(), Vec::new());
        for _ in 0..self.roll(3 + 4 * depth) {
            self.statement(depth, &mut ops);
        }
        self.in_scope.truncate(outer);
        ops
    }

    fn statement(&mut self, depth: usize, ops: &mut Vec<Op>) {
        let ty = self.pick(&WIDTHS);
        let op = match self.roll(if depth == 0 { 8 } else { 12 }) {
            0..=2 => {
                let (value, var) = (self.value(ty, 2), self.variable(ty));
                self.in_scope.push(var);
                var.set(value)
            }
            3 | 4 => {
                let place = self.place(1);
                let value = self.value(place.ty(), 3);
                if self.roll(2) == 0 { place.set(value) } else { place.increase(value) }
            }
            5 if self.may_call => {
                let callee = self.roll(LEAVES);
                self.callees.push(callee);
                POINTER.set(Value::Call(callee))
            }
            6 if self.roll(3) == 0 => {
                Place::Register(Register::Local(0)).set(self.value(Type::Int(8), 1).to(Type::Index))
            }
            5..=7 => printed(self.value(ty, 3)),
            8 => Op::If(self.test(2), self.block(depth - 1), self.block(depth - 1)),
            9 => {
                let (value, spread) = (self.value(ty, 1), self.pick(&[1, 1, 32]));
                let value = value.with(Operator::And, 7 * spread);
                let mut cases = Vec::new();
                for case in [5, 0, 2, 7, 1, 4].into_iter().take(1 + self.roll(6)) {
                    cases.push((case * spread, self.block(0)));
                }
                Op::Switch(value, cases, self.block(depth - 1))
            }
            _ => self.counted_loop(depth - 1, ops),
        };
        ops.push(op);
    }

    fn counted_loop(&mut self, depth: usize, ops: &mut Vec<Op>) -> Op {
        let iterations = self.variable(Type::Index);
        ops.push(iterations.set(Value::index(1 + self.roll(3) as i64)));
        let mut body = vec![iterations.set(iterations.get().plus(Value::index(-1)))];
        body.extend(self.block(depth));
        let goes_on = iterations.get().is(Comparison::AtLeast, 1);
        match self.roll(3) {
            0 => Op::While(goes_on, body),
            1 => Op::DoWhile(body, goes_on),
            _ => {
                body.push(Op::when(goes_on.negated(), vec![Op::Break]));
                body.extend(self.block(depth));
                Op::Forever(body)
            }
        }
    }

    fn function(
        &mut self,
        name: String,
        is_hot: bool,
        body: impl FnOnce(&mut Self) -> Vec<Op>,
    ) -> Function {
        self.variables = vec![Variable { name: "p".into(), ty: Type::Pointer, is_register: false }];
        let body = body(self);
        let (variables, callees) =
            (std::mem::take(&mut self.variables), std::mem::take(&mut self.callees));
        let (location, has_lines, size) = (Default::default(), false, 1);
        Function { name, variables, body, location, has_lines, size, is_hot, callees }
    }

    /// Calls each function, and prints the cells that it leaves.
    fn main(&mut self) -> Vec<Op> {
        let number = |value: u64| Value::index(value as i64);
        let mut ops = vec![
            Op::Do(runtime::OPEN_STREAMS.call([])),
            Op::Do(
                runtime::OPEN_MEMORY.call([u64::from(self.cell.bits() / 8), 1 << 20].map(number)),
            ),
            POINTER.set(runtime::LINE_OPEN_CHECKED.call([number(1 << 20)])),
        ];
        // Through a variable, so that a wrongly encoded displacement cannot agree with itself.
        let at = self.variable(Type::Index);
        let cell = Place::Cell(self.cell, POINTER.get().into(), at.get().into());
        for (value, index) in (1..).zip(FAR_CELLS) {
            ops.push(at.set(Value::index(index)));
            ops.push(cell.clone().set(Value::Constant(self.cell, value)));
        }
        for callee in 0..FUNCTIONS {
            self.callees.push(callee);
            ops.push(POINTER.set(Value::Call(callee)));
            for index in (0..CELLS as i64).chain(FAR_CELLS) {
                ops.extend([at.set(Value::index(index)), printed(cell.clone().get())]);
            }
        }
        ops.push(Op::Do(runtime::FINISH.call([])));
        ops
    }
}

fn printed(value: Value) -> Op {
    Op::Do(runtime::PUT_NUMBER.call([value.to(Type::Index), Value::index(0)]))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tier {
    Optimised,
    Unoptimised,
    Baseline,
}

fn module(dice: &[u8], tier: Tier, body: impl Fn(&mut Maker) -> Vec<Op>) -> Module {
    let (variables, in_scope, callees) = Default::default();
    let (dice, cell) = (dice.iter(), Type::Bool);
    let mut maker = Maker { dice, cell, variables, in_scope, may_call: false, callees };
    maker.cell = maker.pick(&WIDTHS);
    let (is_hot, mut functions) = (tier == Tier::Optimised, Vec::new());
    for number in 0..FUNCTIONS {
        maker.may_call = number >= LEAVES;
        // The baseline's code must both call a compiler's and be called by it.
        let is_hot = is_hot || (tier == Tier::Baseline && [1, FUNCTIONS - 1].contains(&number));
        functions.push(maker.function(format!("bf_part{number}"), is_hot, &body));
    }
    functions.push(maker.function("main".into(), is_hot, Maker::main));
    let table = |ty: Type| {
        let entry = |i: u64| i.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - ty.bits());
        Table::Numbers(ty.bits(), (0..256).map(entry).collect())
    };
    let (tables, has_baseline) = (WIDTHS.map(table).into(), tier == Tier::Baseline);
    let (name, cell) = ("random".into(), maker.cell);
    Module {
        name,
        library: None,
        cell,
        functions,
        tables,
        is_large: has_baseline,
        has_baseline,
        is_for_reading: false,
        is_plain: false,
    }
}

type Way = (Backend, Tier, Option<Emulator>);

fn output(module: Module, (backend, tier, emulator): Way) -> String {
    let target = emulator.map(|emulator| emulator.target().into());
    let options = Options { backend: Some(backend), target, ..Options::new(Dialect::Brainfuck) };
    let toolchain = Toolchain::new(&options).unwrap();
    let (module, code) = match tier {
        Tier::Baseline => toolchain.assembling(|_| Ok(module)).unwrap(),
        _ => (module, None),
    };
    let bytes = toolchain.produce(&module, code, &System::new()).unwrap().bytes;
    let output = match emulator {
        Some(emulator) => emulate(emulator, &bytes, &[]),
        None => run(&[&executable_of(&bytes)], &[]),
    };
    assert!(output.status.success(), "{backend:?}, {tier:?}, {emulator:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn baselines() -> Vec<Way> {
    let options = Options::new(Dialect::Brainfuck);
    let own = Toolchain::new(&options).unwrap().lowering().has_baseline.then_some(None);
    let others = Emulator::ALL.into_iter().filter(|emulator| emulator.is_ready()).map(Some);
    let backend = if cfg!(feature = "llvm") { Backend::Llvm } else { Backend::C };
    own.into_iter().chain(others).map(|emulator| (backend, Tier::Baseline, emulator)).collect()
}

#[test]
fn the_back_ends_agree_on_random_lir() {
    let mut ways = baselines();
    ways.push((Backend::C, Tier::Optimised, None));
    if cfg!(feature = "llvm") {
        ways.push((Backend::Llvm, Tier::Optimised, None));
    }
    let count = executable_count().div_ceil(20);
    let result = runner(count, LIR).run(&vec(any::<u8>(), 20_000).no_shrink(), |dice| {
        let output = |way: Way| output(module(&dice, way.1, |maker| maker.block(3)), way);
        let expected = output((Backend::C, Tier::Unoptimised, None));
        assert!(expected.lines().count() >= FUNCTIONS * CELLS as usize);
        for &way in &ways {
            assert!(output(way) == expected, "{way:?}");
        }
        Ok(())
    });
    // The dice would fill the screen, and the seed repeats them.
    assert!(result.is_ok());
}

/// Its frame has several pages, and its loop is longer than any processor's short jump.
#[test]
fn the_baseline_takes_a_huge_function() {
    const VARIABLES: u64 = 1500;
    const ADDITIONS: u64 = 100;
    let body = |maker: &mut Maker| {
        if maker.roll(2) == 0 {
            return Vec::new();
        }
        let (wide, iterations) = (Type::Int(64), maker.variable(Type::Index));
        let variables = Vec::from_iter((0..VARIABLES).map(|_| maker.variable(wide)));
        let mut ops = Vec::from_iter(variables.iter().map(|var| var.set(Value::Constant(wide, 1))));
        let mut iteration = vec![iterations.set(iterations.get().plus(Value::index(-1)))];
        for _ in 0..ADDITIONS {
            iteration.extend(variables.iter().map(|var| var.set(var.get().with(Operator::Add, 1))));
        }
        ops.push(iterations.set(Value::index(2)));
        ops.push(Op::While(iterations.get().is(Comparison::AtLeast, 1), iteration));
        ops.extend(variables.iter().map(|var| printed(var.get())));
        ops
    };
    for way in baselines() {
        // The first die picks the cell, and the second makes the first function the huge one.
        let output = output(module(&[0, 1], Tier::Baseline, body), way);
        let sum = (1 + 2 * ADDITIONS).to_string();
        assert_eq!(output.lines().filter(|line| *line == sum).count() as u64, VARIABLES, "{way:?}");
    }
}
