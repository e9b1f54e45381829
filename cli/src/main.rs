//! The `sassafras` command: its arguments, and what it prints.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use clap::error::ErrorKind;
use sassafras_cli::preset::find_preset;
use sassafras_cli::render::render;
use sassafras_cli::stretch::{leave_out_meaningless, parse_factor, stretch};
use sassafras_cli::warnings;
use sassafras_engine::{PARAMETERS, Parameter, Settings};
use sassafras_presets::Library;

/// Changes a sound's amplitude, frequency, color and warping, each on its own.
#[derive(Parser)]
#[command(name = "sassafras", version)]
enum Command {
    /// Plays a sound file through the effect, into a WAV file of the same format
    Render {
        /// A mono or stereo WAV, AIFF, FLAC, MP3 or Ogg Vorbis file
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// The WAV file to write
        #[arg(value_name = "OUT")]
        output: PathBuf,
        /// Starts from a preset, by its name or its file; `sassafras presets` lists them
        #[arg(long, value_name = "NAME|FILE")]
        preset: Option<PathBuf>,
        /// Sets a parameter, as in pitch=7 or noise=-inf; `sassafras params` lists them
        #[arg(long = "set", value_name = "ID=VALUE")]
        assignments: Vec<String>,
        /// Makes the sound so many times as long, from 0.1 to 100, at the same pitch and rate of vibrato
        #[arg(long = "stretch", value_name = "FACTOR", allow_hyphen_values = true)]
        factor: Option<String>,
        /// A second sound for the Morph controls to take from, as with --set morph_color=100
        #[arg(long, value_name = "FILE")]
        sidechain: Option<PathBuf>,
    },
    /// Lists the parameters, one a line: id, range, default and meaning
    Params,
    /// Lists the factory presets and your own, one a line: name, category and what to feed it
    Presets,
}

fn main() -> ExitCode {
    let command = match Command::try_parse() {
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
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("sassafras: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Render { input, output, preset, assignments, factor, sidechain } => {
            let mut settings = Settings::default();
            if let Some(preset) = preset {
                settings = find_preset(&Library::standard(), &preset)?.apply_to(&settings);
            }
            let left_out = if factor.is_some() { leave_out_meaningless(&mut settings) } else { Vec::new() };
            let settings = assign(settings, &assignments)?;
            let report = match factor {
                Some(factor) => stretch(&input, sidechain.as_deref(), &output, parse_factor(&factor)?, &settings)?,
                None => render(&input, sidechain.as_deref(), &output, &settings)?,
            };
            if !left_out.is_empty() {
                eprintln!("sassafras: warning: --stretch leaves out the preset's {}", left_out.join(", "));
            }
            for warning in warnings::about_inputs(&settings, sidechain.is_some()) {
                eprintln!("sassafras: warning: {warning}");
            }
            let clipped = report.clipped_samples;
            if clipped > 0 {
                eprintln!("sassafras: warning: {clipped} samples clipped in {output:?}; lower the gain");
            }
            Ok(())
        }
        Command::Params => print(PARAMETERS.iter().map(parameter_row).collect()).context("cannot print the parameters"),
        Command::Presets => print(preset_rows(&Library::standard())).context("cannot print the presets"),
    }
}

/// The cause and the tips of an argument error, without the usage that follows them.
fn in_one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let kept = paragraphs.take_while(|text| !text.starts_with("Usage:") && !text.starts_with("For more"));
    kept.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>().join("; ")
}

fn assign(settings: Settings, assignments: &[String]) -> Result<Settings> {
    assignments.iter().try_fold(settings, |settings, assignment| {
        let (id, text) = assignment
            .split_once('=')
            .with_context(|| format!("--set takes id=value, as in pitch=7, not {assignment:?}"))?;
        let parameter = Parameter::find(id)?;
        Ok(settings.with(parameter.control, parameter.parse(text)?))
    })
}

fn parameter_row(parameter: &Parameter) -> [String; 4] {
    let default = format!("default {}", parameter.format(parameter.default));
    [parameter.id.to_owned(), parameter.describe_range(), default, parameter.help.to_owned()]
}

fn preset_rows(library: &Library) -> Vec<[String; 3]> {
    let describe = |name: &str| match library.load(name) {
        Ok(preset) => preset.description,
        Err(error) => format!("Cannot be loaded: {error}"),
    };
    library.entries().into_iter().map(|entry| [entry.name.clone(), entry.category, describe(&entry.name)]).collect()
}

/// Prints rows in columns, at least two spaces apart.
fn print<const COLUMNS: usize>(rows: Vec<[String; COLUMNS]>) -> io::Result<()> {
    let widths: [usize; COLUMNS] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let mut out = io::stdout().lock();
    let printed = rows.iter().try_for_each(|row| {
        let cells: Vec<_> = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())
    });
    match printed {
        // A reader such as `head` may stop early.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}
