//! What the plugin tells the host, kept in order for a caller to read.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_host::prelude::*;

/// One message from the plugin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// It wants to be deactivated and activated again.
    RestartRequested,
    /// Its latency is to be read again. CLAP allows this only during activation.
    LatencyChanged,
}

/// Names the host's handlers for `clack-host`.
pub struct Callbacks;

impl HostHandlers for Callbacks {
    type Shared<'a> = Notices;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _notices: &Notices) {
        builder.register::<HostLatency>().register::<HostGui>();
    }
}

#[derive(Default)]
pub struct Notices {
    list: Mutex<Vec<Notice>>,
    wants_callback: AtomicBool,
}

impl Notices {
    pub fn take(&self) -> Vec<Notice> {
        mem::take(&mut self.list.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Whether the plugin has work waiting for the main thread.
    pub fn take_callback_request(&self) -> bool {
        self.wants_callback.swap(false, Ordering::SeqCst)
    }

    fn add(&self, notice: Notice) {
        self.list.lock().unwrap_or_else(PoisonError::into_inner).push(notice);
    }
}

impl SharedHandler<'_> for Notices {
    fn request_restart(&self) {
        self.add(Notice::RestartRequested);
    }

    // This host never lets a plugin sleep, so there is nothing to wake.
    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Ordering::SeqCst);
    }
}

// The window keeps whatever size it takes, within a parent that is large enough.
impl HostGuiImpl for Notices {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _size: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Err(HostError::Message("only the host shows the window"))
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Err(HostError::Message("only the host hides the window"))
    }

    fn closed(&self, _was_destroyed: bool) {}
}

pub struct MainThread<'a>(pub &'a Notices);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.0.add(Notice::LatencyChanged);
    }
}
