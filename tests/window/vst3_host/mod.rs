//! Enough of a VST3 host to open the editor while audio runs, and to hear its gestures. `project` saves and bounces.
//!
//! SAFETY: every call follows the order of the VST3 documentation, on pointers that the plugin has handed out.

#[cfg(target_os = "linux")]
mod project;

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle, ThreadId};
use std::time::Duration;
use std::{env, mem, ptr};

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Linux::{
    FileDescriptor, IEventHandler, IEventHandlerTrait, IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait,
    TimerInterval,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

use crate::screen::Parent;
use crate::{Editor, bundle};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin,
    Perform(f64),
    End,
}

/// What the plugin calls.
struct Callbacks {
    ui_thread: ThreadId,
    /// Each with whether it came on that thread.
    edits: Mutex<Vec<(Edit, bool)>>,
    handler: Mutex<Option<(ComPtr<IEventHandler>, FileDescriptor)>>,
    timer: Mutex<Option<ComPtr<ITimerHandler>>>,
    /// For each call of `setDirty`, whether it came on that thread.
    dirty_marks: Mutex<Vec<bool>>,
    /// The size in pixels that the plugin last asked for.
    wanted_size: Mutex<Option<[u32; 2]>>,
}

impl Class for Callbacks {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl Callbacks {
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
    unsafe fn restartComponent(&self, _: int32) -> tresult {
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

pub struct Vst3 {
    controller: ComPtr<IEditController>,
    callbacks: ComWrapper<Callbacks>,
    view: Option<ComPtr<IPlugView>>,
    audio: Option<JoinHandle<()>>,
    is_stopped: Arc<AtomicBool>,
}

impl Vst3 {
    /// An instance that is sent a block over and over, at about its own speed.
    pub fn playing(block: Vec<f32>) -> Result<Self> {
        Self::start(block, false)
    }

    /// As [`playing`](Self::playing), in a host that offers its run loop without a window too. Freeze is on.
    pub fn freezing(block: Vec<f32>) -> Result<Self> {
        Self::start(block, true)
    }

    fn start(block: Vec<f32>, is_freezing: bool) -> Result<Self> {
        let component = create()?;
        let (processor, controller): (ComPtr<IAudioProcessor>, ComPtr<IEditController>) =
            component.cast().zip(component.cast()).context("an interface is missing")?;
        let callbacks = ComWrapper::new(Callbacks {
            ui_thread: thread::current().id(),
            wanted_size: Mutex::default(),
            edits: Mutex::default(),
            handler: Mutex::default(),
            timer: Mutex::default(),
            dirty_marks: Mutex::default(),
        });
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: block.len() as i32,
            sampleRate: 48e3,
        };
        unsafe {
            let context = callbacks.as_com_ref::<IRunLoop>().filter(|_| is_freezing);
            component.initialize(context.map_or(ptr::null_mut(), |context| context.as_ptr().cast()));
            controller.setParamNormalized(info_of(&controller, "Freeze").id, f64::from(u8::from(is_freezing)));
            controller.setComponentHandler(callbacks.as_com_ref().context("no handler")?.as_ptr());
            ensure!(
                [processor.setupProcessing(&mut setup), component.setActive(1), processor.setProcessing(1)]
                    == [kResultOk; 3]
            );
        }
        let is_stopped = Arc::new(AtomicBool::new(false));
        let flag = is_stopped.clone();
        let audio = thread::spawn(move || {
            while !flag.load(Ordering::Relaxed) {
                process(&processor, [block.clone(), block.clone()], ptr::null_mut());
                thread::sleep(Duration::from_secs_f64(block.len() as f64 / 48e3));
            }
        });
        Ok(Self { controller, callbacks, view: None, audio: Some(audio), is_stopped })
    }

    /// Sends no more blocks, and does not say so.
    pub fn stop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        self.audio.take().into_iter().for_each(|audio| audio.join().unwrap());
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

    pub fn info_of(&self, name: &str) -> ParameterInfo {
        info_of(&self.controller, name)
    }

    pub fn value_of(&self, name: &str) -> f32 {
        unsafe { self.controller.getParamNormalized(self.info_of(name).id) as f32 }
    }

    #[cfg(target_os = "linux")]
    pub fn set(&self, name: &str, travel: f64) {
        unsafe { self.controller.setParamNormalized(self.info_of(name).id, travel) };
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
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(c"editor".as_ptr())).context("there is no view")?;
            view.setFrame(self.callbacks.as_com_ref().context("no frame")?.as_ptr());
            ensure!(view.attached(parent.handle() as *mut c_void, kind) == kResultOk);
            self.view = Some(view);
        }
        Ok(())
    }

    fn close(&mut self) {
        if let Some(view) = self.view.take() {
            assert_eq!(unsafe { [view.removed(), view.setFrame(ptr::null_mut())] }, [kResultOk; 2]);
        }
    }

    fn idle(&mut self) {
        let handler = self.callbacks.handler.lock().unwrap().clone();
        handler.into_iter().for_each(|(handler, file)| unsafe { handler.onFDIsSet(file) });
        let timer = self.callbacks.timer.lock().unwrap().clone();
        timer.into_iter().for_each(|timer| unsafe { timer.onTimer() });
    }
}

fn info_of(controller: &ComPtr<IEditController>, name: &str) -> ParameterInfo {
    let info = |index: i32| unsafe {
        let mut info: ParameterInfo = mem::zeroed();
        controller.getParameterInfo(index, &mut info);
        info
    };
    let is_named = |info: &ParameterInfo| String::from_utf16_lossy(&info.title).split('\0').next() == Some(name);
    (0..unsafe { controller.getParameterCount() }).map(info).find(is_named).expect(name)
}

fn create() -> Result<ComPtr<IComponent>> {
    let (file, entry) =
        if cfg!(windows) { ("win/Sassafras.vst3", "InitDll") } else { ("linux/Sassafras.so", "ModuleEntry") };
    let path = bundle(&format!("Sassafras.vst3/Contents/{}-{file}", env::consts::ARCH));
    unsafe {
        let library = Box::leak(Box::new(libloading::Library::new(path)?));
        library.get::<extern "C" fn(*mut c_void) -> bool>(entry.as_bytes())?(ptr::null_mut());
        let factory = library.get::<extern "C" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?();
        let factory = ComPtr::from_raw(factory).context("there is no factory")?;
        let (mut class, mut component): (PClassInfo, _) = (mem::zeroed(), ptr::null_mut());
        factory.getClassInfo(0, &mut class);
        factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut component);
        ComPtr::from_raw(component.cast()).context("there is no component")
    }
}

fn process(
    processor: &ComPtr<IAudioProcessor>,
    mut block: [Vec<f32>; 2],
    context: *mut ProcessContext,
) -> [Vec<f32>; 2] {
    let (length, mut channels) = (block[0].len() as i32, block.each_mut().map(|channel| channel.as_mut_ptr()));
    let mut bus = AudioBusBuffers {
        numChannels: 2,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
    };
    let bus = &raw mut bus;
    unsafe {
        let mut data =
            ProcessData { numSamples: length, numInputs: 1, numOutputs: 1, inputs: bus, outputs: bus, ..mem::zeroed() };
        data.processContext = context;
        assert_eq!(processor.process(&mut data), kResultOk);
    }
    block
}
