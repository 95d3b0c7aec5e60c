//! Writes the functions, variables and tables of LIR. It knows nothing of the IR's statements.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Settings;
use super::locals::FunctionLocals;
use super::registers::Registers;
use crate::ir::{LocalSet, Offset};
use crate::lir::runtime::{Field, Register, Routine};
use crate::lir::{
    Function, Op, Outlet, POINTER, Place, Site, Table, Type, Value, Var, Variable, surround,
};
use crate::source::Location;
use crate::storage::Layout;

pub struct Emitter {
    /// The type of a cell's value.
    pub cell: Type,
    pub draft: Draft,
    settings: Settings,
    pub registers: Registers,
    tables: BTreeMap<Table, usize>,
    functions: Vec<Function>,
    outlet: Option<Outlet>,
    measures: Vec<Measures>,
}

/// What a function adds to the [`Draft`] of one that calls it.
#[derive(Clone, Copy)]
struct Measures {
    travel: i64,
    drift: i64,
    chain: usize,
    locals: LocalSet,
}

/// The cells that the pointer may move by without a check.
#[derive(Clone, Copy, Default)]
pub struct Drift {
    pub own: i64,
    /// A callee ends with a check, so only the furthest counts.
    in_callee: i64,
}

impl Drift {
    pub fn total(self) -> i64 {
        self.own + self.in_callee
    }
}

/// The function being written.
#[derive(Default)]
pub struct Draft {
    pub is_hot: bool,
    /// This estimates its instructions.
    pub size: usize,
    /// The nesting of the operation being written.
    pub depth: usize,
    /// The cells that it and its callees move by, added up.
    pub travel: i64,
    pub drift: Drift,
    /// The line that a profile is sure to see here. Another statement on it needs no mark, unless a loop comes between.
    pub marked_line: Option<u32>,
    /// The longest chain of calls that it makes.
    pub chain: usize,
    ops: Vec<Op>,
    variables: Vec<Variable>,
    callees: Vec<usize>,
    locals: FunctionLocals,
}

impl Emitter {
    pub fn new(
        cell: Type,
        registers: Registers,
        settings: &Settings,
        outlet: Option<Outlet>,
    ) -> Self {
        let (draft, tables, functions, measures) = Default::default();
        Self { cell, draft, settings: *settings, registers, tables, functions, outlet, measures }
    }

    pub fn finish(self) -> (Vec<Function>, Vec<Table>) {
        let mut tables = Vec::from_iter(self.tables);
        tables.sort_by_key(|(_, number)| *number);
        (self.functions, tables.into_iter().map(|(table, _)| table).collect())
    }

    pub fn cell_bytes(&self) -> i64 {
        i64::from(self.cell.bits() / 8)
    }

    pub fn emit(&mut self, op: Op) {
        self.draft.ops.push(op);
    }

    pub fn emit_all(&mut self, ops: Vec<Op>) {
        self.draft.ops.extend(ops);
    }

    pub fn call(&mut self, routine: Routine, arguments: impl Into<Vec<Value>>) {
        self.emit(Op::Do(routine.call(arguments)));
    }

    /// The operations that `build` emits, given whatever holds the emitter.
    pub fn nested_in<T: AsMut<Emitter>>(holder: &mut T, build: impl FnOnce(&mut T)) -> Vec<Op> {
        let outer = std::mem::take(&mut holder.as_mut().draft.ops);
        let marked_line = holder.as_mut().draft.marked_line;
        holder.as_mut().draft.depth += 1;
        build(holder);
        let draft = &mut holder.as_mut().draft;
        draft.marked_line = marked_line.filter(|_| draft.marked_line == marked_line);
        draft.depth -= 1;
        std::mem::replace(&mut draft.ops, outer)
    }

    pub fn nested(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Op> {
        Self::nested_in(self, build)
    }

    /// Emits what `build` does, which a reader sees as one line. Its only variables are the pointer, the registers and
    /// its arguments, which are worked out first.
    pub fn named(&mut self, name: impl std::fmt::Display, build: impl FnOnce(&mut Self)) {
        if !self.settings.is_for_reading {
            return build(self);
        }
        let ops = self.nested(build);
        self.emit(Op::Named(name.to_string(), ops));
    }

    /// Something that differs between the uses of a name.
    pub fn argument(&self, name: &'static str, value: Value) -> Value {
        if self.settings.is_for_reading { Value::Argument(name, value.into()) } else { value }
    }

    /// The same for a cell.
    pub fn place_argument(&self, place: Place) -> Place {
        match place {
            Place::Cell(ty, pointer, index) if self.settings.is_for_reading => {
                Place::at(ty, self.argument("address", pointer.advanced(*index)))
            }
            _ => place,
        }
    }

    /// The structure of a site, if it has one and there is a reader to see it.
    pub fn site<'a>(&self, layout: &'a Layout) -> Option<&'a Arc<Site>> {
        layout.site.as_ref().filter(|_| self.settings.is_for_reading)
    }

    pub fn variable(&mut self, ty: Type) -> Var {
        let number = self.draft.variables.len();
        self.draft.variables.push(Variable { name: format!("t{number}"), ty, is_register: false });
        Var(number, ty)
    }

    /// A new variable that holds `value`.
    pub fn keep(&mut self, value: Value) -> Var {
        let var = self.variable(value.ty());
        self.emit(var.set(value));
        var
    }

    /// `value` in a form that can be used more than once.
    pub fn reusable(&mut self, value: Value) -> Value {
        match value {
            Value::Constant(..) | Value::Get(Place::Var(_)) => value,
            _ => self.keep(value).get(),
        }
    }

    pub fn table(&mut self, table: Table) -> usize {
        let next = self.tables.len();
        *self.tables.entry(table).or_insert(next)
    }

    /// The address of a table of 32-bit words. [`crate::storage::plan`] has made sure that distances fit.
    pub fn words(&mut self, words: impl IntoIterator<Item = i64>) -> Value {
        let words = words.into_iter().map(|word| word as i32).collect();
        Value::Table(self.table(Table::Words(words)))
    }

    pub fn register(&self, register: Register) -> Place {
        let cached = self.registers.cached.iter().position(|&cached| cached == register);
        cached.map_or(Place::Register(register), |i| Place::Var(Var(1 + i, Type::Index)))
    }

    /// A member of the current window. Text names it, and other code finds it by its offset.
    pub fn field(&self, field: Field) -> Place {
        let (window, offset) = (self.register(Register::Window).get(), field.offset_in_bytes());
        if self.settings.is_for_reading {
            return Place::Field(field, window.into());
        }
        let word =
            window.to(Type::Pointer).advanced(Value::index(offset / 8 * 8 / self.cell_bytes()));
        Place::Cell(field.ty(), word.into(), Value::index(offset % 8 / 4).into())
    }

    /// A hot function has the locals that it names in variables. Any other leaves them in their registers.
    pub fn local(&mut self, number: usize) -> Place {
        self.draft.locals.named.insert(&Offset::local(number));
        if !self.draft.is_hot {
            return Place::Register(Register::Local(number));
        }
        let Draft { locals, variables, .. } = &mut self.draft;
        Place::Var(*locals.cached.entry(number).or_insert_with(|| {
            variables.push(Variable {
                name: format!("v{number}"),
                ty: self.cell,
                is_register: false,
            });
            Var(variables.len() - 1, self.cell)
        }))
    }

    pub fn load_registers(&mut self) {
        let load = |register| self.register(register).set(Place::Register(register).get());
        self.emit_named("load_registers", self.registers.live_in_variables().map(load).collect());
    }

    pub fn save_registers(&mut self) {
        let saved = self.registers.live_in_variables().filter(|&it| self.registers.is_saved(it));
        let save = |register| Place::Register(register).set(self.register(register).get());
        self.emit_named("save_registers", saved.map(save).collect());
    }

    fn emit_named(&mut self, name: &str, ops: Vec<Op>) {
        if !ops.is_empty() {
            self.named(name, |code| code.emit_all(ops));
        }
    }

    /// Takes the new pointer from a call, which may use and change the registers.
    pub fn relocate(&mut self, call: Value) {
        self.save_registers();
        self.emit(POINTER.set(call));
        self.load_registers();
    }

    /// Starts a function, and returns the draft that it interrupts.
    pub fn start_function(&mut self, is_hot: bool) -> Draft {
        let pointer = Variable { name: "p".into(), ty: Type::Pointer, is_register: false };
        let draft = Draft { is_hot, variables: vec![pointer], ..Draft::default() };
        std::mem::replace(&mut self.draft, draft)
    }

    /// Must come straight after the start of a function that uses the registers.
    pub fn declare_registers(&mut self) {
        for register in &self.registers.cached {
            let (name, axis) = register.name();
            let name = axis.map_or(name.into(), |axis| format!("{name}{axis}"));
            self.draft.variables.push(Variable { name, ty: Type::Index, is_register: true });
        }
        self.load_registers();
    }

    pub fn rename(&mut self, function: usize, name: String) {
        self.functions[function].name = name;
    }

    /// Goes back to the `interrupted` draft, and returns the function's number. Debuggers see its lines if it
    /// has a location.
    pub fn finish_function(
        &mut self,
        name: Option<&str>,
        location: Option<Location>,
        interrupted: Draft,
    ) -> usize {
        let Draft { is_hot, size, travel, drift, chain, ops, variables, callees, locals, .. } =
            std::mem::replace(&mut self.draft, interrupted);
        let mut body = locals.around_calls(ops, |callee| self.measures[callee].locals);
        // A profile tells the time in storage from the rest.
        if self.settings.is_profiled {
            let mark = |flag| vec![Place::Register(Register::InStorage).set(Value::index(flag))];
            surround(&mut body, &|value| calls_storage(value).then(|| [mark(1), mark(0)]));
        }
        let name =
            name.map_or_else(|| format!("bf_part{}", self.functions.len() + 1), String::from);
        let (has_lines, location) = (location.is_some(), location.unwrap_or_default());
        let mut function =
            Function { name, variables, body, location, has_lines, size, is_hot, callees };
        if let Some(outlet) = self.outlet.as_mut().filter(|_| !is_hot) {
            let (name, callees) = (function.name.clone(), function.callees.clone());
            let outline =
                Function { name, callees, variables: Vec::new(), body: Vec::new(), ..function };
            outlet(self.functions.len(), std::mem::replace(&mut function, outline), self.cell);
        }
        self.functions.push(function);
        self.measures.push(Measures { travel, drift: drift.total(), chain, locals: locals.named });
        self.functions.len() - 1
    }

    /// A call of one of the module's functions, which is about to be emitted.
    pub fn call_of(&mut self, function: usize) -> Value {
        let Measures { travel, drift, chain, locals } = self.measures[function];
        let draft = &mut self.draft;
        draft.locals.named.merge(locals);
        draft.size += 1;
        draft.marked_line = None;
        draft.travel = draft.travel.saturating_add(travel);
        draft.drift.in_callee = draft.drift.in_callee.max(drift);
        draft.chain = draft.chain.max(chain + 1);
        draft.callees.push(function);
        Value::Call(function)
    }
}

fn calls_storage(value: &Value) -> bool {
    let mut calls = matches!(value, Value::Runtime(routine, _) if routine.is_storage());
    value.each_operand(|operand| calls |= calls_storage(operand));
    calls
}

impl AsMut<Emitter> for Emitter {
    fn as_mut(&mut self) -> &mut Emitter {
        self
    }
}
