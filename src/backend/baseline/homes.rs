//! Gives each variable a register or a stack slot for its whole life, by linear scan.
//!
//! A variable is set before it is read in the order of the text, so it lives from its first mention to its
//! last, or to the end of a loop that it was alive on entering.

use super::assembler::{Operand, RBP, RBX, RDI, RSI, RSP, Reg};
use crate::form::{Function, Op, POINTER, Place, Value};

/// Those that a call may change, and those that a function must put back.
const FLEETING: [Reg; 4] = [RSI, RDI, Reg(8), Reg(9)];
const LASTING: [Reg; 5] = [RBP, Reg(12), Reg(13), Reg(14), Reg(15)];

pub struct Homes {
    pub of_variable: Vec<Operand>,
    /// The registers to be put back.
    pub saved: Vec<Reg>,
    pub slots: usize,
}

pub fn slot(number: usize) -> Operand {
    Operand::Memory(RSP, 8 * number as i32)
}

impl Homes {
    pub fn of(function: &Function) -> Self {
        let mut lives = Lives { spans: vec![None; function.variables.len()], ..Lives::default() };
        lives.ops(&function.body);

        let of_variable = vec![Operand::Reg(RBX); function.variables.len()];
        let mut homes = Homes { of_variable, saved: vec![RBX], slots: 0 };
        // Each home, and when it is next free.
        let mut tenancies: Vec<(Operand, usize)> =
            FLEETING.into_iter().chain(LASTING).map(|reg| (Operand::Reg(reg), 0)).collect();
        for variable in lives.in_order {
            let Some((start, end)) = lives.spans[variable] else { continue };
            let next_call = lives.calls.get(lives.calls.partition_point(|&call| call <= start));
            let first = if next_call.is_some_and(|&call| call <= end) { FLEETING.len() } else { 0 };
            let free =
                (first..tenancies.len()).find(|&i| tenancies[i].1 <= start).unwrap_or_else(|| {
                    tenancies.push((slot(homes.slots), 0));
                    homes.slots += 1;
                    tenancies.len() - 1
                });
            tenancies[free].1 = end;
            homes.of_variable[variable] = tenancies[free].0;
        }
        let is_used = |reg: &Reg| homes.of_variable.contains(&Operand::Reg(*reg));
        homes.saved.extend(LASTING.into_iter().filter(is_used));
        homes
    }
}

/// Times count operations.
#[derive(Default)]
struct Lives {
    now: usize,
    spans: Vec<Option<(usize, usize)>>,
    /// By their first mentions. The pointer is left out, as it has a register of its own.
    in_order: Vec<usize>,
    calls: Vec<usize>,
    /// When each open loop began, and the older variables that it mentions.
    loops: Vec<(usize, Vec<usize>)>,
}

impl Lives {
    fn ops(&mut self, ops: &[Op]) {
        for op in ops {
            self.now += 1;
            match op {
                Op::Set(place, value) => {
                    self.value(value);
                    self.place(place);
                }
                Op::Do(value) => self.value(value),
                Op::If(test, then, otherwise) => {
                    self.value(test);
                    self.ops(then);
                    self.ops(otherwise);
                }
                Op::Switch(value, cases, otherwise) => {
                    self.value(value);
                    cases.iter().for_each(|(_, ops)| self.ops(ops));
                    self.ops(otherwise);
                }
                Op::While(test, body) | Op::DoWhile(body, test) => self.repeat(body, Some(test)),
                Op::Forever(body) => self.repeat(body, None),
                Op::Break | Op::Line(_) | Op::Comment(_) | Op::Named(..) | Op::Blend(_) => {}
            }
        }
    }

    fn repeat(&mut self, body: &[Op], test: Option<&Value>) {
        self.loops.push((self.now, Vec::new()));
        self.ops(body);
        self.now += 1;
        test.inspect(|test| self.value(test));
        self.now += 1;
        let (_, older) = self.loops.pop().unwrap_or_default();
        older.into_iter().for_each(|variable| self.mention(variable));
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Get(place) => self.place(place),
            Value::Runtime(..) | Value::Call(_) => self.calls.push(self.now),
            _ => {}
        }
        value.each_operand(|operand| self.value(operand));
    }

    fn place(&mut self, place: &Place) {
        match place {
            Place::Var(var) if *var != POINTER => self.mention(var.0),
            _ => place.each_operand(|operand| self.value(operand)),
        }
    }

    fn mention(&mut self, variable: usize) {
        if self.spans[variable].is_none() {
            self.in_order.push(variable);
        }
        let (start, end) = self.spans[variable].get_or_insert((self.now, self.now));
        *end = self.now;
        if let Some((began, older)) = self.loops.last_mut()
            && *start < *began
            && !older.contains(&variable)
        {
            older.push(variable);
        }
    }
}
