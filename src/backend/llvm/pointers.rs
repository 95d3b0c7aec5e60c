//! The one difference between LLVM 14, whose pointers have types, and its successors. Pointers are
//! passed around as `i8*` or `ptr`, and given a type only for an instant.

use inkwell::AddressSpace;
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::types::{BasicTypeEnum, PointerType};
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};

pub use version::*;

pub fn element<'c>(
    builder: &Builder<'c>,
    ty: BasicTypeEnum<'c>,
    pointer: PointerValue<'c>,
    index: IntValue<'c>,
) -> Result<PointerValue<'c>, BuilderError> {
    member(builder, ty, pointer, &[index])
}

#[cfg(feature = "llvm14")]
mod version {
    use inkwell::types::BasicType;

    use super::*;

    pub fn pointer_type(context: &Context) -> PointerType<'_> {
        context.i8_type().ptr_type(AddressSpace::default())
    }

    pub fn pointing_to<'c>(
        builder: &Builder<'c>,
        ty: BasicTypeEnum<'c>,
        pointer: PointerValue<'c>,
    ) -> Result<PointerValue<'c>, BuilderError> {
        builder.build_pointer_cast(pointer, ty.ptr_type(AddressSpace::default()), "")
    }

    pub fn load<'c>(
        builder: &Builder<'c>,
        ty: BasicTypeEnum<'c>,
        pointer: PointerValue<'c>,
    ) -> Result<BasicValueEnum<'c>, BuilderError> {
        builder.build_load(pointing_to(builder, ty, pointer)?, "")
    }

    pub fn member<'c>(
        builder: &Builder<'c>,
        ty: BasicTypeEnum<'c>,
        pointer: PointerValue<'c>,
        path: &[IntValue<'c>],
    ) -> Result<PointerValue<'c>, BuilderError> {
        // SAFETY: callers give a path that the type has.
        unsafe { builder.build_in_bounds_gep(pointing_to(builder, ty, pointer)?, path, "") }
    }
}

#[cfg(not(feature = "llvm14"))]
mod version {
    use super::*;

    pub fn pointer_type(context: &Context) -> PointerType<'_> {
        context.ptr_type(AddressSpace::default())
    }

    pub fn pointing_to<'c>(
        _: &Builder<'c>,
        _: BasicTypeEnum<'c>,
        pointer: PointerValue<'c>,
    ) -> Result<PointerValue<'c>, BuilderError> {
        Ok(pointer)
    }

    pub fn load<'c>(
        builder: &Builder<'c>,
        ty: BasicTypeEnum<'c>,
        pointer: PointerValue<'c>,
    ) -> Result<BasicValueEnum<'c>, BuilderError> {
        builder.build_load(ty, pointer, "")
    }

    pub fn member<'c>(
        builder: &Builder<'c>,
        ty: BasicTypeEnum<'c>,
        pointer: PointerValue<'c>,
        path: &[IntValue<'c>],
    ) -> Result<PointerValue<'c>, BuilderError> {
        // SAFETY: callers give a path that the type has.
        unsafe { builder.build_in_bounds_gep(ty, pointer, path, "") }
    }
}
