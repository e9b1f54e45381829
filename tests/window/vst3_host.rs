//! A VST3 whose audio runs on a thread of its own, while a test works its editor.

use std::mem;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Result;
pub use sassafras_tools::vst3::Edit;
use sassafras_tools::vst3::{Call, HostContext, Instance};

use crate::screen::Parent;
use crate::{Editor, bundle};

pub struct Vst3 {
    instance: Instance,
    audio: Option<JoinHandle<()>>,
    is_stopped: Arc<AtomicBool>,
}

impl Vst3 {
    /// An instance that is sent a block over and over, at about its own speed.
    pub fn playing(block: Vec<f32>) -> Result<Self> {
        Self::start(block, Instance::load(&bundle("Sassafras.vst3"), HostContext::Named("Sassafras tests"))?)
    }

    /// As [`playing`](Self::playing), in a host that offers its run loop without a window too. Freeze is on.
    pub fn freezing(block: Vec<f32>) -> Result<Self> {
        let instance = Instance::load(&bundle("Sassafras.vst3"), HostContext::RunLoop)?;
        instance.set("Freeze", 1.0);
        Self::start(block, instance)
    }

    fn start(block: Vec<f32>, instance: Instance) -> Result<Self> {
        instance.activate(48_000, block.len())?;
        let is_stopped = Arc::new(AtomicBool::new(false));
        let (flag, processor) = (is_stopped.clone(), instance.processor.clone());
        let audio = thread::spawn(move || {
            while !flag.load(Ordering::Relaxed) {
                Call::default().play(&processor, &mut vec![block.clone(); 2]).unwrap();
                thread::sleep(Duration::from_secs_f64(block.len() as f64 / 48e3));
            }
        });
        Ok(Self { instance, audio: Some(audio), is_stopped })
    }

    /// Sends no more blocks, and does not say so.
    pub fn stop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        self.audio.take().into_iter().for_each(|audio| audio.join().unwrap());
    }

    /// Stops the blocks that it has been sending, and plays a sound from the song's start. The output is late by the latency.
    #[cfg(target_os = "linux")]
    pub fn bounce(&mut self, sound: &[f32]) -> Result<Vec<f32>> {
        self.stop();
        let mut output = Vec::new();
        for block in sound.chunks(512) {
            let (call, mut block) =
                (Call { position_samples: Some(output.len() as i64), ..Call::default() }, vec![block.to_vec(); 2]);
            call.play(&self.processor, &mut block)?;
            output.append(&mut block[0]);
        }
        Ok(output)
    }

    pub fn take_edits(&self) -> Vec<(Edit, bool)> {
        mem::take(&mut self.callbacks.edits.lock().unwrap())
    }

    pub fn dirty_marks(&self) -> Vec<bool> {
        self.callbacks.dirty_marks.lock().unwrap().clone()
    }

    #[cfg(windows)]
    pub fn wanted_size(&self) -> Option<[u32; 2]> {
        *self.callbacks.wanted_size.lock().unwrap()
    }
}

impl Deref for Vst3 {
    type Target = Instance;

    fn deref(&self) -> &Instance {
        &self.instance
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        self.close();
        self.stop();
    }
}

impl Editor for Vst3 {
    fn open(&mut self, parent: &Parent) -> Result<()> {
        // SAFETY: every test closes the editor before it drops the parent.
        unsafe { self.instance.open(parent.handle()) }
    }

    fn close(&mut self) {
        self.instance.close();
    }

    fn idle(&mut self) {
        self.callbacks.idle();
    }
}
