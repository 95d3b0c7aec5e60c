//! Input and output.

use super::emitter::Emitter;
use super::{Lowerer, Settings};
use crate::ir::{Expr, Loop, Offset};
use crate::lir::runtime::{self, Register};
use crate::lir::{Comparison, Op, Place, Table, Type, Value};
use crate::machine::{Input, Machine, Output};
use crate::tuning::Threshold;

/// The longest string that every C11 compiler takes.
const MAX_TEXT: Threshold = Threshold::new(4095, 1..=4);

pub fn open_streams(code: &mut Emitter, machine: &Machine, inline_input: &[u8], is_library: bool) {
    code.call(runtime::OPEN_STREAMS, []);
    if !inline_input.is_empty() {
        let table = code.table(match inline_input.len() <= MAX_TEXT.get() {
            true => Table::Text(inline_input.to_vec()),
            false => Table::Numbers(8, inline_input.iter().map(|&byte| byte.into()).collect()),
        });
        let length = Value::index(inline_input.len() as i64);
        code.call(runtime::PREPEND_INPUT, [Value::Table(table), length]);
    }
    if machine.has_raw_input && !is_library {
        code.call(runtime::MAKE_INPUT_RAW, []);
    }
}

pub fn set_limits(code: &mut Emitter, settings: &Settings) {
    if let Some(bytes) = settings.max_output {
        code.call(runtime::LIMIT_OUTPUT, [Value::index(bytes.try_into().unwrap_or(i64::MAX))]);
    }
    if let Some(time) = settings.time_limit {
        // A timer that is set to zero never goes off, and macOS refuses one of over three years.
        let milliseconds = time.as_millis().clamp(1, 90_000_000_000);
        code.call(runtime::LIMIT_TIME, [Value::index(milliseconds as i64)]);
    }
}

impl Lowerer<'_> {
    /// Where there is no timer, loops count their iterations, so that output is not held back while they compute. A
    /// plain walk soon ends, unless it is on a circle.
    pub(super) fn poll(&mut self, repeat: &Loop) {
        if !self.settings.polls
            || (repeat.is_plain_walk() && self.machine.circumference().is_none())
        {
            return;
        }
        let countdown = self.code.register(Register::Countdown);
        let left = self.code.keep(countdown.get().plus(Value::index(-1))).get();
        self.code.emit(countdown.set(left.clone()));
        let mut poll = vec![Op::Do(runtime::POLL.call([]))];
        if let Place::Var(cached) = countdown {
            poll.push(cached.set(Place::Register(Register::Countdown).get()));
        }
        self.code.emit(Op::when(left.is(Comparison::Less, 0).rarely(), poll));
    }

    pub(super) fn read(&mut self, cell: &Offset) {
        let routine = match self.machine.input {
            Input::Byte => runtime::GET,
            Input::Text => runtime::GET_TEXT,
            Input::Utf8 => runtime::GET_UTF8,
            Input::Number => runtime::GET_NUMBER,
            Input::FirstOfLine => runtime::GET_FIRST_OF_LINE,
            Input::Sevenit => runtime::GET_SEVENIT,
            Input::Digit => runtime::GET_DIGIT,
        };
        let at_end = match self.machine.at_end {
            Some(value) => Value::index(value),
            None => self.load(cell).to(Type::Index),
        };
        let read = self.waiting_at(cell, routine.call([at_end]));
        self.store(cell, read.to(self.code.cell));
    }

    pub(super) fn write(&mut self, value: &Expr) {
        let value = self.value(value).to(Type::Index);
        match self.machine.output {
            Output::Byte => self.code.call(runtime::PUT, [value]),
            Output::Utf8 => self.code.call(runtime::PUT_UTF8, [value]),
            Output::Number => {
                let sign_bytes = if self.machine.is_signed { self.code.cell_bytes() } else { 0 };
                self.code.call(runtime::PUT_NUMBER, [value, Value::index(sign_bytes)]);
            }
            Output::CharacterOrNumber => {
                let bytes = Value::index(self.code.cell_bytes());
                self.code.call(runtime::PUT_CHARACTER_OR_NUMBER, [value, bytes]);
            }
            Output::Sevenit => self.code.call(runtime::PUT_SEVENIT, [value]),
            Output::Digit => self.code.call(runtime::PUT, [value.plus(Value::index(b'0'.into()))]),
        }
    }

    pub(super) fn print(&mut self, sent: &[u8]) {
        let (one, many) = match self.machine.output {
            Output::Sevenit => (runtime::PUT_SEVENIT, runtime::PUT_SEVENITS),
            _ => (runtime::PUT, runtime::PUT_BYTES),
        };
        if let [only] = sent {
            return self.code.call(one, [Value::index((*only).into())]);
        }
        for text in sent.chunks(MAX_TEXT.get()) {
            let table = self.code.table(Table::Text(text.to_vec()));
            self.code.call(many, [Value::Table(table), Value::index(text.len() as i64)]);
        }
    }
}
