//! Rubber Band in its real-time mode, through its C API, which is loaded at run time.

use std::ffi::{c_int, c_uint, c_void};

use libloading::Library;

use crate::systems::{BLOCK, Processor, Task};

const FILES: [&str; 5] = [
    "librubberband.so.3",
    "librubberband.so.2",
    "librubberband.dylib",
    "/opt/homebrew/lib/librubberband.dylib",
    "rubberband.dll",
];
const REAL_TIME: c_int = 0x1;
const NO_THREADS: c_int = 0x1_0000;
const FINER_ENGINE: c_int = 0x2000_0000;

type State = *mut c_void;

pub struct Api {
    new: unsafe extern "C" fn(c_uint, c_uint, c_int, f64, f64) -> State,
    delete: unsafe extern "C" fn(State),
    engine_version: unsafe extern "C" fn(State) -> c_int,
    set_max_process_size: unsafe extern "C" fn(State, c_uint),
    process: unsafe extern "C" fn(State, *const *const f32, c_uint, c_int),
    available: unsafe extern "C" fn(State) -> c_int,
    retrieve: unsafe extern "C" fn(State, *const *mut f32, c_uint) -> c_uint,
    _library: Library,
}

impl Api {
    pub fn load() -> Result<&'static Self, libloading::Error> {
        // SAFETY: the fields have the types of `rubberband-c.h`, and the library is never unloaded.
        unsafe {
            let library = FILES[1..].iter().fold(Library::new(FILES[0]), |found, file| {
                found.or_else(|first_error| Library::new(file).map_err(|_| first_error))
            })?;
            Ok(Box::leak(Box::new(Self {
                new: *library.get(b"rubberband_new")?,
                delete: *library.get(b"rubberband_delete")?,
                engine_version: *library.get(b"rubberband_get_engine_version")?,
                set_max_process_size: *library.get(b"rubberband_set_max_process_size")?,
                process: *library.get(b"rubberband_process")?,
                available: *library.get(b"rubberband_available")?,
                retrieve: *library.get(b"rubberband_retrieve")?,
                _library: library,
            })))
        }
    }

    pub fn processor(&'static self, version: u8, task: Task, rate_hz: f32) -> Processor {
        let options = REAL_TIME | NO_THREADS | if version == 3 { FINER_ENGINE } else { 0 };
        let pitch = (f64::from(task.semitones) / 12.0).exp2();
        // SAFETY: the state is used only until `Instance` deletes it.
        let mut instance = unsafe {
            let state = (self.new)(rate_hz as c_uint, 2, options, task.stretch, pitch);
            assert_eq!((self.engine_version)(state), c_int::from(version));
            (self.set_max_process_size)(state, BLOCK as c_uint);
            Instance { api: self, state, output: [[0.0; BLOCK]; 2] }
        };
        Box::new(move |block| instance.process(block))
    }
}

struct Instance {
    api: &'static Api,
    state: State,
    output: [[f32; BLOCK]; 2],
}

impl Instance {
    fn process(&mut self, block: [&[f32]; 2]) {
        let length = block[0].len().min(block[1].len()) as c_uint;
        let (input, output) = (block.map(<[f32]>::as_ptr), self.output.each_mut().map(|channel| channel.as_mut_ptr()));
        // SAFETY: both have two channels, of at least the lengths given.
        unsafe {
            (self.api.process)(self.state, input.as_ptr(), length, 0);
            while let ready @ 1.. = (self.api.available)(self.state) {
                (self.api.retrieve)(self.state, output.as_ptr(), ready.min(BLOCK as c_int) as c_uint);
            }
        }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: nothing else has the state.
        unsafe { (self.api.delete)(self.state) }
    }
}
