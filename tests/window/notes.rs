//! A take is played, one of its notes is edited in the window, and a new instance bounces the saved project.

use std::f64::consts::TAU;

use anyhow::Result;

use crate::vst3_host::Vst3;
use crate::{Editor, clap, saw, screen};

/// The second is 20 cents flat, and is moved to the next key up.
const SUNG: [f64; 3] = [57.0, 58.8, 55.0];
const EDITED: [f64; 3] = [57.0, 60.0, 55.0];

fn hz_of(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// A second for each note, and some silence.
fn take() -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |key: f64| {
        phase += TAU * hz_of(key) / 48e3;
        (0.2 * (phase.sin() + 0.4 * (2.0 * phase).sin() + 0.15 * (3.0 * phase).sin())) as f32
    };
    SUNG.into_iter().flat_map(|key| std::iter::repeat_n(key, 48_000)).map(sample).chain([0.0; 24_000]).collect()
}

#[track_caller]
fn assert_edited(bounce: &[f32]) {
    for (second, key) in bounce.chunks(48_000).zip(EDITED) {
        let pairs = second[12_000..42_000].windows(2).zip(0_u32..).filter(|(pair, _)| pair[0] < 0.0 && pair[1] >= 0.0);
        let rises: Vec<f64> =
            pairs.map(|(pair, at)| f64::from(at) + f64::from(pair[0] / (pair[0] - pair[1]))).collect();
        let hz = 48e3 * (rises.len() - 1) as f64 / (rises[rises.len() - 1] - rises[0]);
        assert!((1200.0 * (hz / hz_of(key)).log2()).abs() < 3.0, "{hz} Hz for key {key}");
    }
}

fn listen(editor: &mut impl Editor) -> Result<()> {
    let parent = editor.show()?;
    ["Notes tab", "Listen"].into_iter().try_for_each(|name| editor.click(&parent, name))?;
    editor.close();
    Ok(())
}

/// The middle of the roll lies after the take, so the click selects nothing.
fn raise_the_second_note(editor: &mut impl Editor) -> Result<()> {
    let parent = editor.show()?;
    editor.click(&parent, "Piano roll")?;
    for key in ["Right", "Right", "Up"] {
        editor.pause(500);
        screen::xdotool(&format!("key {key}"))?;
    }
    editor.pause(1000);
    editor.close();
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn clap_bounces_an_edited_note_from_a_saved_project() -> Result<()> {
    let (mut host, silence, take) = (clap()?, vec![saw(0.0); 2], vec![take(); 2]);
    host.while_playing(&silence, |gui| listen(gui))?;
    host.locate(0);
    host.bounce(&take, &[])?;
    host.stop();
    host.while_playing(&silence, |gui| raise_the_second_note(gui))?;
    assert!(host.take_dirty()?);

    let mut other = clap()?;
    other.load_state(&host.save_state()?)?;
    other.locate(0);
    assert_edited(&other.bounce(&take, &[])?[0]);
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn vst3_bounces_an_edited_note_from_a_saved_project() -> Result<()> {
    let [mut host, mut other] = [Vst3::playing(saw(0.0))?, Vst3::playing(saw(0.0))?];
    listen(&mut host)?;
    host.bounce(&take())?;
    raise_the_second_note(&mut host)?;
    assert!(!host.dirty_marks().is_empty());

    other.load_state(host.save_state()?)?;
    assert_edited(&other.bounce(&take())?);
    Ok(())
}
