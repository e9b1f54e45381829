//! Preset files, clean and typed by hand.

use std::fs;

use sassafras_engine::{DECLARATIONS, Mode, Setting, Settings};
use sassafras_presets::{Preset, PresetError};
use tempfile::TempDir;

const CLEAN: &str = "description = \"Voix, très #1\"\npitch = -7.5\nnoise = -inf\nodd_even = 50\nfreeze = \"On\"\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Preset, PresetError> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("Mine.toml");
    fs::write(&path, bytes).unwrap();
    Preset::read_file(&path)
}

#[test]
fn a_file_gives_its_values_and_defaults_for_the_rest() {
    let preset = read(CLEAN).unwrap();
    let expected = Settings::default()
        .with(Setting::Pitch, -7.5)
        .with(Setting::Noise, f32::NEG_INFINITY)
        .with(Setting::OddEven, 50.0)
        .with(Setting::Freeze, 1.0);
    assert_eq!((preset.name.as_str(), preset.description.as_str()), ("Mine", "Voix, très #1"));
    assert_eq!(preset.settings, expected);
}

#[test]
fn any_encoding_and_line_end_loads_alike() {
    for mark in ["", "\u{feff}"] {
        for end in ["\n", "\r\n", "\r"] {
            let text = mark.to_owned() + &CLEAN.replace('\n', end);
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
            for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                assert_eq!(read(bytes).unwrap(), read(CLEAN).unwrap(), "{text:?}");
            }
        }
    }
}

#[test]
fn hand_typed_lines_load_like_clean_ones() {
    for (clean, typed) in [
        ("pitch = -7.5", "PITCH=-7.5ST"),
        ("pitch = -7.5", "\tPitch : −7,5\u{a0}st  # a fifth = 7"),
        ("pitch = -7.5", "\"pitch\" = '-7.5 st' # it's low"),
        ("pitch = -7.5", "```toml\npitch = -7.5\n```"),
        ("-inf", "-INF dB"),
        ("odd_even = 50", "# Hollow\n\nOdd Even = “50 %”"),
        ("\"On\"", "on"),
        ("\"On\"", "true"),
        ("\"Voix, très #1\"", "\"\"\"\nVoix,\n  très #1\"\"\""),
    ] {
        assert!(CLEAN.contains(clean));
        assert_eq!(read(CLEAN.replace(clean, typed)).unwrap(), read(CLEAN).unwrap(), "{typed}");
    }
}

#[test]
fn a_mistake_gets_one_line_with_the_file_the_line_and_the_right_word() {
    let cases: [(&[u8], &str); 12] = [
        (b"pich = 7", "the nearest is \"pitch\""),
        (b"descripton = x", "the nearest is \"description\""),
        (b"retrigger = baar", "the nearest is \"Bar\""),
        (b"pitch = 40", "-36 to 36 st"),
        (b"pitch = 7 Hz", "-36 to 36 st"),
        (b"pitch = nan", "-36 to 36 st"),
        (b"pitch 7", "id = value"),
        (b"pitch = \"7", "quote"),
        (b"Gain = 2", "already set on line 1"),
        (b"bypass = On", "bypass"),
        (b"version = one", "it takes 1"),
        (b"description = tr\xE8s", "UTF-8"),
    ];
    for (line, words) in cases {
        let message = read([&b"gain = 1\r\n\r\n"[..], line].concat()).unwrap_err().to_string();
        assert!(message.contains("Mine.toml\", line 3: ") && message.contains(words), "{message}");
        assert_eq!(message.lines().count(), 1);
    }
    assert!(read("").unwrap_err().to_string().contains("empty"));
}

#[test]
fn a_newer_version_is_named_before_what_it_adds() {
    assert!(read("[future]\nglow = 1\nversion = 2").unwrap_err().to_string().contains("update Sassafras"));
}

#[test]
fn text_is_strict_toml_and_reads_back_exactly() {
    let mut preset = Preset::parse("mode = Studio\nmonitor = Off").unwrap();
    preset.description = r#"It's "odd" \ # = é"#.to_owned();
    for step in 0..=997_u16 {
        for parameter in DECLARATIONS.iter().filter(|parameter| parameter.setting != Setting::Bypass) {
            preset.settings.set(parameter.setting, parameter.denormalize(f32::from(step) / 997.0));
        }
        assert!(step > 0 || preset.settings.get(Setting::Noise) == f32::NEG_INFINITY);
        let text = preset.to_text();
        assert!(text.parse::<toml::Table>().is_ok(), "{text}");
        assert_eq!(Preset::parse(&text).unwrap(), preset);
    }
}

#[test]
fn applying_keeps_bypass_and_an_unnamed_mode_or_monitor() {
    let kept = Settings::default().with(Setting::Mode, 1.0).with(Setting::Monitor, 1.0).with(Setting::Bypass, 1.0);
    let current = kept.with(Setting::Gain, 5.0);
    assert_eq!(Preset::parse("pitch = 2").unwrap().apply_to(&current), kept.with(Setting::Pitch, 2.0));
    assert_eq!(Preset::parse("mode = studio").unwrap().apply_to(&current), kept.with(Setting::Mode, 0.0));
    assert_eq!(Preset::parse("monitor = off").unwrap().apply_to(&current), kept.with(Setting::Monitor, 0.0));
    assert_eq!(Preset::parse("mode = live").unwrap().apply_to(&Settings::default()).mode(), Mode::Live);
}

#[test]
fn a_scala_text_is_kept_whatever_it_holds() {
    let mut preset = Preset::default();
    let text = "!\n\n2\n! \"\"\" ''' \\ # = \u{1} é\n3/2 a fifth\n2/1";
    preset.scala = Some(sassafras_engine::Scala::parse(text.as_bytes()).unwrap());
    assert_eq!(Preset::parse(&preset.to_text()), Ok(preset));
    let error = Preset::parse("pitch = 1\nscala = '''\nBad\n1\nx\n'''").unwrap_err().to_string();
    assert!(error.starts_with("line 2: in the Scala text, line 3: "), "{error}");
}
