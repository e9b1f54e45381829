//! `render` and `synth`: from the options to the jobs, and their warnings.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};
use sassafras_cli::audio::{is_closed_pipe, is_standard};
use sassafras_cli::preset::find_preset;
use sassafras_cli::progress::Progress;
use sassafras_cli::render::{Extras, Job, Report};
use sassafras_cli::{batch, midi, notes, stretch, synth, warnings};
use sassafras_engine::{Declaration, Note, Scala, Settings, TimedMidi};
use sassafras_presets::{Library, Preset, read_scala};

use crate::arguments::{Effect, Render};
use crate::wildcards;

#[derive(Clone, Copy)]
pub enum Input {
    Sound,
    Model,
}

#[derive(Clone, Copy)]
enum Length {
    Factor(f64),
    Seconds(f64),
}

/// The options, read and checked.
struct Plan {
    settings: Settings,
    length: Length,
    tempo_bpm: Option<f64>,
    scala: Option<Scala>,
    midi: Vec<TimedMidi>,
    notes: Vec<Note>,
    /// Said once, if anything is rendered.
    warnings: Vec<String>,
}

impl Plan {
    fn new(effect: &Effect, notes: Option<&Path>) -> Result<Self> {
        let preset =
            effect.preset.as_ref().map_or(Ok(Preset::default()), |preset| find_preset(&Library::standard(), preset))?;
        let mut settings = preset.apply_to(&Settings::default());
        let scala = effect.scale.as_deref().map(read_scala).transpose().context("--scale")?.or(preset.scala);
        let midi = effect.midi.as_deref().map(midi::read_midi).transpose().context("--midi")?;
        let factor =
            effect.factor.as_deref().map(stretch::parse_factor).or(effect.tempo.as_deref().map(stretch::parse_tempo));
        let seconds = effect.duration.as_deref().map(stretch::parse_duration).transpose()?;
        let length = factor.transpose()?.map(Length::Factor).or(seconds.map(Length::Seconds));

        let left_out = if length.is_some() { stretch::leave_out_meaningless(&mut settings) } else { Vec::new() };
        let settings = assign(settings, &effect.assignments)?;
        length.map(|_| stretch::check_settings(&settings)).transpose()?;
        let mut warnings = Vec::from_iter(
            (!left_out.is_empty()).then(|| format!("--stretch leaves out the preset's {}", left_out.join(", "))),
        );
        warnings.extend(warnings::about_sidechain(&settings, effect.sidechain.is_some()));
        warnings.extend(warnings::about_midi(&settings, midi.is_some()));
        warnings.extend(effect.scale.as_ref().and(warnings::about_scale(&settings)));
        let (notes, about_notes) = notes.map(notes::read_notes).transpose().context("--notes")?.unwrap_or_default();
        warnings.extend(about_notes);
        Ok(Self {
            settings,
            length: length.unwrap_or(Length::Factor(1.0)),
            tempo_bpm: effect.tempo.as_deref().map(stretch::parse_tempos).transpose()?.map(|(from, _)| from),
            scala,
            midi: midi.unwrap_or_default(),
            notes,
            warnings,
        })
    }

    fn perform(&self, job: &Job, kind: Input) -> Result<Report> {
        let mut extras = Extras::default();
        (extras.scala, extras.midi, extras.tempo_bpm) = (self.scala.as_ref(), &self.midi, self.tempo_bpm);
        extras.notes = &self.notes;
        let factor = match (self.length, kind) {
            (Length::Factor(factor), _) => factor,
            (Length::Seconds(seconds), Input::Sound) => stretch::factor_for_duration(job.input, seconds)?,
            (Length::Seconds(seconds), Input::Model) => synth::factor_for_duration(job.input, seconds)?,
        };
        match kind {
            Input::Model => synth::synth(job, factor, extras),
            Input::Sound if factor == 1.0 => sassafras_cli::render::render_with(job, extras),
            Input::Sound => stretch::stretch_with(job, factor, extras),
        }
    }
}

pub fn render_files(Render { mut files, out_dir, format, notes, effect }: Render, kind: Input) -> Result<ExitCode> {
    let (plan, sidechain) = (Plan::new(&effect, notes.as_deref())?, effect.sidechain.as_deref());
    let outputs = match &out_dir {
        Some(folder) => {
            files = wildcards::expand(files)?;
            batch::name_outputs(&files, sidechain, folder, format.as_deref().unwrap_or("wav"))?
        }
        None => files.split_off(1).into_iter().map(Ok).collect(),
    };
    let piped = files.iter().map(|file| file as &Path).chain(sidechain).filter(|file| is_standard(file)).count();
    ensure!(
        piped <= usize::from(out_dir.is_none()),
        "standard input can be read only once, and not with --out-dir; name a file"
    );

    let bar = Progress::new(files.len());
    let render_one = |index: usize| -> Result<()> {
        let (input, output) = (&files[index], outputs[index].as_ref().map_err(|error| anyhow!("{error:#}"))?);
        let job =
            Job { input, sidechain, output, settings: &plan.settings, progress: &|fraction| bar.set(index, fraction) };
        // A decoder that panics on one damaged file must not stop the others.
        let report = catch_unwind(AssertUnwindSafe(|| plan.perform(&job, kind)))
            .map_err(|_| anyhow!("cannot render {input:?}: it may be damaged, since an internal error stopped it"))?;
        let report = report.or_else(|error| if is_closed_pipe(&error) { Ok(Report::default()) } else { Err(error) })?;
        for warning in report.warnings.iter().chain(&warnings::about_clipping(&report, output, &plan.settings)) {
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

    plan.warnings.iter().filter(|_| rendered > 0).for_each(|warning| eprintln!("sassafras: warning: {warning}"));
    let (all, failed) = (files.len(), files.len() - rendered);
    ensure!(all == 1 || failed == 0, "{failed} of {all} files were not rendered");
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn assign(settings: Settings, assignments: &[String]) -> Result<Settings> {
    assignments.iter().try_fold(settings, |settings, assignment| {
        let (id, text) = assignment
            .split_once('=')
            .with_context(|| format!("--set takes id=value, as in pitch=7, not {assignment:?}"))?;
        let parameter = Declaration::find(id)?;
        Ok(settings.with(parameter.setting, parameter.parse(text)?))
    })
}
