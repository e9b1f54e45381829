//! What a VST3 plugin calls in its host, kept for a caller to read.

use std::ffi::c_void;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};

use vst3::Steinberg::Linux::{
    FileDescriptor, IEventHandler, IEventHandlerTrait, IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait,
    TimerInterval,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin,
    Perform(f64),
    End,
}

pub struct Callbacks {
    ui_thread: ThreadId,
    /// Each with whether it came on that thread.
    pub edits: Mutex<Vec<(Edit, bool)>>,
    handler: Mutex<Option<(ComPtr<IEventHandler>, FileDescriptor)>>,
    timer: Mutex<Option<ComPtr<ITimerHandler>>>,
    /// For each call of `setDirty`, whether it came on that thread.
    pub dirty_marks: Mutex<Vec<bool>>,
    /// The same for each change of the latency.
    pub restarts: Mutex<Vec<bool>>,
    /// Whether the run loop refuses to watch a file.
    pub refuses_files: AtomicBool,
    /// The size in pixels that the plugin last asked for.
    pub wanted_size: Mutex<Option<[u32; 2]>>,
}

impl Class for Callbacks {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl Callbacks {
    /// The thread that makes them is the UI thread.
    pub(super) fn new() -> Self {
        let (edits, handler, timer, dirty_marks, restarts, refuses_files, wanted_size) = Default::default();
        Self {
            ui_thread: thread::current().id(),
            edits,
            handler,
            timer,
            dirty_marks,
            restarts,
            refuses_files,
            wanted_size,
        }
    }

    /// One turn of the run loop.
    pub fn idle(&self) {
        let handler = self.handler.lock().unwrap().clone();
        handler.into_iter().for_each(|(handler, file)| unsafe { handler.onFDIsSet(file) });
        let timer = self.timer.lock().unwrap().clone();
        timer.into_iter().for_each(|timer| unsafe { timer.onTimer() });
    }

    fn note(&self, edit: Edit) -> tresult {
        self.edits.lock().unwrap().push((edit, thread::current().id() == self.ui_thread));
        kResultOk
    }
}

impl IComponentHandlerTrait for Callbacks {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.note(Edit::Begin)
    }
    unsafe fn performEdit(&self, _: ParamID, value: ParamValue) -> tresult {
        self.note(Edit::Perform(value))
    }
    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.note(Edit::End)
    }
    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        if flags & RestartFlags_::kLatencyChanged != 0 {
            self.restarts.lock().unwrap().push(thread::current().id() == self.ui_thread);
        }
        kResultOk
    }
}

impl IComponentHandler2Trait for Callbacks {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.dirty_marks.lock().unwrap().push(thread::current().id() == self.ui_thread);
        kResultOk
    }
    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }
    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }
    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Callbacks {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        *self.wanted_size.lock().unwrap() =
            unsafe { size.as_ref() }.map(|size| [size.right as u32, size.bottom as u32]);
        kResultFalse
    }
}

impl IRunLoopTrait for Callbacks {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: FileDescriptor) -> tresult {
        if self.refuses_files.load(Ordering::Relaxed) {
            return kResultFalse;
        }
        *self.handler.lock().unwrap() =
            unsafe { ComRef::from_raw(handler) }.map(|handler| (handler.to_com_ptr(), file));
        kResultOk
    }
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        *self.handler.lock().unwrap() = None;
        kResultOk
    }
    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        *self.timer.lock().unwrap() = unsafe { ComRef::from_raw(timer) }.map(|timer| timer.to_com_ptr());
        kResultOk
    }
    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        *self.timer.lock().unwrap() = None;
        kResultOk
    }
}

/// A host context that has a name, and no run loop.
pub struct Application(pub &'static str);

impl Class for Application {
    type Interfaces = (IHostApplication,);
}

impl IHostApplicationTrait for Application {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        unsafe { &mut *name }.iter_mut().zip(self.0.encode_utf16().chain([0])).for_each(|(to, unit)| *to = unit);
        kResultOk
    }
    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}
