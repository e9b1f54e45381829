//! Sassafras as a VST3 and CLAP effect: the engine inside the host's life cycle.
//!
//! - `parameters`: the engine's parameter table, as the host sees it.
//! - `state`: what a saved project holds.
//! - `frozen`: the frozen sound, on its way into that state and out of it.
//! - `scala`: the scale of a Scala file.
//! - `playback`: a block through the engine, with the host's sidechain, transport and MIDI.
//! - `latency`: when a change of Mode or Monitor may take effect.
//! - `host`: what depends on which program the host is.
//! - `guard`: the dry sound, should the engine panic.
//! - `midi`: the host's note events, as the engine's messages. `midi_out` sends the melody's notes back, or what
//!   `midi_through` passes on.
//! - `registered`: the order of the controllers that set a range of bend, which VST3 loses.
//! - `window`: the editor in the host's window.

mod frozen;
mod guard;
mod host;
mod latency;
mod midi;
mod midi_out;
mod midi_through;
mod parameters;
mod playback;
mod registered;
mod scala;
mod state;
#[cfg(test)]
mod tests;
mod window;

use std::panic::catch_unwind;
use std::sync::Arc;

use nice_plug::prelude::*;
use nice_plug_egui::RepaintNotifier;
use sassafras_editor::{Feed, Outage, Publisher};
use sassafras_engine::{Engine, Mode, Scala};
use sassafras_notes::NoteLink;

use frozen::Receiver;
use guard::Guard;
use host::HostKind;
use latency::LatencyKeeper;
use midi::Translator;
use midi_out::MidiSender;
use parameters::{HostParameters, SettingsReader};
use window::Window;

struct Sassafras {
    parameters: Arc<HostParameters>,
    host: HostKind,
    /// Whether the layout has one input and two outputs.
    is_mono_to_stereo: bool,
    reader: SettingsReader,
    translator: Translator,
    sender: MidiSender,
    /// Present while the plugin is active at a sample rate that the engine takes.
    active: Option<Active>,
    /// The engine of the last activation, and its channels. Some hosts reactivate before every playback or bounce, and
    /// a keyboard does not send its set-up again.
    spare: Option<(Engine, usize)>,
    /// The audio thread's end of `feed`.
    publisher: Publisher,
    feed: Feed,
    /// Has an open window drawn again. It only sets a flag.
    repaint: RepaintNotifier,
}

struct Active {
    engine: Engine,
    channels: usize,
    guard: Guard,
    latency: LatencyKeeper,
    frozen: Receiver,
    scala: triple_buffer::Output<Option<Scala>>,
    notes: NoteLink,
}

impl Default for Sassafras {
    fn default() -> Self {
        let (publisher, feed) = sassafras_editor::feed();
        Self {
            parameters: Arc::default(),
            host: HostKind::default(),
            is_mono_to_stereo: false,
            reader: SettingsReader::default(),
            translator: Translator::default(),
            sender: MidiSender::default(),
            active: None,
            spare: None,
            publisher,
            feed,
            repaint: RepaintNotifier::new(),
        }
    }
}

const MONO: &[NonZeroU32] = &[new_nonzero_u32(1)];
const STEREO: &[NonZeroU32] = &[new_nonzero_u32(2)];

const fn layout(name: &'static str, inputs: u32, outputs: u32, sidechain: &'static [NonZeroU32]) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        aux_input_ports: sidechain,
        names: PortNames { layout: Some(name), aux_inputs: &["Sidechain"], ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Sassafras {
    const NAME: &'static str = "Sassafras";
    const VENDOR: &'static str = "Sassafras";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    // A CLAP host remembers a layout by its index, so new ones go at the end.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo", 2, 2, STEREO),
        layout("Mono", 1, 1, MONO),
        layout("Mono, stereo sidechain", 1, 1, STEREO),
        layout("Stereo, mono sidechain", 2, 2, MONO),
        layout("Mono to stereo", 1, 2, MONO),
        layout("Mono to stereo, stereo sidechain", 1, 2, STEREO),
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    /// The one task says that the project has changed. The patched framework takes `execute_gui` for that: it sets a
    /// flag, and tells the host from the main thread.
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Window> {
        let mark_dirty = Arc::new(move || executor.execute_gui(()));
        Some(Window::new(self.parameters.clone(), self.feed.clone(), self.repaint.clone(), mark_dirty))
    }

    fn filter_state(state: &mut PluginState) {
        state::restore(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = layout.main_output_channels.map_or(0, NonZeroU32::get) as usize;
        self.is_mono_to_stereo = layout.main_input_channels < layout.main_output_channels;
        self.deactivate();
        self.repaint.request_repaint();
        let spare =
            self.spare.take().filter(|(engine, had)| (engine.sample_rate_hz(), *had) == (config.sample_rate, channels));
        let made = spare
            .map_or_else(|| catch_unwind(|| Engine::new(config.sample_rate, channels)), |(engine, _)| Ok(Ok(engine)));
        let mut engine = match made {
            Ok(Ok(engine)) => engine,
            // A refused activation would leave the user with no word of why, and in some hosts with a silent track.
            failure => {
                self.publisher.set_outage(Some(if failure.is_ok() { Outage::SampleRate } else { Outage::Panic }));
                context.set_latency_samples(0);
                return true;
            }
        };
        engine.set_automation_timing(self.host.automation_timing());
        let settings = self.reader.read(&self.parameters);
        context.set_latency_samples(engine.latency_with(settings) as u32);
        let guard = Guard::new(engine.latency_samples(Mode::Studio), config.max_buffer_size as usize);
        let frozen = self.parameters.frozen.connect(config.sample_rate, channels, settings);
        self.active = Some(Active {
            engine,
            channels,
            guard,
            latency: LatencyKeeper::new(settings, self.host),
            frozen,
            scala: self.parameters.scala.connect(),
            notes: self.parameters.notes.connect(),
        });
        self.publisher.set_outage(None);
        true
    }

    fn deactivate(&mut self) {
        if let Some(Active { mut engine, channels, .. }) =
            self.active.take().filter(|active| !active.guard.has_tripped())
        {
            engine.restart();
            self.spare = Some((engine, channels));
        }
        self.parameters.frozen.disconnect();
        self.sender.end();
    }

    fn reset(&mut self) {
        if let Some(Active { engine, guard, .. }) = &mut self.active {
            engine.restart();
            guard.reset();
        }
        self.sender.end();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let (true, [left, right]) = (self.is_mono_to_stereo, buffer.as_slice()) {
            right.copy_from_slice(left);
        }
        let wanted = self.reader.read(&self.parameters);
        let samples = buffer.samples();
        if samples > 0 {
            self.sender.begin_block(wanted, context);
        }
        // Without an engine, the host gets its input back.
        let Some(Active { engine, guard, latency, frozen, scala, notes, .. }) = &mut self.active else {
            self.sender.end_block(samples, 0, context);
            return ProcessStatus::Normal;
        };
        let settings = &latency.allow(wanted, context);
        let latency_samples = engine.latency_with(settings);
        // Mode can arrive with any block, or with a loaded state. The host is told only when the number changes.
        context.set_latency_samples(latency_samples as u32);
        let sidechain = aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        // A block without samples brings MIDI, or asks for the tail: the patched framework sends one while it activates.
        guard.play(buffer, latency_samples, |buffer| {
            frozen.receive(engine);
            if scala.update() {
                engine.set_scala(scala.read().as_ref());
            }
            notes.steer(engine);
            self.publisher.steer(engine);
            playback::play(engine, buffer, sidechain, settings, (&mut self.translator, &mut self.sender), context);
            if frozen.report(engine, &self.parameters.frozen) | notes.report(engine) {
                context.execute_gui(());
                self.repaint.request_repaint();
            }
            self.publisher.publish(engine, samples);
        });
        self.sender.end_block(samples, latency_samples, context);
        self.repaint.request_repaint_with(self.publisher.take_news() | self.reader.take_moved());
        if guard.has_tripped() {
            self.sender.end_melody();
            self.repaint.request_repaint_with(self.feed.outage().is_none());
            self.publisher.set_outage(Some(Outage::Panic));
            return ProcessStatus::Tail(latency_samples as u32);
        }
        match engine.tail_samples(settings).and_then(|samples| u32::try_from(samples).ok()) {
            Some(samples) => ProcessStatus::Tail(samples),
            None => ProcessStatus::KeepAlive,
        }
    }
}

// Saved projects find the plugin by these two ids, so they are permanent.
impl ClapPlugin for Sassafras {
    const CLAP_ID: &'static str = "sassafras.effect";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Changes a sound's amplitude, frequency, color and warping, each on its own");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::PitchShifter, ClapFeature::Stereo, ClapFeature::Mono];

    #[cfg(feature = "patched")]
    fn set_host_name(&mut self, name: &str) {
        self.host = HostKind::of(name);
    }

    #[cfg(feature = "patched")]
    fn host_polls_latency(&self) -> bool {
        self.host.polls_latency()
    }
}

impl Vst3Plugin for Sassafras {
    const VST3_CLASS_ID: [u8; 16] = *b"Sassafras.effect";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];

    #[cfg(feature = "patched")]
    fn set_host_name(&mut self, name: &str) {
        self.host = HostKind::of(name);
    }

    #[cfg(feature = "patched")]
    fn host_restarts_on_any_thread(&self) -> bool {
        self.host.restarts_on_any_thread()
    }
}

nice_export_clap!(Sassafras);
nice_export_vst3!(Sassafras);
