//! Turns LIR into the file asked for, with a back end and the system's C compiler.

mod build;
pub mod cache;
mod cc;
pub mod dsym;
pub mod library;
pub mod llvm_library;
pub mod scratch;

use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::Duration;

pub use cc::Cc;
use scratch::Scratch;

use crate::backend::baseline::{Code, Platform};
use crate::backend::c;
#[cfg(feature = "llvm")]
use crate::backend::{Unit, llvm};
use crate::error::Error;
use crate::lir::{Module, Outlet};
use crate::lower::{Generator, Settings};
use crate::options::{Backend, Cpu, Emit, OptLevel, Options};
use crate::system::{System, helper, result_of};
use crate::target::Target;

const NATIVE_FLAG: &str = "-march=native";
const MAX_WAITING_FUNCTIONS: usize = 4;
const QUICK_JOB: Duration = Duration::from_millis(4);

/// The options, checked, with the target settled.
pub struct Toolchain<'a> {
    options: &'a Options,
    /// `None` if either will do.
    backend: Option<Backend>,
    target: Target,
    baseline: OnceLock<Option<Platform>>,
}

pub struct Product {
    pub bytes: Vec<u8>,
    /// See [`dsym`].
    pub debug_file: Option<Vec<u8>>,
}

impl<'a> Toolchain<'a> {
    pub fn new(options: &'a Options) -> Result<Self, Error> {
        library::check(options)?;
        let target = Target::new(options.target.as_deref())?;
        let backend = match options.emit {
            Emit::C | Emit::Ir | Emit::Header => Some(Backend::C),
            Emit::Llvm => Some(Backend::Llvm),
            // Joining objects would lose their debug information.
            Emit::Obj if options.debug_info && target.is_macos() => {
                options.backend.or(Some(Backend::C))
            }
            _ => options.backend,
        };
        if backend == Some(Backend::Llvm) {
            llvm_library::load()?;
        }
        if options.cpu == Cpu::Native && target.triple().is_some() {
            let help = "leave out either it or `--target`";
            return Err(Error::options("`--cpu native` means this machine", help));
        }
        Ok(Self { options, backend, target, baseline: OnceLock::new() })
    }

    /// The answer may have to wait for LLVM to be loaded, so this is asked only where it matters.
    pub fn backend(&self) -> Backend {
        let default = || if llvm_library::load().is_ok() { Backend::Llvm } else { Backend::C };
        self.backend.unwrap_or_else(default)
    }

    /// Does `job`. If that takes a while, LLVM is probably going to be needed, and is loaded meanwhile.
    pub fn preparing<T>(&self, job: impl FnOnce() -> T) -> T {
        let (working, done) = mpsc::channel::<()>();
        thread::scope(|scope| {
            helper(scope, move || {
                if done.recv_timeout(QUICK_JOB) == Err(mpsc::RecvTimeoutError::Timeout) {
                    self.prepare_back_end();
                }
            });
            let _working = working;
            job()
        })
    }

    fn prepare_back_end(&self) {
        #[cfg(feature = "llvm")]
        if self.backend() == Backend::Llvm {
            llvm::warm_up(self.target.triple());
        }
    }

    pub fn cc(&self) -> Result<Cc, Error> {
        Cc::find(&self.options.cc, &self.target)
    }

    pub fn lowering(&self) -> Settings {
        let generator = match self.baseline() {
            Some(_) => Generator::Baseline,
            None => Generator::Alone(self.backend()),
        };
        let settings = Settings::new(self.options, &self.target, generator);
        #[cfg(feature = "llvm")]
        if self.options.cpu == Cpu::Native
            && self.backend() == Backend::Llvm
            && self.target.has_vectors()
        {
            return Settings { vector_bytes: llvm::native_vector_bytes(), ..settings };
        }
        settings
    }

    /// Emitted text is all in one language, and `-O0` is for seeing each command.
    fn baseline(&self) -> Option<Platform> {
        let Options { emit, debug_info, .. } = self.options;
        let is_wanted = *emit == Emit::Exe && !debug_info && self.options.level() > OptLevel::None;
        *self.baseline.get_or_init(|| {
            let (platform, macros) = Platform::of(&self.target).filter(|_| is_wanted)?;
            let cc = self.cc().ok();
            let is_suited = cc.as_ref().is_some_and(Cc::is_plain)
                || self.backend() == Backend::Llvm
                || cc.is_some_and(|cc| cc.keeps_conventions(&macros));
            is_suited.then_some(platform)
        })
    }

    /// What `--cpu native` stands for here, in the words of whichever tool will act on it.
    pub fn processor(&self, cc: &Cc) -> Result<String, Error> {
        match self.options.cpu {
            Cpu::Generic => Ok(String::new()),
            #[cfg(feature = "llvm")]
            _ if self.backend() == Backend::Llvm => Ok(format!("{:?}", llvm::native_processor())),
            _ => cc.macros(&Scratch::folder()?, &[NATIVE_FLAG]),
        }
    }

    /// Assembles cold functions on another core while `lower` makes the rest, so that few are held at once.
    pub fn assembling(
        &self,
        lower: impl FnOnce(Option<Outlet>) -> Result<Module, Error>,
    ) -> Result<(Module, Option<Code>), Error> {
        let Some(mut code) = self.baseline().map(Code::new) else {
            return Ok((lower(None)?, None));
        };
        let (sender, functions) = mpsc::sync_channel(MAX_WAITING_FUNCTIONS);
        let module = thread::scope(|scope| {
            let assemble = || {
                for (number, function, cell) in functions {
                    code.add(number, &function, cell);
                }
            };
            let Some(assembler) = helper(scope, assemble) else { return lower(None) };
            // If the assembler has gone, the build fails with its panic.
            let outlet = move |number, function, cell| _ = sender.send((number, function, cell));
            let module = lower(Some(Box::new(outlet)));
            result_of(assembler);
            module
        })?;
        code.complete(&module);
        Ok((module, Some(code)))
    }

    /// `code` is what [`Self::assembling`] made.
    pub fn produce(
        &self,
        module: &Module,
        code: Option<Code>,
        host: &System,
    ) -> Result<Product, Error> {
        let bytes = match self.options.emit {
            Emit::C => c::program(module).into_bytes(),
            #[cfg(feature = "llvm")]
            Emit::Llvm => self.llvm_job(module).compile(&Unit::whole(module), llvm::Product::Ir)?,
            #[cfg(feature = "llvm")]
            Emit::Asm if self.backend() == Backend::Llvm => {
                self.llvm_job(module).compile(&Unit::whole(module), llvm::Product::Assembly)?
            }
            _ => return build::build(self, module, code, host),
        };
        Ok(Product { bytes, debug_file: None })
    }

    #[cfg(feature = "llvm")]
    fn llvm_job<'j>(&'j self, module: &'j Module) -> llvm::Job<'j> {
        llvm::Job {
            module,
            triple: self.target.triple(),
            is_native: self.options.cpu == Cpu::Native,
        }
    }
}
