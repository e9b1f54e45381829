//! Each parameter changes the one of A, F, C and W that it names, and leaves the other three.

use sassafras_engine::{Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

const HZ: f64 = 100.0;

/// One broad formant at 1 kHz.
fn vowel(hz: f64) -> f64 {
    0.004 + 0.02 * (-((hz - 1000.0) / 450.0).powi(2)).exp()
}

/// What a sound should be: its level against the input's, and where and how high its partials are.
struct Sas {
    gain_db: f64,
    frequency_hz: f64,
    color: Box<dyn Fn(f64) -> f64>,
    warping: Box<dyn Fn(f64) -> f64>,
}

fn unchanged() -> Sas {
    Sas { gain_db: 0.0, frequency_hz: HZ, color: Box::new(vowel), warping: Box::new(|hz| hz) }
}

fn input() -> Vec<f32> {
    partials(1.0, &(1..=150).map(|rank| (f64::from(rank) * HZ, vowel(f64::from(rank) * HZ))).collect::<Vec<_>>())
}

#[track_caller]
fn check_ranks(settings: Settings, want: Sas, ranks: impl Iterator<Item = u32> + Clone) {
    let input = input();
    for mode in MODES {
        let output = play(&input, settings.with(Setting::Mode, mode));
        assert_near(gain_db(middle(&output), middle(&input)), want.gain_db, 0.1, "A");
        let spectrum = Spectrum::of(middle(&output));
        let mut scale_db = None;
        for rank in ranks.clone() {
            let want_hz = (want.warping)(f64::from(rank) * want.frequency_hz);
            let (hz, amplitude) = spectrum.peak(want_hz - 30.0, want_hz + 30.0);
            assert_near(cents(hz, want_hz), 0.0, 0.5, ("F and W", rank));
            let height_db = 2.0 * db(amplitude / (want.color)(hz));
            assert_near(height_db, *scale_db.get_or_insert(height_db), 0.3, ("C", rank));
        }
    }
}

#[track_caller]
fn check(settings: Settings, want: Sas) {
    check_ranks(settings, want, 1..=20);
}

#[test]
fn gain_and_partials_change_only_the_amplitude() {
    check(set(&[(Setting::Gain, -9.0)]), Sas { gain_db: -9.0, ..unchanged() });
    check(set(&[(Setting::Partials, 5.0)]), Sas { gain_db: 5.0, ..unchanged() });
}

#[test]
fn transposing_keeps_the_formants() {
    for pitch in [-7.0, 0.3, 12.0] {
        check(set(&[(Setting::Pitch, pitch)]), Sas { frequency_hz: HZ * ratio(pitch), ..unchanged() });
    }
}

#[test]
fn formant_slides_only_the_color() {
    for slide in [-4.0, 5.0] {
        check(
            set(&[(Setting::Formant, slide)]),
            Sas { color: Box::new(move |hz| vowel(hz / ratio(slide))), ..unchanged() },
        );
    }
}

#[test]
fn formant_follow_slides_the_color_by_its_share_of_the_interval() {
    let want = Sas { frequency_hz: HZ * ratio(6.0), color: Box::new(|hz| vowel(hz / ratio(3.0))), ..unchanged() };
    check(set(&[(Setting::Pitch, 6.0), (Setting::FormantFollow, 50.0)]), want);
}

#[test]
fn tilt_changes_only_the_color() {
    let color = Box::new(|hz: f64| vowel(hz) * 10_f64.powf(-4.0 / 20.0 * hz.log2()));
    check(set(&[(Setting::Tilt, -4.0)]), Sas { color, ..unchanged() });
}

#[test]
fn each_color_band_changes_only_its_own_octave() {
    use Setting::*;
    for (band, control) in [Color1, Color2, Color3, Color4, Color5, Color6, Color7, Color8].into_iter().enumerate() {
        let is_centre = move |hz: f64| (hz / f64::from(100 << band) - 1.0).abs() < 0.01;
        let color = Box::new(move |hz: f64| vowel(hz) * if is_centre(hz) { 10_f64.powf(-12.0 / 20.0) } else { 1.0 });
        check_ranks(set(&[(control, -12.0)]), Sas { color, ..unchanged() }, (0..8).map(|octave| 1 << octave));
    }
}

#[test]
fn contrast_flattens_or_sharpens_the_formant_and_moves_nothing() {
    let input = input();
    let height_db = |contrast| {
        let output = play(&input, set(&[(Setting::Contrast, contrast)]));
        assert_near(gain_db(middle(&output), middle(&input)), 0.0, 0.1, "A");
        let spectrum = Spectrum::of(middle(&output));
        let [(top_hz, top), (side_hz, side)] = [1000.0, 2000.0].map(|hz| spectrum.near(hz));
        assert_near(cents(top_hz, 1000.0).abs() + cents(side_hz, 2000.0).abs(), 0.0, 0.5, "F and W");
        2.0 * db(top / side)
    };
    let [flat, plain, sharp] = [0.0, 100.0, 200.0].map(height_db);
    assert!(flat < plain - 6.0, "{flat} {plain}");
    assert_near(sharp - plain, plain - flat, 0.3, "as far one way as the other");
}

#[test]
fn odd_even_leaves_one_kind_of_partial_as_it_was() {
    for (balance, kept) in [(-100.0, 1), (100.0, 2)] {
        let settings = set(&[(Setting::OddEven, balance)]);
        check_ranks(settings, unchanged(), (kept..20).step_by(2));
        let spectrum = Spectrum::of(middle(&play(&input(), settings)));
        assert!(spectrum.near(f64::from(9 + kept) * HZ).1 < 1e-2 * spectrum.near(f64::from(8 + kept) * HZ).1);
    }
}

#[test]
fn warp_and_shift_change_only_the_warping() {
    for exponent in [0.93, 1.1] {
        let warping = Box::new(move |hz: f64| HZ * (hz / HZ).powf(f64::from(exponent)));
        check(set(&[(Setting::Warp, exponent)]), Sas { warping, ..unchanged() });
    }
    check(set(&[(Setting::Shift, 37.0)]), Sas { warping: Box::new(|hz| hz + 37.0), ..unchanged() });
}

#[test]
fn inharmonicity_noise_and_transients_leave_a_clean_harmonic_tone_alone() {
    check(set(&[(Setting::Inharmonicity, 400.0), (Setting::Noise, -60.0), (Setting::Transients, 12.0)]), unchanged());
}

#[test]
fn pitch_is_followed_from_30_to_2000_hz() {
    for hz in [30.0, 41.2, 110.0, 440.0, 1250.0, 2000.0] {
        let input = partials(1.2, &string(hz, 0.0)[..8]);
        // Only the bank makes new partials between the old ones, and it needs the right pitch for that.
        let spectrum = Spectrum::of(middle(&play(&input, set(&[(Setting::Pitch, -12.0), (Setting::Source, 1.0)]))));
        let (found_hz, amplitude) = spectrum.peak(5.2 * hz, 5.8 * hz);
        assert_near(cents(found_hz, 5.5 * hz), 0.0, 1.0, hz);
        assert_near(2.0 * db(amplitude / spectrum.near(5.0 * hz).1), 2.0 * db(5.0 / 5.5), 0.5, hz);
    }
}

#[test]
fn a_pure_tone_survives_any_move() {
    let input = partials(1.0, &[(440.0, 0.5)]);
    for (settings, hz) in [(set(&[(Setting::Pitch, 24.0)]), 1760.0), (set(&[(Setting::Shift, 900.0)]), 1340.0)] {
        let (found_hz, amplitude) = Spectrum::of(middle(&play(&input, settings))).peak(20.0, 20_000.0);
        assert_near(cents(found_hz, hz), 0.0, 0.5, hz);
        assert_near(amplitude, 0.5, 0.01, hz);
    }
}
