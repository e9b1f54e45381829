//! The `sassafras` command: its `arguments` and their `wildcards`, its `rendering`, and the `listing` that it prints.

mod arguments;
mod listing;
mod rendering;
mod wildcards;

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use sassafras_cli::progress::Progress;
use sassafras_cli::{atomic, key, learn, models, notes};
use sassafras_engine::DECLARATIONS;
use sassafras_engine::body::Modes;
use sassafras_presets::Library;

use arguments::{Command, Render, check_files, in_one_line};
use listing::{parameter_row, preset_rows, print};
use rendering::{Input, render_files};

fn main() -> ExitCode {
    let command = match Command::try_parse().and_then(check_files) {
        Ok(command) => command,
        Err(help) if !help.use_stderr() || help.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            help.exit()
        }
        Err(error) => {
            eprintln!("sassafras: {}; see sassafras --help", in_one_line(&error));
            return ExitCode::from(2);
        }
    };
    match run(command) {
        Ok(status) => status,
        Err(error) => {
            eprintln!("sassafras: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<ExitCode> {
    atomic::clean_up_on_interrupt();
    match command {
        Command::Render(arguments) => return render_files(arguments, Input::Sound),
        Command::Analyze { input, model } => models::analyze(&input, &model),
        Command::Synth { model, output, effect } => {
            return render_files(
                Render { files: vec![model, output], out_dir: None, format: None, notes: None, effect },
                Input::Model,
            );
        }
        Command::Inspect { input, picture } => {
            print(vec![[models::inspect(&input, &picture)?.to_string()]]).context("cannot print the summary")
        }
        Command::Learn { input, preset } => {
            let Modes { frequency_hz, decay_s, damping, stiffness } = learn::learn(&input, &preset)?;
            let percent = 100.0 * damping;
            let line =
                format!("{frequency_hz:.2} Hz, decay {decay_s:.2} s, damping {percent:.0} %, stiffness {stiffness:.6}");
            print(vec![[line]]).context("cannot print the result")
        }
        Command::Key { input } => print(vec![[key::find_key(&input)?.to_string()]]).context("cannot print the key"),
        Command::Notes { input, output } => {
            let bar = Progress::new(1);
            let warnings = notes::write_notes(&input, &output, &|fraction| bar.set(0, fraction));
            warnings
                .map(|warnings| warnings.iter().for_each(|warning| bar.say(&format!("sassafras: warning: {warning}"))))
        }
        Command::Params => {
            print(DECLARATIONS.iter().map(parameter_row).collect()).context("cannot print the parameters")
        }
        Command::Presets => print(preset_rows(&Library::standard())).context("cannot print the presets"),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "sassafras", &mut script);
            print(vec![[String::from_utf8(script)?]]).context("cannot print the script")
        }
        Command::Manual { folder } => std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(Command::command(), &folder))
            .with_context(|| format!("cannot write the man pages into {folder:?}")),
    }?;
    Ok(ExitCode::SUCCESS)
}
