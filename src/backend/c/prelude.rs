//! What stands before the program: just the declarations that it uses.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::helpers::REGISTERS_TYPE;
use super::{Unit, runtime};
use crate::lir::runtime::Routine;
use crate::lir::{Module, Site, Table, Type, Value};

/// What the printed functions refer to.
#[derive(Default)]
pub struct Used {
    /// The parts of the runtime that are used.
    pub parts: BTreeSet<&'static str>,
    pub tables: BTreeSet<usize>,
    pub functions: BTreeSet<usize>,
    pub words: BTreeSet<Word>,
    pub has_registers: bool,
    /// The members of the structure that each function has them in.
    pub cached_registers: Vec<String>,
    /// The keys are names. A whole program has these in place of the runtime's headers.
    prototypes: BTreeMap<String, String>,
    helpers: Vec<HelperDefinition>,
    sites: Vec<Arc<Site>>,
}

#[derive(PartialEq)]
struct HelperDefinition {
    result: String,
    name: String,
    parameters: String,
    body: String,
}

impl HelperDefinition {
    fn heading(&self) -> String {
        format!("{}{}({})", self.result, self.name, self.parameters)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Word {
    While,
    Odds,
    As,
    AddressOf,
    Apart,
    Cold,
}

impl Word {
    fn definition(self) -> &'static str {
        match self {
            Word::While => concat!(
                "/* C lets a compiler assume that a loop ends unless its condition is a constant. */\n",
                "#define WHILE(test) for (;;) if (!(test)) break; else\n",
            ),
            Word::Odds => concat!(
                "#if (__GNUC__ >= 9 && !defined(__TINYC__)) || __clang_major__ >= 11\n",
                "#define ODDS(test, percent) __builtin_expect_with_probability((test), 1, (percent) / 100.0)\n",
                "#else\n#define ODDS(test, percent) (test)\n#endif\n",
            ),
            Word::As => "#define AS(type, pointer) ((type *)(void *)pointer)\n",
            Word::AddressOf => {
                "static inline int64_t address_of(const void *pointer) { return (int64_t)(uintptr_t)pointer; }\n"
            }
            Word::Apart => concat!(
                "#if defined(__GNUC__) && !defined(__TINYC__)\n#define APART __attribute__((noinline))\n",
                "#else\n#define APART\n#endif\n",
            ),
            Word::Cold => concat!(
                "#if defined(__clang__)\n#define COLD __attribute__((noinline, optnone))\n",
                "#elif defined(__GNUC__) && !defined(__TINYC__)\n#define COLD __attribute__((noinline, optimize(\"O0\")))\n",
                "#else\n#define COLD\n#endif\n",
            ),
        }
    }
}

impl Used {
    pub fn routine(&mut self, routine: &Routine, arguments: &[Value]) {
        let parameter = |argument: &Value| match argument.without_name() {
            Value::Table(_) => "const void *",
            _ if argument.ty() == Type::Pointer => "void *",
            _ => "int64_t",
        };
        let result = match routine.result {
            None if !routine.returns => "_Noreturn void ",
            None => "void ",
            Some(Type::Pointer) => "void *",
            Some(_) => "int64_t ",
        };
        let parameters: Vec<&str> = arguments.iter().map(parameter).collect();
        let parameters = if parameters.is_empty() { "void".into() } else { parameters.join(", ") };
        self.function(routine.part, result, routine.name, &parameters);
    }

    pub fn function(&mut self, part: &'static str, result: &str, name: &str, parameters: &str) {
        self.parts.insert(part);
        if !self.prototypes.contains_key(name) {
            self.prototypes.insert(name.into(), format!("static {result}{name}({parameters});\n"));
        }
    }

    /// Returns the helper that turns the address of a site's first cell into that of the site.
    pub fn site(&mut self, site: &Arc<Site>) -> String {
        let number = self.sites.iter().position(|known| known == site).unwrap_or_else(|| {
            self.sites.push(site.clone());
            self.sites.len() - 1
        });
        let result = format!("{} *", site_type(number));
        self.define(&result, "lanes", "void *p".into(), "    return p;\n".into())
    }

    /// Returns the helper's name, which has a number if another has the one asked for.
    pub fn define(&mut self, result: &str, name: &str, parameters: String, body: String) -> String {
        self.parts.insert("portable");
        let mut helper =
            HelperDefinition { result: result.into(), name: name.into(), parameters, body };
        for number in 2.. {
            match self.helpers.iter().find(|other| other.name == helper.name) {
                Some(same) if *same == helper => return helper.name,
                Some(_) => helper.name = format!("{name}_{number}"),
                None => break,
            }
        }
        let name = helper.name.clone();
        self.helpers.push(helper);
        name
    }

    pub fn helper_definitions(&self) -> String {
        let mut text = String::new();
        for helper in &self.helpers {
            text += &format!("BF_INLINE {} {{\n{}}}\n\n", helper.heading(), helper.body);
        }
        if text.is_empty() {
            text
        } else {
            format!("/* ---- The program's inline functions ---- */\n\n{text}")
        }
    }

    /// `has_headers` says whether the runtime's headers come before these.
    pub fn declarations(&self, module: &Module, unit: &Unit, has_headers: bool) -> String {
        let mut sections = vec![format!("typedef uint{}_t cell;\n", module.cell.bits())];
        sections.extend(self.sites.iter().enumerate().map(|(number, it)| structure(number, it)));
        if !has_headers {
            if self.has_registers {
                let storage =
                    if module.library.is_some() { "static _Thread_local" } else { "static" };
                let header = runtime::declarations(["registers"]);
                sections.push(format!("{header}{storage} bf_register_file bf_registers;\n"));
            }
            sections.push(self.prototypes.values().map(String::as_str).collect());
        }
        if !self.cached_registers.is_empty() {
            let members = self.cached_registers.join(", ");
            let comment = "/* The registers that a function keeps in variables. */";
            sections.push(format!(
                "{comment}\ntypedef struct {{\n    int64_t {members};\n}} {REGISTERS_TYPE};\n"
            ));
        }
        let callees = self.functions.iter().filter(|_| !unit.is_whole);
        let names = callees.map(|&callee| &module.functions[callee].name);
        sections.push(names.map(|name| format!("cell *{name}(cell *p);\n")).collect());
        sections.push(self.words.iter().map(|word| word.definition()).collect());
        let helpers = self.helpers.iter().map(|it| format!("static inline {};\n", it.heading()));
        let tables = self.tables.iter().map(|&number| table(number, &module.tables[number]));
        sections.extend([helpers.collect(), tables.collect()]);
        sections.retain(|section| !section.is_empty());
        sections.join("\n").trim_end().into()
    }
}

/// Each kind of tape has its own site, and the first has no number.
fn site_type(number: usize) -> String {
    if number == 0 { "struct site".into() } else { format!("struct site_{}", number + 1) }
}

fn structure(number: usize, site: &Site) -> String {
    let mut text = format!("{} {{\n", site_type(number));
    for member in &site.members {
        let length = if member.cells > 1 { format!("[{}]", member.cells) } else { String::new() };
        text += &format!("    cell {}{length};\n", member.name);
    }
    text + "};\n"
}

fn table(number: usize, table: &Table) -> String {
    let (ty, rows): (String, Vec<String>) = match table {
        Table::Text(bytes) if bytes.is_empty() => ("char".into(), vec![string(bytes)]),
        Table::Text(bytes) => {
            let lines =
                bytes.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(100));
            ("char".into(), lines.map(string).collect())
        }
        Table::Words(values) => {
            let row = |row: &[i32]| {
                row.iter().map(|value| format!("{value},")).collect::<Vec<_>>().join(" ")
            };
            ("int32_t".into(), values.chunks(16).map(row).collect())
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

pub fn string(bytes: &[u8]) -> String {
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
pub fn in_comment(name: &str) -> String {
    string(name.as_bytes()).replace('*', "\\052")
}

/// A blank parts whatever would open or close a comment, or start a trigraph.
pub fn comment(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars() {
        let pair = (safe.chars().last(), character);
        if matches!(pair, (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')) {
            safe.push(' ');
        }
        safe.push(character);
    }
    format!("/* {safe} */")
}
