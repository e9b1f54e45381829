//! The frozen sound, between the audio thread that holds it and the main thread that saves and loads it.
//!
//! A loaded sound is analysed on the main thread, and reaches the engine through a triple buffer. One that the engine has
//! frozen comes back through a [`FrozenMirror`]. The audio thread waits for neither.

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::sync::atomic::{AtomicU32, Ordering};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use parking_lot::Mutex;
use sassafras_engine::{Engine, FrozenMirror, FrozenSound, FrozenSoundError, Mirrored, PreparedFreeze, Settings};
use triple_buffer::{Input, Output, TripleBuffer};

/// The patched framework empties a damaged field whose key starts so, and names it `~` if the key is damaged too.
const KEY: &str = "~frozen";
const DAMAGED_KEY: &str = "~";

/// What a state brings to the engine.
#[derive(Default)]
pub struct Delivery {
    load_count: u32,
    freeze: Option<PreparedFreeze>,
}

#[derive(Default)]
pub struct Frozen {
    mirror: FrozenMirror,
    /// The count of the load that the mirror has seen.
    mirrored_count: AtomicU32,
    /// Never locked by the audio thread.
    loaded: Mutex<Loaded>,
}

#[derive(Default)]
struct Loaded {
    count: u32,
    sound: Option<FrozenSound>,
    /// Why the last state's sound was dropped, until the editor has said so.
    fault: Option<FrozenSoundError>,
    /// While the plugin is active: the engine's sample rate and channels, and the way to it.
    engine: Option<(f32, usize, Input<Delivery>)>,
}

/// The audio thread's end.
pub struct Receiver {
    deliveries: Output<Delivery>,
    /// The number of the engine's own freeze, as last reported.
    freeze_number: Option<u32>,
}

impl Frozen {
    pub fn get(&self) -> Option<FrozenSound> {
        self.sound(&self.loaded.lock())
    }

    /// Replaces the engine's sound, as loading a state does.
    pub fn set(&self, sound: Option<FrozenSound>, settings: &Settings) {
        self.loaded.lock().deliver(sound, settings);
    }

    /// The field of the state, if there is a sound.
    pub fn write(&self) -> Option<(String, String)> {
        self.get().map(|sound| (KEY.to_owned(), BASE64_STANDARD.encode(sound.to_bytes())))
    }

    pub fn read(&self, fields: &BTreeMap<String, String>, settings: &Settings) {
        let decode = |text: &String| FrozenSound::from_bytes(&BASE64_STANDARD.decode(text).unwrap_or_default());
        let sound = fields.get(KEY).or(fields.get(DAMAGED_KEY)).map(decode).transpose();
        let mut loaded = self.loaded.lock();
        loaded.fault = sound.as_ref().err().copied();
        loaded.deliver(sound.unwrap_or_default(), settings);
    }

    /// For a new engine, which gets the sound that the last one held.
    pub fn connect(&self, sample_rate_hz: f32, channels: usize, settings: &Settings) -> Receiver {
        let ((input, output), mut loaded) = (TripleBuffer::default().split(), self.loaded.lock());
        let sound = self.sound(&loaded);
        loaded.engine = Some((sample_rate_hz, channels, input));
        loaded.deliver(sound, settings);
        Receiver { deliveries: output, freeze_number: None }
    }

    pub fn disconnect(&self) {
        self.loaded.lock().engine = None;
    }

    pub fn take_fault(&self) -> Option<FrozenSoundError> {
        self.loaded.lock().fault.take()
    }

    fn sound(&self, loaded: &Loaded) -> Option<FrozenSound> {
        let is_mirrored = self.mirrored_count.load(Ordering::Acquire) == loaded.count;
        match if is_mirrored { self.mirror.read() } else { Mirrored::Restored } {
            Mirrored::Nothing => None,
            Mirrored::Restored => loaded.sound.clone(),
            Mirrored::Sound(sound) => Some(sound),
        }
    }
}

impl Loaded {
    fn deliver(&mut self, sound: Option<FrozenSound>, settings: &Settings) {
        (self.count, self.sound) = (self.count.wrapping_add(1), sound);
        if let Some((rate_hz, channels, input)) = &mut self.engine {
            let (rate_hz, channels) = (*rate_hz, *channels);
            let prepare = |sound: &FrozenSound| {
                catch_unwind(|| PreparedFreeze::new(sound, rate_hz, channels, settings)).ok()?.ok()
            };
            input.write(Delivery { load_count: self.count, freeze: self.sound.as_ref().and_then(prepare) });
        }
    }
}

impl Receiver {
    /// Before a block: gives the engine what a state has brought.
    pub fn receive(&mut self, engine: &mut Engine) {
        if self.deliveries.update() {
            let is_restored =
                self.deliveries.output_buffer_mut().freeze.as_mut().is_some_and(|freeze| engine.restore_frozen(freeze));
            if !is_restored && engine.is_frozen() {
                engine.reset();
            }
        }
    }

    /// After it: shows the main thread what the engine holds, and says whether that is a newly frozen sound.
    pub fn report(&mut self, engine: &Engine, frozen: &Frozen) -> bool {
        frozen.mirror.follow(engine);
        frozen.mirrored_count.store(self.deliveries.output_buffer_mut().load_count, Ordering::Release);
        let number = frozen.mirror.freeze_number();
        std::mem::replace(&mut self.freeze_number, number) != number && number.is_some()
    }
}
