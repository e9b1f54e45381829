//! The scale, Scala files, Find Key and the harmony voices.

use super::*;

#[test]
fn the_keyboard_switches_notes_and_an_arrow_moves_a_voice_by_a_step() {
    let mut window = Window::open();
    ["Tuning tab", "Note F#", "Harmony tab"].into_iter().for_each(|name| window.click(name));
    window.harness.get_by_role_and_label(Role::Slider, "Voice 2").focus();
    window.harness.run_steps(3);
    window.press(Key::ArrowUp, Modifiers::NONE);
    assert_eq!(
        [Setting::NoteFSharp, Setting::NoteF, Setting::Voice2].map(|control| window.get(control)),
        [0.0, 1.0, 1.0]
    );
}

#[test]
fn a_scala_file_is_chosen_and_undone_and_a_bad_one_leaves_the_scale_as_it_was() {
    let mut window = Window::open();
    let degrees = |window: &Window| window.harness.state().1.scala().map(|scala| scala.degree_count());
    window.click("Tuning tab");
    for (name, text) in [("good.scl", "Fifths\n2\n3/2\n2\n"), ("bad.scl", "Fifths\n2\n3/2\ntwo\n")] {
        let path = window.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        window.click("Scala file");
        window.type_name(path.to_str().unwrap());
        window.click("Open");
        assert_eq!(degrees(&window), Some(2));
    }
    assert!(window.harness.query_by_label_contains("line 4").is_some());
    window.click("Undo");
    assert_eq!(degrees(&window), None);
}

#[test]
fn find_key_listens_and_then_offers_key_scale_and_reference() {
    let ((mut publisher, feed), mut engine) = (feed(), Engine::new(16_000.0, 1).unwrap());
    let (mut window, mut phase) = (Window::on(&feed), 0.0_f32);
    window.click("Find key");
    for (index, step) in [0_i8, 2, 4, 5, 7, 7, 9, 7, 5, 4, 2, 4, 0, -1, 0, 4, 7, 4, 2, 0, 0].into_iter().enumerate() {
        for _ in 0..20 {
            let mut block = [0.0; 320].map(|_: f32| {
                phase = (phase + 297.0 * (f32::from(step) / 12.0).exp2() / 16_000.0).fract();
                0.3 * (std::f32::consts::TAU * phase).sin()
            });
            engine.process(&mut [&mut block], &Settings::default());
            publisher.publish(&engine, 320);
        }
        window.harness.run_steps(1);
        assert!(index != 2 || window.harness.query_by_label_contains("unsure").is_some());
    }
    assert_eq!(window.harness.state().1.settings(), Settings::default());
    window.click("Use this key");
    assert_eq!(
        [Setting::Key, Setting::Scale, Setting::Reference].map(|control| window.get(control).round()),
        [2.0, 1.0, 445.0]
    );
}

#[test]
fn a_voice_is_shown_and_typed_as_an_interval_and_its_switch_keeps_its_level() {
    let mut window = Window::open();
    ["Scale", "Major"].into_iter().for_each(|name| window.click(name));
    for (typed, steps, shown) in [("2", 2.0, "3rd above"), ("6th below", -5.0, "6th below"), ("5th", 4.0, "5th above")]
    {
        window.type_value("Voice 1", typed);
        let text = window.harness.get_by_role_and_label(Role::Slider, "Voice 1").value();
        assert_eq!((window.get(Setting::Voice1), text.as_deref()), (steps, Some(shown)));
    }
    window.type_value("Voice 1 Level", "-9");
    for db in [f32::NEG_INFINITY, -9.0] {
        window.click("Voice 1 on");
        assert_eq!(window.get(Setting::Voice1Level), db);
    }
}
