//! `notes`, and the file of `render --notes`.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use sassafras_engine::{Fit, MultichannelEngine, Note, NoteEdits, Settings};
use sassafras_notes::{NoteFinder, NotesFile, Table, TempoMap, read_csv, write_csv, write_midi};

use crate::atomic::AtomicFile;
use crate::audio::{Reader, is_standard};

/// Two days of notes take a quarter of this.
const MOST_BYTES: u64 = 64 << 20;
/// The engine remembers the melody of about a second, which is this many samples at the lowest rate.
const BLOCK: usize = 4096;
/// The notes are found in parts of this length.
const PART_S: f64 = 20.0;

/// Writes the notes of a sound's melody as a `.csv` or `.mid` file, and gives the warnings.
pub fn write_notes(input: &Path, output: &Path, progress: &dyn Fn(f64)) -> Result<Vec<String>> {
    let is_midi = match output.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "mid" || extension == "midi" => true,
        Some(extension) if extension == "csv" => false,
        _ if is_standard(output) => false,
        _ => bail!("cannot write {output:?}: notes go into a .csv or a .mid file"),
    };
    let file = (!is_standard(output)).then(|| AtomicFile::create(output)).transpose();
    let file = file.with_context(|| format!("cannot write {output:?}"))?;
    let mut table = Table::default();
    let mut warnings = Vec::from_iter(listen(input, &Settings::default(), &mut table, progress)?);
    let notes = table.notes();
    warnings
        .extend(notes.is_empty().then(|| format!("{input:?} has no melody that stands out, so there are no notes")));
    let bytes = if is_midi { write_midi(notes, &TempoMap::default()) } else { write_csv(notes).into_bytes() };
    match file {
        Some(mut file) => file.write_all(&bytes).map_err(Into::into).and_then(|()| file.commit()),
        None => std::io::stdout().write_all(&bytes).map_err(Into::into),
    }
    .with_context(|| format!("cannot write {output:?}"))?;
    Ok(warnings)
}

/// The notes of a file, and the warnings.
pub fn read_notes(path: &Path) -> Result<(Vec<Note>, Vec<String>)> {
    let read = || -> Result<NotesFile> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MOST_BYTES, "it is larger than 64 MiB");
        ensure!(
            !bytes.starts_with(b"MThd"),
            "it is a MIDI file, which holds no edits; give a .csv file, or use --midi"
        );
        ensure!(!bytes.starts_with(b"PK\x03\x04"), "it is a workbook; save it as CSV");
        Ok(read_csv(&bytes)?)
    };
    let NotesFile { notes, unknown_columns, .. } = read().with_context(|| format!("cannot read {path:?}"))?;
    let unknown = |name: &String| {
        format!("{path:?} has a column {name:?}, which is left out; edits go under pitch, formant, gain and vibrato")
    };
    let mut warnings: Vec<String> = unknown_columns.iter().map(unknown).collect();
    warnings.extend((!notes.iter().any(Note::is_edited)).then(|| format!("{path:?} edits no note")));
    Ok((notes, warnings))
}

/// The edits for a sound, and a warning about those that do not fit it. A file is heard once beforehand, so that those are left
/// out from their start. In a pipe the engine finds them as it goes.
pub(crate) fn edits_for(input: &Path, notes: &[Note], settings: &Settings) -> Result<(NoteEdits, Option<String>)> {
    if !notes.iter().any(Note::is_edited) || is_standard(input) || !input.is_file() {
        return Ok((NoteEdits::new(notes), None));
    }
    let mut table = Table::new(notes.to_vec());
    let source = sassafras_engine::Setting::Source;
    listen(input, &Settings::default().with(source, settings.get(source)), &mut table, &|_| {})?;
    // One that lies beyond the sound's end has not been heard, and so has got no curve.
    let is_stale =
        |note: &&Note| note.is_edited() && (note.fit != Fit::Same || note.key.is_some() && note.curve.is_empty());
    let stale: Vec<&Note> = table.notes().iter().filter(is_stale).collect();
    let warning = stale.first().map(|first| {
        format!(
            "{input:?} does not have the key of {} of the edited notes, the first at {} s; correct the key, or empty it to edit whatever sounds",
            stale.len(),
            first.start_s
        )
    });
    Ok((NoteEdits::new(table.notes()), warning))
}

/// Refreshes a table with a whole sound, as the plugin does while it listens. Gives the reader's warning.
fn listen(input: &Path, settings: &Settings, table: &mut Table, progress: &dyn Fn(f64)) -> Result<Option<String>> {
    let mut reader = Reader::open(input)?;
    let format = reader.format();
    let mut engine = MultichannelEngine::new(format.sample_rate_hz as f32, format.channels)
        .with_context(|| format!("cannot process {input:?}"))?;
    engine.set_note_edits(NoteEdits::default());
    let (mut finder, mut cursor, mut block) = (NoteFinder::default(), 0, Vec::new());
    let silence = vec![vec![0.0; 2 * engine.latency_samples(settings)]; format.channels];
    let mut hear = |block: &mut [Vec<f32>], is_last: bool| {
        for part in (0..block[0].len()).step_by(BLOCK) {
            let mut channels: Vec<_> =
                block.iter_mut().filter_map(|channel| channel[part..].chunks_mut(BLOCK).next()).collect();
            engine.process(&mut channels, &[], settings);
            engine.visit_heard(&mut cursor, |time_s, point| {
                time_s.into_iter().for_each(|time_s| finder.hear(time_s, point))
            });
        }
        if is_last || finder.unread_s() > PART_S {
            table.refresh(&finder.read());
        }
    };
    while reader.read(&mut block)? {
        hear(&mut block, false);
        progress(reader.progress());
    }
    hear(&mut { silence }, true);
    Ok(reader.warning())
}
