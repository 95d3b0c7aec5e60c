//! The cheap tier: cold functions straight to object files, in one pass each.
//!
//! LLVM and C compilers take far longer than a JIT even at level 0, and their code is then several times
//! slower than a JIT's. Like the back ends, this only prints LIR.

mod homes;
mod native;
pub mod wasm;

use std::collections::BTreeSet;
use std::ops::Range;

pub use native::Processor;
pub use object::BinaryFormat;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::lir::runtime::{Register, Routine};
use crate::lir::{Function, Module, Table, Type, Value};
use crate::target::{Target, Triple};
use crate::tuning::Threshold;

/// An AArch64 call reaches 128 MiB, and a linker can lengthen only one that leaves its object.
const MAX_OBJECT_BYTES: Threshold = Threshold::new(32 << 20, 1..=2000);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Platform {
    Native(Processor, BinaryFormat),
    Wasm,
}

impl Platform {
    /// Returns the platform of a target that the baseline knows, and the macros of a C compiler that builds for that.
    pub fn of(target: &Target) -> Option<(Self, Vec<&'static str>)> {
        let Triple { architecture, system, environment } = target.machine();
        let (format, format_macro) = match system.as_str() {
            "wasi" if architecture == "wasm32" => {
                return Some((Self::Wasm, vec!["__wasm32__"]));
            }
            // The pointers of x32 and ilp32 are narrow.
            _ if environment.ends_with("32") => return None,
            "darwin" => (BinaryFormat::MachO, "__APPLE__"),
            "windows" => (BinaryFormat::Coff, "_WIN64"),
            _ if system == "linux" || system.ends_with("bsd") => (BinaryFormat::Elf, "__ELF__"),
            _ => return None,
        };
        let (processor, processor_macro) = match (architecture.as_str(), format) {
            ("x86_64", _) => (Processor::X86_64, "__x86_64__"),
            ("aarch64", _) => (Processor::Aarch64, "__AARCH64EL__"),
            ("riscv64", BinaryFormat::Elf) => (Processor::Riscv64, "__riscv_float_abi_double"),
            _ => return None,
        };
        let macros = vec![format_macro, processor_macro, "__SIZEOF_POINTER__ 8"];
        Some((Self::Native(processor, format), macros))
    }
}

/// What code may refer to outside its function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum External {
    Function(usize),
    Routine { part: &'static str, name: &'static str, signature: Signature },
    Table(usize),
    Registers,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Signature {
    parameters: u8,
    /// A bit for each that is a pointer. The others are indexes.
    pointers: u8,
    result: Option<Type>,
}

impl External {
    fn routine(routine: &Routine, arguments: &[Value]) -> Self {
        let mut signature = Signature { parameters: 0, pointers: 0, result: routine.result };
        for argument in arguments {
            signature.pointers |= u8::from(argument.ty() == Type::Pointer) << signature.parameters;
            signature.parameters += 1;
        }
        External::Routine { part: routine.part, name: routine.name, signature }
    }

    fn is_function(self) -> bool {
        matches!(self, External::Function(_) | External::Routine { .. })
    }

    fn name(self, module: &Module) -> String {
        match self {
            External::Function(number) => module.functions[number].name.clone(),
            External::Routine { name, .. } => name.into(),
            External::Table(number) => format!("table{number}"),
            External::Registers => "bf_registers".into(),
        }
    }
}

/// The code of one object.
#[derive(Default)]
pub struct Text {
    bytes: Vec<u8>,
    /// The places that are yet to be filled in.
    references: Vec<(usize, External)>,
    /// The functions' numbers and bytes, in the order of the bytes.
    functions: Vec<(usize, Range<usize>)>,
    /// The frame of each function, in machine code.
    frames: Vec<native::Frame>,
}

impl Text {
    fn starts(&self) -> FxHashMap<usize, usize> {
        self.functions.iter().map(|(number, span)| (*number, span.start)).collect()
    }

    /// `main`, and the functions that other objects call.
    fn exports(&self, module: &Module) -> FxHashSet<usize> {
        let (starts, mut exports) = (self.starts(), FxHashSet::default());
        for (number, function) in module.functions.iter().enumerate() {
            if function.is_main() {
                exports.insert(number);
            }
            if !starts.contains_key(&number) {
                exports.extend(&function.callees);
            }
        }
        exports
    }
}

/// The functions that have been assembled so far.
pub struct Code {
    platform: Platform,
    max_object_bytes: usize,
    full: Vec<Text>,
    last: Text,
}

impl Code {
    pub fn new(platform: Platform) -> Self {
        let max_object_bytes = MAX_OBJECT_BYTES.get();
        Self { platform, max_object_bytes, full: Vec::new(), last: Text::default() }
    }

    pub fn add(&mut self, number: usize, function: &Function, cell: Type) {
        if self.last.bytes.len() >= self.max_object_bytes {
            self.full.push(std::mem::take(&mut self.last));
        }
        let (start, text) = (self.last.bytes.len(), &mut self.last);
        match self.platform {
            Platform::Native(processor, format) => {
                native::compile(processor, format, function, cell, text)
            }
            Platform::Wasm => wasm::compile(function, cell, text),
        }
        text.functions.push((number, start..text.bytes.len()));
    }

    /// Adds the module's cold functions, unless they came one by one.
    pub fn complete(&mut self, module: &Module) {
        if self.last.functions.is_empty() {
            for (number, function) in module.functions.iter().enumerate() {
                if !function.is_hot {
                    self.add(number, function, module.cell);
                }
            }
        }
    }

    /// The parts of the runtime that they use.
    pub fn parts(&self) -> BTreeSet<&'static str> {
        let mut parts = BTreeSet::new();
        for (_, target) in self.full.iter().chain([&self.last]).flat_map(|text| &text.references) {
            match target {
                External::Routine { part, .. } => _ = parts.insert(*part),
                External::Registers => _ = parts.insert(Register::PART),
                External::Function(_) | External::Table(_) => {}
            }
        }
        parts
    }

    pub fn objects(self, module: &Module) -> Result<Vec<Vec<u8>>, Error> {
        let mut objects = Vec::new();
        let texts = self.full.into_iter().chain([self.last]);
        for text in texts.filter(|text| !text.functions.is_empty()) {
            objects.push(match self.platform {
                Platform::Native(processor, format) => {
                    native::object(processor, format, module, text).map_err(failure)?
                }
                Platform::Wasm => wasm::object(module, text),
            });
        }
        Ok(objects)
    }
}

/// Every platform is little-endian.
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

fn failure(cause: impl std::fmt::Display) -> Error {
    let help = "this is a fault in bfc; `--emit c` may avoid it";
    Error::tool(format!("cannot make an object file: {cause}"), help)
}
