//! Which options each dialect takes, and what they make of its machine.

use clap::ValueEnum;

use super::Language;
use crate::error::Error;
use crate::limits;
use crate::machine::{Input, Machine, Output, Ring, Shape};
use crate::options::{Dialect, Eof, Io, Options, Overflow, Sevenits};

/// Options that only some dialects have a use for.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Cells,
    Overflow,
    Io,
    Tape,
    Semantics,
    Nesting,
    Sevenits,
    Debug,
    Counts,
}

impl Language {
    /// `options` must have passed [`Language::validate`].
    pub fn machine(&self, options: &Options) -> Machine {
        let mut machine = (self.machine)(options);
        if let Some(bits) = options.cell_bits {
            machine.ring = Ring::Bits(bits as u32);
        }
        if let Some(eof) = options.eof {
            machine.at_end = match eof {
                Eof::Zero => Some(0),
                Eof::MinusOne => Some(-1),
                Eof::Unchanged => None,
            };
        }
        if let Some(cells) = options.tape {
            machine.shape =
                if options.wrap_tape { Shape::Circle } else { Shape::Tape }(cells as i32);
        }
        if let Some(io) = options.io {
            (machine.input, machine.output) = match io {
                Io::Bytes => (Input::Byte, Output::Byte),
                Io::Text => (Input::Text, Output::Byte),
                Io::Utf8 => (Input::Utf8, Output::Utf8),
                Io::Numbers => (Input::Number, Output::Number),
            };
        }
        machine.traps_overflow = options.overflow == Some(Overflow::Error);
        machine.has_raw_input = options.raw_input;
        machine
    }

    pub fn takes(&self, setting: Setting) -> bool {
        self.settings.contains(&setting)
    }

    /// Refuses options that make no machine of this dialect.
    pub fn validate(&self, options: &Options) -> Result<(), Error> {
        if !self.takes(Setting::Cells) && (options.cell_bits.is_some() || options.eof.is_some()) {
            let message = format!("`--cell-bits` and `--eof` do not apply to {}", self.name);
            return Err(Error::options(message, "its cells always hold 0 to 6"));
        }
        let flags = [
            ("--tape", options.tape.is_some()),
            ("--wrap-tape", options.wrap_tape),
            ("--overflow", options.overflow.is_some()),
            ("--repeat-counts", options.repeat_counts),
            ("--io", options.io.is_some()),
        ];
        if let Some((flag, setting)) = self.not_taken(&flags).first() {
            let message = format!("`{flag}` does not apply to {}", self.name);
            return Err(Error::options(message, setting.dialects_in_words()));
        }
        if options.wrap_tape && options.tape.is_none() {
            let help = "give its length too, as in `--tape 30000 --wrap-tape`";
            return Err(Error::options("`--wrap-tape` needs a tape with ends", help));
        }
        if let Some(cells) = options.tape.filter(|cells| !(1..=limits::TAPE_CELLS).contains(cells))
        {
            let help = format!("it may have from 1 to {}", limits::TAPE_CELLS);
            return Err(Error::options(format!("a tape cannot have {cells} cells"), help));
        }
        if options.io == Some(Io::Utf8) && self.machine(options).ring.bits() < 32 {
            let message = "`--io utf8` needs cells that can hold a code point";
            return Err(Error::options(message, "add `--cell-bits 32`"));
        }
        Ok(())
    }

    /// The flags that are accepted for every dialect, but do nothing in this one.
    pub fn idle_flags(&self, options: &Options) -> Vec<(&'static str, Setting)> {
        self.not_taken(&[
            ("--semantics", options.semantics.is_some()),
            ("--allow-nesting", options.allow_nesting),
            ("--sevenits", options.sevenits != Sevenits::Bytes),
            ("--debug", options.debug_commands),
        ])
    }

    /// Each flag comes with whether it is given.
    fn not_taken(&self, flags: &[(&'static str, bool)]) -> Vec<(&'static str, Setting)> {
        let mut not_taken = Vec::new();
        for &(flag, is_given) in flags {
            if let Some(setting) = Setting::of_flag(flag)
                && is_given
                && !self.takes(setting)
            {
                not_taken.push((flag, setting));
            }
        }
        not_taken
    }
}

impl Setting {
    /// Every dialect takes a flag that has none.
    pub fn of_flag(flag: &str) -> Option<Self> {
        Some(match flag {
            "--cell-bits" | "--eof" => Setting::Cells,
            "--overflow" => Setting::Overflow,
            "--io" => Setting::Io,
            "--tape" | "--wrap-tape" => Setting::Tape,
            "--semantics" => Setting::Semantics,
            "--allow-nesting" => Setting::Nesting,
            "--sevenits" => Setting::Sevenits,
            "--debug" => Setting::Debug,
            "--repeat-counts" => Setting::Counts,
            _ => return None,
        })
    }

    pub fn dialects_in_words(self) -> String {
        let languages = Dialect::value_variants().iter().map(|dialect| dialect.language());
        let takers = languages.filter(|language| language.takes(self));
        let names: Vec<&str> = takers.map(|language| language.name).collect();
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("it is for {} and {last}", others.join(", ")),
            _ => format!("it is for {}", names.concat()),
        }
    }
}
