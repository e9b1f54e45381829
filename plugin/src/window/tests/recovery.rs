//! What the user and the DAW see of a panic in the editor.

use std::sync::atomic::Ordering;

use egui::{Role, vec2};
use egui_kittest::kittest::Queryable;
use sassafras_engine::Setting::{Bypass, Pitch};

use super::support::Call::{Begin, End, Set};
use super::support::{Open, closed};

#[test]
fn a_panic_within_a_drag_ends_the_gesture_and_the_editor_can_be_started_again() {
    let mut open = Open::with_recovery(&closed());
    open.settle();
    open.daw.panics_once.store(true, Ordering::Relaxed);
    let pos = open.pull(Role::Slider, "Pitch", vec2(0.0, -60.0));
    assert_eq!(open.settle(), [Begin(Pitch), End(Pitch)]);
    assert!(open.harness.query_by_role_and_label(Role::Slider, "Pitch").is_none());

    open.button(pos, false);
    open.click(Role::Button, "Start the editor again");
    open.settle();
    open.harness.get_by_label("Bypass").click();
    assert_eq!(open.settle(), [Begin(Bypass), Set(Bypass, 1.0), End(Bypass)]);
}
