//! Programs as their authors write them, for tests and benchmarks.
//!
//! A seed draws a structured program, and an imaginary macro assembler spells it in some dialect. The structured
//! program is also run directly, which gives the right output and the number of operations that it ought to take.

mod draw;
mod macros;
mod structured;
mod tapes;
mod writer;

use fastrand::Rng;

use self::macros::{Assembler, Storage};
use self::structured::Machine;
use self::writer::{DIALECTS, Dialect, INUCK};

pub struct Sample {
    pub extension: &'static str,
    /// brainfog has no choice of width. Its programs need `--sevenits digits`, and Geofuck's `--allow-nesting`.
    pub cell_bits: Option<u32>,
    pub source: String,
    pub input: Vec<u8>,
    pub output: Vec<u8>,
    pub operations: u64,
}

/// Returns a program with as many phases as make its source about `length` bytes long.
pub fn sample(seed: u64, length: usize) -> Sample {
    let mut rng = Rng::with_seed(seed);
    let dialect = &DIALECTS[rng.usize(..DIALECTS.len())];
    written(rng, dialect, Storage::Rows, length)
}

/// The same in Inuck, with its arrays and its stack in tapes. Half of these are recursive.
pub fn sample_with_tapes(seed: u64, length: usize) -> Sample {
    let mut rng = Rng::with_seed(seed);
    let storage = if rng.bool() { Storage::Tapes } else { Storage::Frames };
    written(rng, &INUCK, storage, length)
}

fn written(mut rng: Rng, dialect: &'static Dialect, storage: Storage, length: usize) -> Sample {
    let cell_bits = (!dialect.has_sevenits).then(|| [8, 16, 32, 32, 64, 64][rng.usize(..6)]);
    let size = cell_bits.map_or(7, |bits| 1u128 << bits);

    let (style, has_main_loop) = (rng.fork(), rng.u8(..3) == 0);
    let mut drawer = draw::Drawer::new(size, rng);
    drawer.may_recurse = storage == Storage::Frames;
    let mut program = drawer.start();
    let (mut phases, first_input) = (Vec::new(), drawer.input.len());
    // This only measures the source.
    let mut draft = Assembler::new(dialect, storage, style.clone());
    draft.block(&program);
    while phases.is_empty() || draft.length() < length {
        let phase = drawer.phase();
        draft.block(&phase);
        phases.extend(phase);
    }
    program.extend(if has_main_loop { drawer.main_loop(phases, first_input) } else { phases });
    program.extend(drawer.end());
    let mut assembler = Assembler::new(dialect, storage, style);
    assembler.block(&program);

    let mut machine = Machine::new(size, &drawer.input);
    machine.walks_to_elements = storage == Storage::Rows;
    machine.run(&program);
    let Machine { output, operations, .. } = machine;
    let (extension, source) = (dialect.extension, assembler.finish());
    Sample { extension, cell_bits, source, input: drawer.input, output, operations }
}
