//! The real window of both formats. `cargo xtask hosts` runs these on an X server, and `cargo xtask windows` under Wine.
//!
//! - `screen`: a host's window, its pixels, and the mouse and keyboard, on either system.
//! - `keyboard`: shortcuts and typed values, in several layouts.
//! - `notes`: a take's way from Listen to a bounce.
//! - `places`: where a control of some name is.
//! - `vst3_host`: enough of a VST3 host to open the editor while audio runs.
#![cfg(any(target_os = "linux", windows))]

#[cfg(target_os = "linux")]
mod keyboard;
#[cfg(target_os = "linux")]
mod notes;
mod places;
#[cfg_attr(windows, path = "win32.rs")]
#[cfg_attr(not(windows), path = "x11.rs")]
mod screen;
mod vst3_host;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use sassafras_tools::host::{Gui, Host};

use screen::Parent;
use vst3_host::{Edit, Vst3};

static PLACES: LazyLock<BTreeMap<String, (i32, i32)>> = LazyLock::new(places::all);

/// Whether a pixel, as blue, green and red, has the color of the editor's background.
fn is_background(pixel: &[u8]) -> bool {
    pixel.iter().zip([20, 16, 14]).all(|(found, wanted)| found.abs_diff(wanted) <= 2)
}

fn bundle(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("bundled").join(name)
}

/// A twentieth of a second, in whole periods.
fn saw(gain: f32) -> Vec<f32> {
    (0..2400_u16).map(|at| gain * (f32::from(at % 240) / 240.0 - 0.5)).collect()
}

fn clap() -> Result<Host> {
    let mut host = Host::load(&bundle("Sassafras.clap"))?;
    host.activate(48_000, 2)?;
    Ok(host)
}

trait Editor {
    fn open(&mut self, parent: &Parent) -> Result<()>;
    fn close(&mut self);
    fn idle(&mut self);

    /// Serves the plugin until something holds. The time only keeps a failure from hanging.
    fn wait_for(&mut self, what: &str, mut holds: impl FnMut(&mut Self) -> Result<bool>) -> Result<()> {
        let start = Instant::now();
        while !holds(self)? {
            ensure!(start.elapsed() < Duration::from_secs(30), "gave up waiting for {what}");
            self.pause(20);
        }
        Ok(())
    }

    fn pause(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds / 10 {
            screen::dispatch();
            self.idle();
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn show(&mut self) -> Result<Parent> {
        let parent = Parent::new()?;
        self.open(&parent)?;
        self.wait_for("the first frame", |_| parent.shows_editor())?;
        Ok(parent)
    }

    /// Slowly enough for a frame to see each step.
    fn click(&mut self, parent: &Parent, name: &str) -> Result<()> {
        parent.point_at(*PLACES.get(name).with_context(|| format!("the editor has no control {name:?}"))?)?;
        self.pause(300);
        screen::click()?;
        self.pause(300);
        Ok(())
    }

    fn type_pitch(&mut self, parent: &Parent, text: &str) -> Result<()> {
        self.click(parent, "Pitch value")?;
        self.pause(500);
        screen::type_text(&format!("{text}\r"))?;
        self.pause(500);
        Ok(())
    }
}

impl Editor for Gui<'_> {
    fn open(&mut self, parent: &Parent) -> Result<()> {
        // SAFETY: every test closes the editor before it drops the parent.
        unsafe { Gui::open(self, parent.handle(), parent.scale()) }
    }
    fn close(&mut self) {
        Gui::close(self);
    }
    fn idle(&mut self) {
        Gui::idle(self);
    }
}

/// Closes at every stage: at once, while the first frames are drawn, and after them. The parent goes at once too.
fn open_and_close_50_times(editor: &mut impl Editor) -> Result<()> {
    let mut after_ten = screen::resources()?;
    for round in 0..50 {
        let parent = Parent::new()?;
        editor.open(&parent)?;
        if round % 5 == 4 {
            editor.wait_for("a frame", |_| parent.shows_editor())?;
        }
        editor.pause(20 * (round % 5));
        editor.close();
        ensure!(parent.child()?.is_none(), "the window outlives its closing");
        if round == 10 {
            after_ten = screen::resources()?;
        }
    }
    ensure!(
        screen::resources()?.iter().zip(after_ten).all(|(now, then)| *now < then + 8),
        "files, threads or windows leak"
    );
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn clap_opens_and_closes_50_times_while_audio_runs() -> Result<()> {
    clap()?.while_playing(&vec![saw(0.3); 2], |gui| open_and_close_50_times(gui))
}

#[test]
#[ignore = "needs a screen"]
fn vst3_opens_and_closes_50_times_while_audio_runs() -> Result<()> {
    open_and_close_50_times(&mut Vst3::playing(saw(0.3))?)
}

fn type_into_both(first: &mut impl Editor, second: &mut impl Editor) -> Result<()> {
    let parents = [first.show()?, second.show()?];
    parents[1].move_aside()?;
    first.type_pitch(&parents[0], "9")?;
    second.type_pitch(&parents[1], "-18")?;
    first.close();
    second.wait_for("the other window to go on", |_| parents[1].shows_editor())?;
    second.close();
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn two_instances_are_open_at_once_and_keep_their_own_values() -> Result<()> {
    let (mut first, mut second, sound) = (clap()?, clap()?, vec![saw(0.0); 2]);
    first.while_playing(&sound, |first| second.while_playing(&sound, |second| type_into_both(first, second)))?;
    assert_eq!([first.shown("Pitch")?, second.shown("Pitch")?], ["9.00 st", "-18.00 st"]);

    let (mut first, mut second) = (Vst3::playing(saw(0.0))?, Vst3::playing(saw(0.0))?);
    type_into_both(&mut first, &mut second)?;
    for (host, travel) in [(first, 0.625), (second, 0.25)] {
        assert_eq!(
            host.take_edits(),
            [Edit::Begin, Edit::Perform(travel), Edit::End].map(|edit| (edit, true)),
            "each is on the UI thread"
        );
    }
    Ok(())
}

#[cfg(windows)]
#[test]
#[ignore = "needs a screen"]
fn the_editor_has_the_displays_scale_and_a_click_lands_on_its_button() -> Result<()> {
    let mut host = clap()?;
    host.while_playing(&vec![saw(0.3); 2], |gui| {
        let parent = gui.show()?;
        let size = [1080.0, 720.0].map(|side: f64| (side * parent.scale()) as u32);
        assert_eq!((parent.editor_size()?, gui.size()), (size, Some(size)));
        gui.type_pitch(&parent, "7")?;
        gui.click(&parent, "Mode Live")?;
        gui.pause(500);
        parent.save_screenshot(
            &Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("editor-{}.png", 100.0 * parent.scale())),
        )?;
        gui.close();
        Ok(())
    })?;
    assert_eq!([host.shown("Pitch")?, host.shown("Mode")?], ["7.00 st", "Live"]);
    Ok(())
}

#[cfg(windows)]
#[test]
#[ignore = "needs a screen"]
fn vst3_asks_for_a_frame_at_the_displays_scale() -> Result<()> {
    let mut host = Vst3::playing(saw(0.0))?;
    let parent = host.show()?;
    let size = [1080.0, 720.0].map(|side: f64| (side * parent.scale()) as u32);
    assert_eq!((parent.editor_size()?, host.wanted_size().unwrap_or([1080, 720])), (size, size));
    host.close();
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs a screen"]
fn keys_that_the_editor_does_not_use_reach_the_host() -> Result<()> {
    let mut host = Vst3::playing(saw(0.0))?;
    let parent = host.show()?;
    host.click(&parent, "Pitch")?;
    screen::xdotool("key Up space")?;
    host.pause(1000);
    assert_eq!((parent.take_key_presses()?, host.value_of("Pitch")), (1, 37.0 / 72.0_f32));
    host.type_pitch(&parent, "-9")?;
    assert_eq!((parent.take_key_presses()?, host.value_of("Pitch")), (0, 0.375));
    host.click(&parent, "Scale")?;
    for reaching_the_host in [0, 1] {
        screen::xdotool("key Escape")?;
        host.pause(1000);
        assert_eq!(parent.take_key_presses()?, reaching_the_host, "the first Escape closes the menu");
    }
    host.close();
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs a screen"]
fn a_window_that_a_busy_host_shows_late_is_drawn() -> Result<()> {
    let (mut host, parent) = (Vst3::playing(saw(0.0))?, Parent::new()?);
    parent.hold_child_back()?;
    host.open(&parent)?;
    host.pause(1000);
    assert!(!parent.shows_editor()?);
    parent.show_child()?;
    host.wait_for("the first frame", |_| parent.shows_editor())?;
    host.close();
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs a screen"]
fn a_host_that_destroys_the_parent_first_can_close_the_editor_and_open_it_again() -> Result<()> {
    let mut host = Vst3::playing(saw(0.3))?;
    for pause_ms in [0, 500] {
        drop(host.show()?);
        host.pause(pause_ms);
        host.close();
    }
    let _parent = host.show()?;
    host.close();
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs a screen"]
fn an_idle_window_is_not_drawn_until_a_stopped_host_moves_a_knob() -> Result<()> {
    let mut host = Vst3::playing(saw(0.0))?;
    screen::xdotool("mousemove 2300 900")?;
    let parent = host.show()?;
    let wait_for_rest = |host: &mut Vst3| {
        host.wait_for("the drawing to stop", |host| {
            parent.paint_over()?;
            host.pause(1000);
            Ok(!parent.shows_editor()?)
        })
    };
    wait_for_rest(&mut host)?;
    host.stop();
    wait_for_rest(&mut host)?;
    host.set("Pitch", 0.75);
    host.wait_for("the knob to be drawn", |_| parent.shows_editor())?;
    assert_eq!(host.value_of("Pitch"), 0.75);
    host.close();
    Ok(())
}

#[test]
#[ignore = "runs with the other tests of this host"]
fn the_hidden_wheels_of_vst3_rest_in_the_middle() -> Result<()> {
    let host = Vst3::playing(saw(0.0))?;
    for name in ["MIDI Ch. 1 Pitch Bend", "MIDI Ch. 16 Pitch Bend"] {
        assert_eq!((host.info_of(name).defaultNormalizedValue * 16_383.0).round(), 8192.0);
    }
    assert_eq!(host.value_of("MIDI Ch. 1 CC 64"), 0.0);
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn an_edit_marks_the_project_as_changed_and_an_open_window_does_not() -> Result<()> {
    let mut host = clap()?;
    for is_editing in [false, true] {
        host.while_playing(&vec![saw(0.0); 2], |gui| {
            let parent = gui.show()?;
            if is_editing {
                gui.type_pitch(&parent, "9")?;
            }
            gui.pause(1000);
            gui.close();
            Ok(())
        })?;
        assert_eq!(host.take_dirty()?, is_editing);
    }

    let mut host = Vst3::playing(saw(0.0))?;
    let parent = host.show()?;
    host.stop();
    host.pause(1000);
    assert!(host.dirty_marks().is_empty());
    host.type_pitch(&parent, "9")?;
    host.wait_for("setDirty", |host| Ok(!host.dirty_marks().is_empty()))?;
    assert_eq!(host.dirty_marks(), [true], "once, on the UI thread");
    host.close();
    Ok(())
}

#[test]
#[ignore = "runs with the other tests of this host"]
fn a_frozen_sound_marks_a_vst3_project_as_changed_without_a_window() -> Result<()> {
    let mut host = Vst3::freezing(saw(0.3))?;
    host.wait_for("setDirty", |host| Ok(!host.dirty_marks().is_empty()))?;
    host.pause(1000);
    assert_eq!(host.dirty_marks(), [true], "once, on the UI thread");
    Ok(())
}
