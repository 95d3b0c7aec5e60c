//! Hands locals from one function to another, by way of their registers.

use std::collections::BTreeMap;

use crate::lir::runtime::Register;
use crate::lir::{Op, Place, Type, Value, Var, surround};

/// The variable of each local that a function has named. They are all known only when the function is finished.
#[derive(Default)]
pub struct CachedLocals(pub BTreeMap<usize, Var>);

impl CachedLocals {
    /// Returns the function's body, in which the variables are loaded whenever it gets control, and stored whenever it
    /// gives control to another function of the program.
    pub fn around_calls(&self, mut body: Vec<Op>) -> Vec<Op> {
        if self.0.is_empty() {
            return body;
        }
        let (mut loads, mut stores) = (Vec::new(), Vec::new());
        for (&number, &var) in &self.0 {
            let register = Place::Register(Register::Local(number));
            loads.push(var.set(register.get().to(var.1)));
            stores.push(register.set(var.get().to(Type::Index)));
        }
        surround(&mut body, |value| matches!(value, Value::Call(_)), &stores, &loads);
        loads.into_iter().chain(body).chain(stores).collect()
    }
}
