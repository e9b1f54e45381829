//! A VST3 host. It leaves the order of its calls to the test, so that one can also make those of a careless DAW.
//!
//! - here: loading, buses, activation, parameters and the view.
//! - `callbacks`: what the plugin tells the host.
//! - `process`: one call of `process`, with its automation and MIDI.
//! - `state`: saving and loading.
//!
//! SAFETY: every call is on a pointer that the plugin has handed out, with arguments that outlive it.

mod callbacks;
mod process;
mod state;

use std::ffi::c_void;
use std::path::Path;
use std::{env, mem, ptr};

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use callbacks::Application;
pub use callbacks::{Callbacks, Edit};
pub use process::{Bus, Call};

/// What the host gives the plugin as it starts it.
#[derive(Clone, Copy)]
pub enum HostContext {
    /// A way to the UI thread, also while no window is open.
    RunLoop,
    /// Its name alone.
    Named(&'static str),
}

pub struct Instance {
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub callbacks: ComWrapper<Callbacks>,
    view: Option<ComPtr<IPlugView>>,
}

impl Instance {
    pub fn load(bundle: &Path, context: HostContext) -> Result<Self> {
        let (component, callbacks) = (create(bundle)?, ComWrapper::new(Callbacks::new()));
        let (processor, controller): (_, ComPtr<IEditController>) =
            component.cast().zip(component.cast()).context("an interface is missing")?;
        let context: Option<ComPtr<FUnknown>> = match context {
            HostContext::RunLoop => callbacks.to_com_ptr::<IRunLoop>().map(ComPtr::upcast),
            HostContext::Named(name) => ComWrapper::new(Application(name)).to_com_ptr(),
        };
        unsafe {
            ensure!(component.initialize(context.context("no context")?.as_ptr()) == kResultOk);
            controller.setComponentHandler(callbacks.as_com_ref().context("no handler")?.as_ptr());
        }
        Ok(Self { component, processor, controller, callbacks, view: None })
    }

    /// Asks for so many channels on each input and on the output, and says whether the plugin agrees.
    pub fn arrange(&self, inputs: &[usize], output: usize) -> bool {
        let speakers = |channels: usize| if channels == 1 { SpeakerArr::kMono } else { (1 << channels) - 1 };
        let (mut inputs, mut output): (Vec<_>, _) = (inputs.iter().copied().map(speakers).collect(), speakers(output));
        unsafe {
            self.processor.setBusArrangements(inputs.as_mut_ptr(), inputs.len() as i32, &mut output, 1) == kResultOk
        }
    }

    /// The channels that the plugin says it has: on the input, the sidechain and the output.
    pub fn layout(&self) -> [usize; 3] {
        let (input, output) = (BusDirections_::kInput as i32, BusDirections_::kOutput as i32);
        [(input, 0), (input, 1), (output, 0)].map(|(direction, index)| {
            let mut speakers = 0;
            unsafe { self.processor.getBusArrangement(direction, index, &mut speakers) };
            speakers.count_ones() as usize
        })
    }

    pub fn switch_input(&self, index: usize, is_on: bool) -> bool {
        let (audio, input) = (MediaTypes_::kAudio as i32, BusDirections_::kInput as i32);
        unsafe { self.component.activateBus(audio, input, index as i32, u8::from(is_on)) == kResultOk }
    }

    pub fn activate(&self, sample_rate_hz: u32, longest_block_samples: usize) -> Result<()> {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: longest_block_samples as i32,
            sampleRate: f64::from(sample_rate_hz),
        };
        let Self { component, processor, .. } = self;
        let results =
            unsafe { [processor.setupProcessing(&mut setup), component.setActive(1), processor.setProcessing(1)] };
        ensure!(results == [kResultOk; 3], "activation gave {results:?}");
        Ok(())
    }

    pub fn deactivate(&self) {
        unsafe { (self.processor.setProcessing(0), self.component.setActive(0)) };
    }

    pub fn latency_samples(&self) -> usize {
        unsafe { self.processor.getLatencySamples() as usize }
    }

    /// It panics if there is no parameter of that name.
    pub fn info_of(&self, name: &str) -> ParameterInfo {
        let info = |index: i32| unsafe {
            let mut info: ParameterInfo = mem::zeroed();
            self.controller.getParameterInfo(index, &mut info);
            info
        };
        let is_named = |info: &ParameterInfo| String::from_utf16_lossy(&info.title).split('\0').next() == Some(name);
        (0..unsafe { self.controller.getParameterCount() }).map(info).find(is_named).expect(name)
    }

    /// A parameter's travel, as the controller gives it.
    pub fn value_of(&self, name: &str) -> f32 {
        unsafe { self.controller.getParamNormalized(self.info_of(name).id) as f32 }
    }

    /// Gives the controller a travel. While blocks are coming, the processor waits for it in one of them.
    pub fn set(&self, name: &str, travel: f64) {
        unsafe { self.controller.setParamNormalized(self.info_of(name).id, travel) };
    }

    /// Makes a view, and gives it with what the plugin says to the host's frame.
    pub fn frame_view(&self) -> Result<(ComPtr<IPlugView>, tresult)> {
        let view =
            unsafe { ComPtr::from_raw(self.controller.createView(c"editor".as_ptr())) }.context("there is no view")?;
        let result = unsafe { view.setFrame(self.callbacks.as_com_ref().context("no frame")?.as_ptr()) };
        Ok((view, result))
    }

    /// # Safety
    ///
    /// `parent` must be a window of this system's own kind, and outlive the editor.
    pub unsafe fn open(&mut self, parent: usize) -> Result<()> {
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        let (view, _) = self.frame_view()?;
        ensure!(unsafe { view.attached(parent as *mut c_void, kind) } == kResultOk);
        self.view = Some(view);
        Ok(())
    }

    pub fn close(&mut self) {
        if let Some(view) = self.view.take() {
            assert_eq!(unsafe { [view.removed(), view.setFrame(ptr::null_mut())] }, [kResultOk; 2]);
        }
    }
}

fn create(bundle: &Path) -> Result<ComPtr<IComponent>> {
    let (file, entry) = match env::consts::OS {
        "windows" => (format!("{}-win/Sassafras.vst3", env::consts::ARCH), "InitDll"),
        "macos" => ("MacOS/Sassafras".to_owned(), "bundleEntry"),
        _ => (format!("{}-linux/Sassafras.so", env::consts::ARCH), "ModuleEntry"),
    };
    unsafe {
        let library = Box::leak(Box::new(libloading::Library::new(bundle.join("Contents").join(file))?));
        library.get::<extern "C" fn(*mut c_void) -> bool>(entry.as_bytes())?(ptr::null_mut());
        let factory = library.get::<extern "C" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?();
        let factory = ComPtr::from_raw(factory).context("there is no factory")?;
        let (mut class, mut component): (PClassInfo, _) = (mem::zeroed(), ptr::null_mut());
        factory.getClassInfo(0, &mut class);
        factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut component);
        ComPtr::from_raw(component.cast()).context("there is no component")
    }
}
