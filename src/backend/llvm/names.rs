//! Names for the values of LLVM IR that a person is to read.

use inkwell::module::Module;
use inkwell::values::InstructionOpcode;

use crate::lir::Place;

/// What a value that is loaded from the place is called.
pub fn of_place(place: &Place) -> &'static str {
    match place {
        Place::Var(_) => "",
        Place::Cell(..) => "cell",
        Place::Entry(..) => "entry",
        Place::Register(register) => register.name().0,
        Place::Field(field, _) => field.name().0,
    }
}

/// Calls each value that is still nameless after what makes it. LLVM's passes make many such.
pub fn complete(llvm: &Module) {
    for function in llvm.get_functions().filter(|function| function.count_basic_blocks() > 0) {
        function.get_param_iter().for_each(|pointer| pointer.set_name("start"));
        for block in function.get_basic_block_iter() {
            for instruction in block.get_instructions() {
                if instruction.get_name().is_some_and(|name| name.is_empty()) {
                    _ = instruction.set_name(of_operation(instruction.get_opcode()));
                }
            }
        }
    }
}

fn of_operation(operation: InstructionOpcode) -> &'static str {
    use InstructionOpcode::*;
    match operation {
        Add => "sum",
        Sub => "difference",
        Mul | Shl => "product",
        UDiv | SDiv | LShr | AShr => "quotient",
        And | Or | Xor => "bits",
        ICmp => "test",
        Select => "choice",
        Phi => "merged",
        GetElementPtr | BitCast | IntToPtr => "address",
        ZExt | SExt | PtrToInt => "wide",
        Trunc => "narrow",
        Call => "result",
        _ => "value",
    }
}
