//! The manual page: one page, with a section for each command.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use crate::error::Error;
use crate::flags::Cli;

pub fn page() -> Result<Vec<u8>, Error> {
    let mut page = Vec::new();
    write_page(&mut page).map(|()| page).map_err(|cause| Error::io("make the manual page", cause))
}

fn write_page(page: &mut Vec<u8>) -> io::Result<()> {
    let mut bfc = Cli::command().disable_help_subcommand(true);
    bfc.build();
    let man = Man::new(bfc.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    man.render_options_section(page)?;
    for command in bfc.get_subcommands() {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        writeln!(page, ".SH \"BFC {}\"\n{about}.", command.get_name().to_uppercase())?;
        let (man, mut sections) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        page.extend(String::from_utf8_lossy(&sections).replace(".SH ", ".SS ").bytes());
    }
    writeln!(page, ".SH EXAMPLES\n.nf")?;
    let examples = bfc.get_after_help().map(ToString::to_string).unwrap_or_default();
    for line in examples.lines().skip(1) {
        writeln!(page, "{}", line.trim().replace('-', "\\-"))?;
    }
    let statuses = "0 on success, 1 for a bad program or a failed tool, 2 for bad usage.";
    writeln!(page, ".fi\n.SH \"EXIT STATUS\"\n{statuses}")
}
