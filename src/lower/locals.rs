//! Hands locals from one function to another, by way of their registers.

use std::collections::BTreeMap;

use crate::ir::{LocalSet, Offset};
use crate::lir::runtime::Register;
use crate::lir::{Op, Place, Type, Value, Var, surround};

/// The locals of one function. They are all known only when the function is finished.
#[derive(Default)]
pub struct FunctionLocals {
    /// A hot function keeps each local that it names in a variable. The keys are the locals' numbers.
    pub cached: BTreeMap<usize, Var>,
    /// Those that it or any of its callees names.
    pub named: LocalSet,
}

impl FunctionLocals {
    /// Returns the function's body, in which the variables are loaded whenever it gets control, and stored whenever it
    /// gives control to a function that names them.
    pub fn around_calls(&self, mut body: Vec<Op>, named_by: impl Fn(usize) -> LocalSet) -> Vec<Op> {
        if self.cached.is_empty() {
            return body;
        }
        surround(&mut body, &|value| match value {
            Value::Call(callee) => Some(self.stores_and_loads(named_by(*callee))),
            _ => None,
        });
        let [stores, loads] = self.stores_and_loads(self.named);
        loads.into_iter().chain(body).chain(stores).collect()
    }

    fn stores_and_loads(&self, wanted: LocalSet) -> [Vec<Op>; 2] {
        let (mut stores, mut loads) = (Vec::new(), Vec::new());
        for (&number, &var) in &self.cached {
            if wanted.contains(&Offset::local(number)) {
                let register = Place::Register(Register::Local(number));
                stores.push(register.set(var.get().to(Type::Index)));
                loads.push(var.set(register.get().to(var.1)));
            }
        }
        [stores, loads]
    }
}
