//! A whole program as a module that needs no linker, because it imports the runtime.
//!
//! Its host instantiates the runtime first, gives it that instance's exports as `runtime`, and calls `main`.

use std::ops::Range;

use rustc_hash::FxHashMap;
use wasm_encoder::{
    CodeSection, ConstExpr, DataSection, EntityType, ExportKind, ExportSection, FunctionSection,
    ImportSection,
};

use super::{ANY_MEMORY, PADDED_ZERO, Types, compile};
use crate::backend::baseline::{External, Text, bytes_of};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::lir::Module;

const TABLE_ALIGNMENT: usize = 16;

/// What a program must know of the memory of the runtime that it will run with.
pub struct RuntimeAddresses {
    pub registers: u32,
    /// The runtime leaves these for the program's tables.
    pub unused: Range<u32>,
}

pub fn program(module: &Module, runtime: &RuntimeAddresses) -> Result<Vec<u8>, Error> {
    let mut text = Text::default();
    for (number, function) in module.functions.iter().enumerate() {
        let start = text.bytes.len();
        compile(function, module.cell, &mut text);
        text.functions.push((number, start..text.bytes.len()));
    }

    let (mut types, mut imports) = (Types::default(), ImportSection::new());
    let mut routines = FxHashMap::default();
    for &(_, target) in &text.references {
        if let External::Routine { name, signature, .. } = target
            && !routines.contains_key(name)
        {
            routines.insert(name, imports.len());
            imports.import("runtime", name, EntityType::Function(types.number_of(signature)));
        }
    }
    let first_function = imports.len();
    imports.import("runtime", "memory", ANY_MEMORY);

    let (data, tables) = data_of(module, &runtime.unused)?;
    for &(at, target) in &text.references {
        let number = match target {
            External::Function(number) => first_function + number as u32,
            External::Routine { name, .. } => routines[name],
            External::Table(number) => tables[number],
            External::Registers => runtime.registers,
        };
        for (i, byte) in text.bytes[at..at + PADDED_ZERO.len()].iter_mut().enumerate() {
            *byte |= (number >> (7 * i)) as u8 & 0x7F;
        }
    }

    let (mut functions, mut exports) = (FunctionSection::new(), ExportSection::new());
    let mut code = CodeSection::new();
    for (number, span) in text.functions {
        let is_main = module.functions[number].is_main();
        functions.function(types.number_of(if is_main { Types::MAIN } else { Types::FUNCTION }));
        code.raw(&text.bytes[span]);
        if is_main {
            exports.export("main", ExportKind::Func, first_function + number as u32);
        }
    }
    let mut program = wasm_encoder::Module::new();
    program.section(&types.section).section(&imports).section(&functions);
    program.section(&exports).section(&code).section(&data);
    Ok(program.finish())
}

/// Returns the tables as one segment, and the address of each.
fn data_of(module: &Module, room: &Range<u32>) -> Result<(DataSection, Vec<u32>), Error> {
    let (mut bytes, mut addresses) = (Vec::new(), Vec::new());
    let start = room.start.next_multiple_of(TABLE_ALIGNMENT as u32);
    for table in &module.tables {
        addresses.push(start + bytes.len() as u32);
        bytes.extend(bytes_of(table));
        bytes.resize(bytes.len().next_multiple_of(TABLE_ALIGNMENT), 0);
    }
    if bytes.len() > (start..room.end).len() {
        let message = format!("`{}` has too much constant data", module.name);
        let help = format!("the limit is {} MiB", room.len() >> 20);
        return Err(Error::Program(Diagnostic::error("size-limit", message).help(help)));
    }
    let mut data = DataSection::new();
    data.active(0, &ConstExpr::i32_const(start as i32), bytes);
    Ok((data, addresses))
}
