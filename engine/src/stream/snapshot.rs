//! A look into the stages, for a display or a file.

use crate::body::Modes;
use crate::effects::Effects;
use crate::model::{Layer, MeasuredFrame, MelodyPoint, Player, Sound, Wobble, key_of_hz};
use crate::synthesis::Synthesizer;

/// The engine after its last hop.
pub struct Snapshot<'a> {
    pub(crate) live: &'a MeasuredFrame,
    pub(crate) played: &'a MeasuredFrame,
    pub(crate) effects: &'a Effects,
    pub(crate) synthesizer: &'a Synthesizer,
    pub(crate) body: Option<Modes>,
    pub(crate) overlap_hops: usize,
}

/// One instant as it was measured.
#[derive(Clone, Copy)]
pub struct FrameView<'a> {
    pub(crate) frame: &'a MeasuredFrame,
    /// Whether the vocoder plays its rest.
    pub(crate) has_rest: bool,
    /// Scales the partials of the rest.
    pub(crate) rest_gain: f32,
}

/// A partial as it was measured.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeasuredPartial {
    /// The same in every frame that has this partial.
    pub track: u64,
    pub frequency_hz: f32,
    /// Over both channels.
    pub amplitude: f32,
    /// Of a cosine in the first channel, in radians.
    pub phase: f32,
}

impl<'a> Snapshot<'a> {
    /// The newest instant of the input.
    pub fn live(&self) -> FrameView<'a> {
        self.view(self.live)
    }

    /// The instant at the playhead, before the effects.
    pub fn played(&self) -> FrameView<'a> {
        self.view(self.played)
    }

    /// `F` after the effects, if the foreground is one note.
    pub fn output_note_hz(&self) -> Option<f32> {
        self.played.note_hz().map(|_| {
            let (targets, alone) =
                (self.effects.targets(), self.played.rest.chord.single().filter(|_| !self.played.has_melody()));
            let bend = alone.map_or(0.0, |(index, _)| targets.note_bends[index].semitones);
            targets.note_hz(self.played) * crate::dsp::math::ratio_of_semitones(bend)
        })
    }

    /// The centre of that note before and after the effects, on the keyboard's scale of semitones. A vibrato does not move it.
    pub fn centre_keys(&self) -> Option<[f32; 2]> {
        let centre = self.played.melody().map(|melody| melody.centre).or(self.played.note_hz().map(key_of_hz))?;
        Some([centre, centre + self.effects.targets().centre_shift])
    }

    /// Which of the twelve notes from C are the scale, while Follow Chords has a chord.
    pub fn chord(&self) -> Option<[bool; 12]> {
        self.effects.scale.chord()
    }

    /// The sound's own vibrato and tremolo.
    pub fn wobble(&self) -> Wobble {
        self.effects.targets().wobble
    }

    /// The resonator, while Body is above zero.
    pub fn body(&self) -> Option<Modes> {
        self.body
    }

    /// Visits the frequency and amplitude of each partial that is sounding.
    pub fn visit_output(&self, visit: impl FnMut(f32, f32)) {
        self.synthesizer.visit_partials(self.played, self.effects.targets(), visit);
    }

    /// The same with their layers, and each patch of noise or of an attack too.
    pub fn visit_layers(&self, visit: impl FnMut(Layer, f32, f32)) {
        self.synthesizer.visit_layers(self.played, self.effects.targets(), visit);
    }

    /// The pitch of each harmony voice, while it sings.
    pub fn voices_hz(&self) -> impl Iterator<Item = Option<f32>> + use<> {
        let (targets, has_melody) = (self.effects.targets(), self.played.has_melody());
        let lead_hz = targets.lead.frequency_hz;
        targets
            .voices
            .into_iter()
            .map(move |voice| (has_melody && voice.part.gain > 0.0).then_some(lead_hz * voice.part.ratio))
    }

    /// The amplitude that a partial of the foreground would have at a frequency: `C`, at the level `A`.
    pub fn color_at(&self, hz: f32) -> f32 {
        self.synthesizer.color_at(self.played, self.effects.targets(), hz)
    }

    /// The sidechain's color, while a Morph control listens to one.
    pub fn sidechain_color_at(&self, hz: f32) -> Option<f32> {
        self.effects.morph.color_at(hz)
    }

    fn view(&self, frame: &'a MeasuredFrame) -> FrameView<'a> {
        FrameView { frame, rest_gain: 1.0, has_rest: frame.rest.idle_hops <= self.overlap_hops }
    }
}

impl<'a> FrameView<'a> {
    /// Whether the track has a melody, on the bank or not. It lasts through consonants and pauses.
    pub fn has_melody(self) -> bool {
        self.frame.lead.melody_presence > 0.5
    }

    /// Whether the track has a lead on the bank, which lasts through its consonants and pauses.
    pub fn has_lead(self) -> bool {
        self.frame.player() == Player::Bank
    }

    /// Whether it has a note that Tune and the vibrato controls can act on: the melody, or one that is told apart.
    pub fn has_notes(self) -> bool {
        self.has_melody() || self.frame.rest.chord.notes().next().is_some()
    }

    /// A, F, C and W of the lead while it sounds, and otherwise of the rest.
    pub fn foreground(self) -> &'a Sound {
        self.frame.foreground()
    }

    /// `F` of the melody, or else of a sound that is one note.
    pub fn note_hz(self) -> Option<f32> {
        self.frame.note_hz()
    }

    /// The melody, for finding its notes.
    pub fn melody_point(self) -> MelodyPoint {
        self.frame.melody_point()
    }

    /// The lead's partials. One that no one would hear has no amplitude.
    pub fn lead_partials(self) -> impl Iterator<Item = MeasuredPartial> + 'a {
        let note = (u64::from(self.frame.lead.note) + 1) << 32;
        self.frame.lead.partials().zip(note..).map(|(partial, track)| MeasuredPartial {
            track,
            frequency_hz: partial.frequency_hz,
            amplitude: partial.phasor.power().sqrt(),
            phase: partial.phasor.0[0].arg(),
        })
    }

    /// The rest's partials, as last measured.
    pub fn rest_partials(self) -> impl Iterator<Item = MeasuredPartial> + 'a {
        let spectrum = &self.frame.rest.spectrum;
        spectrum.peaks.iter().filter(move |peak| self.has_rest && peak.is_partial()).map(move |peak| MeasuredPartial {
            track: u64::from(peak.track),
            frequency_hz: peak.frequency_hz,
            amplitude: self.rest_gain * peak.steady_amplitude,
            phase: spectrum.bins[peak.bin].0[0].arg(),
        })
    }

    /// Whether those were measured at this instant. The rest is measured only every few.
    pub fn is_rest_new(self) -> bool {
        self.frame.rest.is_new || self.rest_partials().next().is_none()
    }
}
