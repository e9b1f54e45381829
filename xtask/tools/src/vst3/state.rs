//! A VST3's saved state.

use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::slice;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::Instance;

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

impl Instance {
    pub fn save_state(&self) -> Result<Vec<u8>> {
        self.with_stream(Vec::new(), |component, stream| unsafe { component.getState(stream) })
    }

    pub fn load_state(&self, state: Vec<u8>) -> Result<()> {
        self.with_stream(state, |component, stream| unsafe { component.setState(stream) }).map(drop)
    }

    fn with_stream(
        &self,
        bytes: Vec<u8>,
        call: impl FnOnce(&ComPtr<IComponent>, *mut IBStream) -> tresult,
    ) -> Result<Vec<u8>> {
        let stream = ComWrapper::new(Stream(Mutex::new(Cursor::new(bytes))));
        ensure!(call(&self.component, stream.as_com_ref().context("no stream")?.as_ptr()) == kResultOk);
        Ok(stream.0.lock().unwrap().get_ref().clone())
    }
}
