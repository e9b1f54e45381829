//! A VST3's saved state, and a bounce along the timeline.

use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use std::{mem, slice};

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::{Vst3, process};

struct Stream(Mutex<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// Gives the plugin a count, if it has asked for it.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    unsafe { place.as_mut() }.into_iter().zip([value]).for_each(|(place, value)| *place = value);
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        unsafe {
            answer(
                count,
                self.0.lock().unwrap().read(slice::from_raw_parts_mut(buffer.cast(), length as usize)).unwrap() as i32,
            )
        }
    }
    unsafe fn write(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        unsafe {
            answer(
                count,
                self.0.lock().unwrap().write(slice::from_raw_parts(buffer.cast(), length as usize)).unwrap() as i32,
            )
        }
    }
    unsafe fn seek(&self, by: int64, mode: int32, position: *mut int64) -> tresult {
        let from = [SeekFrom::Start(by as u64), SeekFrom::Current(by), SeekFrom::End(by)][mode as usize];
        unsafe { answer(position, self.0.lock().unwrap().seek(from).unwrap() as i64) }
    }
    unsafe fn tell(&self, position: *mut int64) -> tresult {
        unsafe { self.seek(0, 1, position) }
    }
}

impl Vst3 {
    pub fn save_state(&self) -> Result<Vec<u8>> {
        self.with_stream(Vec::new(), |component, stream| unsafe { component.getState(stream) })
    }

    pub fn load_state(&self, state: Vec<u8>) -> Result<()> {
        self.with_stream(state, |component, stream| unsafe { component.setState(stream) }).map(drop)
    }

    fn with_stream(
        &self,
        bytes: Vec<u8>,
        call: impl FnOnce(ComPtr<IComponent>, *mut IBStream) -> tresult,
    ) -> Result<Vec<u8>> {
        let stream = ComWrapper::new(Stream(Mutex::new(Cursor::new(bytes))));
        let (component, pointer) =
            self.controller.cast().zip(stream.as_com_ref()).context("an interface is missing")?;
        ensure!(call(component, pointer.as_ptr()) == kResultOk);
        Ok(stream.0.lock().unwrap().get_ref().clone())
    }

    /// Stops the blocks that it has been sending, and plays a sound from the song's start. The output is late by the latency.
    pub fn bounce(&mut self, sound: &[f32]) -> Result<Vec<f32>> {
        self.stop();
        let processor: ComPtr<IAudioProcessor> = self.controller.cast().context("an interface is missing")?;
        let mut context = ProcessContext {
            state: ProcessContext_::StatesAndFlags_::kPlaying as _,
            sampleRate: 48e3,
            ..unsafe { mem::zeroed() }
        };
        let play = |block: &[f32]| {
            let [left, _] = process(&processor, [block.to_vec(), block.to_vec()], &mut context);
            context.projectTimeSamples += block.len() as i64;
            left
        };
        Ok(sound.chunks(512).flat_map(play).collect())
    }
}
