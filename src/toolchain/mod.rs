//! Turns the low-level form into the file asked for, with a back end and the system's C compiler.

mod build;
pub mod cache;
mod cc;
pub mod dsym;
pub mod scratch;
mod target;
mod threads;
mod triple;

use std::sync::{OnceLock, mpsc};
use std::thread;

pub use cc::Cc;
use scratch::Scratch;
pub use target::Target;
pub use threads::beside;
use threads::{helper, result_of};

use crate::backend::baseline::{Code, Platform};
use crate::backend::c;
#[cfg(feature = "llvm")]
use crate::backend::{Unit, llvm};
use crate::error::Error;
use crate::form::{Module, Outlet, Type};
use crate::lower::{LineChecks, Settings};
use crate::options::{Backend, Cpu, Emit, OptLevel, Options};

const NATIVE_FLAG: &str = "-march=native";
const MAX_WAITING_FUNCTIONS: usize = 4;

/// The options, checked, with the back end and the target settled.
pub struct Plan<'a> {
    options: &'a Options,
    backend: Backend,
    target: Target,
    baseline: OnceLock<Option<Platform>>,
}

pub struct Product {
    pub bytes: Vec<u8>,
    /// See [`dsym`].
    pub debug_file: Option<Vec<u8>>,
}

impl<'a> Plan<'a> {
    pub fn new(options: &'a Options) -> Result<Self, Error> {
        let (has_llvm, target) = (cfg!(feature = "llvm"), Target::new(options.target.as_deref())?);
        let backend = match options.emit {
            Emit::C | Emit::Ir => Backend::C,
            Emit::Llvm => Backend::Llvm,
            // Joining objects would lose their debug information.
            Emit::Obj if options.debug_info && target.is_macos() => {
                options.backend.unwrap_or(Backend::C)
            }
            _ => options.backend.unwrap_or(if has_llvm { Backend::Llvm } else { Backend::C }),
        };
        if backend == Backend::Llvm && !has_llvm {
            let help = "use `--backend c` or `--emit c`, or reinstall bfc with one of the features llvm14 to llvm22";
            return Err(Error::tool("this bfc was built without LLVM", help));
        }
        if options.cpu == Cpu::Native && target.triple().is_some() {
            return Err(Error::options(
                "`--cpu native` means this machine",
                "leave out either it or `--target`",
            ));
        }
        Ok(Self { options, backend, target, baseline: OnceLock::new() })
    }

    pub fn lowering(&self) -> Settings {
        let has_baseline = self.baseline().is_some();
        let line_checks = match self.backend {
            // A debugger would stop at every fault on a guard page.
            _ if self.options.debug_info => LineChecks::Explicit,
            Backend::C if !has_baseline => LineChecks::Portable,
            _ if self.target.has_guard_pages() => LineChecks::GuardPages,
            _ => LineChecks::Explicit,
        };
        let vector_bytes = match self.backend {
            _ if !self.target.has_vectors() => 0,
            #[cfg(feature = "llvm")]
            Backend::Llvm if self.options.cpu == Cpu::Native => llvm::native_vector_bytes(),
            _ => 16,
        };
        Settings {
            level: self.options.level(),
            line_checks,
            vector_bytes,
            max_memory: self.options.max_memory,
            has_baseline,
            is_structured: self.target.is_wasm(),
            has_lines: self.options.debug_info,
            dumps_memory: self.options.dump_memory,
            is_for_reading: self.options.emit == Emit::C && !self.options.debug_info,
            quotes_source: false,
            runaway_advice: None,
            is_on_grid: false,
        }
    }

    /// Unless whoever compiles emitted C turns them off.
    pub fn has_guard_pages(&self) -> bool {
        self.target.has_guard_pages() && !self.options.debug_info
    }

    /// Emitted text is all in one language, and `-O0` is for seeing each command.
    fn baseline(&self) -> Option<Platform> {
        let Options { emit, debug_info, cc, .. } = self.options;
        let is_wanted = *emit == Emit::Exe && !debug_info && self.options.level() > OptLevel::None;
        *self.baseline.get_or_init(|| {
            let (platform, macros) = self.target.baseline().filter(|_| is_wanted)?;
            let suits = |cc: Cc| cc.is_plain() || cc.keeps_conventions(&macros);
            let is_suited =
                self.backend == Backend::Llvm || Cc::find(cc, &self.target).is_ok_and(suits);
            is_suited.then_some(platform)
        })
    }

    /// What `--cpu native` stands for here, in the words of whichever tool will act on it.
    pub fn processor(&self, cc: &Cc) -> Result<String, Error> {
        match (self.options.cpu, self.backend) {
            (Cpu::Generic, _) => Ok(String::new()),
            #[cfg(feature = "llvm")]
            (_, Backend::Llvm) => Ok(format!("{:?}", llvm::native_processor())),
            _ => cc.macros(&Scratch::folder()?, &[NATIVE_FLAG]),
        }
    }

    /// Assembles cold functions on another core while `lower` makes the rest, so that few are held at once.
    pub fn assembling(
        &self,
        cell: Type,
        lower: impl FnOnce(Option<Outlet>) -> Module,
    ) -> (Module, Option<Code>) {
        let Some(mut code) = self.baseline().map(Code::new) else { return (lower(None), None) };
        let (outlet, functions) = mpsc::sync_channel(MAX_WAITING_FUNCTIONS);
        let module = thread::scope(|scope| {
            let assembler = helper(scope, || {
                functions
                    .into_iter()
                    .for_each(|(number, function)| code.add(number, &function, cell))
            });
            let module = lower(assembler.is_some().then_some(outlet));
            assembler.map(result_of);
            module
        });
        code.complete(&module);
        (module, Some(code))
    }

    /// `code` is what [`Self::assembling`] made.
    pub fn produce(
        &self,
        module: &Module,
        code: Option<Code>,
        name: &str,
    ) -> Result<Product, Error> {
        let bytes = match (self.options.emit, self.backend) {
            (Emit::C, _) => c::program(module, name).into_bytes(),
            #[cfg(feature = "llvm")]
            (emit @ (Emit::Llvm | Emit::Asm), Backend::Llvm) => {
                let product =
                    if emit == Emit::Llvm { llvm::Product::Ir } else { llvm::Product::Assembly };
                self.llvm_job(module, name).compile(&Unit::whole(module), product)?
            }
            _ => return build::build(self, module, code, name),
        };
        Ok(Product { bytes, debug_file: None })
    }

    #[cfg(feature = "llvm")]
    fn llvm_job<'j>(&'j self, module: &'j Module, name: &'j str) -> llvm::Job<'j> {
        llvm::Job {
            module,
            name,
            triple: self.target.triple(),
            is_native: self.options.cpu == Cpu::Native,
        }
    }
}
