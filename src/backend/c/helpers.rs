//! Prints each [`Op::Named`] as the call of a small inline function.

use std::mem::{replace, take};

use super::Printer;
use crate::lir::runtime::Field;
use crate::lir::{Op, POINTER, Type, Value, Var};

/// The structure in which a function keeps its registers, so that one address hands them all to a helper.
pub const REGISTERS: &str = "here";
pub const REGISTERS_TYPE: &str = "cursor";

/// What the helper that is being printed has used so far.
#[derive(Default)]
pub struct Helper {
    /// Each parameter's declaration, and what is passed for it.
    arguments: Vec<(String, String)>,
    uses_registers: bool,
    uses_pointer: bool,
    pub sets_pointer: bool,
}

impl Printer<'_> {
    /// Defines a helper that does the operations, and returns its call.
    pub(super) fn named(&mut self, name: &str, ops: &[Op]) -> String {
        let (outer_text, outer_depth) = (take(&mut self.text), replace(&mut self.depth, 1));
        self.helpers.push(Helper::default());
        self.ops(ops);
        let helper = self.helpers.pop().unwrap_or_default();
        if helper.sets_pointer {
            self.line("return p;");
        }
        let body = replace(&mut self.text, outer_text);
        self.depth = outer_depth;

        let mut arguments = Vec::new();
        if helper.uses_registers {
            let address = if self.use_registers() { "" } else { "&" };
            arguments
                .push((format!("{REGISTERS_TYPE} *{REGISTERS}"), format!("{address}{REGISTERS}")));
        }
        if helper.uses_pointer {
            arguments.push(("cell *p".into(), self.exact(&POINTER.get())));
        }
        let (addresses, others): (Vec<_>, Vec<_>) =
            helper.arguments.into_iter().partition(|argument| argument.0.starts_with("cell *"));
        let (parameters, passed): (Vec<_>, Vec<_>) =
            arguments.into_iter().chain(addresses).chain(others).unzip();
        let parameters = if parameters.is_empty() { "void".into() } else { parameters.join(", ") };
        let result = if helper.sets_pointer { "cell *" } else { "void " };
        let name = self.used.define(result, name, parameters, body);
        let call = format!("{name}({});", passed.join(", "));
        if !helper.sets_pointer {
            return call;
        }
        if let Some(outer) = self.helpers.last_mut() {
            outer.sets_pointer = true;
        }
        format!("p = {call}")
    }

    /// Makes a value a parameter of the helper. What is passed for it belongs to the helper's caller.
    pub(super) fn parameter(&mut self, name: &str, value: &Value) {
        let Some(mut helper) = self.helpers.pop() else { return };
        let declaration = match value {
            Value::Table(_) => format!("const void *{name}"),
            _ if value.ty() == Type::Pointer => format!("cell *{name}"),
            _ => format!("{} {name}", self.type_name(value.ty())),
        };
        if helper.arguments.iter().all(|argument| argument.0 != declaration) {
            helper.arguments.push((declaration, self.stored(value)));
        }
        self.helpers.push(helper);
    }

    pub(super) fn variable(&mut self, var: Var) -> String {
        let variable = &self.function.variables[var.0];
        if variable.is_register && self.module.is_for_reading {
            let member = if self.use_registers() { "->" } else { "." };
            return format!("{REGISTERS}{member}{}", variable.name);
        }
        if let Some(helper) = self.helpers.last_mut() {
            helper.uses_pointer |= var == POINTER;
        }
        variable.name.clone()
    }

    /// Only helpers follow the definition of a window, so the program reads a member through one.
    pub(super) fn field(&mut self, field: Field, window: &Value) -> String {
        self.used.parts.insert("window");
        let (window, (name, axis)) = (self.exact(window), field.name());
        let member = axis.map_or(name.into(), |axis| format!("sides[{axis}].{name}"));
        if !self.helpers.is_empty() {
            return format!("bf_window_at({window})->{member}");
        }
        let body = format!("    return bf_window_at(window)->{member};\n");
        let reader =
            self.used.define("int64_t ", &format!("{name}_of"), "int64_t window".into(), body);
        format!("{reader}({window})")
    }

    /// Returns whether they are reached by their address, as they are in a helper.
    fn use_registers(&mut self) -> bool {
        self.uses_registers = true;
        let Some(helper) = self.helpers.last_mut() else { return false };
        helper.uses_registers = true;
        true
    }
}
