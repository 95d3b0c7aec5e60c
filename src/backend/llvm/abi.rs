//! What a platform asks of every function: unwind tables, and landing pads for indirect branches.

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::module::{FlagBehavior, Module};

/// Must be called once the module's functions are defined.
pub fn follow<'c>(context: &'c Context, llvm: &Module<'c>) {
    let triple = llvm.get_triple().as_str().to_string_lossy().into_owned();
    let architecture = triple.split('-').next().unwrap_or_default();
    let (mut attributes, mut flags) = (Vec::new(), Vec::new());
    // 32-bit ARM's tables would bring in a library for exceptions, and its C compilers leave them out too.
    if architecture == "arm64"
        || !["arm", "thumb", "wasm"].iter().any(|it| architecture.starts_with(it))
    {
        // From LLVM 15 on, the attribute says that the tables hold at every instruction.
        let precision = if super::version() >= 15 { 2 } else { 0 };
        attributes.push(
            context.create_enum_attribute(Attribute::get_named_enum_kind_id("uwtable"), precision),
        );
    }
    match architecture {
        _ if !triple.contains("linux") && !triple.contains("bsd") => {}
        "x86_64" => flags.extend(["cf-protection-branch", "cf-protection-return"]),
        "aarch64" => {
            flags.push("branch-target-enforcement");
            attributes.push(context.create_string_attribute("branch-target-enforcement", "true"));
        }
        _ => {}
    }
    for flag in flags {
        let on = context.i32_type().const_int(1, false);
        llvm.add_basic_value_flag(flag, FlagBehavior::Override, on);
    }
    for function in llvm.get_functions().filter(|function| function.count_basic_blocks() > 0) {
        for &attribute in &attributes {
            function.add_attribute(AttributeLoc::Function, attribute);
        }
    }
}
