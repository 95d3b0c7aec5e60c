//! Gives every back end the same random functions in the low-level form, and compares what they print.
//!
//! Small sources seldom reach the baseline generator, and seldom crowd its registers or mix widths when they do.

use proptest::collection::vec;
use proptest::prelude::*;

use super::differential::{FORMS, executable_count, executable_of, run, runner};
use crate::form::runtime;
use crate::form::{
    Comparison, Function, Module, Op, Operator, POINTER, Place, Type, Value, Var, Variable,
};
use crate::options::{Backend, Dialect, Options};
use crate::toolchain::Plan;

const WIDTHS: [Type; 4] = [Type::Int(8), Type::Int(16), Type::Int(32), Type::Int(64)];
const CONSTANTS: [u64; 9] = [0, 1, 2, 7, 0x80, 0xFF, 0x8000_0001, 0xFFFF_FFFF, u64::MAX - 2];
const CELLS: u64 = 8;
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
        self.variables.push(Variable { name: format!("t{number}"), ty });
        Var(number, ty)
    }

    fn place(&mut self, depth: usize) -> Place {
        let index = match self.roll(6) {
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
            1 | 2 => self.place(inner).get().to(ty),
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

    fn test(&mut self, depth: usize) -> Value {
        use Comparison::*;
        if depth > 0 && self.roll(4) == 0 {
            let operator = self.pick(&[Operator::And, Operator::Or]);
            return self.test(depth - 1).binary(operator, self.test(depth - 1));
        }
        let (ty, comparison) = (self.pick(&WIDTHS), self.pick(&[Equal, NotEqual, Less, AtLeast]));
        self.value(ty, depth).compare(comparison, self.value(ty, depth))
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
            5..=7 => printed(self.value(ty, 3)),
            8 => Op::If(self.test(2), self.block(depth - 1), self.block(depth - 1)),
            9 => {
                let (value, spread) = (self.value(ty, 1), self.pick(&[1, 1, 85]));
                let cases = (0..3).map(|case| (case * spread, self.block(depth - 1))).collect();
                Op::Switch(value, cases, self.block(depth - 1))
            }
            _ => self.counted_loop(depth - 1, ops),
        };
        ops.push(op);
    }

    fn counted_loop(&mut self, depth: usize, ops: &mut Vec<Op>) -> Op {
        let trips = self.variable(Type::Index);
        ops.push(trips.set(Value::index(1 + self.roll(3) as i64)));
        let mut body = vec![trips.set(trips.get().plus(Value::index(-1)))];
        body.extend(self.block(depth));
        let goes_on = trips.get().is(Comparison::AtLeast, 1);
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
        self.variables = vec![Variable { name: "p".into(), ty: Type::Pointer }];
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
            POINTER.set(runtime::LINE_OPEN_CHECKED.call([number(8 * CELLS)])),
        ];
        for callee in 0..FUNCTIONS {
            self.callees.push(callee);
            ops.push(POINTER.set(Value::Call(callee)));
            for index in 0..CELLS {
                ops.push(printed(
                    Place::Cell(self.cell, POINTER.get().into(), number(index).into()).get(),
                ));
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

fn module(dice: &[u8], tier: Tier) -> Module {
    let (variables, in_scope, callees) = Default::default();
    let mut maker = Maker {
        dice: dice.iter(),
        cell: Type::Bool,
        variables,
        in_scope,
        may_call: false,
        callees,
    };
    maker.cell = maker.pick(&WIDTHS);
    let (is_hot, mut functions) = (tier == Tier::Optimised, Vec::new());
    for number in 0..FUNCTIONS {
        maker.may_call = number >= LEAVES;
        functions.push(maker.function(format!("bf_part{number}"), is_hot, |maker| maker.block(3)));
    }
    functions.push(maker.function("main".into(), is_hot, Maker::main));
    let has_baseline = tier == Tier::Baseline;
    Module { cell: maker.cell, functions, tables: Vec::new(), is_large: has_baseline, has_baseline }
}

fn output(dice: &[u8], backend: Backend, tier: Tier) -> String {
    let options = Options { backend: Some(backend), ..Options::new(Dialect::Brainfuck) };
    let plan = Plan::new(&options).unwrap();
    let bytes = plan.produce(&module(dice, tier), Default::default(), "forms").unwrap();
    let output = run(&[&executable_of(&bytes)], &[]);
    assert!(output.status.success(), "{backend:?}, {tier:?}: {}", output.status);
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_back_ends_agree_on_random_forms() {
    let options = Options::new(Dialect::Brainfuck);
    let mut others = vec![(Backend::C, Tier::Optimised)];
    others.extend(cfg!(feature = "llvm").then_some((Backend::Llvm, Tier::Optimised)));
    if Plan::new(&options).unwrap().lowering().has_baseline {
        others.push((Backend::C, Tier::Baseline));
    }
    let count = executable_count().div_ceil(20);
    let result = runner(count, FORMS).run(&vec(any::<u8>(), 20_000).no_shrink(), |dice| {
        let expected = output(&dice, Backend::C, Tier::Unoptimised);
        assert!(expected.lines().count() >= FUNCTIONS * CELLS as usize);
        for &(backend, tier) in &others {
            assert!(output(&dice, backend, tier) == expected, "{backend:?}, {tier:?}");
        }
        Ok(())
    });
    // The dice would fill the screen, and the seed repeats them.
    assert!(result.is_ok());
}
