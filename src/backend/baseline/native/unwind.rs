//! Describes frames for debuggers, profilers and exceptions: with DWARF in ELF and Mach-O, and with Windows's tables
//! in COFF.

use std::ops::Range;

use gimli::write::{
    Address, CallFrameInstruction as Rule, CommonInformationEntry, EhFrame, EndianVec,
    FrameDescriptionEntry, FrameTable, RelocateWriter,
};
use gimli::{LittleEndian, Register};
use object::write::{Object, Relocation, SectionId, StandardSection, SymbolId};
use object::{BinaryFormat, RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};

use super::Processor;
use super::frame::{Frame, FrameStep};
use super::machine::{Convention, Machine, Reg};

/// A function's place in the text, and its frame.
pub type Framed<'a> = (&'a Range<usize>, &'a Frame);

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The text must be the only section of `object` that has contents so far.
pub fn describe(
    object: &mut Object,
    text: SectionId,
    processor: Processor,
    functions: &[Framed],
) -> Outcome {
    match object.format() {
        BinaryFormat::Coff => add_windows_tables(object, text, processor, functions),
        _ => add_eh_frame(object, text, processor.machine(), functions),
    }
}

fn relocation(offset: usize, kind: RelocationKind, symbol: SymbolId, addend: i64) -> Relocation {
    let flags = RelocationFlags::Generic { kind, encoding: RelocationEncoding::Generic, size: 32 };
    Relocation { offset: offset as u64, symbol, addend, flags }
}

/// The bytes of a section, and the places in it that refer to the text.
struct Draft {
    bytes: EndianVec<LittleEndian>,
    references: Vec<gimli::write::Relocation>,
}

impl RelocateWriter for Draft {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, reference: gimli::write::Relocation) {
        self.references.push(reference);
    }
}

fn add_eh_frame(
    object: &mut Object,
    text: SectionId,
    machine: &dyn Machine,
    functions: &[Framed],
) -> Outcome {
    const ALIGNMENT: usize = 8;
    let (format, convention) = (object.format(), machine.convention(object.format()));
    // Mach-O's linkers read a 64-bit distance, with no relocation, between the sections as they lie in the object.
    let is_mach_o = format == BinaryFormat::MachO;
    let own_address = object.section(text).data().len().next_multiple_of(ALIGNMENT) as u64;
    let mut common = on_entry(machine, convention);
    common.fde_address_encoding = gimli::DW_EH_PE_pcrel
        | if is_mach_o { gimli::DW_EH_PE_absptr } else { gimli::DW_EH_PE_sdata4 };

    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    for &(span, frame) in functions {
        let start = match is_mach_o {
            true => Address::Constant((span.start as u64).wrapping_sub(own_address)),
            false => Address::Symbol { symbol: 0, addend: span.start as i64 },
        };
        let mut entry = FrameDescriptionEntry::new(start, span.len() as u32);
        for (end, rule) in rules(machine, convention, frame) {
            entry.add_instruction((end - span.start) as u32, rule);
        }
        table.add_fde(common, entry);
    }
    let mut draft = EhFrame(Draft { bytes: EndianVec::new(LittleEndian), references: Vec::new() });
    table.write_eh_frame(&mut draft)?;

    let Draft { bytes, references } = draft.0;
    let section = object.section_id(StandardSection::EhFrame);
    object.set_section_data(section, bytes.into_vec(), ALIGNMENT as u64);
    for reference in references {
        let symbol = object.section_symbol(text);
        object.add_relocation(
            section,
            relocation(reference.offset, RelocationKind::Relative, symbol, reference.addend),
        )?;
    }
    Ok(())
}

/// The bytes that a call itself puts on the stack.
fn pushed_by_call(convention: &Convention) -> i32 {
    if convention.link.is_none() { 8 } else { 0 }
}

/// What is true at the first instruction of any function.
fn on_entry(machine: &dyn Machine, convention: &Convention) -> CommonInformationEntry {
    let encoding = gimli::Encoding { address_size: 8, format: gimli::Format::Dwarf32, version: 1 };
    let return_address =
        convention.link.map_or(gimli::X86_64::RA, |link| Register(machine.dwarf_number(link)));
    let mut entry = CommonInformationEntry::new(encoding, 1, -8, return_address);
    let stack = Register(machine.dwarf_number(convention.stack));
    entry.add_instruction(Rule::Cfa(stack, pushed_by_call(convention)));
    if convention.link.is_none() {
        entry.add_instruction(Rule::Offset(return_address, -8));
    }
    entry
}

/// How to find the caller's frame after each instruction of the prologue and of the epilogue.
fn rules(machine: &dyn Machine, convention: &Convention, frame: &Frame) -> Vec<(usize, Rule)> {
    let (mut depth, mut rules) = (pushed_by_call(convention), Vec::new());
    for &(step, end) in &frame.prologue {
        match step {
            FrameStep::Allocate(bytes) => {
                depth += bytes as i32;
                rules.push((end, Rule::CfaOffset(depth)));
            }
            FrameStep::Save(reg, offset) => {
                let saved = Register(machine.dwarf_number(reg));
                rules.push((end, Rule::Offset(saved, offset as i32 - depth)));
            }
        }
    }
    for &(step, end) in &frame.epilogue {
        match step {
            FrameStep::Allocate(bytes) => {
                depth -= bytes as i32;
                rules.push((end, Rule::CfaOffset(depth)));
            }
            FrameStep::Save(reg, _) => {
                rules.push((end, Rule::Restore(Register(machine.dwarf_number(reg)))))
            }
        }
    }
    rules
}

fn add_windows_tables(
    object: &mut Object,
    text: SectionId,
    processor: Processor,
    functions: &[Framed],
) -> Outcome {
    let [index, codes] = [".pdata", ".xdata"]
        .map(|name| object.add_section(Vec::new(), name.into(), SectionKind::ReadOnlyData));
    let (text_start, codes_start) = (object.section_symbol(text), object.section_symbol(codes));
    // A function without an entry is taken to have no frame.
    for &(span, frame) in functions.iter().filter(|(_, frame)| !frame.prologue.is_empty()) {
        let (mut record, mut addresses) = match processor {
            Processor::X86_64 => {
                (x86_64_record(span, frame), vec![(text_start, span.start), (text_start, span.end)])
            }
            _ if span.len() >= MAX_ARM_FUNCTION_BYTES => continue,
            _ => (arm_record(span, frame), vec![(text_start, span.start)]),
        };
        record.resize(record.len().next_multiple_of(4), 0);
        addresses.push((codes_start, object.append_section_data(codes, &record, 4) as usize));
        for (symbol, addend) in addresses {
            let offset = object.append_section_data(index, &[0; 4], 4) as usize;
            let reference = relocation(offset, RelocationKind::ImageOffset, symbol, addend as i64);
            object.add_relocation(index, reference)?;
        }
    }
    Ok(())
}

/// An `UNWIND_INFO`. Its codes are 16 bits each, and the last instruction's come first.
fn x86_64_record(span: &Range<usize>, frame: &Frame) -> Vec<u8> {
    const VERSION: u8 = 1;
    const ALLOC_LARGE: u8 = 1;
    const ALLOC_SMALL: u8 = 2;
    const SAVE_NONVOL: u8 = 4;
    const SAVE_NONVOL_FAR: u8 = 5;
    const MAX_SCALED: usize = 8 * u16::MAX as usize;

    let mut codes = Vec::new();
    for &(step, end) in frame.prologue.iter().rev() {
        let scaled = |bytes: usize| ((bytes / 8) as u16).to_le_bytes().to_vec();
        let unscaled = |bytes: usize| (bytes as u32).to_le_bytes().to_vec();
        let (operation, detail, operand) = match step {
            FrameStep::Allocate(bytes @ ..=128) => (ALLOC_SMALL, (bytes / 8 - 1) as u8, Vec::new()),
            FrameStep::Allocate(bytes @ ..=MAX_SCALED) => (ALLOC_LARGE, 0, scaled(bytes)),
            FrameStep::Allocate(bytes) => (ALLOC_LARGE, 1, unscaled(bytes)),
            FrameStep::Save(Reg(reg), offset @ ..=MAX_SCALED) => (SAVE_NONVOL, reg, scaled(offset)),
            FrameStep::Save(Reg(reg), offset) => (SAVE_NONVOL_FAR, reg, unscaled(offset)),
        };
        codes.extend([(end - span.start) as u8, detail << 4 | operation]);
        codes.extend(operand);
    }
    let prologue_bytes = frame.prologue.last().map_or(0, |(_, end)| end - span.start);
    [vec![VERSION, prologue_bytes as u8, (codes.len() / 2) as u8, 0], codes].concat()
}

/// One record can describe no more than this. Lowering keeps functions far shorter.
const MAX_ARM_FUNCTION_BYTES: usize = 1 << 20;

/// An `.xdata` record for ARM64. The epilogue mirrors the prologue and ends the function, so it shares those codes.
fn arm_record(span: &Range<usize>, frame: &Frame) -> Vec<u8> {
    const HAS_ONE_EPILOGUE: u32 = 1 << 21;
    const ALLOC_M: u16 = 0xC000;
    const SAVE_REG: u16 = 0xD000;
    const END: u8 = 0xE4;
    const FIRST_SAVED: u8 = 19;

    let mut codes = Vec::new();
    for &(step, _) in frame.prologue.iter().rev() {
        let code = match step {
            FrameStep::Allocate(bytes) => ALLOC_M | (bytes / 16) as u16,
            FrameStep::Save(Reg(reg), offset) => {
                SAVE_REG | u16::from(reg - FIRST_SAVED) << 6 | (offset / 8) as u16
            }
        };
        codes.extend(code.to_be_bytes());
    }
    codes.push(END);
    let header =
        [(span.len() / 4) as u32 | HAS_ONE_EPILOGUE, (codes.len().div_ceil(4) as u32) << 16];
    [header.map(u32::to_le_bytes).concat(), codes].concat()
}
