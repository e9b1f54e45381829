//! What the editor is shown of one instant.

use sassafras_engine::Setting;
use sassafras_engine::body::Modes;
use sassafras_engine::model::{Layer, Wobble, key_of_hz};
use sassafras_engine::{Engine, FrameView, KeyGuess, MeasuredPartial, Settings, Snapshot, TracePoint, Transport};

use super::missing::Missing;

/// The frequencies that are shown.
pub const RANGE_HZ: (f32, f32) = (40.0, 20_000.0);
pub const CURVE_POINTS: usize = 200;
/// Noise is shown in bands of about a quarter of an octave.
pub const NOISE_BANDS: usize = 36;
const MOST_LINES: usize = 512;
const COLUMN_LINES: usize = 10;
/// Fainter partials, under -100 dBFS, are not shown.
const FAINTEST: f32 = 1e-5;

#[derive(Clone, Copy, Default)]
pub struct Line {
    pub hz: f32,
    pub amplitude: f32,
}

/// Lines without an allocation.
#[derive(Clone, Copy)]
pub struct Lines<const MOST: usize> {
    items: [Line; MOST],
    count: usize,
}

impl<const MOST: usize> Default for Lines<MOST> {
    fn default() -> Self {
        Self { items: [Line::default(); MOST], count: 0 }
    }
}

impl<const MOST: usize> Lines<MOST> {
    pub fn iter(&self) -> impl Iterator<Item = &Line> {
        self.items[..self.count].iter()
    }

    fn push(&mut self, hz: f32, amplitude: f32) {
        if self.count < MOST && amplitude > FAINTEST && (RANGE_HZ.0..RANGE_HZ.1).contains(&hz) {
            self.items[self.count] = Line { hz, amplitude };
            self.count += 1;
        }
    }

    /// When full, takes the place of the weakest.
    fn offer(&mut self, hz: f32, amplitude: f32) {
        if self.count < MOST {
            self.push(hz, amplitude);
        } else if let Some(weakest) = self.items.iter_mut().min_by(|a, b| a.amplitude.total_cmp(&b.amplitude))
            && weakest.amplitude < amplitude
        {
            *weakest = Line { hz, amplitude };
        }
    }
}

/// Pitches on the keyboard's scale of semitones.
#[derive(Clone, Copy, Default)]
pub struct Pitches {
    pub sung: Option<f32>,
    pub played: Option<f32>,
    pub voices: [Option<f32>; Setting::VOICES.len()],
}

/// One instant of the displays that scroll.
#[derive(Clone, Copy, Default)]
pub struct Column {
    /// The strongest partials of the input.
    pub lines: Lines<COLUMN_LINES>,
    pub pitches: Pitches,
}

impl Pitches {
    pub fn of(point: TracePoint) -> Self {
        let key = |hz: Option<f32>| hz.map(key_of_hz);
        Self { sung: key(point.sung_hz), played: key(point.played_hz), voices: point.voices_hz.map(key) }
    }
}

impl Column {
    pub fn lines_of(snapshot: &Snapshot) -> Lines<COLUMN_LINES> {
        let mut lines = Lines::default();
        partials(snapshot.live()).for_each(|partial| lines.offer(partial.frequency_hz, partial.amplitude));
        lines
    }
}

#[derive(Clone, Default)]
pub struct Picture {
    pub input: Lines<MOST_LINES>,
    pub lead: Lines<MOST_LINES>,
    pub rest: Lines<MOST_LINES>,
    /// The power of the noise in each band, and of the transients.
    pub bands: Option<[[f32; NOISE_BANDS]; 2]>,
    /// The color as amplitudes, evenly over the logarithmic axis.
    pub color: Option<[f32; CURVE_POINTS]>,
    pub sidechain_color: Option<[f32; CURVE_POINTS]>,
    /// `F` as heard and as played.
    pub note_hz: Option<(f32, f32)>,
    /// The centre of that note as heard and as played, on the keyboard's scale of semitones.
    pub centres: Option<[f32; 2]>,
    /// The notes from C that stand in for the scale.
    pub chord: Option<[bool; 12]>,
    pub body: Option<Modes>,
    pub is_solo: bool,
    pub has_melody: bool,
    pub has_voices: bool,
    pub wobble: Wobble,
    pub peaks: [[f32; 2]; 2],
    pub lag_s: f32,
    pub is_frozen: bool,
    /// Whether the plugin has one output.
    pub is_mono: bool,
    /// The host's, with its sample rate; none until the plugin has played.
    pub transport: Option<(Transport, f32)>,
    /// The key so far, with the editor's attempt that it answers.
    pub key: Option<(u32, KeyGuess)>,
    pub missing: Missing,
    /// In Studio, in Live and with Monitor; none until the plugin has played.
    pub latencies_ms: Option<[f32; 3]>,
}

impl Picture {
    pub fn of(engine: &Engine) -> Self {
        let snapshot = engine.snapshot();
        let mut picture = Self {
            color: Some(curve(|hz| snapshot.color_at(hz))),
            sidechain_color: snapshot
                .sidechain_color_at(RANGE_HZ.0)
                .map(|_| curve(|hz| snapshot.sidechain_color_at(hz).unwrap_or(0.0))),
            note_hz: snapshot.played().note_hz().zip(snapshot.output_note_hz()),
            centres: snapshot.centre_keys(),
            chord: snapshot.chord(),
            body: snapshot.body(),
            is_solo: snapshot.played().has_lead(),
            has_melody: snapshot.played().has_melody(),
            has_voices: snapshot.voices_hz().any(|hz| hz.is_some()),
            wobble: snapshot.wobble(),
            peaks: engine.peaks(),
            lag_s: engine.lag_s(),
            is_frozen: engine.is_frozen(),
            is_mono: engine.channels() == 1,
            transport: Some((engine.transport(), engine.sample_rate_hz())),
            latencies_ms: Some([(Setting::Mode, 0.0), (Setting::Mode, 1.0), (Setting::Monitor, 1.0)].map(
                |(control, value)| {
                    1e3 * engine.latency_with(&Settings::default().with(control, value)) as f32
                        / engine.sample_rate_hz()
                },
            )),
            ..Self::default()
        };
        partials(snapshot.played()).for_each(|partial| picture.input.push(partial.frequency_hz, partial.amplitude));
        let mut bands = [[0.0; NOISE_BANDS]; 2];
        snapshot.visit_layers(|layer, hz, amplitude| match layer {
            Layer::Lead => picture.lead.push(hz, amplitude),
            Layer::Rest => picture.rest.push(hz, amplitude),
            Layer::Noise | Layer::Transients => {
                let band = bands[usize::from(layer == Layer::Transients)]
                    .get_mut((share_of(hz) * NOISE_BANDS as f32) as usize);
                band.into_iter().for_each(|power| *power += amplitude * amplitude);
            }
        });
        Self { bands: Some(bands), ..picture }
    }

    /// Where the host's transport is.
    pub fn song_s(&self) -> Option<f64> {
        self.transport.and_then(|(transport, rate_hz)| Some(transport.position_samples? as f64 / f64::from(rate_hz)))
    }

    /// What still holds once the sound has stopped.
    pub fn without_sound(&self) -> Self {
        let Self { latencies_ms, lag_s, is_frozen, is_mono, transport, missing, .. } = *self;
        Self { latencies_ms, lag_s, is_frozen, is_mono, transport, missing, ..Self::default() }
    }
}

/// The frequency at a share of the logarithmic axis.
pub fn hz_at(share: f32) -> f32 {
    RANGE_HZ.0 * (RANGE_HZ.1 / RANGE_HZ.0).powf(share)
}

pub fn share_of(hz: f32) -> f32 {
    (hz / RANGE_HZ.0).ln() / (RANGE_HZ.1 / RANGE_HZ.0).ln()
}

fn partials(frame: FrameView) -> impl Iterator<Item = MeasuredPartial> {
    frame.lead_partials().chain(frame.rest_partials())
}

fn curve(height: impl Fn(f32) -> f32) -> [f32; CURVE_POINTS] {
    std::array::from_fn(|point| height(hz_at(point as f32 / (CURVE_POINTS - 1) as f32)))
}
