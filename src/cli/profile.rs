//! `bfc profile`: builds a program that reports where it is, runs it as a child, and tells what it reported.

use std::io::{self, BufReader, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitCode, ExitStatus, Stdio};

use super::files::{self, Permissions};
use super::report::Reporter;
use super::{run, signals};
use crate::error::Error;
use crate::flags::{MessageFormat, Run};
use crate::ide::Reading;
use crate::ide::positions::Units;
use crate::limits::stack_for;
use crate::options::Options;
use crate::profile::{Report, Samples};
use crate::system::on_deep_stack;
use crate::toolchain::scratch::Scratch;

/// After the report, bfc ends with the program's status or by its signal.
pub fn profile(arguments: &Run, reporter: &mut Reporter) -> Result<ExitCode, Error> {
    let (source, options) = super::prepare(&arguments.program, &arguments.flags, reporter)?;
    run::own_target(&options)?;
    let input = files::open_input(arguments.input.as_deref())?;
    let profile_input = options.profile_input.clone().or_else(|| files::peek_at(input.as_ref()));
    let options = Options { is_profiled: true, profile_input, ..options };
    let compiled = reporter.compile(&source, &options)?;

    let folder = Scratch::folder()?;
    let executable = folder.path().join("program");
    files::write(&executable, &compiled.bytes, Permissions::Executable)?;
    let mut command = Command::new(executable);
    command.stdin(input.map_or(Stdio::inherit(), Stdio::from));
    let (status, samples) =
        sample(command, folder).map_err(|cause| Error::io("run the program", cause))?;

    let report = on_deep_stack(stack_for(&source), || {
        let reading = Reading::of_bytes(&source, options.clone(), Units::Utf8);
        Ok(reading
            .zip(compiled.anatomy.as_ref())
            .map(|(reading, anatomy)| Report::new(&reading, anatomy, &samples)))
    })?;
    if let Some(report) = report {
        // A report that cannot be written has nowhere else to go.
        _ = match arguments.flags.messages.message_format {
            MessageFormat::Human => writeln!(io::stderr(), "\n{report}"),
            MessageFormat::Json => writeln!(io::stderr(), "{}", serde_json::json!(report)),
        };
    }
    if let Some(signal) = status.signal() {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    Ok(ExitCode::from(status.code().unwrap_or(1) as u8))
}

/// The executable's folder is removed once it has ended, since macOS may kill a process whose file has gone.
fn sample(mut command: Command, _folder: Scratch) -> io::Result<(ExitStatus, Samples)> {
    let (reader, writer) = io::pipe()?;
    let descriptor = writer.as_raw_fd();
    command.env("BFC_SAMPLES", descriptor.to_string());
    // SAFETY: `fcntl` may be called between a fork and an exec. It keeps the descriptor open across that.
    unsafe {
        command.pre_exec(move || match libc::fcntl(descriptor, libc::F_SETFD, 0) {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        })
    };
    let mut child = command.spawn()?;
    signals::pass_requests_to(Some(child.id()));
    drop(writer);

    let (mut reader, mut samples) = (BufReader::new(reader), Samples::default());
    let mut sample = [0; Samples::BYTES_EACH];
    while reader.read_exact(&mut sample).is_ok() {
        samples.add(sample);
    }
    signals::pass_requests_to(None);
    Ok((child.wait()?, samples))
}
