//! Rewrites a MIDI file so that a strict reader takes it: without what follows a track's end or the last track, and with a status
//! byte in every event. The standard ends a running status at a meta event, and many programs go on with it.

use crate::audio::chunks::Form;

const END_OF_TRACK: [u8; 2] = [0xff, 0x2f];

/// None for a file that is damaged in another way.
pub fn tidy(bytes: &[u8]) -> Option<Vec<u8>> {
    // An RMID file has a RIFF header first.
    let mut rest = &bytes[bytes.windows(4).take(64).position(|name| name == b"MThd")?..];
    let mut next_chunk = || rest.split_off(..8 + Form::Aiff.field(rest, 4, 4)? as usize);
    let mut file = next_chunk()?.to_vec();
    for _ in 0..Form::Aiff.field(&file, 10, 2)? {
        let track = tidy_track(&std::iter::from_fn(&mut next_chunk).find(|chunk| chunk.starts_with(b"MTrk"))?[8..])?;
        file.extend([b"MTrk", &(track.len() as u32).to_be_bytes()[..], &track].concat());
    }
    // Tracks beyond the header's count would be lost without a word.
    (!rest.starts_with(b"MTrk")).then_some(file)
}

fn tidy_track(mut rest: &[u8]) -> Option<Vec<u8>> {
    let (mut track, mut running) = (Vec::new(), None);
    while !rest.is_empty() {
        track.extend(rest.split_off(..quantity(rest)?.0)?);
        let is_last = rest.starts_with(&END_OF_TRACK);
        let status = if *rest.first()? < 0x80 { running? } else { *rest.split_off_first()? };
        let length = match status {
            0xc0..0xe0 => 1,
            ..0xf0 => 2,
            _ => {
                let kind = usize::from(status == 0xff);
                quantity(rest.get(kind..)?).map(|(width, length)| kind + width + length)?
            }
        };
        running = if status < 0xf0 { Some(status) } else { running };
        track.push(status);
        track.extend(rest.split_off(..length)?);
        if is_last {
            break;
        }
    }
    Some(track)
}

/// The width and the value of a number in groups of seven bits.
fn quantity(bytes: &[u8]) -> Option<(usize, usize)> {
    let width = bytes.iter().take(4).position(|byte| *byte < 0x80)? + 1;
    Some((width, bytes[..width].iter().fold(0, |value, byte| value << 7 | usize::from(byte & 0x7f))))
}
