//! Gives each variable a home for its whole life, by linear scan.
//!
//! A variable is set before it is read in the order of the text, so it lives from its first mention to its
//! last, or to the end of a loop that it was alive on entering. The pointer lives throughout.

use crate::lir::{Function, Op, POINTER, Place, Value};

/// Homes are numbered from 0, and the lowest that is free is taken.
pub struct Homes {
    pub of_variable: Vec<usize>,
    /// One more than the highest.
    pub count: usize,
    pub has_calls: bool,
}

impl Homes {
    /// A call may change the first `fleeting` homes, and its arguments may be passed in them.
    pub fn of(function: &Function, fleeting: usize) -> Self {
        let mut lives = Lives { spans: vec![None; function.variables.len()], ..Lives::default() };
        lives.ops(&function.body);
        lives.spans[POINTER.0] = Some((0, usize::MAX));

        let mut of_variable = vec![0; function.variables.len()];
        let mut free_from: Vec<usize> = Vec::new();
        for variable in [POINTER.0].into_iter().chain(lives.in_order) {
            let Some((start, end)) = lives.spans[variable] else { continue };
            let next_call = lives.calls.get(lives.calls.partition_point(|&call| call <= start));
            let mut home = if next_call.is_some_and(|&call| call <= end) { fleeting } else { 0 };
            while free_from.get(home).is_some_and(|&time| time > start) {
                home += 1;
            }
            free_from.resize(free_from.len().max(home + 1), 0);
            (of_variable[variable], free_from[home]) = (home, end);
        }
        Homes { of_variable, count: free_from.len(), has_calls: !lives.calls.is_empty() }
    }
}

/// Times count operations.
#[derive(Default)]
struct Lives {
    now: usize,
    spans: Vec<Option<(usize, usize)>>,
    /// The variables other than the pointer, in the order of their first mentions.
    in_order: Vec<usize>,
    calls: Vec<usize>,
    /// Each open loop has the time that it began, and the older variables that it mentions.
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
                Op::Touch
                | Op::Break
                | Op::Line(_)
                | Op::Comment(_)
                | Op::Named(..)
                | Op::Blend(_) => {}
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
