//! WebAssembly code as an object for LLVM's linker, which the tool conventions' `Linking.md` describes.

use rustc_hash::FxHashMap;
use wasm_encoder::{
    ConstExpr, CustomSection, DataSection, DataSymbolDefinition, Encode, EntityType,
    FunctionSection, ImportSection, RawSection, SectionId, SymbolTable,
};

use super::{ANY_MEMORY, Types};
use crate::backend::baseline::{External, Text, bytes_of};
use crate::lir::Module;

const LINKING_VERSION: u8 = 2;
const SEGMENT_INFO: u8 = 5;
/// The code comes after the types, the imports and the functions.
const CODE_SECTION: u32 = 3;
/// Kinds of relocation.
const FUNCTION_INDEX: u8 = 0;
const MEMORY_ADDRESS: u8 = 4;

#[derive(Default)]
struct Declarations {
    types: Types,
    imports: ImportSection,
    functions: FunctionSection,
    data: DataSection,
    data_bytes: usize,
    symbols: SymbolTable,
    numbers: FxHashMap<External, u32>,
}

pub fn object(module: &Module, text: Text) -> Vec<u8> {
    let (starts, exports, mut declared) =
        (text.starts(), text.exports(module), Declarations::default());
    for &(_, target) in &text.references {
        if !matches!(target, External::Function(number) if starts.contains_key(&number)) {
            declared.external(module, target);
        }
    }
    for (number, _) in &text.functions {
        declared.function(module, *number, exports.contains(number));
    }
    let (code, relocations) = code_and_relocations(&text, &declared.numbers);

    let Declarations { types, mut imports, functions, data, symbols, .. } = declared;
    imports.import("env", "__linear_memory", ANY_MEMORY);
    let mut object = wasm_encoder::Module::new();
    object.section(&types.section).section(&imports).section(&functions);
    object.section(&RawSection { id: SectionId::Code.into(), data: &code }).section(&data);
    object
        .section(&CustomSection { name: "linking".into(), data: linking(&symbols, &data).into() });
    object.section(&CustomSection { name: "reloc.CODE".into(), data: relocations.into() });
    object.finish()
}

/// The crate's own `LinkingSection` cannot name and align the data.
fn linking(symbols: &SymbolTable, data: &DataSection) -> Vec<u8> {
    let (mut linking, mut segments) = (vec![LINKING_VERSION], Vec::new());
    data.len().encode(&mut segments);
    for _ in 0..data.len() {
        let (log_of_alignment, flags) = (3, 0);
        ".rodata".encode(&mut segments);
        segments.extend([log_of_alignment, flags]);
    }
    symbols.encode(&mut linking);
    linking.push(SEGMENT_INFO);
    segments.encode(&mut linking);
    linking
}

fn code_and_relocations(text: &Text, symbols: &FxHashMap<External, u32>) -> (Vec<u8>, Vec<u8>) {
    let (mut code, mut relocations) = (Vec::new(), Vec::new());
    text.functions.len().encode(&mut code);
    CODE_SECTION.encode(&mut relocations);
    text.references.len().encode(&mut relocations);
    let mut references = text.references.iter().peekable();
    for (_, span) in &text.functions {
        span.len().encode(&mut code);
        while let Some((at, target)) = references.next_if(|reference| reference.0 < span.end) {
            relocations.push(if target.is_function() { FUNCTION_INDEX } else { MEMORY_ADDRESS });
            (code.len() + at - span.start).encode(&mut relocations);
            symbols[target].encode(&mut relocations);
            // An address has an addend.
            if !target.is_function() {
                relocations.push(0);
            }
        }
        code.extend_from_slice(&text.bytes[span.clone()]);
    }
    (code, relocations)
}

impl Declarations {
    /// Returns false if it has a symbol already.
    fn number(&mut self, target: External) -> bool {
        let next = self.numbers.len() as u32;
        *self.numbers.entry(target).or_insert(next) == next
    }

    /// Imports are numbered first, so these must all come before the object's own functions.
    fn external(&mut self, module: &Module, target: External) {
        if !self.number(target) {
            return;
        }
        let name = target.name(module);
        let signature = match target {
            External::Function(_) => Types::FUNCTION,
            External::Routine { signature, .. } => signature,
            External::Table(number) => return self.table(&name, bytes_of(&module.tables[number])),
            External::Registers => {
                self.symbols.data(SymbolTable::WASM_SYM_UNDEFINED, &name, None);
                return;
            }
        };
        let ty = self.types.number_of(signature);
        self.symbols.function(SymbolTable::WASM_SYM_UNDEFINED, self.imports.len(), None);
        self.imports.import("env", &name, EntityType::Function(ty));
    }

    fn table(&mut self, name: &str, bytes: Vec<u8>) {
        let place =
            DataSymbolDefinition { index: self.data.len(), offset: 0, size: bytes.len() as u32 };
        self.symbols.data(SymbolTable::WASM_SYM_BINDING_LOCAL, name, Some(place));
        let address = ConstExpr::i32_const(self.data_bytes as i32);
        self.data_bytes += bytes.len();
        self.data.active(0, &address, bytes);
    }

    fn function(&mut self, module: &Module, number: usize, is_exported: bool) {
        self.number(External::Function(number));
        let (name, signature) = match &module.functions[number] {
            function if function.is_main() => (crate::backend::WASI_MAIN, Types::MAIN),
            function => (function.name.as_str(), Types::FUNCTION),
        };
        let flags = if is_exported { 0 } else { SymbolTable::WASM_SYM_BINDING_LOCAL };
        self.symbols.function(flags, self.imports.len() + self.functions.len(), Some(name));
        let ty = self.types.number_of(signature);
        self.functions.function(ty);
    }
}
