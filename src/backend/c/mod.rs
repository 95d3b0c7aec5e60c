//! Prints LIR as C11.

mod expression;
mod helpers;
mod prelude;

use std::collections::BTreeSet;
use std::mem::replace;

use self::helpers::{Helper, REGISTERS, REGISTERS_TYPE};
use self::prelude::{Used, Word, comment, in_comment, string};
use super::{Unit, fill, library, runtime};
use crate::lir::{Function, Module, Op, Operator, POINTER, Place, Type, Value};
use crate::source::Location;

/// One self-contained file.
pub fn program(module: &Module) -> String {
    let unit = Unit::whole(module);
    let (code, used) = print(module, &unit);
    let (helpers, is_library) = (used.helper_definitions(), module.library.is_some());
    let declarations = used.declarations(module, &unit, false);
    let user = [&*declarations, &helpers, if is_library { library::ENTRY } else { "" }].concat();
    let mut runtime = runtime::within(used.parts.iter().copied(), is_library, &user);
    if used.has_registers {
        runtime = runtime.replace(&runtime::declarations(["registers"]), "");
    }
    let (mut flags, mut preamble, mut entry) = ("", String::new(), String::new());
    if let Some(name) = &module.library {
        (flags, preamble) = ("-c ", library::preamble(name));
        entry = library::entry(name, &runtime, "");
    }
    let values = [
        ("name", &*in_comment(&module.name)),
        ("flags", flags),
        ("entry", &entry),
        ("preamble", &preamble),
        ("declarations", &declarations),
        ("code", code.trim_end()),
        ("runtime", &runtime),
        ("helpers", &helpers),
    ];
    fill(include_str!("../../../templates/program.c"), &values)
}

/// The header that declares a library.
pub fn header(library: &str, source_name: &str) -> String {
    let host = runtime::file("host.h").unwrap_or_default().1;
    let values = [("name", library), ("source", &in_comment(source_name)), ("host", host)];
    fill(include_str!("../../../templates/header.h"), &values)
}

/// A file to be linked with the other units and the runtime.
pub fn unit(module: &Module, unit: &Unit) -> String {
    let (code, used) = print(module, unit);
    let values = [
        ("name", &*in_comment(&module.name)),
        ("declarations", &used.declarations(module, unit, true)),
        ("code", &code),
        ("runtime", &runtime::declarations(used.parts.iter().copied().chain(["portable"]))),
    ];
    fill(include_str!("../../../templates/unit.c"), &values)
}

/// The parts of the runtime that a module uses, as a file to be linked with it.
pub fn runtime_for(module: &Module, mut other_parts: BTreeSet<&'static str>) -> String {
    other_parts.extend(print(module, &Unit::whole(module)).1.parts);
    runtime::apart(other_parts, module.library.as_deref())
}

fn print(module: &Module, unit: &Unit) -> (String, Used) {
    let (mut code, mut used) = (String::new(), Used::default());
    for function in unit.functions.iter().map(|&i| &module.functions[i]) {
        let file = function.has_lines.then(|| string(module.name.as_bytes()));
        let (read, text, helpers, uses_registers) = Default::default();
        let location = function.location;
        let (used, depth) = (&mut used, 1);
        let printer = Printer {
            module,
            function,
            used,
            read,
            text,
            depth,
            file,
            location,
            helpers,
            uses_registers,
        };
        code += &printer.definition(unit);
    }
    (code, used)
}

struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
    used: &'a mut Used,
    /// The variables that have been read.
    read: BTreeSet<usize>,
    text: String,
    depth: usize,
    /// The source's name, quoted, if lines are to be attributed to it.
    file: Option<String>,
    location: Location,
    /// The helpers being printed, the innermost last.
    helpers: Vec<Helper>,
    uses_registers: bool,
}

impl Printer<'_> {
    fn definition(mut self, unit: &Unit) -> String {
        let Function { name, variables, body, is_hot, location, .. } = self.function;
        let is_main = self.function.is_main();
        self.ops(body);
        self.line(if is_main { "return 0;" } else { "return p;" });
        self.depth = 0;
        self.line("}");
        let body = replace(&mut self.text, "\n".into());

        self.location = *location;
        if is_main && self.module.functions[0].has_lines {
            self.text += "#line 1 \"<bfc>\"\n";
        }
        let linkage = if unit.is_whole { "static " } else { "" };
        let (word, effort) =
            if unit.is_hot && !is_hot { (Word::Cold, "COLD") } else { (Word::Apart, "APART") };
        if !is_main {
            self.used.words.insert(word);
        }
        self.line(&match (is_main, &self.module.library) {
            (true, None) => "int main(void) {".into(),
            (true, Some(_)) => format!("static int {}(void) {{", library::MAIN),
            (false, _) => format!("{linkage}{effort} cell *{name}(cell *p) {{"),
        });
        self.depth = 1;
        if self.uses_registers {
            self.line(&format!("{REGISTERS_TYPE} {REGISTERS};"));
            let registers = variables.iter().filter(|variable| variable.is_register);
            self.used.cached_registers = registers.map(|variable| variable.name.clone()).collect();
        }
        let has_structure = self.module.is_for_reading;
        let locals = || {
            let all = variables.iter().enumerate().skip(usize::from(!is_main));
            all.filter(move |(_, variable)| !(has_structure && variable.is_register))
        };
        let types: BTreeSet<_> =
            locals().map(|(_, variable)| self.type_name(variable.ty)).collect();
        for ty in types {
            let (base, star) = ty.split_once(' ').unwrap_or((&ty, ""));
            let of_type = locals().filter(|(_, variable)| self.type_name(variable.ty) == ty);
            let names: Vec<_> =
                of_type.map(|(_, variable)| format!("{star}{}", variable.name)).collect();
            names.chunks(12).for_each(|names| self.line(&format!("{base} {};", names.join(", "))));
        }
        // Taking its address counts as a use, and does not read a variable before it is set.
        let unread: Vec<_> = locals().filter(|(i, _)| !self.read.contains(i)).collect();
        unread.iter().for_each(|(_, variable)| self.line(&format!("(void)&{};", variable.name)));
        self.text + &body
    }

    fn line(&mut self, code: &str) {
        if let Some(file) = &self.file {
            self.text += &format!("#line {} {file}\n", self.location.line);
        }
        self.text.extend(std::iter::repeat_n("    ", self.depth).chain([code, "\n"]));
    }

    fn block(&mut self, heading: &str, ops: &[Op]) {
        self.line(&format!("{heading} {{"));
        self.depth += 1;
        self.ops(ops);
        self.depth -= 1;
    }

    fn ops(&mut self, ops: &[Op]) {
        for op in ops {
            let last_line = match op {
                Op::Set(place, value) => self.assignment(place, value) + ";",
                Op::Do(value) => self.exact(value) + ";",
                Op::If(test, then, otherwise) if *then == [Op::Break] && otherwise.is_empty() => {
                    format!("if ({}) break;", self.exact(test))
                }
                Op::If(test, then, otherwise) => {
                    let heading = format!("if ({})", self.exact(test));
                    self.block(&heading, then);
                    if !otherwise.is_empty() {
                        self.block("} else", otherwise);
                    }
                    "}".into()
                }
                Op::Switch(value, cases, otherwise) => {
                    let heading = format!("switch ({}) {{", self.exact(value));
                    self.line(&heading);
                    let labelled = cases.iter().map(|(case, ops)| (format!("case {case}u:"), ops));
                    for (label, ops) in labelled.chain([("default:".into(), otherwise)]) {
                        self.block(&label, ops);
                        self.line("} break;");
                    }
                    "}".into()
                }
                Op::While(test, body) => {
                    self.used.words.insert(Word::While);
                    let heading = format!("WHILE ({})", self.exact(test));
                    self.block(&heading, body);
                    "}".into()
                }
                // Not `do … while`, which a compiler may assume to end.
                Op::DoWhile(body, test) => {
                    self.block("for (;;)", body);
                    let exit = format!("    if ({}) break;", self.exact(&test.clone().negated()));
                    self.line(&exit);
                    "}".into()
                }
                Op::Forever(body) => {
                    self.block("for (;;)", body);
                    "}".into()
                }
                Op::Break => "break;".into(),
                Op::Touch => "(void)*(volatile cell *)p;".into(),
                Op::Comment(text) => comment(text),
                Op::Named(name, ops) => self.named(name, ops),
                Op::Blend(blend) => {
                    let name = format!("bf_blend_{}", self.module.cell.bits());
                    let cells = "cell *, const cell *, const cell *";
                    self.used.function("blend", "inline void ", &name, cells);
                    let arguments = [&blend.at, &blend.other, &Value::Table(blend.masks)]
                        .map(|x| self.exact(x));
                    format!("{name}({});", arguments.join(", "))
                }
                Op::Line(location) => {
                    self.location = *location;
                    continue;
                }
            };
            self.line(&last_line);
        }
    }

    fn assignment(&mut self, place: &Place, value: &Value) -> String {
        let target = self.place(place);
        if let Some(helper) = self.helpers.last_mut() {
            helper.sets_pointer |= *place == Place::Var(POINTER);
        }
        match value {
            Value::Binary(Operator::Add, old, more) | Value::Binary(Operator::Add, more, old)
                if **old == place.get() =>
            {
                format!("{target} += {}", self.added(more))
            }
            Value::Binary(Operator::Sub, old, less) if **old == place.get() => {
                format!("{target} -= {}", self.added(less))
            }
            Value::Advance(old, cells) if **old == place.get() => match **cells {
                Value::Constant(_, bits) if (bits as i64) < 0 => {
                    format!("{target} -= {}", bits.wrapping_neg())
                }
                _ => format!("{target} += {}", self.added(cells)),
            },
            _ => format!("{target} = {}", self.stored(value)),
        }
    }

    fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "bool".into(),
            Type::Int(_) if ty == self.module.cell => "cell".into(),
            Type::Int(bits) => format!("uint{bits}_t"),
            Type::Index => "int64_t".into(),
            Type::Pointer => "cell *".into(),
        }
    }
}
