//! The `sassafras` command: its arguments, and what it prints.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser};
use sassafras_cli::preset::find_preset;
use sassafras_cli::progress::Progress;
use sassafras_cli::render::{Extras, Job, render_with};
use sassafras_cli::stretch::{check_settings, leave_out_meaningless, parse_factor, stretch_with};
use sassafras_cli::{atomic, batch, key, learn, models, warnings};
use sassafras_engine::body::Modes;
use sassafras_engine::{PARAMETERS, Parameter, Settings};
use sassafras_presets::{Library, Preset, read_scala};

/// Changes a sound's amplitude, frequency, color and warping, each on its own.
#[derive(Parser)]
#[command(name = "sassafras", version)]
enum Command {
    /// Plays sound files through the effect, into WAV or FLAC files
    #[command(
        override_usage = "sassafras render [OPTIONS] <IN> <OUT>\n       sassafras render [OPTIONS] <IN>... --out-dir <DIR>"
    )]
    Render(Render),
    /// Analyses a sound into a model: the tracks of its partials, and in a .sas file its noise too
    Analyze {
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// A .sdif or .sas file
        model: PathBuf,
    },
    /// Plays a .sdif or .sas model on the oscillator bank, into a WAV or FLAC file
    Synth {
        model: PathBuf,
        #[arg(value_name = "OUT")]
        output: PathBuf,
        #[command(flatten)]
        effect: Effect,
    },
    /// Draws a sound or a model, and prints its pitch range, its vibrato and how much its partials explain
    Inspect {
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// A .png file
        picture: PathBuf,
    },
    /// Fits the Body controls to a struck or plucked note, and saves them as a preset
    Learn {
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// A .toml file
        preset: PathBuf,
    },
    /// Prints the likeliest Key and Scale of a sound, and its tuning in Hz
    Key {
        #[arg(value_name = "IN")]
        input: PathBuf,
    },
    /// Lists the parameters, one a line: id, range, default and meaning
    Params,
    /// Lists the factory presets and your own, one a line: name, category and what to feed it
    Presets,
}

#[derive(Args)]
struct Render {
    /// IN is a mono or stereo WAV, RF64, AIFF, FLAC, MP3 or Ogg Vorbis file. OUT is a .wav or .flac file of at most 48
    /// hours
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Takes every file as an input, and renders them into this folder on all cores
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    /// The kind of file that --out-dir gets; wav unless it is given
    #[arg(long, value_parser = ["wav", "flac"], requires = "out_dir")]
    format: Option<String>,
    #[command(flatten)]
    effect: Effect,
}

#[derive(Args)]
struct Effect {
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
    /// A Scala file (.scl) that replaces Scale, with its first degree on Key
    #[arg(long, value_name = "FILE")]
    scale: Option<PathBuf>,
}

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

fn check_files(command: Command) -> Result<Command, clap::Error> {
    match &command {
        Command::Render(Render { files, out_dir, .. }) if files.is_empty() || out_dir.is_none() && files.len() != 2 => {
            let message = "render takes <IN> <OUT>, or <IN>... --out-dir <DIR>";
            Err(Command::command().error(ErrorKind::WrongNumberOfValues, message))
        }
        _ => Ok(command),
    }
}

fn run(command: Command) -> Result<ExitCode> {
    atomic::clean_up_on_interrupt();
    match command {
        Command::Render(arguments) => return render_files(arguments, None),
        Command::Analyze { input, model } => models::analyze(&input, &model),
        Command::Synth { model, output, effect } => {
            let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
            let files = vec![folder.path().join("model.wav"), output];
            return render_files(Render { files, out_dir: None, format: None, effect }, Some(&model));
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
        Command::Params => print(PARAMETERS.iter().map(parameter_row).collect()).context("cannot print the parameters"),
        Command::Presets => print(preset_rows(&Library::standard())).context("cannot print the presets"),
    }?;
    Ok(ExitCode::SUCCESS)
}

/// A `model` is first played into the one input file.
fn render_files(arguments: Render, model: Option<&Path>) -> Result<ExitCode> {
    let Render { mut files, out_dir, format, effect: Effect { preset, assignments, factor, sidechain, scale } } =
        arguments;
    let sidechain = sidechain.as_deref();
    let preset = preset.map_or(Ok(Preset::default()), |preset| find_preset(&Library::standard(), &preset))?;
    let mut settings = preset.apply_to(&Settings::default());
    let scala = scale.as_deref().map(read_scala).transpose().context("--scale")?.or(preset.scala);
    let mut extras = Extras::default();
    extras.scala = scala.as_ref();
    let left_out = if factor.is_some() { leave_out_meaningless(&mut settings) } else { Vec::new() };
    let mut settings = assign(settings, &assignments)?;
    let factor = factor.as_deref().map(parse_factor).transpose()?;
    if factor.is_some() {
        check_settings(&settings)?;
    }
    if let Some(model) = model {
        models::play(model, &mut settings, &files[0])?;
    }
    let settings = &settings;
    let outputs = match out_dir {
        Some(folder) => batch::name_outputs(&files, sidechain, &folder, format.as_deref().unwrap_or("wav"))?,
        None => files.split_off(1).into_iter().map(Ok).collect(),
    };

    let bar = Progress::new(files.len());
    let render_one = |index: usize| -> Result<()> {
        let (input, output) = (&files[index], outputs[index].as_ref().map_err(|error| anyhow!("{error:#}"))?);
        let job = Job { input, sidechain, output, settings, progress: &|fraction| bar.set(index, fraction) };
        // A decoder that panics on one damaged file must not stop the others.
        let report = catch_unwind(AssertUnwindSafe(|| {
            factor.map_or_else(|| render_with(&job, extras), |by| stretch_with(&job, by, extras))
        }))
        .map_err(|_| anyhow!("cannot render {input:?}: an internal error stopped it"))??;
        for warning in report.warnings.iter().chain(&warnings::about_clipping(&report, output, settings)) {
            bar.say(&format!("sassafras: warning: {warning}"));
        }
        Ok(())
    };
    let rendered = batch::on_all_cores(files.len(), |index| {
        let result = render_one(index).inspect_err(|error| bar.say(&format!("sassafras: {error:#}")));
        bar.set(index, 1.0);
        result.is_ok()
    });
    drop(bar);

    if rendered > 0 {
        if !left_out.is_empty() {
            eprintln!("sassafras: warning: --stretch leaves out the preset's {}", left_out.join(", "));
        }
        for warning in warnings::about_inputs(settings, sidechain.is_some())
            .into_iter()
            .chain(scale.and(warnings::about_scale(settings)))
        {
            eprintln!("sassafras: warning: {warning}");
        }
    }
    let (all, failed) = (files.len(), files.len() - rendered);
    ensure!(all == 1 || failed == 0, "{failed} of {all} files were not rendered");
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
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
