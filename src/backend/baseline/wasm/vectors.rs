//! The vector operations of LIR, on 16 bytes at a time.

use super::at_offset;
use super::function::Emitter;
use crate::lir::{Blend, Value};

const VECTOR_BYTES: u64 = 16;

impl Emitter<'_> {
    fn load_vector(&mut self, at: &Value, offset: u64) {
        self.value(at);
        self.code().v128_load(at_offset(offset));
    }

    pub fn matches(&mut self, at: &Value, stop: u64) {
        let bits = self.cell.bits();
        self.load_vector(at, 0);
        self.value(&Value::Constant(self.cell, stop));
        let mut code = self.code();
        match bits {
            8 => code.i8x16_splat().i8x16_eq(),
            16 => code.i16x8_splat().i16x8_eq(),
            32 => code.i32x4_splat().i32x4_eq(),
            _ => code.i64x2_splat().i64x2_eq(),
        };
        code.i8x16_bitmask().i64_extend_i32_u();
    }

    pub fn blend(&mut self, Blend { at, other, masks }: &Blend) {
        let masks = Value::Table(*masks);
        self.value(at);
        for (cells, mask) in [(at, 0), (other, VECTOR_BYTES)] {
            self.load_vector(cells, 0);
            self.load_vector(&masks, mask);
            self.code().v128_and();
        }
        self.add_vectors();
        self.load_vector(&masks, 2 * VECTOR_BYTES);
        self.add_vectors();
        self.code().v128_store(at_offset(0));
    }

    fn add_vectors(&mut self) {
        let bits = self.cell.bits();
        let mut code = self.code();
        match bits {
            8 => code.i8x16_add(),
            16 => code.i16x8_add(),
            32 => code.i32x4_add(),
            _ => code.i64x2_add(),
        };
    }
}
