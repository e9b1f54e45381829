//! The song's position, in 4/4 at 120 beats a minute.

use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::utils::{BeatTime, SecondsTime};

use super::Host;

const TEMPO_BPM: f64 = 120.0;
const BEATS_PER_BAR: u16 = 4;

#[derive(Clone, Copy, Default)]
pub(super) struct Transport {
    sample_rate_hz: u32,
    /// None until it is started.
    position_samples: Option<usize>,
    is_stopped: bool,
    /// The length of a short first bar.
    pickup_beats: f64,
}

impl Transport {
    pub fn new(sample_rate_hz: u32) -> Self {
        Self { sample_rate_hz, position_samples: None, is_stopped: false, pickup_beats: 0.0 }
    }

    /// The same transport, so many samples on.
    pub fn after(self, samples: usize) -> Self {
        let samples = if self.is_stopped { 0 } else { samples };
        Self { position_samples: self.position_samples.map(|position| position + samples), ..self }
    }

    pub fn event(self) -> Option<TransportEvent> {
        let seconds = self.position_samples? as f64 / f64::from(self.sample_rate_hz);
        let beats = seconds * TEMPO_BPM / 60.0;
        let bar = ((beats - self.pickup_beats) / f64::from(BEATS_PER_BAR)).floor();
        Some(TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: if self.is_stopped { TransportFlags::empty() } else { TransportFlags::IS_PLAYING }
                | TransportFlags::HAS_TEMPO
                | TransportFlags::HAS_BEATS_TIMELINE
                | TransportFlags::HAS_SECONDS_TIMELINE
                | TransportFlags::HAS_TIME_SIGNATURE,
            song_pos_beats: BeatTime::from_float(beats),
            song_pos_seconds: SecondsTime::from_float(seconds),
            tempo: TEMPO_BPM,
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_int(0),
            loop_end_beats: BeatTime::from_int(0),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_float((self.pickup_beats + bar * f64::from(BEATS_PER_BAR)).max(0.0)),
            bar_number: bar as i32 + i32::from(self.pickup_beats > 0.0),
            time_signature_numerator: BEATS_PER_BAR,
            time_signature_denominator: 4,
        })
    }
}

impl Host {
    /// Lets the song play on from a position. From activation until then, the plugin is told of no transport.
    pub fn locate(&mut self, position_samples: usize) {
        (self.transport.position_samples, self.transport.is_stopped) = (Some(position_samples), false);
    }

    /// Stops the song where it is. Blocks go on.
    pub fn stop(&mut self) {
        self.transport.is_stopped = true;
    }

    /// Starts the song with a bar of so many beats.
    pub fn set_pickup(&mut self, beats: f64) {
        self.transport.pickup_beats = beats;
    }
}
