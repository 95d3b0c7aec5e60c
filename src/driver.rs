//! Runs the core on an operating system, and has the toolchain finish what it makes.

use std::borrow::Cow;

use crate::backend::c;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::host::Host;
use crate::limits::stack_for;
use crate::options::{Emit, Options};
use crate::pipeline::{self, Compilation, Compiled, Translation};
use crate::system::{self, System, on_deep_stack};
use crate::toolchain::{Product, Toolchain, dsym};

/// Compiles a source file's bytes, in any encoding that bfc reads.
///
/// Executables, objects and C's assembly need a C compiler, and pass through a temporary folder.
pub fn compile(source: &[u8], options: &Options) -> Result<Compiled, Error> {
    compile_reviewed(source.into(), options, |_| Ok(()))
}

/// Shows the warnings to `review`, which may refuse them, before the slow stages begin.
pub fn compile_reviewed(
    bytes: Cow<[u8]>,
    options: &Options,
    review: impl FnOnce(&[Diagnostic]) -> Result<(), Error> + Send,
) -> Result<Compiled, Error> {
    on_deep_stack(stack_for(&bytes), || {
        let host = &System::new();
        let compilation = Compilation { options, switches: system::switches()?, host };
        let toolchain = Toolchain::new(options)?;
        let (examined, mut warnings) = host.stage("read", || compilation.examine(bytes))?;
        warnings.extend(dsym::warning(&toolchain));
        review(&warnings)?;
        if let (Emit::Header, Some(library)) = (options.emit, &options.library) {
            let bytes = c::header(library, &options.name).into();
            return Ok(Compiled { bytes, warnings, debug_file: None, anatomy: None });
        }
        let optimised = toolchain.preparing(|| compilation.optimise(examined));
        if options.emit == Emit::Ir {
            let bytes = optimised.program.to_string().into();
            return Ok(Compiled { bytes, warnings, debug_file: None, anatomy: None });
        }
        build(&compilation, &toolchain, optimised, warnings)
    })
}

/// Takes an optimised program the rest of the way.
pub fn build(
    compilation: &Compilation<System>,
    toolchain: &Toolchain,
    optimised: Translation,
    warnings: Vec<Diagnostic>,
) -> Result<Compiled, Error> {
    let Compilation { options, host, .. } = *compilation;
    let has_guard_pages = toolchain.lowering().has_guard_pages;
    let anatomy = options.is_profiled.then(|| optimised.anatomy(has_guard_pages)).flatten();
    let lower = |outlet| compilation.lower(optimised, toolchain.lowering(), outlet);
    let (module, code) = host.stage("lower", || toolchain.assembling(lower))?;
    let Product { bytes, debug_file } = toolchain.produce(&module, code, host)?;
    Ok(Compiled { bytes, warnings, debug_file, anatomy })
}

/// Finds errors and warnings, and builds nothing.
pub fn check(bytes: &[u8], options: &Options) -> Result<Vec<Diagnostic>, Error> {
    on_deep_stack(stack_for(bytes), || pipeline::check(bytes, options, &System::new()))
}
