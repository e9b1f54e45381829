//! Sounds to models and back, and files that are not what they should be.

use std::f64::consts::TAU;

use sassafras_models::{BANDS, Model, Noise, Point, analyze, draw, play, point_at, sas, sdif};

const RATE: u32 = 44_100;

fn sound(mut sample: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..3 * RATE / 2).map(|index| sample(f64::from(index) / f64::from(RATE)) as f32).collect()
}

/// Twenty harmonics of 220 Hz, with a vibrato of 30 cents at 5.5 Hz, and so much breath.
fn voice(breath: f64) -> Vec<f32> {
    let (mut phase, mut random) = (0.0, fastrand::Rng::with_seed(1));
    sound(|time| {
        phase += TAU * 220.0 * (0.025 * (TAU * 5.5 * time).sin()).exp2() / f64::from(RATE);
        (1..=20).map(f64::from).map(|rank| 0.2 / rank * (rank * phase).cos()).sum::<f64>()
            + breath * (random.f64() - 0.5)
    })
}

fn power(sound: &[f32]) -> f32 {
    sound[10_000..55_000].iter().map(|sample| sample * sample).sum::<f32>() / 45_000.0
}

fn error_db(got: &[f32], want: &[f32]) -> f32 {
    10.0 * (power(&got.iter().zip(want).map(|(got, want)| got - want).collect::<Vec<_>>()) / power(want)).log10()
}

/// The frequency and amplitude of the loudest partial at a time.
fn loudest(model: &Model, time_s: f64) -> (f32, f32) {
    let points = model.tracks.iter().filter_map(|track| point_at(track, time_s));
    points.map(|point| (point.frequency_hz, point.amplitude)).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

#[test]
fn sdif_gives_back_the_waveform_of_a_voice_or_a_chord() {
    let chord = sound(|time| [233.0, 311.0, 392.0, 1109.0].iter().map(|hz| 0.1 * (TAU * hz * time).sin()).sum());
    for input in [voice(0.0), chord] {
        let model = sdif::read(&sdif::write(&analyze(&input, RATE).unwrap().0)).unwrap();
        let output = play(&model, 1.0, 1.0).unwrap();
        assert_eq!(output.len(), input.len());
        assert!(error_db(&output, &input) < -35.0, "{}", error_db(&output, &input));
    }
}

#[test]
fn sas_is_far_smaller_and_keeps_pitch_level_and_breath() {
    let model = analyze(&voice(0.02), RATE).unwrap().0;
    let bytes = sas::write(&model);
    assert!(40 * bytes.len() < sdif::write(&model).len());
    let kept = sas::read(&bytes).unwrap();
    for time_s in [0.3, 0.77, 1.2] {
        let (hz, amplitude) = loudest(&kept, time_s);
        assert!((1200.0 * (f64::from(hz) / 220.0).log2() - 30.0 * (TAU * 5.5 * time_s).sin()).abs() < 4.0);
        assert!((20.0 * (amplitude / 0.2).log10()).abs() < 0.7);
    }
    let breath_db = 10.0 * (power(&play(&kept, 0.0, 1.0).unwrap()) / (0.02 * 0.02 / 12.0)).log10();
    assert!(breath_db.abs() < 3.0, "{breath_db}");
}

#[test]
fn sas_stores_a_short_weak_track_as_noise_of_its_power_and_keeps_any_other() {
    let track = |frequency_hz: f32, amplitude: f32, length_s: f64| {
        [0.2, 0.2 + length_s].map(|time_s| Point { time_s, frequency_hz, amplitude, ..Point::default() }).to_vec()
    };
    let tracks =
        vec![track(200.0, 0.5, 0.5), track(900.0, 0.2, 0.05), track(3000.0, 0.01, 0.5), track(5000.0, 0.01, 0.075)];
    let mut model = Model { rate_hz: RATE, duration_s: 1.0, tracks, ..Model::default() };
    assert_eq!(sas::read(&sas::write(&model)).unwrap().tracks.len(), 4, "it has no noise to put one in");
    model.noise = Noise { step_s: 0.025, frames: vec![[0.0; BANDS]; 40] };
    let kept = sas::read(&sas::write(&model)).unwrap();
    assert_eq!(kept.tracks.iter().map(|track| (track[1].frequency_hz / 100.0).round() as u32).max(), Some(30));
    let energy = kept.noise.frames.as_flattened().iter().sum::<f32>() * 0.025;
    assert!(kept.tracks.len() == 3 && (10.0 * (energy / (0.01 * 0.01 * 0.075)).log10()).abs() < 3.0, "{energy}");
}

#[test]
fn sdif_follows_a_tremolo_that_the_long_window_smooths() {
    let note = |hz: f64, time: f64| 0.1 * (1.0 + 0.6 * (TAU * 9.0 * time + hz).sin()) * (TAU * hz * time).sin();
    let input = sound(|time| [233.0, 587.0, 941.0, 1409.0].iter().map(|hz| note(*hz, time)).sum());
    let error = error_db(&play(&analyze(&input, RATE).unwrap().0, 1.0, 0.0).unwrap(), &input);
    assert!(error < -27.0, "{error}");
}

#[test]
fn a_sas_file_of_version_1_is_still_read() {
    // One second at 16 kHz: five harmonics of 200 Hz at 0.2 over their rank, and a little noise.
    let model = sas::read(include_bytes!("fixtures/version-1.sas")).unwrap();
    let (hz, amplitude) = loudest(&model, 0.5);
    assert_eq!((model.rate_hz, model.sample_count()), (16_000, 16_000));
    assert!((hz - 200.0).abs() < 0.3 && (amplitude - 0.2).abs() < 0.015);
    assert!(play(&model, 0.0, 1.0).unwrap().iter().any(|sample| sample.abs() > 1e-3));
}

/// A file with one matrix of doubles in each frame, and wrong frame sizes, as Loris writes them.
fn foreign(kind: &[u8; 4], frames: &[(f64, &[f64])]) -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let mut bytes = [&b"SDIF"[..], &words(&[8, 3, 1]), b"XXXX", &words(&[8, 0, 0])].concat();
    for (time_s, row) in frames {
        bytes.extend(
            [&kind[..], &words(&[7]), &time_s.to_be_bytes(), &words(&[1, 1]), kind, &words(&[8, 1, row.len() as u32])]
                .concat(),
        );
        bytes.extend(row.iter().flat_map(|value| value.to_be_bytes()));
    }
    bytes
}

#[test]
fn other_programs_tracks_are_played() {
    let loris = foreign(
        b"RBEP",
        &[
            (0.0, &[7.0, 500.0, 0.3, 0.0, 0.0, 0.0]),
            (0.7, &[8.0, 900.0, 0.0, 0.0, 0.0, 0.0]),
            (1.4, &[7.0, 500.0, 0.3, 1.0, 0.0, 0.1]),
        ],
    );
    let phaseless =
        foreign(b"1TRC", &[(0.0, &[1.0, 500.0, 0.3]), (0.7003, &[1.0, 500.0, 0.3]), (1.5, &[1.0, 500.0, 0.3])]);
    for bytes in [loris, phaseless] {
        let output = play(&sdif::read(&bytes).unwrap(), 1.0, 1.0).unwrap();
        assert!(error_db(&output, &sound(|time| 0.3 * (TAU * 500.0 * time).cos())) < -60.0);
    }
}

#[test]
fn a_cut_off_or_damaged_file_is_refused_or_harmless() {
    let model = analyze(&voice(0.01)[..3000], RATE).unwrap().0;
    let (plain, packed, mut random) = (sdif::write(&model), sas::write(&model), fastrand::Rng::with_seed(1));
    assert!((200..plain.len()).step_by(8).all(|length| sdif::read(&plain[..length]).is_err()));
    assert!((0..packed.len()).all(|length| sas::read(&packed[..length]).is_err()));
    for _ in 0..300 {
        let [plain, packed] = [&plain, &packed].map(|bytes| {
            let (mut bytes, at) = (bytes.clone(), random.usize(..bytes.len().min(400)));
            bytes[at] ^= random.u8(1..);
            bytes
        });
        assert!(sas::read(&packed).is_err());
        if let Ok(model) = sdif::read(&plain) {
            let played = play(&Model { duration_s: model.duration_s.min(0.1), ..model }, 1.0, 1.0);
            assert!(played.unwrap().iter().all(|sample| sample.is_finite()));
        }
    }
    let huge = [&foreign(b"1TRC", &[(0.0, &[])])[..64], &[0xff; 8]].concat();
    assert!(sdif::read(&huge).unwrap_err().to_string().contains("a size in it is wrong"));
}

#[test]
fn the_summary_and_the_picture_describe_the_sound() {
    let input = voice(0.0);
    let (model, survey) = analyze(&input, RATE).unwrap();
    let summary = survey.sum_up(&input, &play(&model, 1.0, 0.0).unwrap());
    let ((low, high), (rate_hz, depth)) = (summary.pitch_range_hz.unwrap(), summary.vibrato.unwrap());
    assert!((low - 216.2).abs() < 0.5 && (high - 223.8).abs() < 0.5);
    assert!((rate_hz - 5.5).abs() < 0.1 && (depth - 30.0).abs() < 2.0 && summary.explained > 0.99);
    assert!(draw("voice", &input, &model, &survey).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn silence_and_no_sound_at_all_make_empty_models() {
    for input in [vec![], vec![0.0; 20_000]] {
        let model = analyze(&input, RATE).unwrap().0;
        for kept in [sdif::read(&sdif::write(&model)), sas::read(&sas::write(&model))] {
            assert_eq!(play(&kept.unwrap(), 1.0, 1.0).unwrap(), input);
        }
    }
}
