//! What the plugin tells the host, kept in order for a caller to read.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::timer::{HostTimer, HostTimerImpl, TimerId};
use clack_host::prelude::*;

/// This host gives a plugin one timer.
const TIMER: TimerId = TimerId(1);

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
        builder.register::<HostLatency>().register::<HostGui>().register::<HostState>().register::<HostTimer>();
    }
}

#[derive(Default)]
pub struct Notices {
    list: Mutex<Vec<Notice>>,
    wants_callback: AtomicBool,
    /// The thread of each call of `mark_dirty`.
    dirty_marks: Mutex<Vec<ThreadId>>,
    has_timer: AtomicBool,
}

impl Notices {
    pub fn take(&self) -> Vec<Notice> {
        mem::take(&mut self.list.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Whether the plugin has work waiting for the main thread.
    pub fn take_callback_request(&self) -> bool {
        self.wants_callback.swap(false, Ordering::SeqCst)
    }

    pub fn take_dirty_marks(&self) -> Vec<ThreadId> {
        mem::take(&mut self.dirty_marks.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The plugin's timer, if it has registered one.
    pub fn timer(&self) -> Option<TimerId> {
        self.has_timer.load(Ordering::SeqCst).then_some(TIMER)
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

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.0.dirty_marks.lock().unwrap_or_else(PoisonError::into_inner).push(thread::current().id());
    }
}

impl HostTimerImpl for MainThread<'_> {
    fn register_timer(&self, _period_ms: u32) -> Result<TimerId, HostError> {
        let is_free = !self.0.has_timer.swap(true, Ordering::SeqCst);
        is_free.then_some(TIMER).ok_or(HostError::Message("the one timer is taken"))
    }

    fn unregister_timer(&self, _timer: TimerId) -> Result<(), HostError> {
        self.0.has_timer.store(false, Ordering::SeqCst);
        Ok(())
    }
}
