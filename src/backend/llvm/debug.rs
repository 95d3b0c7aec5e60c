//! Line tables, so that a debugger steps through the source.

use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DIFile, DIFlags, DIFlagsConstants, DILocation, DIScope, DWARFEmissionKind,
    DWARFSourceLanguage, DebugInfoBuilder, debug_metadata_version,
};
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::FunctionValue;

use crate::lir::Function;
use crate::source::Location;

pub struct Lines<'c> {
    context: &'c Context,
    builder: DebugInfoBuilder<'c>,
    file: DIFile<'c>,
    is_optimised: bool,
}

impl<'c> Lines<'c> {
    pub fn new(context: &'c Context, module: &Module<'c>, name: &str, is_optimised: bool) -> Self {
        // MinGW's linker cannot read the DWARF 5 of LLVM 14, nor `dsymutil` its file names, nor GNU's
        // assembler its DWARF 4.
        let triple = module.get_triple().as_str().to_string_lossy().into_owned();
        let is_elf = !["windows", "darwin", "macos"].iter().any(|system| triple.contains(system));
        let dwarf = if is_elf { 5 } else { 4 };
        let flags = [("Debug Info Version", debug_metadata_version()), ("Dwarf Version", dwarf)];
        for (flag, version) in flags {
            let version = context.i32_type().const_int(version.into(), false);
            module.add_basic_value_flag(flag, FlagBehavior::Warning, version);
        }
        let folder = std::env::current_dir().unwrap_or_default();
        let (builder, unit) = module.create_debug_info_builder(
            true,
            DWARFSourceLanguage::C,
            name,
            &folder.to_string_lossy(),
            "bfc",
            is_optimised,
            "",
            0,
            "",
            DWARFEmissionKind::Full,
            0,
            false,
            false,
            "",
            "",
        );
        Self { context, builder, file: unit.get_file(), is_optimised }
    }

    pub fn describe(&self, value: FunctionValue<'c>, function: &Function) -> DIScope<'c> {
        let ty = self.builder.create_subroutine_type(self.file, None, &[], DIFlags::ZERO);
        let (scope, line) = (self.file.as_debug_info_scope(), function.location.line);
        let Self { builder, file, is_optimised, .. } = self;
        let (name, flags) = (&function.name, DIFlags::ZERO);
        let subprogram = builder.create_function(
            scope,
            name,
            None,
            *file,
            line,
            ty,
            false,
            true,
            line,
            flags,
            *is_optimised,
        );
        value.set_subprogram(subprogram);
        subprogram.as_debug_info_scope()
    }

    pub fn location(&self, scope: DIScope<'c>, at: Location) -> DILocation<'c> {
        self.builder.create_debug_location(self.context, at.line, at.column, scope, None)
    }

    pub fn finish(&self) {
        self.builder.finalize();
    }
}
