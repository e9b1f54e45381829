//! One call of a VST3's `process`, with its automation and MIDI.

use std::sync::Mutex;
use std::{mem, ptr};

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use crate::Sound;

/// The pointers to a bus's channels. Without a table of them, the host still says that there are two.
pub type Bus = Option<Vec<*mut f32>>;

/// All that a call brings besides sound.
#[derive(Clone, Default)]
pub struct Call {
    /// Each parameter's points: a sample of the block, and a travel.
    pub lanes: Vec<(ParamID, Vec<(usize, f64)>)>,
    pub events: Vec<Event>,
    /// Where the song is playing, if it is.
    pub position_samples: Option<i64>,
}

impl Call {
    /// Gives the events that the plugin has sent.
    ///
    /// # Safety
    ///
    /// Each channel that is not null must have room for `samples`.
    pub unsafe fn send(
        &self,
        processor: &ComPtr<IAudioProcessor>,
        samples: usize,
        mut buses: [Vec<Bus>; 2],
    ) -> Result<Vec<Event>> {
        let describe = |bus: &mut Bus| AudioBusBuffers {
            numChannels: bus.as_ref().map_or(2, Vec::len) as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: bus.as_mut().map_or(ptr::null_mut(), Vec::as_mut_ptr),
            },
        };
        let [mut inputs, mut outputs] =
            buses.each_mut().map(|buses| buses.iter_mut().map(describe).collect::<Vec<_>>());
        let first = |buses: &mut Vec<AudioBusBuffers>| buses.first_mut().map_or(ptr::null_mut(), ptr::from_mut);
        let lanes = self.lanes.iter().map(|(id, points)| ComWrapper::new(Lane { id: *id, points: points.clone() }));
        let lanes = ComWrapper::new(Lanes(lanes.collect()));
        let [given, sent] = [self.events.clone(), Vec::new()].map(|events| ComWrapper::new(Events(Mutex::new(events))));
        let mut context = ProcessContext {
            state: self.position_samples.map_or(0, |_| ProcessContext_::StatesAndFlags_::kPlaying as _),
            projectTimeSamples: self.position_samples.unwrap_or(0),
            ..unsafe { mem::zeroed() }
        };
        let mut data = ProcessData {
            numSamples: samples as i32,
            numInputs: inputs.len() as i32,
            numOutputs: outputs.len() as i32,
            inputs: first(&mut inputs),
            outputs: first(&mut outputs),
            inputParameterChanges: lanes.as_com_ref().context("no lanes")?.as_ptr(),
            inputEvents: given.as_com_ref().context("no events")?.as_ptr(),
            outputEvents: sent.as_com_ref().context("no events")?.as_ptr(),
            processContext: &mut context,
            ..unsafe { mem::zeroed() }
        };
        let result = unsafe { processor.process(&mut data) };
        ensure!(result == kResultOk, "process gave {result}");
        Ok(mem::take(&mut sent.0.lock().unwrap()))
    }

    /// Plays channels of one length in place, as the main input and the output.
    pub fn play(&self, processor: &ComPtr<IAudioProcessor>, sound: &mut Sound) -> Result<Vec<Event>> {
        let samples = sound.iter().map(Vec::len).min().unwrap_or(0);
        let buses = vec![Some(sound.iter_mut().map(Vec::as_mut_ptr).collect())];
        // SAFETY: no channel is shorter than that.
        unsafe { self.send(processor, samples, [buses.clone(), buses]) }
    }
}

struct Lane {
    id: ParamID,
    points: Vec<(usize, f64)>,
}

impl Class for Lane {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Lane {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }
    unsafe fn getPointCount(&self) -> int32 {
        self.points.len() as i32
    }
    unsafe fn getPoint(&self, index: int32, sample: *mut int32, travel: *mut ParamValue) -> tresult {
        let point = self.points[index as usize];
        unsafe { (*sample, *travel) = (point.0 as i32, point.1) };
        kResultOk
    }
    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

struct Lanes(Vec<ComWrapper<Lane>>);

impl Class for Lanes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Lanes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as i32
    }
    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().map_or(ptr::null_mut(), |lane| lane.as_ptr())
    }
    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}

struct Events(Mutex<Vec<Event>>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.lock().unwrap().len() as i32
    }
    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        unsafe { *event = self.0.lock().unwrap()[index as usize] };
        kResultOk
    }
    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        self.0.lock().unwrap().push(unsafe { *event });
        kResultOk
    }
}
