//! The command line.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser};
use clap_complete::Shell;

use crate::wildcards::is_pattern;

/// Changes a sound's amplitude, frequency, color and warping, each on its own.
#[derive(Parser)]
#[command(name = "sassafras", version)]
pub enum Command {
    /// Plays sound files through the effect, into WAV, AIFF or FLAC files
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
    /// Plays a .sdif or .sas model on the oscillator bank, into a WAV, AIFF or FLAC file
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
    /// Writes the notes of a sound's melody into a table that render --notes can take back, or a MIDI file
    Notes {
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// A .csv or .mid file, or - for CSV on standard output
        #[arg(value_name = "OUT")]
        output: PathBuf,
    },
    /// Lists the parameters, one a line: id, range, default and meaning
    Params,
    /// Lists the factory presets and your own, one a line: name, category and what to feed it
    Presets,
    /// Prints the script that lets a shell complete these commands
    Completions { shell: Shell },
    /// Writes the man pages into a folder
    Manual {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

#[derive(Args)]
pub struct Render {
    /// IN is a WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg Vorbis or Opus file of up to 16 channels. OUT is a .wav, .aiff or .flac
    /// file of at most 48 hours. Either may be -, for a pipe
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Takes every file as an input, and renders them into this folder on all cores
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
    /// The kind of file that --out-dir gets; wav unless it is given
    #[arg(long, value_parser = ["wav", "aiff", "flac"], requires = "out_dir")]
    pub format: Option<String>,
    /// A table from `sassafras notes`, whose edits of pitch, formant, gain and vibrato are applied
    #[arg(long, value_name = "FILE")]
    pub notes: Option<PathBuf>,
    #[command(flatten)]
    pub effect: Effect,
}

#[derive(Args)]
pub struct Effect {
    /// Starts from a preset, by its name or its file; `sassafras presets` lists them
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<PathBuf>,
    /// Sets a parameter, as in pitch=7 or noise=-inf; `sassafras params` lists them
    #[arg(long = "set", value_name = "ID=VALUE")]
    pub assignments: Vec<String>,
    /// Makes the sound so many times as long, from 0.1 to 100, at the same pitch and rate of vibrato
    #[arg(long = "stretch", value_name = "FACTOR", allow_hyphen_values = true, group = "length")]
    pub factor: Option<String>,
    /// Stretches the sound to this length
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, group = "length")]
    pub duration: Option<String>,
    /// Stretches the sound from one tempo to another, as in 120:90
    #[arg(long, value_name = "FROM:TO", allow_hyphen_values = true, group = "length")]
    pub tempo: Option<String>,
    /// A MIDI file for the sound to follow, as with --set midi=Chord
    #[arg(long, value_name = "FILE")]
    pub midi: Option<PathBuf>,
    /// A second sound for the Morph controls to take from, as with --set morph_color=100
    #[arg(long, value_name = "FILE")]
    pub sidechain: Option<PathBuf>,
    /// A Scala file (.scl) that replaces Scale, with its first degree on Key
    #[arg(long, value_name = "FILE")]
    pub scale: Option<PathBuf>,
}

pub fn check_files(command: Command) -> Result<Command, clap::Error> {
    match &command {
        Command::Render(Render { files, out_dir, .. })
            if files.is_empty() || out_dir.is_none() && (files.len() != 2 || is_pattern(&files[0])) =>
        {
            let message = "render takes <IN> <OUT>, or <IN>... --out-dir <DIR>";
            Err(Command::command().error(ErrorKind::WrongNumberOfValues, message))
        }
        _ => Ok(command),
    }
}

/// The cause and the tips of an argument error, without the usage that follows them.
pub fn in_one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let kept = paragraphs.take_while(|text| !text.starts_with("Usage:") && !text.starts_with("For more"));
    kept.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>().join("; ")
}
