//! `--raw-input` for the interpreter. Signals and job control make that delicate, so it is the runtime's own code.

use super::{launch, signals};
use crate::error::Error;
use crate::runner::{Outcome, Streams};

unsafe extern "C" {
    safe fn bfc_make_input_raw();
    safe fn bfc_claim_terminal();
    safe fn bfc_restore_terminal();
}

/// Has the terminal deliver keys at once while `run` runs. That must make no temporary file.
pub fn during(
    streams: Streams,
    run: impl FnOnce(Streams) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    launch::make_standard_input(&streams.input)
        .map_err(|cause| Error::io("open the program's input", cause))?;
    signals::as_inherited(|| {
        bfc_make_input_raw();
        let outcome = run(Streams { claim_terminal: || bfc_claim_terminal(), ..streams });
        bfc_restore_terminal();
        outcome
    })
}
