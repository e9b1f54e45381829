//! The plugin's editor in a host's window, while another thread plays.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{panic, thread};

use anyhow::{Context, Result};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_host::prelude::*;

use super::playback::play_blocks;
use super::{Callbacks, Host, Notices};
use crate::Sound;

/// The main thread's side of an instance.
pub struct Gui<'a> {
    instance: &'a mut PluginInstance<Callbacks>,
    extension: PluginGui,
}

impl Host {
    pub fn gui(&mut self) -> Result<Gui<'_>> {
        Ok(Gui { extension: self.extension()?, instance: &mut self.instance })
    }

    /// Plays a sound over and over, at about its own speed at 48 kHz, for as long as `work` takes.
    pub fn while_playing<R>(&mut self, sound: &Sound, work: impl FnOnce(&mut Gui) -> Result<R>) -> Result<R> {
        let (extension, transport, is_over) = (self.extension()?, self.transport, AtomicBool::new(false));
        let processor = self.processor.as_mut().context("the plugin is not active")?;
        thread::scope(|scope| {
            let audio = scope.spawn(|| -> Result<()> {
                while !is_over.load(Ordering::Relaxed) {
                    play_blocks(
                        processor.ensure_processing_started()?,
                        vec![sound.clone()],
                        &[],
                        transport,
                        &[512],
                        &mut Vec::new(),
                    )?;
                    thread::sleep(Duration::from_secs_f64(sound[0].len() as f64 / 48e3));
                }
                Ok(())
            });
            let result = panic::catch_unwind(panic::AssertUnwindSafe(|| {
                work(&mut Gui { instance: &mut self.instance, extension })
            }));
            is_over.store(true, Ordering::Relaxed);
            audio.join().unwrap_or_else(|cause| panic::resume_unwind(cause))?;
            result.unwrap_or_else(|cause| panic::resume_unwind(cause))
        })
    }
}

impl Gui<'_> {
    /// `parent` is a window of this system's own kind, and `scale` its pixels to a point.
    ///
    /// # Safety
    ///
    /// The parent must outlive the editor.
    pub unsafe fn open(&mut self, parent: usize, scale: f64) -> Result<()> {
        let plugin = self.instance.plugin_handle();
        let api_type = GuiApiType::default_for_current_platform().context("this system has no windows")?;
        self.extension.create(&plugin, GuiConfiguration { api_type, is_floating: false })?;
        // A plugin may ask the system instead.
        self.extension.set_scale(&plugin, scale).ok();
        // SAFETY: the caller's promise.
        unsafe { self.extension.set_parent(&plugin, Window::from_generic_ptr(api_type, parent as *mut _))? };
        Ok(self.extension.show(&plugin)?)
    }

    /// In pixels.
    pub fn size(&mut self) -> Option<[u32; 2]> {
        self.extension.get_size(&self.instance.plugin_handle()).map(|size| [size.width, size.height])
    }

    pub fn close(&mut self) {
        self.extension.destroy(&self.instance.plugin_handle());
    }

    /// Gives the plugin the main thread, if it has asked for it.
    pub fn idle(&mut self) {
        if self.instance.access_shared_handler(Notices::take_callback_request) {
            self.instance.call_on_main_thread_callback();
        }
    }
}
