//! Shortcuts and typed values, in several layouts. Keys are pressed by their place, as fingers do.

use std::process::Command;

use anyhow::{Result, ensure};
use x11rb::protocol::xproto::KeyPressEvent;

use crate::screen::{self, Parent};
use crate::vst3_host::Vst3;
use crate::{Editor, saw};

/// X11's numbers for the keys, by what an American keyboard has there.
const KEY_NUMBERS: [(&str, u8); 22] = [
    ("1", 10),
    ("2", 11),
    ("5", 14),
    ("6", 15),
    ("9", 18),
    ("-", 20),
    ("w", 25),
    ("y", 29),
    ("i", 31),
    ("Enter", 36),
    ("Ctrl", 37),
    ("a", 38),
    ("s", 39),
    ("Shift", 50),
    ("z", 52),
    ("c", 54),
    ("m", 58),
    (",", 59),
    (".", 60),
    ("/", 61),
    ("Caps", 66),
    ("AltGr", 108),
];

/// The server's layout, which is American again when this is dropped.
struct Layout;

impl Layout {
    /// `arguments` are those of `setxkbmap`.
    fn set(arguments: &str) -> Result<Self> {
        let status = Command::new("setxkbmap").args(["-option", ""]).args(arguments.split(' ')).status()?;
        ensure!(status.success(), "setxkbmap {arguments} failed");
        Ok(Self)
    }
}

impl Drop for Layout {
    fn drop(&mut self) {
        Self::set("-layout us").map(std::mem::forget).ok();
    }
}

fn number_of(place: &str) -> u8 {
    KEY_NUMBERS.iter().find(|(name, _)| *name == place).expect(place).1
}

/// Presses chords such as "Ctrl+z Enter", one after the other.
fn press(chords: &str) -> Result<()> {
    let steps = chords.split(' ').flat_map(|chord| {
        let downs = chord.split('+').map(|place| (number_of(place), true));
        downs.chain(chord.rsplit('+').map(|place| (number_of(place), false)))
    });
    screen::move_keys(steps)
}

/// Takes the keyboard from the editor. The pointer goes too, since X11 gives a key to a child that lies under it.
fn leave(parent: &Parent) -> Result<()> {
    screen::xdotool("mousemove 2300 900")?;
    parent.take_focus()
}

/// What reaches the host until the key in the place `last` has.
fn keys_up_to(host: &mut Vst3, parent: &Parent, last: &str) -> Result<Vec<KeyPressEvent>> {
    let mut keys = Vec::new();
    host.wait_for("the last key", |_| {
        keys.extend(parent.take_keys()?);
        Ok(keys.last().is_some_and(|key| key.detail == number_of(last)))
    })?;
    Ok(keys)
}

fn type_pitch(host: &mut Vst3, parent: &Parent, chords: &str, semitones: f32) -> Result<()> {
    host.click(parent, "Pitch value")?;
    host.pause(500);
    press(chords)?;
    expect_pitch(host, "Enter", semitones)
}

fn expect_pitch(host: &mut Vst3, chords: &str, semitones: f32) -> Result<()> {
    press(chords)?;
    let has_arrived = |host: &mut Vst3| Ok((72.0 * host.value_of("Pitch") - 36.0 - semitones).abs() < 1e-3);
    host.wait_for(&format!("{chords} to make Pitch {semitones}"), has_arrived)?;
    host.pause(300);
    Ok(())
}

/// Types -12.5 with `value`, then undoes and redoes that with the key in the place `z`.
fn type_undo_and_redo(host: &mut Vst3, parent: &Parent, value: &str, z: &str) -> Result<()> {
    type_pitch(host, parent, value, -12.5)?;
    host.click(parent, "Pitch")?;
    expect_pitch(host, &format!("Ctrl+{z}"), 0.0)?;
    expect_pitch(host, &format!("Ctrl+Shift+{z}"), -12.5)?;
    expect_pitch(host, &format!("Ctrl+{z}"), 0.0)
}

#[test]
#[ignore = "needs a screen"]
fn a_key_that_the_host_hands_back_is_neither_returned_nor_typed() -> Result<()> {
    let mut host = Vst3::playing(saw(0.0))?;
    let parent = host.show()?;
    host.click(&parent, "Pitch")?;
    press("1")?;
    let echo = keys_up_to(&mut host, &parent, "1")?[0];
    let hosts_own = |place: &str| KeyPressEvent { detail: number_of(place), time: echo.time + 30_000, ..echo };
    [echo, hosts_own("2")].into_iter().try_for_each(|key| parent.send_key(key))?;
    press("c")?;
    assert_eq!(keys_up_to(&mut host, &parent, "c")?.len(), 1);

    host.click(&parent, "Pitch value")?;
    host.pause(500);
    [echo, hosts_own("2")].into_iter().try_for_each(|key| parent.send_key(key))?;
    expect_pitch(&mut host, "Enter", 2.0)?;
    host.close();
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn a_modifier_that_is_released_in_another_window_does_not_stick() -> Result<()> {
    let (_layout, mut host) = (Layout::set("-layout de")?, Vst3::playing(saw(0.0))?);
    let parent = host.show()?;
    for (modifier, digit, semitones) in [("Ctrl", "2", -12.0), ("Shift", "5", -15.0), ("AltGr", "9", -19.0)] {
        host.click(&parent, "Pitch")?;
        screen::move_keys([(number_of(modifier), true)])?;
        leave(&parent)?;
        screen::move_keys([(number_of(modifier), false)])?;
        type_pitch(&mut host, &parent, &format!("/ 1 {digit}"), semitones)?;
    }
    host.close();
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn values_and_shortcuts_follow_a_layout_that_changes_while_the_window_is_open() -> Result<()> {
    let mut host = Vst3::playing(saw(0.0))?;
    let parent = host.show()?;
    for (layout, value, z) in [
        ("us", "- 1 2 . 5", "z"),
        ("de", "/ 1 2 , 5", "y"),
        ("fr", "6 Shift+1 Shift+2 m Shift+5", "w"),
        ("ru", "- 1 2 / 5", "z"),
    ] {
        let _layout = Layout::set(&format!("-layout {layout}"))?;
        type_undo_and_redo(&mut host, &parent, value, z).map_err(|error| error.context(layout))?;
    }
    host.close();
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn caps_lock_and_a_second_layout_count_when_they_are_switched_on_in_another_window() -> Result<()> {
    for (layout, value, z) in
        [("-layout us", "- 1 2 . 5", "z"), ("-layout us,de -option grp:caps_toggle", "/ 1 2 , 5", "y")]
    {
        let (_layout, mut host) = (Layout::set(layout)?, Vst3::playing(saw(0.0))?);
        let parent = host.show()?;
        leave(&parent)?;
        press("Caps")?;
        let outcome = type_undo_and_redo(&mut host, &parent, value, z);
        press("Caps")?;
        host.close();
        outcome.map_err(|error| error.context(layout))?;
    }
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn copy_and_paste_go_by_their_letters() -> Result<()> {
    let (_layout, mut host) = (Layout::set("-layout us(dvorak)")?, Vst3::playing(saw(0.0))?);
    let parent = host.show()?;
    // Dvorak has C in the place of I, and V in that of the full stop.
    type_pitch(&mut host, &parent, "2 Ctrl+a Ctrl+i", 2.0)?;
    type_pitch(&mut host, &parent, "1 Ctrl+.", 12.0)?;
    host.close();
    Ok(())
}

#[test]
#[ignore = "needs a screen"]
fn the_piano_roll_takes_its_letters_in_any_case_and_script_and_leaves_ctrl_s_to_the_host() -> Result<()> {
    let mut host = Vst3::playing(saw(0.0))?;
    let parent = host.show()?;
    ["Notes tab", "Piano roll"].into_iter().try_for_each(|name| host.click(&parent, name))?;
    for layout in ["us", "ru"] {
        let _layout = Layout::set(&format!("-layout {layout}"))?;
        press("m Caps m Caps Ctrl+a Ctrl+s c")?;
        let for_the_host: Vec<u8> = keys_up_to(&mut host, &parent, "c")?.iter().map(|key| key.detail).collect();
        assert_eq!(for_the_host, ["Caps", "Caps", "Ctrl", "Ctrl", "s", "c"].map(number_of), "{layout}");
    }
    host.close();
    Ok(())
}
