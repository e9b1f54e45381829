//! What a container says about its sound: where it starts and ends, and what its channels are.

use std::f64::consts::TAU;

use super::metadata::{body_of, chunk, has, words};
use super::{Folder, fixture, level_at};

/// The warnings, the file and the samples that some bytes render to.
fn render(bytes: &[u8]) -> (String, Vec<u8>, Vec<f32>) {
    let folder = Folder::new();
    folder.put("in", bytes);
    (folder.warnings(&["render", "in", "out.wav"]), folder.bytes("out.wav"), folder.read("out.wav").1)
}

fn mask_of(wav: &[u8]) -> u32 {
    u32::from_le_bytes(body_of(wav, b"fmt ")[20..24].try_into().unwrap())
}

#[test]
fn every_channel_of_vorbis_and_opus_has_its_own_sound_and_no_others() {
    for (name, rate, channels, mask) in [
        ("each-3.0.ogg", 44_100.0, 3, 0x7),
        ("each-quad.ogg", 44_100.0, 4, 0x33),
        ("each-5.1.ogg", 44_100.0, 6, 0x3f),
        ("each-7.1.ogg", 44_100.0, 8, 0x63f),
        ("each-5.1.opus", 48_000.0, 6, 0x3f),
    ] {
        let (warnings, file, samples) = render(&fixture(name));
        assert_eq!((warnings.as_str(), mask_of(&file)), ("", mask), "{name}");
        assert_eq!(samples.len(), (0.25 * rate) as usize * channels, "{name}");
        for channel in 0..channels {
            let hz = if channels > 4 && channel == 3 { 130.0 } else { 300.0 + 170.0 * channel as f64 };
            let error =
                |at: usize| f64::from(samples[at * channels + channel]) - 0.2 * (TAU * hz * at as f64 / rate).sin();
            let rms = ((2000..9000).map(|at| error(at).powi(2)).sum::<f64>() / 7000.0).sqrt();
            // The encoder gives the LFE few bits.
            assert!(rms < if hz < 300.0 { 0.05 } else { 0.02 }, "{name}: channel {channel} is off by {rms}");
        }
    }
}

/// Checks that a sound is the fixtures' tone, from this sample of it to its end.
fn assert_tone_from(first: usize, sound: &[f32], name: &str) {
    assert_eq!(sound.len(), 8000 - first, "{name}");
    let exact = |at: usize| 0.5 * (TAU * 440.0 * (first + at) as f64 / 16_000.0).sin() as f32;
    let worst = (1500..sound.len() - 1500).map(|at| (sound[at] - exact(at)).abs()).fold(0.0, f32::max);
    assert!(worst < 0.06, "{name} is off by {worst}");
}

#[test]
fn the_last_channels_of_alac_are_where_its_mask_says() {
    // By ffmpeg's numbers. WAV has the back centre, or the inner front pair, before the side speakers.
    for (name, mask, order) in
        [("each-6.1.m4a", 0x70f, &[0, 1, 2, 3, 6, 4, 5][..]), ("each-7.1.m4a", 0x6cf, &[0, 1, 2, 3, 6, 7, 4, 5])]
    {
        let (_, file, samples) = render(&fixture(name));
        assert_eq!(mask_of(&file), mask, "{name}");
        for (channel, source) in order.iter().enumerate().skip(4) {
            let sound: Vec<f32> = samples.iter().skip(channel).step_by(order.len()).copied().collect();
            assert!(level_at(&sound, (300.0 + 170.0 * f64::from(*source)) / 8000.0) > 0.19, "{name}: {channel}");
        }
    }
}

#[test]
fn aac_is_in_time_in_a_video_with_chapters_and_after_a_trim() {
    for (name, first) in [("video.mp4", 0), ("chapters.m4a", 0), ("trimmed.m4a", 3200)] {
        assert_tone_from(first, &render(&fixture(name)).2, name);
    }
}

#[test]
fn apples_tag_gives_the_delay_and_the_length() {
    let boxed = |name: &[u8], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes(), name, body].concat();
    let tag = [
        boxed(b"mean", b"\0\0\0\0com.apple.iTunes"),
        boxed(b"name", b"\0\0\0\0iTunSMPB"),
        boxed(b"data", b"\0\0\0\x01\0\0\0\0 00000000 00000840 000000C0 0000000000001B00"),
    ];
    let tag = boxed(b"----", &tag.concat());
    // The list of tags is the last box of the file, and of all that hold it.
    let mut file = fixture("no-edits.m4a");
    for name in [b"moov", b"udta", b"meta", b"ilst"] {
        let at = file.windows(4).rposition(|near| near == name).unwrap() - 4;
        let size = (file.len() - at + tag.len()) as u32;
        file[at..at + 4].copy_from_slice(&size.to_be_bytes());
    }
    assert_tone_from(2112 - 1024, &render(&[file, tag].concat()).2, "iTunSMPB");
}

#[test]
fn chapters_become_markers() {
    let (warnings, file, _) = render(&fixture("chapters.m4a"));
    assert_eq!(warnings, "");
    let cues = body_of(&file, b"cue ");
    assert_eq!([&cues[..4], &cues[24..28], &cues[48..]].concat(), words(&[2, 0, 4000]));
    assert!(has(&file, "Verse") && has(&file, "Refrão"));
}

#[test]
fn webm_of_unknown_length_is_read_to_its_end() {
    let (warnings, _, sound) = render(&fixture("live.webm"));
    assert!(!warnings.contains("cut short"), "{warnings}");
    assert!((24_000..24_960).contains(&sound.len()), "{} samples", sound.len());
    let exact = |at: usize| 0.5 * (TAU * 440.0 * at as f64 / 48_000.0).sin() as f32;
    assert!((4000..22_000).all(|at| (sound[at] - exact(at)).abs() < 0.08));
    assert!(level_at(&sound[19_200..24_000], 440.0 / 48_000.0) > 0.45);
}

fn big(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn caf_chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u64).to_be_bytes()[..], body].concat()
}

/// A hundred frames of 16 bits at 8 kHz, in which channel n holds n / 128. The sound's size is -1, as a recorder leaves it.
fn caf(channels: u32, chunks: &[u8]) -> Vec<u8> {
    let description = [&8000_f64.to_be_bytes()[..], b"lpcm", &big(&[0, 2 * channels, 1, channels, 16])].concat();
    let frame: Vec<u8> = (0..channels as u8).flat_map(|channel| [channel, 0]).collect();
    let head = [&b"caff\0\x01\0\0"[..], &caf_chunk(b"desc", &description), chunks].concat();
    [&head[..], b"data", &[0xff; 8], &[0; 4], &frame.repeat(100)].concat()
}

#[test]
fn a_cafs_speakers_are_its_own_or_none() {
    let named = |layout: u32, channels: u32| caf_chunk(b"chan", &big(&[layout << 16 | channels, 0, 0]));
    for (channels, layout, mask, is_lost) in [
        (4, named(108, 4), 0x33, false),
        (4, named(115, 4), 0x107, false),
        (5, named(117, 5), 0x37, false),
        (8, caf_chunk(b"chan", &big(&[1 << 16, 0x63f, 0])), 0x63f, false),
        (4, Vec::new(), 0, false),
        // Centre first, which no mask can say.
        (5, named(120, 5), 0, true),
    ] {
        let (warnings, file, samples) = render(&caf(channels, &layout));
        assert_eq!((mask_of(&file), !warnings.is_empty()), (mask, is_lost), "{layout:?}: {warnings}");
        assert_eq!(samples, (0..channels).map(|channel| channel as f32 / 128.0).collect::<Vec<_>>().repeat(100));
    }
}

#[test]
fn a_cafs_markers_keep_their_places_and_names() {
    let marker = [&big(&[0, 1, 0])[..], &60_f64.to_be_bytes(), &big(&[7, 0, 0, 0])].concat();
    let names = [&big(&[1, 7, 0, 0])[..], b"Bridge\0"].concat();
    let (warnings, file, _) = render(&caf(1, &[caf_chunk(b"mark", &marker), caf_chunk(b"strg", &names)].concat()));
    assert_eq!((warnings.as_str(), &body_of(&file, b"cue ")[24..]), ("", &words(&[60])[..]));
    assert!(has(&file, "Bridge"));
}

#[test]
fn b_format_stays_b_format_or_gets_a_warning() {
    let id = b"\x01\0\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
    let format = [&words(&[0x4_fffe, 8000, 64_000, 0x10_0008, 0x10_0016, 0])[..], id].concat();
    let folder = Folder::new();
    let chunks = [&b"WAVE"[..], &chunk(b"fmt ", &format), &chunk(b"data", &[1; 800])].concat();
    folder.put("in.wav", chunk(b"RIFF", &chunks));
    for (input, output) in [("in.wav", "a.aiff"), ("a.aiff", "out.wav")] {
        assert_eq!(folder.warnings(&["render", input, output]), "");
    }
    assert_eq!(body_of(&folder.bytes("out.wav"), b"fmt "), format);
    assert!(folder.warnings(&["render", "in.wav", "out.flac"]).contains("B-format"));
}
