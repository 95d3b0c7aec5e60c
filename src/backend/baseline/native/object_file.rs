//! Machine code as an ELF, Mach-O or COFF object.

use object::write::{
    MachOBuildVersion, Object, Relocation, StandardSection, Symbol, SymbolId, SymbolSection,
};
use object::{
    Architecture, BinaryFormat, Endianness, FileFlags, SectionKind, SymbolFlags, SymbolKind,
    SymbolScope, elf, macho,
};
use rustc_hash::FxHashMap;

use super::{Processor, unwind};
use crate::backend::baseline::{External, Text, bytes_of};
use crate::lir::Module;

pub fn object(
    processor: Processor,
    format: BinaryFormat,
    module: &Module,
    mut text: Text,
) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let (machine, starts, exports) = (processor.machine(), text.starts(), text.exports(module));
    // The linker is spared the calls that stay inside.
    text.references.retain(|&(at, target)| {
        let External::Function(callee) = target else { return true };
        let Some(&start) = starts.get(&callee) else { return true };
        machine.aim_call(&mut text.bytes[at..], start as i64 - at as i64);
        false
    });

    let mut object = empty(processor, format);
    let section = object.section_id(StandardSection::Text);
    object.set_section_data(section, text.bytes, 16);
    let in_text = |name: &str, scope, start: usize, size: usize| Symbol {
        value: start as u64,
        size: size as u64,
        section: SymbolSection::Section(section),
        scope,
        ..undefined(name, SymbolKind::Text)
    };
    for (number, span) in &text.functions {
        let scope =
            if exports.contains(number) { SymbolScope::Dynamic } else { SymbolScope::Compilation };
        object.add_symbol(in_text(&module.functions[*number].name, scope, span.start, span.len()));
    }
    let framed = Vec::from_iter(text.functions.iter().map(|(_, span)| span).zip(&text.frames));
    unwind::describe(&mut object, section, processor, &framed)?;

    let fixups = [false, true].map(|is_call| machine.fixups(format, is_call));
    let mut symbols = FxHashMap::default();
    for (at, target) in text.references {
        let symbol = *symbols.entry(target).or_insert_with(|| declare(&mut object, module, target));
        for fixup in &fixups[usize::from(target.is_function())] {
            let symbol = match fixup.is_sequel {
                true => object.add_symbol(in_text(".L", SymbolScope::Compilation, at, 0)),
                false => symbol,
            };
            let (offset, addend, flags) = (at as u64 + fixup.offset, fixup.addend, fixup.flags);
            object.add_relocation(section, Relocation { offset, symbol, addend, flags })?;
        }
    }
    Ok(object.write()?)
}

fn empty(processor: Processor, format: BinaryFormat) -> Object<'static> {
    let architecture = match processor {
        Processor::X86_64 => Architecture::X86_64,
        Processor::Aarch64 => Architecture::Aarch64,
        Processor::Riscv64 => Architecture::Riscv64,
    };
    let mut object = Object::new(format, architecture, Endianness::Little);
    if format == BinaryFormat::Elf {
        // Without this section the stack would be made executable.
        object.add_section(Vec::new(), b".note.GNU-stack".into(), SectionKind::Other);
        // An executable keeps a protection of its branches only if every object claims it.
        match processor {
            Processor::X86_64 => object.add_elf_gnu_property_u32(
                elf::GNU_PROPERTY_X86_FEATURE_1_AND,
                elf::GNU_PROPERTY_X86_FEATURE_1_IBT | elf::GNU_PROPERTY_X86_FEATURE_1_SHSTK,
            ),
            Processor::Aarch64 => object.add_elf_gnu_property_u32(
                elf::GNU_PROPERTY_AARCH64_FEATURE_1_AND,
                elf::GNU_PROPERTY_AARCH64_FEATURE_1_BTI,
            ),
            Processor::Riscv64 => {}
        }
    }
    if format == BinaryFormat::MachO {
        // Apple's linker warns of an object that names no system, or a later one than it links for.
        let mut version = MachOBuildVersion::default();
        version.platform = macho::PLATFORM_MACOS;
        version.minos =
            macho::Version::new(if processor == Processor::X86_64 { 10 } else { 11 }, 0, 0);
        object.set_macho_build_version(version);
    }
    if processor == Processor::Riscv64 {
        let e_flags = elf::EF_RISCV_FLOAT_ABI_DOUBLE;
        object.flags = FileFlags::Elf { os_abi: elf::ELFOSABI_NONE, abi_version: 0, e_flags };
    }
    object
}

fn undefined(name: &str, kind: SymbolKind) -> Symbol {
    let (name, scope, section) = (name.into(), SymbolScope::Dynamic, SymbolSection::Undefined);
    Symbol { name, value: 0, size: 0, kind, scope, weak: false, section, flags: SymbolFlags::None }
}

fn declare(object: &mut Object, module: &Module, target: External) -> SymbolId {
    let kind = if target.is_function() { SymbolKind::Text } else { SymbolKind::Data };
    let symbol = undefined(&target.name(module), kind);
    let External::Table(number) = target else { return object.add_symbol(symbol) };
    let table = object.add_symbol(Symbol { scope: SymbolScope::Compilation, ..symbol });
    let section = object.section_id(StandardSection::ReadOnlyData);
    object.add_symbol_data(table, section, &bytes_of(&module.tables[number]), 8);
    table
}
