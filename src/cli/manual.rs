//! `tsolid completions` and `tsolid man`, both made from the help, and the layout of that help.

use std::io::{self, Write};

use anyhow::{Result, anyhow};
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};
use serde_json::json;
use tsolid_pipeline::STAGES;

use super::output;

/// The command with its stages listed apart in its help. Completions and the man page take the plain one.
pub fn grouped(mut command: Command) -> Command {
    let mut stages = String::new();
    for name in STAGES.map(|stage| stage.to_string()) {
        let about = command.find_subcommand(&name).and_then(Command::get_about);
        stages += &format!("\n  {name:13}{}", about.map(ToString::to_string).unwrap_or_default());
        command = command.mut_subcommand(name, |stage| stage.hide(true));
    }
    command.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\nCommands:\n{{subcommands}}\n\n\
         The stages of `build`, to run one at a time:{stages}\n\nOptions:\n{{options}}{{after-help}}"
    ))
}

pub fn completions(mut command: Command, shell: Shell) {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "tsolid", &mut script);
    show(&String::from_utf8_lossy(&script));
}

pub fn page(command: Command) -> Result<()> {
    let mut page = Vec::new();
    render(command, &mut page).map_err(|error| anyhow!("cannot make the man page: {error}"))?;
    // Plain groff reads Latin-1.
    let escape =
        |letter: char| if letter.is_ascii() { letter.into() } else { format!("\\[u{:04X}]", u32::from(letter)) };
    show(&String::from_utf8_lossy(&page).chars().map(escape).collect::<String>());
    Ok(())
}

fn show(text: &str) {
    output::show("text", &json!({"text": text}), text.trim_end());
}

/// One page, with a section for each command.
fn render(command: Command, out: &mut Vec<u8>) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let man = Man::new(command.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_options_section(out)?;
    Roff::new().control("SH", ["DESCRIPTION"]).to_writer(out)?;
    describe(&command, out)?;
    render_commands(&command, out)
}

fn render_commands(parent: &Command, out: &mut Vec<u8>) -> io::Result<()> {
    for command in parent.get_subcommands() {
        let title = command.get_bin_name().unwrap_or_default().to_uppercase();
        Roff::new().control("SH", [title.as_str()]).to_writer(out)?;
        describe(command, out)?;
        let man = Man::new(command.clone().mut_args(|flag| {
            let is_told_elsewhere = flag.is_global_set() || flag.is_hide_set() || flag.get_id() == "help";
            flag.hide(is_told_elsewhere)
        }));
        let mut sections = Vec::new();
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        out.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
        render_commands(command, out)?;
    }
    Ok(())
}

/// What the command does, and its examples with their line breaks.
fn describe(command: &Command, out: &mut Vec<u8>) -> io::Result<()> {
    let [about, examples] =
        [command.get_about(), command.get_after_help()].map(|text| text.map(ToString::to_string).unwrap_or_default());
    let mut roff = Roff::new();
    roff.text([roman(about)]).control("PP", []).control("nf", []).text([roman(examples)]).control("fi", []);
    roff.to_writer(out)
}
