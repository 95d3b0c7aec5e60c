//! The steps of a compilation that need files and a C compiler.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::cache::Entry;
use super::cc::Family;
use super::scratch::Scratch;
use super::{Cc, NATIVE_FLAG, Product, Toolchain, dsym};
#[cfg(feature = "llvm")]
use crate::backend::llvm;
use crate::backend::{HOT_ALIGNMENT, Unit, baseline, c};
use crate::error::Error;
use crate::host::Host;
use crate::lir::Module;
use crate::options::{Backend, Cpu, Emit, Options};
use crate::system::{System, in_parallel};

/// The whole runtime, compiled for the machine that bfc runs on.
const HOST_RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

enum Job {
    Unit(usize, Unit),
    Baseline(Mutex<Option<baseline::Code>>),
    Runtime(BTreeSet<&'static str>),
}

pub fn build(
    toolchain: &Toolchain,
    module: &Module,
    code: Option<baseline::Code>,
    host: &System,
) -> Result<Product, Error> {
    let (cc, scratch) = (toolchain.cc()?, Scratch::folder()?);
    let build = Build { toolchain, family: cc.family(&scratch), cc, scratch, module };
    let whole =
        |stage| build.compile_c("program", &c::program(module), &Unit::whole(module), stage);
    let file = match toolchain.options.emit {
        Emit::Asm => whole("-S"),
        Emit::Obj if toolchain.backend() == Backend::C => whole("-c"),
        _ => build.link(code, host),
    }?;
    let debug_file = match dsym::tool_for(toolchain) {
        Some(tool) => Some(read(&dsym::gather(&tool, &file, &build.scratch)?)?),
        None => None,
    };
    Ok(Product { bytes: read(&file)?, debug_file })
}

fn read(file: &Path) -> Result<Vec<u8>, Error> {
    std::fs::read(file).map_err(|cause| Error::io("read what the C compiler made", cause))
}

struct Build<'a> {
    toolchain: &'a Toolchain<'a>,
    cc: Cc,
    family: Family,
    scratch: Scratch,
    module: &'a Module,
}

impl Build<'_> {
    fn link(&self, code: Option<baseline::Code>, host: &System) -> Result<PathBuf, Error> {
        let Toolchain { options, target, .. } = self.toolchain;
        let units = Unit::split(self.module).into_iter().enumerate();
        let mut jobs = Vec::from_iter(units.map(|(number, unit)| Job::Unit(number, unit)));
        jobs.push(Job::Runtime(code.as_ref().map(baseline::Code::parts).unwrap_or_default()));
        jobs.push(Job::Baseline(Mutex::new(code)));
        let objects = host.stage("generate", || in_parallel(&jobs, |job| self.objects(job)))?;
        let mut arguments = Vec::from_iter(objects.into_iter().flatten().map(OsString::from));
        if options.emit == Emit::Obj {
            arguments.extend(["-r", "-nostdlib"].map(Into::into));
        } else {
            if self.family != Family::Other {
                arguments.extend(target.linker_flags().iter().map(Into::into));
            }
            let Options { link_statically, strip, debug_info, .. } = **options;
            let flags = [("-static", link_statically), ("-s", strip), ("-g", debug_info)];
            for (flag, is_wanted) in flags {
                if is_wanted {
                    arguments.push(flag.into());
                }
            }
        }
        let output = format!("program{}", target.executable_suffix());
        let linked =
            host.stage("link", || self.make(&output, arguments, self.flags_to_link_quickly()));
        linked.map_err(|failure| self.cc.mismatch_with(target).unwrap_or(failure))
    }

    fn objects(&self, job: &Job) -> Result<Vec<PathBuf>, Error> {
        match job {
            Job::Unit(number, unit) => Ok(vec![self.object(*number, unit)?]),
            Job::Runtime(cold_parts) => Ok(vec![self.runtime(cold_parts.clone())?]),
            Job::Baseline(code) => {
                let code = code.lock().unwrap_or_else(PoisonError::into_inner).take();
                let objects = code.map_or(Ok(Vec::new()), |code| code.objects(self.module))?;
                let write = |(i, object): (usize, Vec<u8>)| {
                    self.scratch.write(&format!("cold{i}.o"), &object)
                };
                objects.into_iter().enumerate().map(write).collect()
            }
        }
    }

    fn object(&self, number: usize, unit: &Unit) -> Result<PathBuf, Error> {
        let stem = format!("unit{number}");
        #[cfg(feature = "llvm")]
        if self.toolchain.backend() == Backend::Llvm {
            let object =
                self.toolchain.llvm_job(self.module).compile(unit, llvm::Product::Object)?;
            return self.scratch.write(&format!("{stem}.o"), &object);
        }
        self.compile_c(&stem, &c::unit(self.module, unit), unit, "-c")
    }

    fn runtime(&self, cold_parts: BTreeSet<&'static str>) -> Result<PathBuf, Error> {
        // Weak symbols let an object be linked by itself, or together with `bfc runtime`. On
        // Windows they do not survive being joined into one object.
        let is_library = self.module.library.is_some();
        let is_weak = self.toolchain.options.emit == Emit::Obj
            && !self.toolchain.target.is_windows()
            && !is_library;
        let is_plain = self.cc.is_plain() && self.family != Family::Other && !is_library;
        // Windows has several C libraries, and bfc's own copy suits only one.
        if is_plain && self.toolchain.target.triple().is_none() && !is_weak && !cfg!(windows) {
            return self.scratch.write("runtime.o", HOST_RUNTIME);
        }
        let source = c::runtime_for(self.module, cold_parts);
        let mut flags = vec!["-std=c11", "-O2", "-c"];
        flags.extend(is_weak.then_some("-DBF_WEAK"));
        flags.extend(self.flag_for_shared_objects());
        // It takes as long to compile as most programs do to build.
        let new_entry = || Entry::new(&self.cc, &flags.concat(), source.as_bytes());
        let entry = if self.toolchain.options.uses_cache { new_entry() } else { None };
        if let Some(object) = entry.as_ref().and_then(Entry::read_checked) {
            return self.scratch.write("runtime.o", &object);
        }
        let mut arguments = Vec::from_iter(flags.into_iter().map(OsString::from));
        arguments.push(self.scratch.write("runtime.c", source.as_bytes())?.into());
        let object = self.cc.make(&self.scratch, "runtime.o", arguments)?;
        if let Some(entry) = entry {
            entry.store_checked(&read(&object)?);
        }
        Ok(object)
    }

    /// `stage` is `-c` or `-S`.
    fn compile_c(
        &self,
        stem: &str,
        code: &str,
        unit: &Unit,
        stage: &str,
    ) -> Result<PathBuf, Error> {
        let options = self.toolchain.options;
        let source = self.scratch.write(&format!("{stem}.c"), code.as_bytes())?;
        let mut arguments: Vec<OsString> =
            ["-std=c11", if unit.is_hot { "-O2" } else { "-O0" }, stage].map(Into::into).into();
        arguments.extend(self.flag_for_shared_objects().map(Into::into));
        if options.cpu == Cpu::Native {
            arguments.push(NATIVE_FLAG.into());
        }
        if unit.is_hot && self.family != Family::Other {
            arguments.push(format!("-falign-functions={HOT_ALIGNMENT}").into());
        }
        if options.debug_info {
            let mut stable_path = OsString::from("-fdebug-prefix-map=");
            stable_path.extend([self.scratch.path().as_os_str(), "=.".as_ref()]);
            arguments.extend(["-g".into(), stable_path]);
        }
        arguments.push(source.into());
        let output = format!("{stem}.{}", if stage == "-S" { "s" } else { "o" });
        // Assemblers from before 2020 do not know this.
        let alignment = self.flag_to_align_jumps().filter(|_| unit.is_hot && stage == "-c");
        self.make(&output, arguments, alignment.as_slice())
    }

    /// Runs the compiler with the `optional` flags or, if that fails, without them.
    fn make(
        &self,
        output: &str,
        arguments: Vec<OsString>,
        optional: &[&str],
    ) -> Result<PathBuf, Error> {
        if !optional.is_empty() {
            let all = arguments.iter().cloned().chain(optional.iter().map(Into::into));
            if let Ok(file) = self.cc.make(&self.scratch, output, all.collect()) {
                return Ok(file);
            }
        }
        self.cc.make(&self.scratch, output, arguments)
    }

    /// A third of gcc's link goes on its plug-in and on libraries that no program needs.
    fn flags_to_link_quickly(&self) -> &'static [&'static str] {
        let Toolchain { options, target, .. } = self.toolchain;
        let is_usual = cfg!(target_os = "linux") && target.triple().is_none() && self.cc.is_plain();
        match self.family {
            Family::Gcc if is_usual && options.emit == Emit::Exe && !options.link_statically => {
                &["-fno-use-linker-plugin", "-nodefaultlibs", "-lgcc", "-lc"]
            }
            _ => &[],
        }
    }

    /// A host may itself be a shared object, such as a plug-in.
    fn flag_for_shared_objects(&self) -> Option<&'static str> {
        let target = &self.toolchain.target;
        let is_wanted = self.module.library.is_some() && !target.is_windows() && !target.is_wasm();
        is_wanted.then_some("-fPIC")
    }

    /// Intel's Skylake family cannot cache a jump that touches a 32-byte boundary.
    fn flag_to_align_jumps(&self) -> Option<&'static str> {
        match self.family {
            _ if self.toolchain.target.machine().architecture != "x86_64" => None,
            Family::Gcc => Some("-Wa,-mbranches-within-32B-boundaries"),
            Family::Clang => Some("-mbranches-within-32B-boundaries"),
            Family::Other => None,
        }
    }
}
