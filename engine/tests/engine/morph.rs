//! Each Morph control takes its own parameter from the sidechain, and leaves the other three.

use sassafras_engine::{Engine, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

#[derive(Clone, Copy)]
struct Note {
    level: f64,
    hz: f64,
    formant_hz: f64,
    stiffness: f64,
}

const OWN: Note = Note { level: 0.1, hz: 200.0, formant_hz: 900.0, stiffness: 0.0 };
const OTHER: Note = Note { level: 0.25, hz: 140.0, formant_hz: 1900.0, stiffness: 0.0 };

impl Note {
    fn partials(self) -> Vec<(f64, f64)> {
        let place = |rank: f64| rank * self.hz * ((1.0 + self.stiffness * rank * rank) / (1.0 + self.stiffness)).sqrt();
        let color = |hz: f64| 0.2 + (-((hz - self.formant_hz) / 400.0).powi(2)).exp();
        let all: Vec<_> =
            (1..).map(|rank| place(f64::from(rank))).take_while(|hz| *hz < 5000.0).map(|hz| (hz, color(hz))).collect();
        let scale = self.level / all.iter().map(|(_, amplitude)| amplitude * amplitude).sum::<f64>().sqrt();
        all.into_iter().map(|(hz, amplitude)| (hz, scale * amplitude)).collect()
    }

    fn sound(self) -> Vec<f32> {
        partials(1.5, &self.partials())
    }
}

fn morph(input: &[f32], sidechain: &[f32], settings: Settings) -> Vec<f32> {
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    let latency = engine.latency_with(&settings);
    let mut sound = [input, &vec![0.0; latency]].concat();
    engine.process_with_sidechain(&mut [&mut sound], &[sidechain], &settings);
    sound.split_off(latency)
}

#[track_caller]
fn check(control: Setting, side: Note, want: Note) {
    for mode in MODES {
        let output = morph(&OWN.sound(), &side.sound(), set(&[(control, 100.0), (Setting::Mode, mode)]));
        assert_near(gain_db(middle(&output), middle(&want.sound())), 0.0, 0.5, "A");
        let spectrum = Spectrum::of(middle(&output));
        for (want_hz, want_amplitude) in want.partials().into_iter().take(16) {
            let (hz, amplitude) = spectrum.near(want_hz);
            assert_near(cents(hz, want_hz), 0.0, 3.0, ("F and W", want_hz));
            assert_near(2.0 * db(amplitude / want_amplitude), 0.0, 2.0, ("C", want_hz));
        }
    }
}

#[test]
fn each_control_takes_its_parameter_and_leaves_the_other_three() {
    for side in [OTHER, Note { stiffness: 5e-4, ..OTHER }] {
        check(Setting::MorphAmplitude, side, Note { level: side.level, ..OWN });
        check(Setting::MorphFrequency, side, Note { hz: side.hz, ..OWN });
        check(Setting::MorphColor, side, Note { formant_hz: side.formant_hz, ..OWN });
        check(Setting::MorphWarping, side, Note { stiffness: side.stiffness, ..OWN });
    }
}

#[test]
fn halfway_between_200_and_450_hz_is_300() {
    let output = morph(&OWN.sound(), &Note { hz: 450.0, ..OTHER }.sound(), set(&[(Setting::MorphFrequency, 50.0)]));
    assert_near(cents(Spectrum::of(middle(&output)).peak(100.0, 500.0).0, 300.0), 0.0, 1.0, "F");
}

#[test]
fn a_formant_slides_from_one_vowel_to_the_other() {
    let [own, side] = [OWN, OTHER].map(|note| Note { hz: 100.0, ..note }.sound());
    for (share, want_hz) in [(25.0, 1150.0), (50.0, 1400.0), (75.0, 1650.0)] {
        let spectrum = Spectrum::of(middle(&morph(&own, &side, set(&[(Setting::MorphColor, share)]))));
        let (hz, top) = spectrum.peak(50.0, 4000.0);
        assert_near(hz, want_hz, 101.0, share);
        assert!(top > 4.0 * spectrum.near(3500.0).1, "it stays as high");
    }
}

#[test]
fn what_the_sidechain_cannot_supply_eases_back_to_the_inputs_own() {
    let input = partials(3.0, &OWN.partials());
    let all = [Setting::MorphAmplitude, Setting::MorphFrequency, Setting::MorphColor, Setting::MorphWarping]
        .map(|control| (control, 100.0));
    assert!(error_db(&play(&input, set(&all)), &input) < -100.0);
    let output = morph(&input, &OTHER.sound()[..at(1.0)], set(&all));
    assert!(error_db(&output[at(0.5)..at(1.0)], &input[at(0.5)..at(1.0)]) > 0.0);
    assert!(error_db(&output[at(2.6)..], &input[at(2.6)..]) < -80.0);
    assert!(error_db(&morph(&input, &noise(3.0, 1), set(&[all[1], all[3]])), &input) < -100.0);
}

#[test]
fn a_chord_speaks_with_the_sidechains_color() {
    let input = partials(1.5, &[OWN, Note { hz: 283.0, ..OWN }].map(Note::partials).concat());
    let spectrum = Spectrum::of(middle(&morph(&input, &OTHER.sound(), set(&[(Setting::MorphColor, 100.0)]))));
    assert!(spectrum.near(1800.0).1 > 2.5 * spectrum.near(1000.0).1);
}
