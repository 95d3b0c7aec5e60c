//! The cheap tier: cold functions straight to an x86-64 ELF object, in one pass each.
//!
//! LLVM and C compilers take far longer than a JIT even at level 0, and their code is then several times
//! slower than a JIT's. Like the back ends, this only prints the low-level form.

mod assembler;
mod function;
mod homes;
mod value;

use std::collections::BTreeSet;
use std::ops::Range;

use object::write::{Object, Relocation, StandardSection, Symbol, SymbolId, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, RelocationFlags, SectionKind, SymbolFlags, SymbolKind,
    SymbolScope, elf,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use crate::error::Error;
use crate::form::{Function, Module, Table, Type};
use assembler::External;

/// A reference counts from the end of its word.
const WORD_BYTES: usize = 4;

/// The functions that have been assembled so far.
#[derive(Default)]
pub struct Code {
    text: Vec<u8>,
    references: Vec<(usize, External)>,
    spans: FxHashMap<usize, Range<usize>>,
}

impl Code {
    pub fn add(&mut self, number: usize, function: &Function, cell: Type) {
        let start = self.text.len();
        function::compile(function, cell, &mut self.text, &mut self.references);
        self.spans.insert(number, start..self.text.len());
    }

    /// The parts of the runtime that they call.
    pub fn parts(&self) -> BTreeSet<&'static str> {
        let part = |reference: &(usize, External)| match reference.1 {
            External::Routine { part, .. } => Some(part),
            _ => None,
        };
        self.references.iter().filter_map(part).collect()
    }
}

/// `code` may have any of the unit's functions already.
pub fn object(module: &Module, unit: &Unit, mut code: Code) -> Result<Vec<u8>, Error> {
    for &number in &unit.functions {
        if !code.spans.contains_key(&number) {
            code.add(number, &module.functions[number], module.cell);
        }
    }
    let Code { mut text, mut references, spans } = code;
    // The linker is spared the calls that stay inside.
    references.retain(|&(word, target)| {
        let External::Function(callee) = target else { return true };
        let Some(span) = spans.get(&callee) else { return true };
        let distance = span.start.wrapping_sub(word + WORD_BYTES) as i32;
        text[word..][..WORD_BYTES].copy_from_slice(&distance.to_le_bytes());
        false
    });

    let mut object = Object::new(BinaryFormat::Elf, Architecture::X86_64, Endianness::Little);
    // Without this section the stack would be made executable.
    object.add_section(Vec::new(), b".note.GNU-stack".into(), SectionKind::Other);
    let section = object.section_id(StandardSection::Text);
    object.set_section_data(section, text, 16);

    let outsiders = (0..module.functions.len()).filter(|number| !spans.contains_key(number));
    let wanted: FxHashSet<usize> =
        outsiders.flat_map(|number| module.functions[number].callees.clone()).collect();
    for &number in &unit.functions {
        let (function, span) = (&module.functions[number], &spans[&number]);
        if function.is_main() || wanted.contains(&number) {
            let (value, size, section) =
                (span.start as u64, span.len() as u64, SymbolSection::Section(section));
            object.add_symbol(Symbol {
                value,
                size,
                section,
                ..symbol(&function.name, SymbolKind::Text)
            });
        }
    }

    let mut symbols = FxHashMap::default();
    for (word, target) in references {
        let symbol = *symbols.entry(target).or_insert_with(|| declare(&mut object, module, target));
        let is_call = matches!(target, External::Function(_) | External::Routine { .. });
        let flags = RelocationFlags::Elf {
            r_type: if is_call { elf::R_X86_64_PLT32 } else { elf::R_X86_64_PC32 },
        };
        let relocation =
            Relocation { offset: word as u64, symbol, addend: -(WORD_BYTES as i64), flags };
        object.add_relocation(section, relocation).map_err(failure)?;
    }
    object.write().map_err(failure)
}

/// One that is defined elsewhere.
fn symbol(name: &str, kind: SymbolKind) -> Symbol {
    Symbol {
        name: name.into(),
        value: 0,
        size: 0,
        kind,
        scope: SymbolScope::Dynamic,
        weak: false,
        section: SymbolSection::Undefined,
        flags: SymbolFlags::None,
    }
}

fn declare(object: &mut Object, module: &Module, target: External) -> SymbolId {
    match target {
        External::Function(number) => {
            object.add_symbol(symbol(&module.functions[number].name, SymbolKind::Text))
        }
        External::Routine { name, .. } => object.add_symbol(symbol(name, SymbolKind::Text)),
        External::Registers => object.add_symbol(symbol("bf_registers", SymbolKind::Data)),
        External::Table(number) => {
            let name = format!(".Ltable{number}");
            let table = object.add_symbol(Symbol {
                scope: SymbolScope::Compilation,
                ..symbol(&name, SymbolKind::Data)
            });
            let section = object.section_id(StandardSection::ReadOnlyData);
            object.add_symbol_data(table, section, &bytes_of(&module.tables[number]), 8);
            table
        }
    }
}

fn bytes_of(table: &Table) -> Vec<u8> {
    match table {
        Table::Text(text) => [text, &[0][..]].concat(),
        Table::Words(words) => words.iter().flat_map(|word| word.to_le_bytes()).collect(),
        Table::Numbers(bits, values) => values
            .iter()
            .flat_map(|value| value.to_le_bytes().into_iter().take(*bits as usize / 8))
            .collect(),
    }
}

fn failure(cause: object::write::Error) -> Error {
    Error::tool(
        format!("cannot make an object file: {cause}"),
        "this is a fault in bfc; `--emit c` may avoid it",
    )
}
