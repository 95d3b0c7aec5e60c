//! Prints the low-level form as C11.

mod expression;

use std::collections::BTreeSet;

use super::{Unit, fill, runtime};
use crate::form::{Function, Module, Op, Operator, Place, Table, Type, Value};
use crate::source::Location;

/// One self-contained file.
pub fn program(module: &Module, name: &str) -> String {
    let (code, parts) = print(module, &Unit::whole(module), name);
    let values = [
        ("name", &*in_comment(name)),
        ("runtime", &runtime::definitions(parts)),
        ("code", code.trim_end()),
    ];
    fill(include_str!("../../../templates/program.c"), &values)
}

/// A file to be linked with the other units and the runtime.
pub fn unit(module: &Module, unit: &Unit, name: &str) -> String {
    let (code, parts) = print(module, unit, name);
    let values =
        [("name", &*in_comment(name)), ("runtime", &runtime::declarations(parts)), ("code", &code)];
    fill(include_str!("../../../templates/unit.c"), &values)
}

/// The parts of the runtime that a module uses, as a file to be linked with it.
pub fn runtime_for(module: &Module) -> String {
    runtime::definitions(print(module, &Unit::whole(module), "").1)
}

/// Returns the code, and the parts of the runtime that it uses.
fn print(module: &Module, unit: &Unit, name: &str) -> (String, BTreeSet<&'static str>) {
    let mut used = Used { parts: BTreeSet::from(["generated"]), ..Used::default() };
    let mut functions = String::new();
    for function in unit.functions.iter().map(|&i| &module.functions[i]) {
        let file = function.has_lines.then(|| string(name.as_bytes()));
        let (read, text, location) = (BTreeSet::new(), String::new(), function.location);
        let printer =
            Printer { module, function, used: &mut used, read, text, depth: 1, file, location };
        functions += &printer.definition(unit);
    }

    let mut code = format!("typedef uint{}_t cell;\n\n", module.cell.bits());
    for &number in &used.tables {
        code += &table(number, &module.tables[number]);
    }
    for &callee in used.functions.iter().filter(|_| !unit.is_whole) {
        code += &format!("cell *{}(cell *p);\n", module.functions[callee].name);
    }
    (format!("{}\n{functions}", code.trim_end()), used.parts)
}

#[derive(Default)]
struct Used {
    parts: BTreeSet<&'static str>,
    tables: BTreeSet<usize>,
    functions: BTreeSet<usize>,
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
}

impl Printer<'_> {
    fn definition(mut self, unit: &Unit) -> String {
        let Function { name, variables, body, is_hot, location, .. } = self.function;
        let is_main = self.function.is_main();
        self.ops(body);
        self.line(if is_main { "return 0;" } else { "return p;" });
        self.depth = 0;
        self.line("}");
        let body = std::mem::replace(&mut self.text, "\n".into());

        self.location = *location;
        if is_main && self.module.functions[0].has_lines {
            self.text += "#line 1 \"<bfc>\"\n";
        }
        let linkage = if unit.is_whole { "static " } else { "" };
        let effort = if unit.is_hot && !is_hot { "COLD" } else { "BF_NOINLINE" };
        self.line(&if is_main {
            "int main(void) {".into()
        } else {
            format!("{linkage}{effort} cell *{name}(cell *p) {{")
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
                Op::KeepOnLine => {
                    self.used.parts.insert("guarded_line");
                    "KEEP_ON_LINE(p);".into()
                }
                Op::Blend(blend) => {
                    self.used.parts.insert("blend");
                    let arguments = [&blend.at, &blend.other, &Value::Table(blend.masks)]
                        .map(|x| self.exact(x));
                    format!("bf_blend_{}({});", self.module.cell.bits(), arguments.join(", "))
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

fn table(number: usize, table: &Table) -> String {
    let (ty, rows): (String, Vec<String>) = match table {
        Table::Text(bytes) if bytes.is_empty() => ("char".into(), vec![string(bytes)]),
        Table::Text(bytes) => {
            let lines =
                bytes.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(100));
            ("char".into(), lines.map(string).collect())
        }
        Table::Numbers(bits, values) => {
            let row = |row: &[u64]| {
                row.iter().map(|value| format!("{value}u,")).collect::<Vec<_>>().join(" ")
            };
            (format!("uint{bits}_t"), values.chunks(16).map(row).collect())
        }
    };
    let (open, close) = if matches!(table, Table::Text(_)) { ("", "") } else { (" {", " }") };
    let gap = if rows.len() == 1 { " " } else { "\n    " };
    format!("static const {ty} table{number}[] ={open}{gap}{}{close};\n", rows.join(gap))
}

fn string(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'\n' => "\\n".into(),
        // `?` could start a trigraph.
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", bytes.iter().map(escape).collect::<String>())
}

/// A name as a string that can neither end a comment nor seem to start one.
fn in_comment(name: &str) -> String {
    string(name.as_bytes()).replace('*', "\\052")
}
