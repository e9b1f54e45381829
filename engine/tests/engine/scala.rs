//! The reader of Scala files.

use sassafras_engine::{Scala, Setting, Settings};

fn notes(bytes: &[u8]) -> Vec<usize> {
    let notes = Settings::default().with(Setting::Key, 0.0).scale_notes(Some(&Scala::parse(bytes).unwrap()));
    (0..12).filter(|note| notes[*note]).collect()
}

const FILE: &str =
    "! triad.scl\n!\nTrès juste\n 4 ! notes\n!\n 386.3 cents\n\t3 / 2 G\n! between\n-100.\n2\nwhatever follows\n";

#[test]
fn comments_cents_ratios_and_text_after_a_value_are_read_in_any_encoding() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = FILE.replace('\n', ending);
        let latin: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
        let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), &latin, &wide] {
            let scala = Scala::parse(bytes).unwrap();
            assert_eq!((scala.description(), notes(bytes)), ("Très juste", vec![0, 4, 7, 11]));
            assert_eq!(Scala::parse(scala.text().as_bytes()).unwrap(), scala);
        }
    }
    assert_eq!(notes(b"!no description\n\n1\n2/1"), [0]);
    assert_eq!(notes(b"No pitches\n0"), [0]);
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let pitches = ["-3/2", "3/0", "0", "3//2", "1.5/2", "701,955", "fifth", "0.0"];
    let bad_pitches = pitches.iter().map(|pitch| (format!("!\nName\n1\n{pitch}\n"), 4));
    let others =
        [("", 1), ("Name\n", 2), ("Name\nseven\n", 2), ("Name\n-1\n", 2), ("Name\n1025\n", 2), ("Name\n2\n3/2\n", 4)];
    for (text, line) in bad_pitches.chain(others.map(|(text, line)| (text.to_owned(), line))) {
        let error = Scala::parse(text.as_bytes()).expect_err(&text).to_string();
        assert!(error.starts_with(&format!("line {line}: ")), "{text:?}: {error}");
    }
}

#[test]
fn the_largest_scale_is_taken_and_a_larger_file_is_not() {
    let pitches: String = (1..=1024).map(|degree| format!("{degree}.0 {}\n", "x".repeat(100))).collect();
    let scala = Scala::parse(format!("Fine\n1024\n{pitches}").as_bytes()).unwrap();
    assert_eq!(Scala::parse(scala.text().as_bytes()).unwrap().degree_count(), 1024);
    let error = Scala::parse(format!("Long\n0\n{}", "!".repeat(1 << 20)).as_bytes()).unwrap_err();
    assert!(error.to_string().contains("1 MB"));
}
