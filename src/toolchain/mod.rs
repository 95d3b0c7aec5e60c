//! Turns the low-level form into the file asked for, with a back end and the system's C compiler.

mod cc;
pub mod scratch;
mod target;
mod threads;
mod triple;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;

pub use cc::Cc;
use cc::Family;
use scratch::Scratch;
pub use target::Target;
use threads::{helper, in_parallel, result_of};

#[cfg(feature = "llvm")]
use crate::backend::llvm::{self, Product};
use crate::backend::{Unit, baseline, c, runtime};
use crate::error::Error;
use crate::form::{Module, Outlet, Type};
use crate::lower::{LineChecks, Settings};
use crate::options::{Backend, Cpu, Emit, OptLevel, Options};
use crate::stopwatch::timed;

const NATIVE_FLAG: &str = "-march=native";
const MAX_WAITING_FUNCTIONS: usize = 4;

/// The options, checked, with the back end and the target settled.
pub struct Plan<'a> {
    options: &'a Options,
    backend: Backend,
    target: Target,
}

impl<'a> Plan<'a> {
    pub fn new(options: &'a Options) -> Result<Self, Error> {
        let has_llvm = cfg!(feature = "llvm");
        let backend = match options.emit {
            Emit::C | Emit::Ir => Backend::C,
            Emit::Llvm => Backend::Llvm,
            _ => options.backend.unwrap_or(if has_llvm { Backend::Llvm } else { Backend::C }),
        };
        if backend == Backend::Llvm && !has_llvm {
            let help = "use `--backend c` or `--emit c`, or reinstall bfc with one of the features llvm14 to llvm22";
            return Err(Error::tool("this bfc was built without LLVM", help));
        }
        let target = Target::new(options.target.as_deref())?;
        if options.cpu == Cpu::Native && target.triple().is_some() {
            return Err(Error::options(
                "`--cpu native` means this machine",
                "leave out either it or `--target`",
            ));
        }
        Ok(Self { options, backend, target })
    }

    pub fn lowering(&self) -> Settings {
        let has_baseline = self.has_baseline();
        let line_checks = match self.backend {
            // A debugger would stop at every fault on a guard page.
            _ if self.options.debug_info => LineChecks::Explicit,
            _ if has_baseline => LineChecks::GuardPages,
            Backend::C => LineChecks::Portable,
            Backend::Llvm if self.target.has_guard_pages() => LineChecks::GuardPages,
            Backend::Llvm => LineChecks::Explicit,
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

    /// Emitted text is all in one language, `-O0` is for seeing each command, and flags for the C compiler may
    /// mean another machine or instrumented code.
    fn has_baseline(&self) -> bool {
        let Options { emit, debug_info, cc, .. } = self.options;
        let is_wanted = *emit == Emit::Exe && !debug_info && self.options.level() > OptLevel::None;
        let is_plain = || Cc::find(cc, &self.target).is_ok_and(|cc| cc.is_plain());
        is_wanted && self.target.is_x86_64_elf() && (self.backend == Backend::Llvm || is_plain())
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
    ) -> (Module, baseline::Code) {
        let (outlet, functions) = mpsc::sync_channel(MAX_WAITING_FUNCTIONS);
        let assemble = move || {
            let mut code = baseline::Code::default();
            functions.iter().for_each(|(number, function)| code.add(number, &function, cell));
            code
        };
        thread::scope(|scope| {
            match self.has_baseline().then(|| helper(scope, assemble)).flatten() {
                Some(assembler) => (lower(Some(outlet)), result_of(assembler)),
                None => (lower(None), baseline::Code::default()),
            }
        })
    }

    /// `code` has the functions that [`Self::assembling`] took.
    pub fn produce(
        &self,
        module: &Module,
        code: baseline::Code,
        name: &str,
    ) -> Result<Vec<u8>, Error> {
        match (self.options.emit, self.backend) {
            (Emit::C, _) => return Ok(c::program(module, name).into_bytes()),
            #[cfg(feature = "llvm")]
            (emit @ (Emit::Llvm | Emit::Asm), Backend::Llvm) => {
                let product = if emit == Emit::Llvm { Product::Ir } else { Product::Assembly };
                return self.llvm_job(module, name).compile(&Unit::whole(module), product);
            }
            _ => {}
        }
        let cc = Cc::find(&self.options.cc, &self.target)?;
        let scratch = Scratch::folder()?;
        let build = Build { plan: self, family: cc.family(&scratch), cc, scratch, module, name };
        let product = match (self.options.emit, self.backend) {
            (Emit::Asm, _) => {
                build.compile_c("program", &c::program(module, name), &Unit::whole(module), "-S")
            }
            (Emit::Obj, Backend::C) => {
                build.compile_c("program", &c::program(module, name), &Unit::whole(module), "-c")
            }
            _ => build.link(code),
        }?;
        std::fs::read(&product).map_err(|cause| Error::io("read what the C compiler made", cause))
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

/// A compilation that needs files.
struct Build<'a> {
    plan: &'a Plan<'a>,
    cc: Cc,
    family: Family,
    scratch: Scratch,
    module: &'a Module,
    name: &'a str,
}

impl Build<'_> {
    fn link(&self, code: baseline::Code) -> Result<PathBuf, Error> {
        let Plan { options, target, .. } = self.plan;
        let (units, parts, code) = (Unit::split(self.module), code.parts(), Mutex::new(code));
        let jobs: Vec<_> = units.iter().enumerate().map(Some).chain([None]).collect();
        let make = |job: &Option<(usize, &Unit)>| match *job {
            Some((number, unit)) if self.module.has_baseline && !unit.is_hot => {
                let code =
                    std::mem::take(&mut *code.lock().unwrap_or_else(PoisonError::into_inner));
                self.scratch
                    .write(&format!("unit{number}.o"), &baseline::object(self.module, unit, code)?)
            }
            Some((number, unit)) => self.object(number, unit),
            None => self.runtime(parts.clone()),
        };
        let objects = timed("generate", || in_parallel(&jobs, make))?;
        let mut arguments: Vec<OsString> = objects.into_iter().map(Into::into).collect();
        if options.emit == Emit::Obj {
            arguments.extend(["-r", "-nostdlib"].map(Into::into));
        } else {
            if self.family != Family::Other {
                arguments.extend(target.linker_flags().iter().map(Into::into));
            }
            arguments.extend(options.link_statically.then(|| "-static".into()));
            arguments.extend(options.strip.then(|| "-s".into()));
            arguments.extend(options.debug_info.then(|| "-g".into()));
        }
        let output = format!("program{}", target.executable_suffix());
        timed("link", || self.cc.make(&self.scratch, &output, arguments))
    }

    fn object(&self, number: usize, unit: &Unit) -> Result<PathBuf, Error> {
        let stem = format!("unit{number}");
        #[cfg(feature = "llvm")]
        if self.plan.backend == Backend::Llvm {
            let object =
                self.plan.llvm_job(self.module, self.name).compile(unit, Product::Object)?;
            return self.scratch.write(&format!("{stem}.o"), &object);
        }
        self.compile_c(&stem, &c::unit(self.module, unit, self.name), unit, "-c")
    }

    fn runtime(&self, cold_parts: BTreeSet<&'static str>) -> Result<PathBuf, Error> {
        // Weak symbols let an object be linked by itself, or together with `bfc runtime`. On
        // Windows they do not survive being joined into one object.
        let is_weak = self.plan.options.emit == Emit::Obj && !self.plan.target.is_windows();
        let is_plain = self.cc.is_plain() && self.family != Family::Other;
        if is_plain && self.plan.target.triple().is_none() && !is_weak {
            return self.scratch.write("runtime.o", runtime::HOST_OBJECT);
        }
        let source =
            self.scratch.write("runtime.c", c::runtime_for(self.module, cold_parts).as_bytes())?;
        let flags = ["-std=c11", "-O2", "-c"].into_iter().chain(is_weak.then_some("-DBF_WEAK"));
        self.cc.make(
            &self.scratch,
            "runtime.o",
            flags.map(Into::into).chain([source.into()]).collect(),
        )
    }

    /// `stage` is `-c` or `-S`.
    fn compile_c(
        &self,
        stem: &str,
        code: &str,
        unit: &Unit,
        stage: &str,
    ) -> Result<PathBuf, Error> {
        let options = self.plan.options;
        let source = self.scratch.write(&format!("{stem}.c"), code.as_bytes())?;
        let mut arguments: Vec<OsString> =
            ["-std=c11", if unit.is_hot { "-O2" } else { "-O0" }, stage].map(Into::into).into();
        arguments.extend((options.cpu == Cpu::Native).then(|| NATIVE_FLAG.into()));
        if options.debug_info {
            let mut stable_path = OsString::from("-fdebug-prefix-map=");
            stable_path.extend([self.scratch.path().as_os_str(), "=.".as_ref()]);
            arguments.extend(["-g".into(), stable_path]);
        }
        arguments.push(source.into());
        let output = format!("{stem}.{}", if stage == "-S" { "s" } else { "o" });
        let make = |arguments| self.cc.make(&self.scratch, &output, arguments);
        match self.flag_to_align_jumps().filter(|_| unit.is_hot && stage == "-c") {
            // Assemblers from before 2020 do not know it.
            Some(flag) => {
                make([&[flag.into()], &arguments[..]].concat()).or_else(|_| make(arguments))
            }
            None => make(arguments),
        }
    }

    /// Intel's Skylake family cannot cache a jump that touches a 32-byte boundary.
    fn flag_to_align_jumps(&self) -> Option<&'static str> {
        match self.family {
            _ if self.plan.target.machine().architecture != "x86_64" => None,
            Family::Gcc => Some("-Wa,-mbranches-within-32B-boundaries"),
            Family::Clang => Some("-mbranches-within-32B-boundaries"),
            Family::Other => None,
        }
    }
}
