//! Prints LIR as C11.

mod expression;
mod prelude;

use std::collections::BTreeSet;
use std::mem::{replace, take};

use self::prelude::{Used, Word, comment, in_comment, string};
use super::{Unit, fill, library, runtime};
use crate::lir::{Function, Module, Op, Operator, Place, Type, Value};
use crate::source::Location;

/// A macro up to this long is written on one line.
const MAX_MACRO_LINE: usize = 90;

/// One self-contained file.
pub fn program(module: &Module) -> String {
    let unit = Unit::whole(module);
    let (code, used) = print(module, &unit);
    let mut runtime = runtime::definitions(used.parts.iter().copied(), module.library.is_some());
    let (mut flags, mut preamble) = ("", String::new());
    if let Some(name) = &module.library {
        (flags, preamble) = ("-c ", library::preamble(name));
        runtime = library::with_entry(name, &runtime, "");
    }
    let values = [
        ("name", &*in_comment(&module.name)),
        ("flags", flags),
        ("preamble", &preamble),
        ("declarations", &used.declarations(module, &unit, false)),
        ("code", code.trim_end()),
        ("runtime", &runtime),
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
        let (read, text, arguments) = Default::default();
        let location = function.location;
        let (used, depth) = (&mut used, 1);
        let printer =
            Printer { module, function, used, read, text, depth, file, location, arguments };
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
    /// The parameters of the macro being printed, and what is passed for them.
    arguments: Vec<(&'static str, String)>,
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
        let locals = || variables.iter().enumerate().skip(usize::from(!is_main));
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

    /// Makes a macro of the operations, and returns its use.
    fn named(&mut self, name: &str, ops: &[Op]) -> String {
        let outer = (take(&mut self.text), replace(&mut self.depth, 1), take(&mut self.arguments));
        self.ops(ops);
        let (body, arguments) =
            (replace(&mut self.text, outer.0), replace(&mut self.arguments, outer.2));
        self.depth = outer.1;

        let (parameters, passed): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
        let one_line = body.split_whitespace().collect::<Vec<_>>().join(" ");
        let body = match one_line.len() <= MAX_MACRO_LINE {
            true => format!(" {one_line} "),
            false => format!("\n{body}").replace('\n', " \\\n"),
        };
        let name =
            self.used.define(name, format!("({}) do {{{body}}} while (0)", parameters.join(", ")));
        format!("{name}({});", passed.join(", "))
    }

    fn assignment(&mut self, place: &Place, value: &Value) -> String {
        let target = self.place(place);
        match value {
            Value::Binary(Operator::Add, old, more) | Value::Binary(Operator::Add, more, old)
                if **old == place.get() =>
            {
                format!("{target} += {}", self.stored(more))
            }
            Value::Binary(Operator::Sub, old, less) if **old == place.get() => {
                format!("{target} -= {}", self.stored(less))
            }
            Value::Advance(old, cells) if **old == place.get() => match **cells {
                Value::Constant(_, bits) if (bits as i64) < 0 => {
                    format!("{target} -= {}", bits.wrapping_neg())
                }
                _ => format!("{target} += {}", self.stored(cells)),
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
