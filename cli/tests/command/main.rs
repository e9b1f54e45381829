//! The `sassafras` command, run as a user runs it. Its files are written and read back by another library, `hound`.

mod batch;
mod containers;
mod files;
mod formats;
mod loops;
mod metadata;
mod midi;
mod models;
mod multichannel;
mod notes;
mod pipes;
mod sidechain;
mod system;
mod tuning;

use std::f32::consts::TAU;
use std::fs;
use std::process::{Command, Output};

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use sassafras_engine::DECLARATIONS;
use sassafras_presets::Library;
use tempfile::TempDir;

const MONO: WavSpec =
    WavSpec { channels: 1, sample_rate: 44_100, bits_per_sample: 16, sample_format: SampleFormat::Int };

/// An empty folder in which the command runs, and which holds the user's presets.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sassafras"));
        command.args(arguments).current_dir(&self.0).env("SASSAFRAS_PRESETS", self.0.path());
        command
    }

    /// Wine now and then fails to start a process, before any of its code has run. That gets a second try.
    fn run(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().or_else(|_| self.command(arguments).output()).unwrap()
    }

    /// What it prints on standard error, when it succeeds.
    fn warnings(&self, arguments: &[&str]) -> String {
        String::from_utf8(self.succeed(arguments).stderr).unwrap()
    }

    fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn succeed(&self, arguments: &[&str]) -> Output {
        let output = self.run(arguments);
        assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    /// Checks that the command fails with one line that holds all of `words`, and leaves every file as it was.
    fn refuse(&self, arguments: &[&str], words: &[&str]) {
        let before = self.files();
        let output = self.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)), "{arguments:?} ended with {}", output.status);
        assert_eq!(message.lines().count(), 1, "{message}");
        assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
        assert!(self.files() == before, "{arguments:?} changed the folder");
    }

    fn files(&self) -> std::collections::BTreeMap<std::path::PathBuf, Vec<u8>> {
        let paths = fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    }

    /// Writes a sine of 220 Hz, at half of full scale in the first channel and less in each next one.
    fn write_tone(&self, name: &str, spec: WavSpec, frames: u32) {
        let mut writer = WavWriter::create(self.0.path().join(name), spec).unwrap();
        for frame in 0..frames {
            for channel in 0..spec.channels {
                let sample = (TAU * 220.0 * frame as f32 / spec.sample_rate as f32).sin() / f32::from(2 + channel);
                match spec.sample_format {
                    SampleFormat::Float => writer.write_sample(sample).unwrap(),
                    SampleFormat::Int => writer.write_sample((sample * full_scale(spec)) as i32).unwrap(),
                }
            }
        }
        writer.finalize().unwrap();
    }

    /// Writes a part of `in.wav` as `cut.flac`, under a header that promises all of it.
    fn write_cut_flac(&self) {
        self.succeed(&["render", "in.wav", "cut.flac"]);
        let whole = fs::read(self.0.path().join("cut.flac")).unwrap();
        fs::write(self.0.path().join("cut.flac"), &whole[..whole.len() * 2 / 3]).unwrap();
    }

    fn read(&self, name: &str) -> (WavSpec, Vec<f32>) {
        let reader = WavReader::open(self.0.path().join(name)).unwrap();
        let spec = reader.spec();
        let samples = match spec.sample_format {
            SampleFormat::Float => reader.into_samples().map(Result::unwrap).collect(),
            SampleFormat::Int => reader.into_samples::<i32>().map(|n| n.unwrap() as f32 / full_scale(spec)).collect(),
        };
        (spec, samples)
    }
}

/// One of the files that `fixtures/make.sh` has made.
fn fixture(name: &str) -> Vec<u8> {
    fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The amplitude of a frequency.
fn level_at(sound: &[f32], cycles_per_sample: f64) -> f64 {
    let weight = |at: usize| 1.0 - (std::f64::consts::TAU * at as f64 / sound.len() as f64).cos();
    let part = |wave: fn(f64) -> f64| {
        let terms = sound.iter().enumerate().map(|(at, sample)| {
            weight(at) * f64::from(*sample) * wave(std::f64::consts::TAU * cycles_per_sample * at as f64)
        });
        terms.sum::<f64>()
    };
    2.0 * part(f64::sin).hypot(part(f64::cos)) / sound.len() as f64
}

fn full_scale(spec: WavSpec) -> f32 {
    2_f32.powi(i32::from(spec.bits_per_sample) - 1)
}

/// A folder with one second of a mono tone as `in.wav`.
fn folder_with_tone() -> Folder {
    let folder = Folder::new();
    folder.write_tone("in.wav", MONO, MONO.sample_rate);
    folder
}

/// Checks that `actual` is `expected` times `gain`, sample for sample.
fn assert_scaled(actual: &[f32], expected: &[f32], gain: f32) {
    assert_eq!(actual.len(), expected.len());
    let worst = actual.iter().zip(expected).map(|(a, e)| (a - gain * e).abs()).fold(0.0, f32::max);
    assert!(worst < 1e-4, "a sample is off by {worst}");
}

#[test]
fn defaults_keep_the_format_the_length_and_the_samples() {
    let folder = Folder::new();
    for (channels, sample_rate, bits_per_sample, sample_format, frames) in [
        (1, 8000, 8, SampleFormat::Int, 4001),
        (1, 44_100, 16, SampleFormat::Int, 20_000),
        (2, 48_000, 24, SampleFormat::Int, 20_000),
        (2, 96_000, 32, SampleFormat::Int, 20_000),
        (2, 44_100, 32, SampleFormat::Float, 20_000),
        // Shorter than the latency.
        (1, 44_100, 16, SampleFormat::Int, 10),
        (2, 44_100, 16, SampleFormat::Int, 0),
    ] {
        let spec = WavSpec { channels, sample_rate, bits_per_sample, sample_format };
        folder.write_tone("in.wav", spec, frames);
        assert!(folder.succeed(&["render", "in.wav", "out.wav"]).stderr.is_empty());
        let (written_spec, samples) = folder.read("out.wav");
        assert_eq!(written_spec, spec);
        assert_scaled(&samples, &folder.read("in.wav").1, 1.0);
    }
}

#[test]
fn set_takes_a_value_with_its_unit_and_the_last_one_counts() {
    let folder = folder_with_tone();
    folder.succeed(&["render", "in.wav", "out.wav", "--set", "gain=3", "--set", "Gain=-20 dB"]);
    assert_scaled(&folder.read("out.wav").1, &folder.read("in.wav").1, 0.1);
}

#[test]
fn pitch_transposes_the_file() {
    let folder = folder_with_tone();
    folder.succeed(&["render", "in.wav", "out.wav", "--set", "pitch=12", "--set", "formant_follow=100"]);
    let half_second = &folder.read("out.wav").1[11_025..33_075];
    let periods = half_second.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!(periods.abs_diff(220) <= 1, "{periods} periods in half a second");
}

#[test]
fn stretch_multiplies_the_length_to_the_sample() {
    let folder = Folder::new();
    for (channels, frames, factor, expected) in
        [(1, 20_003, "0.1", 2000), (2, 9001, "1.37", 12_331), (1, 301, "100", 30_100), (1, 3, "0.1", 0), (2, 0, "2", 0)]
    {
        let spec = WavSpec { channels, ..MONO };
        folder.write_tone("in.wav", spec, frames);
        folder.succeed(&["render", "in.wav", "out.wav", "--stretch", factor]);
        let (written_spec, samples) = folder.read("out.wav");
        assert_eq!((written_spec, samples.len()), (spec, expected * usize::from(channels)), "{frames} times {factor}");
    }
}

#[test]
fn stretch_keeps_the_pitch_and_takes_other_settings() {
    let folder = folder_with_tone();
    for (pitch, expected) in [("pitch=0", 220), ("pitch=12", 440)] {
        folder.succeed(&["render", "in.wav", "out.wav", "--stretch=3", "--set", pitch, "--set", "formant_follow=100"]);
        let second = &folder.read("out.wav").1[66_150..110_250];
        let periods = second.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!(periods.abs_diff(expected) <= 1, "{periods} periods in a second with {pitch}");
    }
}

#[test]
fn duration_and_tempo_are_other_ways_to_say_a_stretch() {
    let folder = folder_with_tone();
    let stretched = rendered(&folder, &["--stretch", "1.5"]);
    for option in ["--duration=1.5", "--duration=0:01.5", "--tempo=120:80"] {
        assert!(rendered(&folder, &[option]) == stretched, "{option}");
    }
    for (option, word) in [
        ("--duration=-1", "seconds"),
        ("--duration=500", "0.1 to 100"),
        ("--tempo=120", "FROM:TO"),
        ("--tempo=120:0", "FROM:TO"),
    ] {
        folder.refuse(&["render", "in.wav", "out.wav", option], &[word]);
    }
    folder.refuse(&["render", "in.wav", "out.wav", "--tempo=120:80", "--stretch=2"], &["--tempo", "--stretch"]);
}

#[test]
fn the_completions_and_the_man_pages_know_the_options() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            String::from_utf8(folder.succeed(&["completions", shell]).stdout).unwrap().contains("duration"),
            "{shell}"
        );
    }
    folder.succeed(&["manual", "."]);
    assert!(String::from_utf8(folder.bytes("sassafras-render.1")).unwrap().contains("duration"));
}

#[test]
fn a_stretch_of_one_is_a_plain_render() {
    let folder = folder_with_tone();
    folder.succeed(&["render", "in.wav", "plain.wav", "--set", "pitch=3"]);
    folder.succeed(&["render", "in.wav", "out.wav", "--set", "pitch=3", "--set", "mix=100", "--stretch", "1"]);
    assert!(folder.read("out.wav") == folder.read("plain.wav"));
}

#[test]
fn a_bad_stretch_is_refused_with_its_range() {
    let folder = folder_with_tone();
    for factor in ["0.09", "100.1", "0", "-2", "nan", "inf", "-inf", "twice", ""] {
        folder.refuse(&["render", "in.wav", "out.wav", "--stretch", factor], &[&format!("{factor:?}"), "0.1 to 100"]);
    }
}

#[test]
fn stretch_refuses_the_controls_of_an_insert() {
    let folder = folder_with_tone();
    for assignment in ["mix=50", "bypass=On", "speed=50", "freeze=On", "catch_up=On", "retrigger=Beat"] {
        let (id, _) = assignment.split_once('=').unwrap();
        for factor in ["1", "2"] {
            folder
                .refuse(&["render", "in.wav", "out.wav", "--stretch", factor, "--set", assignment], &[id, "--stretch"]);
        }
    }
}

#[test]
fn the_output_may_replace_the_input() {
    let folder = folder_with_tone();
    let original = folder.read("in.wav").1;
    folder.succeed(&["render", "in.wav", "in.wav", "--set", "gain=-20"]);
    assert_scaled(&folder.read("in.wav").1, &original, 0.1);
    assert_eq!(folder.files().len(), 1);
}

#[test]
fn a_bad_setting_is_refused_with_what_would_be_right() {
    let folder = folder_with_tone();
    for (assignment, words) in [
        ("pich=3", ["\"pich\"", "\"pitch\""]),
        ("pitch=37", ["\"37\"", "-36 to 36 st"]),
        ("pitch=high", ["\"high\"", "-36 to 36 st"]),
        ("pitch=nan", ["\"nan\"", "-36 to 36 st"]),
        ("gain=-inf", ["\"-inf\"", "-60 to 24 dB"]),
        ("mode=stage", ["\"stage\"", "Studio, Live"]),
        ("pitch", ["\"pitch\"", "id=value"]),
    ] {
        folder.refuse(&["render", "in.wav", "out.wav", "--set", assignment], &words);
    }
}

#[test]
fn a_bad_input_is_refused_by_name() {
    let folder = folder_with_tone();
    fs::write(folder.0.path().join("notes.wav"), "This is text.").unwrap();
    fs::write(folder.0.path().join("empty.wav"), "").unwrap();
    folder.write_tone("surround.wav", WavSpec { channels: 17, ..MONO }, 100);
    folder.write_tone("slow.wav", WavSpec { sample_rate: 4000, ..MONO }, 100);
    for (input, cause) in [
        ("missing.wav", "no such file"),
        ("notes.wav", "use a WAV"),
        ("empty.wav", "use a WAV"),
        (".", "folder"),
        ("surround.wav", "limit is 16"),
        ("slow.wav", "8000 to 384000 Hz"),
    ] {
        folder.refuse(&["render", input, "out.wav"], &[input, cause]);
    }
}

#[test]
fn a_failure_half_way_keeps_the_earlier_output() {
    let folder = folder_with_tone();
    folder.write_cut_flac();
    folder.write_tone("out.wav", MONO, 100);
    folder.refuse(&["render", "cut.flac", "out.wav"], &["cut.flac", "cut short"]);
}

#[test]
fn a_bad_output_is_refused_by_name() {
    let folder = folder_with_tone();
    folder.refuse(&["render", "in.wav", "out.mp3"], &["out.mp3", ".wav"]);
    folder.refuse(&["render", "in.wav", "nowhere/out.wav"], &["nowhere", "no folder"]);
}

#[test]
fn bad_arguments_get_one_line() {
    let folder = folder_with_tone();
    folder.refuse(&["render", "in.wav"], &["<OUT>", "--help"]);
    folder.refuse(&["rendr", "in.wav", "out.wav"], &["rendr", "'render'"]);
    folder.refuse(&["render", "in.wav", "out.wav", "--pitch=3"], &["--pitch", "--help"]);
}

#[test]
fn params_gives_each_parameter_a_line_that_starts_with_its_id() {
    let listing = String::from_utf8(Folder::new().succeed(&["params"]).stdout).unwrap();
    assert_eq!(listing.lines().count(), DECLARATIONS.len());
    for (line, parameter) in listing.lines().zip(DECLARATIONS) {
        assert_eq!(line.split_whitespace().next(), Some(parameter.id));
        assert!(line.contains(&parameter.describe_range()) && line.ends_with(parameter.help), "{line}");
    }
}

/// The samples of `in.wav`, rendered with these options.
fn rendered(folder: &Folder, options: &[&str]) -> Vec<f32> {
    folder.succeed(&[&["render", "in.wav", "out.wav"], options].concat());
    folder.read("out.wav").1
}

#[test]
fn a_preset_by_name_or_file_equals_its_values_with_set_on_top() {
    let folder = folder_with_tone();
    fs::write(folder.0.path().join("Mine.toml"), "pitch = 7 st\ngain = -12 dB").unwrap();
    fs::write(folder.0.path().join("notes.txt"), "pitch = 7\ngain = -3").unwrap();
    let expected = rendered(&folder, &["--set", "pitch=7", "--set", "gain=-6"]);
    for preset in ["mine", "Mine.toml", "notes.txt"] {
        assert!(rendered(&folder, &["--set", "gain=-6", "--preset", preset]) == expected, "{preset}");
    }
    assert!(rendered(&folder, &["--preset", "HELIUM"]) == rendered(&folder, &["--set", "formant=8"]));
}

#[test]
fn a_stretch_leaves_out_a_presets_playhead_and_says_so() {
    let folder = folder_with_tone();
    fs::write(folder.0.path().join("Slow.toml"), "pitch = 3\nspeed = 50\nretrigger = Bar").unwrap();
    let output = folder.succeed(&["render", "in.wav", "slow.wav", "--preset", "slow", "--stretch", "2"]);
    assert!(String::from_utf8_lossy(&output.stderr).contains("leaves out the preset's speed, retrigger"));
    assert!(folder.read("slow.wav").1 == rendered(&folder, &["--set", "pitch=3", "--stretch", "2"]));
    let arguments = ["render", "in.wav", "out.wav", "--preset", "slow", "--stretch", "2", "--set", "speed=50"];
    folder.refuse(&arguments, &["speed", "--stretch"]);
}

#[test]
fn a_bad_preset_is_refused_with_the_nearest_word() {
    let folder = folder_with_tone();
    fs::write(folder.0.path().join("bad.toml"), "gain = 1\npich = 7").unwrap();
    folder.refuse(&["render", "in.wav", "out.wav", "--preset", "wisper"], &["wisper", "Whisper"]);
    folder.refuse(&["render", "in.wav", "out.wav", "--preset", "bad.toml"], &["bad.toml", "line 2", "\"pitch\""]);
    folder.refuse(&["render", "in.wav", "out.wav", "--preset", "lost.toml"], &["cannot read", "lost.toml"]);
    folder.refuse(&["render", "in.wav", "out.wav", "--preset", "in.wav"], &["in.wav", "UTF-8"]);
}

#[test]
fn presets_gives_each_preset_a_line_that_starts_with_its_name() {
    let folder = Folder::new();
    fs::write(folder.0.path().join("Broken.toml"), "pich = 7").unwrap();
    let listing = String::from_utf8(folder.succeed(&["presets"]).stdout).unwrap();
    let names: Vec<_> = listing.lines().map(|line| line.split("  ").next().unwrap()).collect();
    let entries = Library::at(folder.0.path().to_owned()).entries();
    assert_eq!(names, entries.iter().map(|entry| entry.name.as_str()).collect::<Vec<_>>());
    assert!(listing.lines().last().unwrap().contains("Broken.toml\", line 1"), "{listing}");
}
