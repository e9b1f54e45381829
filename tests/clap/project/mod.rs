//! The plugin as a project uses it: `clips` with gaps between them, while the transport stops, loops and jumps, presets
//! change, parameters are automated, and MIDI and a sidechain come and go.
//!
//! Each seed is a project of its own. `SASSAFRAS_PROJECTS=100..200` plays others.

mod clips;

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use sassafras_engine::{DECLARATIONS, Setting, Settings};
use sassafras_presets::Library;
use sassafras_tools::Sound;
use sassafras_tools::host::{Change, Host};

use crate::support::loaded;
use clips::{between, clip, energy, join, peak, silence};

const RATES_HZ: [u32; 5] = [48_000, 8000, 44_100, 96_000, 22_050];
const TIMINGS: [(&str, &str); 3] = [("Mode", "Studio"), ("Mode", "Live"), ("Monitor", "On")];
/// A burst is a level over 20 ms of so many times the input's peak, 12 dB: keys and voices add up. The output's own peaks say
/// less, since a brighter or lower sound of the same level has far higher ones.
const BURST: f32 = 4.0;
/// The flute's peak at full pressure.
const FLUTE: f32 = 0.5;

struct Project {
    host: Host,
    random: Rng,
    rate_hz: u32,
    channels: usize,
    presets: Vec<Settings>,
    played_s: f64,
    /// As they were last sent.
    settings: Settings,
    /// Whether Breath has been above zero since the last rest. The flute needs no input.
    is_blown: bool,
}

impl Project {
    fn open(seed: u64) -> Result<Self> {
        let (mut random, rate_hz) = (Rng::with_seed(seed), RATES_HZ[seed as usize % RATES_HZ.len()]);
        let (mut host, channels) = (loaded(&[TIMINGS[seed as usize % TIMINGS.len()]])?, random.usize(1..=2));
        host.activate(rate_hz, channels)?;
        let folder = tempfile::tempdir()?;
        let library = Library::at(folder.path().into());
        let presets: Result<_> = library.entries().iter().map(|it| Ok(library.load(&it.name)?.settings)).collect();
        Ok(Self {
            host,
            random,
            rate_hz,
            channels,
            presets: presets?,
            played_s: 0.0,
            settings: Settings::default(),
            is_blown: false,
        })
    }

    fn clip(&mut self) -> Sound {
        clip(&mut self.random, self.rate_hz, self.channels)
    }

    fn gap(&mut self, longest_s: f64) -> Sound {
        silence((between(&mut self.random, 0.01, longest_s) * f64::from(self.rate_hz)) as usize, self.channels)
    }

    /// The highest root mean square over 20 ms.
    fn level(&self, sound: &Sound) -> f32 {
        let length = self.rate_hz as usize / 50;
        let level = |part: &[f32]| (part.iter().map(|sample| sample * sample).sum::<f32>() / length as f32).sqrt();
        sound.iter().flat_map(|channel| channel.chunks(length)).map(level).fold(0.0, f32::max)
    }

    fn preset(&mut self) -> Settings {
        self.presets[self.random.usize(..self.presets.len())]
    }

    fn set(&mut self, sample: usize, setting: Setting, value: f32) -> Result<Change> {
        self.settings.set(setting, value);
        self.is_blown |= setting == Setting::Breath && value > 0.0;
        self.host.change(sample, setting.declaration().name, &setting.declaration().format(value))
    }

    fn choose(&mut self, sample: usize, settings: &Settings) -> Result<Vec<Change>> {
        let automatable = DECLARATIONS.iter().filter(|parameter| parameter.is_automatable());
        automatable.map(|parameter| self.set(sample, parameter.setting, settings.get(parameter.setting))).collect()
    }

    /// Any control to any value, but none that is there to make the sound louder.
    fn automate(&mut self, sample: usize) -> Result<Change> {
        let automatable: Vec<_> = DECLARATIONS.iter().filter(|parameter| parameter.is_automatable()).collect();
        let parameter = automatable[self.random.usize(..automatable.len())];
        let value = parameter.denormalize([0.0, 1.0, self.random.f32(), self.random.f32()][self.random.usize(..4)]);
        let is_level = parameter.unit() == "dB" && !Setting::COLOR_BANDS.contains(&parameter.setting);
        self.set(sample, parameter.setting, if is_level { value.min(0.0) } else { value })
    }

    fn midi(&mut self, length: usize) -> Vec<Change> {
        let mut message = || {
            let (sample, key) = (self.random.usize(..length), self.random.u8(45..75));
            let later = self.random.usize(sample..length);
            match self.random.u8(..4) {
                0 => [Change::pitch_bend(sample, self.random.u16(..16_384)), Change::pitch_bend(later, 8192)],
                1 => [Change::controller(sample, 64, 127), Change::controller(later, 64, 0)],
                _ => [Change::note_on(sample, key), Change::note_off(later, key)],
            }
        };
        (0..3).flat_map(|_| message()).collect()
    }

    fn play(&mut self, input: &Sound, sidechain: Option<&Sound>, changes: &[Change]) -> Result<Sound> {
        self.played_s += input[0].len() as f64 / f64::from(self.rate_hz);
        let blocks = [(); 3].map(|()| 16 << self.random.usize(..8)).map(|most| self.random.usize(most / 2..=most));
        let output = self.host.play_in_blocks(input, sidechain, changes, &blocks)?;
        ensure!(output.iter().flatten().all(|sample| sample.is_finite()), "the output is not finite");
        Ok(output)
    }

    /// Moves the transport, and plays a clip and a gap with MIDI and at times a sidechain. Gives the input, the output, and
    /// the sidechain's peak.
    fn play_clip(&mut self, is_automated: bool) -> Result<(Sound, Sound, f32)> {
        match self.random.u8(..4) {
            0 => self.host.stop(),
            1 => self.host.locate(0),
            2 => self.host.locate(self.random.usize(..10_000_000)),
            _ => {}
        }
        let (clip, gap) = (self.clip(), self.gap(if is_automated { 4.0 } else { 60.0 }));
        let (input, mut changes) = (join(&[&clip, &gap]), self.midi(clip[0].len()));
        let length = input[0].len();
        let mut sidechain = self.random.bool().then(|| self.clip());
        sidechain.iter_mut().flatten().for_each(|channel| channel.resize(length, 0.0));
        if is_automated {
            let (sample, preset) = (self.random.usize(..clip[0].len()), self.preset());
            changes.extend(self.choose(sample, &preset)?);
            for _ in 0..self.random.usize(..12) {
                let sample = self.random.usize(..length);
                changes.push(self.automate(sample)?);
            }
        }
        let output = self.play(&input, sidechain.as_ref(), &changes)?;
        Ok((input, output, sidechain.as_ref().map_or(0.0, peak)))
    }

    /// Plays for as long as the plugin says that it can sound, and checks that it then has ended.
    fn play_tail(&mut self, loudest: f32) -> Result<Sound> {
        let samples = self.host.tail_samples()?.context("the tail has no end")?;
        let tail = self.play(&silence(samples, self.channels), None, &[])?;
        let left = peak(&self.play(&silence(self.rate_hz as usize / 5, self.channels), None, &[])?);
        ensure!(left <= 1e-4 * loudest.max(peak(&tail)), "{left} is left after the tail of a peak of {loudest}");
        Ok(tail)
    }

    /// Ends all that can sound for ever, and sends the playhead back to live.
    fn let_go(&mut self) -> Result<Sound> {
        let length = self.rate_hz as usize / 2;
        let mut changes = vec![Change::controller(0, 123, 0), self.set(length / 2, Setting::CatchUp, 1.0)?];
        for setting in [Setting::Freeze, Setting::Speed, Setting::Breath, Setting::CatchUp] {
            changes.push(self.set(0, setting, setting.declaration().default)?);
        }
        self.play(&silence(length, self.channels), None, &changes)
    }

    fn defaults_give_the_input_back(&mut self) -> Result<()> {
        let (mut input, mut output) = (silence(0, self.channels), silence(0, self.channels));
        for _ in 0..3 {
            let (clip, played, _) = self.play_clip(false)?;
            (input, output) = (join(&[&input, &clip]), join(&[&output, &played]));
        }
        let (output, latency) = (join(&[&output, &self.play_tail(peak(&input))?]), self.host.latency_samples()?);
        // Rounding goes by the loudest sound of the last seconds, which the filter of the offset still holds.
        let second = self.rate_hz as usize;
        for start in (0..input[0].len()).step_by(second) {
            let near = start.saturating_sub(2 * second)..input[0].len().min(start + 2 * second);
            let most = 1e-10 * energy(&input.iter().map(|channel| channel[near.clone()].to_vec()).collect()) + 1e-18;
            for (input, output) in input.iter().zip(&output) {
                let errors = input[start..].iter().zip(&output[start + latency..]).map(|(a, b)| a - b);
                let error = energy(&vec![errors.take(second).collect()]);
                ensure!(error <= most, "an error of {error} in second {}, where {most} is -100 dB", start / second);
            }
        }
        Ok(())
    }

    fn automation_makes_no_burst_and_the_sound_ends(&mut self) -> Result<()> {
        let (mut loudest, mut played) = (0.0_f32, 0.0_f32);
        for _ in 0..3 {
            let (input, output, sidechain_peak) = self.play_clip(true)?;
            (loudest, played) = (loudest.max(peak(&input)).max(sidechain_peak), played.max(self.level(&output)));
            loudest = loudest.max(if self.is_blown { FLUTE } else { 0.0 });
            ensure!(played <= BURST * loudest, "a burst of {played} from a peak of {loudest}");
        }
        let end = join(&[&self.let_go()?, &self.play_tail(played.max(loudest))?]);
        played = played.max(self.level(&end));
        ensure!(played <= BURST * loudest, "a burst of {played} in the tail of a peak of {loudest}");
        Ok(())
    }

    fn a_clip_is_as_loud_the_second_time(&mut self) -> Result<()> {
        let ends = [Setting::Freeze, Setting::Speed, Setting::Breath];
        let settings = ends.iter().fold(self.preset(), |preset, it| preset.with(*it, it.declaration().default));
        let mut changes = self.choose(0, &settings)?;
        changes.push(Change::note_on(0, 60));
        self.play(&silence(self.rate_hz as usize / 2, self.channels), None, &changes)?;
        let (clip, mut energies) = (self.clip(), [0.0; 2]);
        for sum in &mut energies {
            let (output, gap) = (self.play(&clip, None, &[])?, self.gap(60.0));
            *sum = energy(&output) + energy(&self.play_tail(peak(&clip))?) + 1e-3 * energy(&clip);
            self.play(&gap, None, &[])?;
        }
        let db = 10.0 * (energies[1] / energies[0]).log10();
        ensure!(db.abs() < 4.0, "the second time is {db:.1} dB louder");
        self.let_go().map(drop)
    }

    /// Lets a rest pass in which all that has been heard dies away, as the next clip may be 140 dB quieter.
    fn rest(&mut self) -> Result<()> {
        let changes = self.choose(0, &Settings::default())?;
        self.play(&silence(3 * self.rate_hz as usize, self.channels), None, &changes)?;
        self.is_blown = false;
        Ok(())
    }
}

fn changed(settings: &Settings) -> Vec<(&'static str, f32)> {
    let changed = DECLARATIONS.iter().filter(|parameter| settings.get(parameter.setting) != parameter.default);
    changed.map(|parameter| (parameter.id, settings.get(parameter.setting))).collect()
}

fn seeds() -> Result<Range<u64>> {
    let text = std::env::var("SASSAFRAS_PROJECTS").unwrap_or_else(|_| "0..15".to_owned());
    let (from, to) = text.split_once("..").context("SASSAFRAS_PROJECTS is a range of seeds, as in 100..200")?;
    Ok(from.parse()?..to.parse()?)
}

#[test]
fn it_survives_a_project() -> Result<()> {
    let (mut faults, mut played_s) = (Vec::new(), 0.0);
    for seed in seeds()? {
        let mut project = Project::open(seed)?;
        let scenes = [
            Project::defaults_give_the_input_back,
            Project::automation_makes_no_burst_and_the_sound_ends,
            Project::a_clip_is_as_loud_the_second_time,
            Project::automation_makes_no_burst_and_the_sound_ends,
            Project::defaults_give_the_input_back,
        ];
        let result = scenes.into_iter().try_for_each(|scene| scene(&mut project).and_then(|()| project.rest()));
        let (at_s, settings) = (project.played_s, changed(&project.settings));
        faults.extend(result.err().map(|fault| format!("seed {seed}, at {at_s:.1} s, with {settings:?}: {fault:#}")));
        played_s += project.played_s;
    }
    println!("played {:.0} minutes", played_s / 60.0);
    assert!(faults.is_empty(), "{faults:#?}");
    Ok(())
}
