//! Chords, bells, drums and stereo, and the coming and going of a lead.

use sassafras_engine::{Engine, Setting, Settings};

use crate::measure::*;
use crate::sounds::*;

/// Whether there is a lead, each 10 ms.
fn leads(input: &[f32], settings: Settings) -> Vec<bool> {
    let mut engine = Engine::new(RATE as f32, 1).unwrap();
    let has_lead = |block: &[f32]| {
        engine.process(&mut [&mut block.to_vec()], &settings);
        engine.snapshot().live().has_lead()
    };
    input.chunks(at(0.01)).map(has_lead).collect()
}

fn flips(leads: &[bool]) -> usize {
    leads.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

#[test]
fn every_control_of_pitch_color_and_warping_works_on_a_chord() {
    let notes = [(233.0, 0.1), (311.0, 0.1), (392.0, 0.1), (1109.0, 0.1)];
    let input = partials(1.2, &notes);
    for mode in MODES {
        let spectrum = |settings: Settings| Spectrum::of(middle(&play(&input, settings.with(Setting::Mode, mode))));
        let moves: [(Settings, &dyn Fn(f64) -> f64); 3] = [
            (tape(4.0), &|hz| hz * ratio(4.0)),
            (set(&[(Setting::Shift, 21.0)]), &|hz| hz + 21.0),
            (set(&[(Setting::Warp, 1.05)]), &|hz| 233.0 * (hz / 233.0).powf(1.05)),
        ];
        for (settings, moved) in moves {
            let spectrum = spectrum(settings);
            notes
                .iter()
                .for_each(|(hz, _)| assert_near(cents(spectrum.near(moved(*hz)).0, moved(*hz)), 0.0, 2.0, (mode, hz)));
        }
        let balance_db = |settings| {
            let spectrum = spectrum(settings);
            2.0 * db(spectrum.near(1109.0).1 / spectrum.near(233.0).1)
        };
        assert_near(balance_db(set(&[(Setting::Tilt, 3.0)])), 3.0 * (1109.0_f64 / 233.0).log2(), 0.3, "Tilt");
        assert!(balance_db(set(&[(Setting::Color2, -20.0)])) > 12.0);
        assert!(balance_db(set(&[(Setting::Formant, -7.0)])) < -6.0);
    }
}

#[test]
fn contrast_and_odd_even_work_on_a_chord() {
    let input = partials(1.2, &[string(200.0, 0.0), string(283.0, 0.0)].concat());
    let plain = Spectrum::of(middle(&input));
    let odd = Spectrum::of(middle(&play(&input, set(&[(Setting::OddEven, -100.0)]))));
    for hz in [200.0, 283.0] {
        assert!(odd.near(2.0 * hz).1 < 0.03 * plain.near(2.0 * hz).1 && odd.near(3.0 * hz).1 > plain.near(3.0 * hz).1);
    }
    let formant = add(&input, &partials(1.2, &[(1400.0, 0.1), (1415.0, 0.1), (1600.0, 0.1)]));
    let [flat, sharp] = [0.0, 200.0].map(|contrast| {
        let spectrum = Spectrum::of(middle(&play(&formant, set(&[(Setting::Contrast, contrast)]))));
        2.0 * db(spectrum.near(1600.0).1 / spectrum.near(2400.0).1)
    });
    assert!(sharp > flat + 6.0, "{flat} {sharp}");
}

#[test]
fn auto_takes_a_voice_that_stands_out_as_the_lead_and_source_overrides_it() {
    let voice = sung(1.0, 180.0, |time| 60.0 * (35.0 * time).sin(), |_| 1.0);
    let last = |input: &[f32], source| *leads(input, set(&[(Setting::Source, source)])).last().unwrap();
    assert_eq!([last(&voice, 0.0), last(&voice, 2.0)], [true, false]);
    let accompanied = add(&voice, &scaled(&chord(1.0), 0.2));
    assert_eq!([last(&accompanied, 0.0), last(&accompanied, 1.0)], [false, true]);
}

#[test]
fn a_singer_joined_and_left_by_a_guitar_goes_on_without_a_flutter_a_dip_or_a_click() {
    let guitar = partials(5.0, &[string(293.7, 0.0), string(370.0, 0.0)].concat());
    let swell = sound(5.0, |time| 0.3 * ((time - 1.0).min(2.0 - time) / 0.05).clamp(0.0, 1.0));
    let singer = sung(5.0, 164.8, |time| 20.0 * (35.0 * time).sin(), |_| 1.0);
    let input = add(&singer, &guitar.iter().zip(&swell).map(|(a, b)| a * b).collect::<Vec<_>>());
    for mode in MODES {
        let settings = tape(3.0).with(Setting::Mode, mode);
        let leads = leads(&input, settings);
        assert!(
            flips(&leads[30..]) <= 2 && leads[50] && !leads[150],
            "{mode}: {:?}",
            leads.chunk_by(PartialEq::eq).map(|run| (run[0], run.len())).collect::<Vec<_>>()
        );
        let output = play(&input, settings);
        for start in (at(0.3)..at(4.7)).step_by(at(0.02)) {
            let spectrum = Spectrum::of(&output[start..start + at(0.06)]);
            assert_near(2.0 * db(spectrum.near(164.8 * ratio(3.0)).1 / 0.1), 0.0, 1.0, (mode, start));
            assert!(db(spectrum.power(8000.0, 24_000.0) / spectrum.power(0.0, 8000.0)) < -60.0, "{mode} {start}");
        }
    }
}

#[test]
fn the_root_that_a_note_shares_with_its_echo_adds_no_partials() {
    let swell = |time: f64| ((time - 0.8) / 0.005).clamp(0.0, 1.0) * ((1.1 - time) / 0.005).clamp(0.0, 1.0);
    let third = partials(1.5, &string(550.0, 0.0)).into_iter().zip(sound(1.5, swell)).map(|(a, b)| a * b);
    let input = add(&partials(1.5, &string(440.0, 0.0)), &third.collect::<Vec<_>>());
    let spectrum = Spectrum::of(&play(&input, set(&[(Setting::Pitch, 4.0)]))[at(0.83)..at(0.95)]);
    let rank = |rank: f64| spectrum.near(110.0 * rank * ratio(4.0)).1;
    for missing in [3.0, 6.0, 7.0] {
        assert!(2.0 * db(rank(missing) / rank(4.0)) < -30.0, "{missing}: {}", rank(missing) / rank(4.0));
    }
}

#[test]
fn a_pedalled_line_and_a_voice_in_a_hall_do_not_flutter() {
    let mut line = vec![0.0; at(3.0)];
    for (index, hz) in [261.6, 329.6, 293.7, 392.0, 349.2, 440.0].into_iter().enumerate() {
        let note = partials(3.0, &string(hz, 3e-4));
        for (age, (out, sample)) in line[at(0.45 * index as f64)..].iter_mut().zip(note).enumerate() {
            *out += sample * (-1.5 * age as f32 / RATE as f32).exp();
        }
    }
    let dry = sung(3.0, 220.0, |time| 200.0 * (time / 0.5).floor() + 30.0 * (35.0 * time).sin(), |_| 1.0);
    let (mut hall, mut random) = (dry.clone(), fastrand::Rng::with_seed(1));
    for _ in 0..100 {
        let delay = 0.02 + random.f64();
        let gain = (0.12 * (-4.0 * delay).exp()) as f32 * if random.bool() { 1.0 } else { -1.0 };
        hall[at(delay)..].iter_mut().zip(&dry).for_each(|(out, sample)| *out += gain * sample);
    }
    for input in [line, hall] {
        let count = flips(&leads(&input, Settings::default())[20..]);
        assert!(count <= 2, "{count}");
        assert_near(gain_db(&play(&input, set(&[(Setting::Pitch, 4.0)])), &input), 0.0, 1.0, "level");
    }
}

#[test]
fn a_piano_and_a_bell_keep_their_inharmonicity_until_it_is_turned_down() {
    let bell = [(300.0, 1.0), (712.0, 2.0), (1171.0, 4.0), (1622.0, 5.0), (2443.0, 8.0)];
    let piano: Vec<_> =
        string(130.8, 4e-4).iter().zip(1..).map(|(partial, rank)| (partial.0, f64::from(rank))).collect();
    for ranked in [&bell[..], &piano] {
        let input = partials(1.5, &ranked.iter().map(|(hz, rank)| (*hz, 0.1 / rank)).collect::<Vec<_>>());
        for (mode, amount) in [(0.0, 100.0), (0.0, 0.0), (0.0, 200.0), (1.0, 100.0), (1.0, 0.0)] {
            let settings = tape(5.0).with(Setting::Inharmonicity, amount).with(Setting::Mode, mode);
            let spectrum = Spectrum::of(middle(&play(&input, settings)));
            for (hz, rank) in ranked {
                let harmonic_hz = rank * ranked[0].0;
                let want_hz = ratio(5.0) * (harmonic_hz + f64::from(amount) / 100.0 * (hz - harmonic_hz));
                let (found_hz, amplitude) = spectrum.near(want_hz);
                assert_near(cents(found_hz, want_hz), 0.0, 2.0, (mode, amount, hz));
                assert!(amplitude > 0.03 / rank);
            }
        }
    }
}

#[test]
fn attacks_stay_sharp_and_in_time_the_first_like_the_eighth() {
    let times: Vec<f64> = (0..8).map(|hit| 0.1 + 0.2137 * f64::from(hit)).collect();
    let input = hits(2.0, &times);
    for mode in MODES {
        for settings in [tape(-7.0), tape(5.0), set(&[(Setting::Pitch, 12.0)])] {
            let output = play(&input, settings.with(Setting::Mode, mode));
            for time in &times {
                let peak = |sound: &[f32]| sound.iter().fold(0.0, |top, sample| sample.abs().max(top));
                let around = &output[at(time - 0.06)..at(time + 0.06)];
                let start = around.iter().position(|sample| sample.abs() > 0.3 * peak(around)).unwrap();
                assert_near(start as f64 / RATE, 0.06, 0.002, (mode, time));
                let early = db(power(&around[..at(0.057)]) * 0.057 / (power(&around[at(0.057)..]) * 0.063));
                assert!(early < -20.0, "{mode} {time}: {early}");
            }
        }
    }
}

#[test]
fn stereo_keeps_its_sides_and_its_phases() {
    for input in [sung(0.8, 200.0, |_| 0.0, |_| 1.0), chord(0.8), noise(0.8, 1)] {
        let settings = set(&[(Setting::Pitch, 4.0), (Setting::Formant, -2.0)]);
        for gain in [0.0, 0.5, -1.0] {
            let [left, right] = play_stereo(&input, &scaled(&input, gain), settings);
            assert!(gain_db(&add(&right, &scaled(&left, -gain)), &left) < -70.0, "{gain}");
            assert_near(gain_db(middle(&left), middle(&input)), 0.0, 1.5, gain);
        }
    }
}

#[test]
fn two_sides_stay_apart_and_sum_to_mono_as_they_did() {
    let (left, right) = (partials(1.0, &[(220.0, 0.2), (700.0, 0.1)]), partials(1.0, &[(311.0, 0.2), (700.0, -0.05)]));
    let [new_left, new_right] = play_stereo(&left, &right, tape(3.0));
    assert!(Spectrum::of(middle(&new_left)).near(311.0 * ratio(3.0)).1 < 1e-3);
    assert!(Spectrum::of(middle(&new_right)).near(220.0 * ratio(3.0)).1 < 1e-3);
    assert_near(Spectrum::of(middle(&add(&new_left, &new_right))).near(700.0 * ratio(3.0)).1, 0.05, 0.003, "mono");
}

#[test]
fn loudness_holds_at_any_pitch_within_an_octave() {
    let sounds = [
        (partials(0.8, &[(330.0, 0.3)]), 1.0),
        (partials(0.8, &string(147.0, 0.0)), 1.0),
        (chord(0.8), 1.0),
        (noise(0.8, 1), 2.0),
    ];
    for (index, (input, within)) in sounds.iter().enumerate() {
        for pitch in [-12.0, -5.0, -0.5, 2.0, 7.0, 12.0] {
            for (mode, follow) in [(0.0, 0.0), (0.0, 100.0), (1.0, 0.0), (1.0, 100.0)] {
                let output = play(input, tape(pitch).with(Setting::FormantFollow, follow).with(Setting::Mode, mode));
                assert_near(gain_db(middle(&output), middle(input)), 0.0, *within, (index, pitch, mode, follow));
            }
        }
    }
}

#[test]
fn nothing_aliases() {
    for (source, input) in
        [(1.0, partials(0.8, &string(1100.0, 0.0))), (2.0, partials(0.8, &[(1100.0, 0.1), (13_200.0, 0.1)]))]
    {
        let spectrum = Spectrum::of(middle(&play(&input, tape(12.0).with(Setting::Source, source))));
        // The twelfth harmonic would fold from 26.4 to 21.6 kHz.
        assert!(spectrum.peak(21_500.0, 21_700.0).1 < 1e-5 && spectrum.near(2200.0).1 > 0.09);
    }
}

#[test]
fn a_dc_offset_changes_nothing() {
    for input in [sung(2.0, 110.0, |time| 20.0 * (35.0 * time).sin(), |_| 1.0), chord(2.0)] {
        let [plain, offset] = [0.0, 0.3].map(|offset| {
            let output = play(&add(&input, &vec![offset; input.len()]), set(&[(Setting::Pitch, 5.0)]));
            Spectrum::of(&add(&output[at(1.0)..at(1.8)], &vec![-offset; input.len()]))
        });
        for band in 0..10 {
            let (from_hz, to_hz) = (f64::from(band) * 200.0 + 20.0, f64::from(band + 1) * 200.0 + 20.0);
            let [plain, offset] = [&plain, &offset].map(|spectrum| spectrum.power(from_hz, to_hz) + 1e-5);
            assert_near(db(offset / plain), 0.0, 0.2, band);
        }
        assert!(offset.peak(0.0, 20.0).1 < 1e-3);
    }
}
