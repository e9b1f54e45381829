//! The `sassafras` command: its arguments, and what it prints.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use clap::error::ErrorKind;
use sassafras_cli::render::render;
use sassafras_cli::stretch::{parse_factor, stretch};
use sassafras_engine::{PARAMETERS, Parameter, Settings};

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
        /// Sets a parameter, as in pitch=7 or noise=-inf; `sassafras params` lists them
        #[arg(long = "set", value_name = "ID=VALUE")]
        assignments: Vec<String>,
        /// Makes the sound so many times as long, from 0.1 to 100, at the same pitch and rate of vibrato
        #[arg(long = "stretch", value_name = "FACTOR", allow_hyphen_values = true)]
        factor: Option<String>,
    },
    /// Lists the parameters, one a line: id, range, default and meaning
    Params,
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
        Command::Render { input, output, assignments, factor } => {
            let settings = settings_from(&assignments)?;
            let report = match factor {
                Some(factor) => stretch(&input, &output, parse_factor(&factor)?, &settings)?,
                None => render(&input, &output, &settings)?,
            };
            let clipped = report.clipped_samples;
            if clipped > 0 {
                eprintln!("sassafras: warning: {clipped} samples clipped in {output:?}; lower the gain");
            }
            Ok(())
        }
        Command::Params => match list_parameters(&mut io::stdout().lock()) {
            // A reader such as `head` may stop early.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot print the parameters"),
        },
    }
}

/// The cause and the tips of an argument error, without the usage that follows them.
fn in_one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let kept = paragraphs.take_while(|text| !text.starts_with("Usage:") && !text.starts_with("For more"));
    kept.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>().join("; ")
}

fn settings_from(assignments: &[String]) -> Result<Settings> {
    assignments.iter().try_fold(Settings::default(), |settings, assignment| {
        let (id, text) = assignment
            .split_once('=')
            .with_context(|| format!("--set takes id=value, as in pitch=7, not {assignment:?}"))?;
        let parameter = Parameter::find(id)?;
        Ok(settings.with(parameter.control, parameter.parse(text)?))
    })
}

fn list_parameters(out: &mut impl Write) -> io::Result<()> {
    let columns = |parameter: &Parameter| {
        [
            parameter.id.to_owned(),
            parameter.describe_range(),
            format!("default {}", parameter.format(parameter.default)),
        ]
    };
    let width = |column: usize| PARAMETERS.iter().map(|each| columns(each)[column].len()).max().unwrap_or(0);
    let [id_width, range_width, default_width] = [0, 1, 2].map(width);
    PARAMETERS.iter().try_for_each(|parameter| {
        let [id, range, default] = columns(parameter);
        writeln!(out, "{id:id_width$}  {range:range_width$}  {default:default_width$}  {}", parameter.help)
    })
}
