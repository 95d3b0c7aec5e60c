//! Builds LIR as LLVM IR, then verifies, optimises and compiles it in-process.

mod abi;
mod debug;
mod function;
mod names;
mod pointers;
mod riscv;
mod value;

use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::attributes::AttributeLoc;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module as LlvmModule};
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{
    CodeModel, FileType, InitializationConfig, RelocMode, Target, TargetMachine, TargetTriple,
};
use inkwell::values::FunctionValue;

use super::{Unit, library};
use crate::error::Error;
use crate::lir::Module;

/// bfc's own passes have done the loop work, so LLVM needs only to keep values in registers and tidy up.
const SMALL_PROGRAM_PASSES: &str = "function(sroa,instcombine,early-cse,gvn,simplifycfg)";
/// A few percent slower, and made in half the time.
const LARGE_PROGRAM_PASSES: &str = "function(sroa,early-cse)";
const COLD_PASSES: &str = "function(mem2reg)";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    Ir,
    Assembly,
    Object,
}

pub struct Job<'a> {
    pub module: &'a Module,
    pub triple: Option<&'a str>,
    pub is_native: bool,
}

/// The major version that bfc was built for. LLVM 14 and 15 cannot be asked.
pub fn version() -> usize {
    let features = [
        cfg!(feature = "llvm14"),
        cfg!(feature = "llvm15"),
        cfg!(feature = "llvm16"),
        cfg!(feature = "llvm17"),
        cfg!(feature = "llvm18"),
        cfg!(feature = "llvm19"),
        cfg!(feature = "llvm20"),
        cfg!(feature = "llvm21"),
        cfg!(feature = "llvm22"),
    ];
    14 + features.iter().take_while(|is_on| !**is_on).count()
}

/// This processor's name and features.
pub fn native_processor() -> (String, String) {
    let features = TargetMachine::get_host_cpu_features();
    (TargetMachine::get_host_cpu_name().to_string(), features.to_string())
}

/// The widest vector that this processor compares at full speed.
pub fn native_vector_bytes() -> u32 {
    if native_processor().1.split(',').any(|feature| feature == "+avx2") { 32 } else { 16 }
}

/// Compiles a trivial function. The first compilation is slow, as it sets up passes and brings their code into memory.
pub fn warm_up(triple: Option<&str>) {
    let Ok(machine) = target_machine(triple, false, true) else { return };
    let context = Context::create();
    let (llvm, builder) = (context.create_module("warm-up"), context.create_builder());
    let function = llvm.add_function("nothing", context.void_type().fn_type(&[], false), None);
    builder.position_at_end(context.append_basic_block(function, ""));
    if builder.build_return(None).is_ok() {
        _ = machine.write_to_memory_buffer(&llvm, FileType::Object);
    }
}

impl Job<'_> {
    pub fn compile(&self, unit: &Unit, product: Product) -> Result<Vec<u8>, Error> {
        let machine = target_machine(self.triple, self.is_native, unit.is_hot)?;
        let context = Context::create();
        let llvm = context.create_module("program");
        llvm.set_source_file_name(&self.module.name);
        llvm.set_triple(&machine.get_triple());
        llvm.set_data_layout(&machine.get_target_data().get_data_layout());
        let is_riscv = riscv::is_hard_float(&machine.get_triple().as_str().to_string_lossy());
        if is_riscv {
            riscv::name_convention(&context, &llvm);
        }
        self.build(&context, &llvm, unit)?;
        if let Some(name) = &self.module.library {
            for function in llvm.get_functions().map(FunctionValue::as_global_value) {
                function.set_name(&library::symbol(name, &function.get_name().to_string_lossy()));
            }
        }
        abi::follow(&context, &llvm);
        llvm.verify().map_err(failure)?;
        if !self.module.functions[0].has_lines || unit.is_hot {
            let passes = match (unit.is_hot, self.module.is_large && !self.module.has_baseline) {
                (true, false) => SMALL_PROGRAM_PASSES,
                (true, true) => LARGE_PROGRAM_PASSES,
                (false, _) => COLD_PASSES,
            };
            // From LLVM 18 on, `instcombine` in a pipeline of one's own aborts unless one round was enough.
            let combine =
                if version() >= 18 { "instcombine<no-verify-fixpoint>" } else { "instcombine" };
            let passes = passes.replace("instcombine", combine);
            llvm.run_passes(&passes, &machine, PassBuilderOptions::create()).map_err(failure)?;
        }
        if self.module.is_for_reading {
            names::complete(&llvm);
        }
        let file_type = match product {
            Product::Ir => return Ok(llvm.print_to_string().to_bytes().to_vec()),
            Product::Assembly => FileType::Assembly,
            Product::Object => FileType::Object,
        };
        let buffer = machine.write_to_memory_buffer(&llvm, file_type).map_err(failure)?;
        let mut bytes = buffer.as_slice().to_vec();
        if is_riscv && product == Product::Object {
            riscv::mark_convention(&mut bytes);
        }
        Ok(bytes)
    }

    fn is_wasm(&self) -> bool {
        self.triple.is_some_and(|triple| triple.starts_with("wasm"))
    }

    fn build<'c>(
        &self,
        context: &'c Context,
        llvm: &LlvmModule<'c>,
        unit: &Unit,
    ) -> Result<(), Error> {
        let has_lines = self.module.functions[0].has_lines;
        let lines =
            has_lines.then(|| debug::Lines::new(context, llvm, &self.module.name, unit.is_hot));
        for &number in &unit.functions {
            let function = &self.module.functions[number];
            let value = self.declare(context, llvm, number);
            if unit.is_whole && !function.is_main() {
                value.set_linkage(Linkage::Internal);
            }
            add_attributes(context, value, &["noinline", "nounwind"]);
            if function.is_hot {
                value.as_global_value().set_alignment(super::HOT_ALIGNMENT);
            } else if unit.is_hot {
                add_attributes(context, value, &["optnone"]);
            }
            if has_lines {
                let frame_pointer = context.create_string_attribute("frame-pointer", "all");
                value.add_attribute(AttributeLoc::Function, frame_pointer);
            }
            let lines = lines.as_ref().filter(|_| function.has_lines);
            function::define(self, context, llvm, value, function, lines).map_err(failure)?;
        }
        lines.inspect(debug::Lines::finish);
        Ok(())
    }

    fn declare<'c>(
        &self,
        context: &'c Context,
        llvm: &LlvmModule<'c>,
        number: usize,
    ) -> FunctionValue<'c> {
        let function = &self.module.functions[number];
        let pointer = pointers::pointer_type(context);
        let (name, ty) = match function.is_main() {
            true if self.module.library.is_some() => {
                (library::MAIN, context.i32_type().fn_type(&[], false))
            }
            true if self.is_wasm() => (super::WASI_MAIN, context.i32_type().fn_type(&[], false)),
            true => ("main", context.i32_type().fn_type(&[], false)),
            false => (function.name.as_str(), pointer.fn_type(&[pointer.into()], false)),
        };
        llvm.get_function(name).unwrap_or_else(|| llvm.add_function(name, ty, None))
    }
}

fn target_machine(
    triple: Option<&str>,
    is_native: bool,
    is_hot: bool,
) -> Result<TargetMachine, Error> {
    static INITIALISED: Once = Once::new();
    INITIALISED.call_once(initialise);
    let triple = match triple {
        Some(triple) => TargetMachine::normalize_triple(&TargetTriple::create(triple)),
        None => TargetMachine::get_default_triple(),
    };
    let name = triple.as_str().to_string_lossy();
    let is_wasm = name.starts_with("wasm");
    let help = "check `--target`, or try `--backend c`";
    let unknown = || Error::tool(format!("LLVM cannot build for `{name}`"), help);
    let target = Target::from_triple(&triple).map_err(|_| unknown())?;
    let (cpu, features) = match is_native {
        true => native_processor(),
        false if riscv::is_hard_float(&name) => (String::new(), riscv::FEATURES.into()),
        false if name.starts_with("x86_64") => ("x86-64".into(), String::new()),
        false if is_wasm => (String::new(), "+simd128".into()),
        false => Default::default(),
    };
    let effort = if is_hot { OptimizationLevel::Default } else { OptimizationLevel::None };
    let relocation = if is_wasm { RelocMode::Static } else { RelocMode::PIC };
    target
        .create_target_machine(&triple, &cpu, &features, effort, relocation, CodeModel::Default)
        .ok_or_else(unknown)
}

fn initialise() {
    Target::initialize_all(&InitializationConfig::default());
    // These programs are mostly short jumps. This layout takes the fewest, and Intel's Skylake family cannot
    // cache one that touches a 32-byte boundary. LLVM has no other way to ask for either.
    let mut arguments = vec![c"bfc".as_ptr(), c"-enable-ext-tsp-block-placement".as_ptr()];
    // Its time grows with the cube of this.
    arguments.push(c"-ext-tsp-chain-split-threshold=16".as_ptr());
    // As gcc does, copy a short block into each that jumps to it. The exits of a scan then each have their own next branch.
    arguments.push(c"-tail-dup-size=7".as_ptr());
    // An unknown option would be fatal, and LLVM may have been built without x86.
    if Target::from_name("x86-64").is_some() {
        arguments.push(c"-x86-branches-within-32B-boundaries".as_ptr());
    }
    // SAFETY: the array has as many strings as stated, all static, and `Once` keeps other threads out of LLVM.
    unsafe {
        inkwell::llvm_sys::support::LLVMParseCommandLineOptions(
            arguments.len() as i32,
            arguments.as_ptr(),
            c"".as_ptr(),
        )
    };
}

fn add_attributes(context: &Context, function: FunctionValue, names: &[&str]) {
    for name in names {
        let kind = inkwell::attributes::Attribute::get_named_enum_kind_id(name);
        function.add_attribute(AttributeLoc::Function, context.create_enum_attribute(kind, 0));
    }
}

fn failure(cause: impl ToString) -> Error {
    let help = "this is a fault in bfc; `--backend c` may avoid it";
    Error::tool(format!("LLVM failed: {}", cause.to_string()), help)
}
