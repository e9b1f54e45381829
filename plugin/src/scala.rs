//! The Scala scale, which is part of the state although it is no parameter.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use sassafras_engine::{Scala, ScalaError};
use triple_buffer::{Input, Output, triple_buffer};

const KEY: &str = "scala.text";

/// Never locked by the audio thread, which has the other end of a triple buffer.
#[derive(Default)]
pub struct SharedScala(Mutex<Inner>);

#[derive(Default)]
struct Inner {
    scala: Option<Scala>,
    engine: Option<Input<Option<Scala>>>,
    /// Why the last state's scale was not taken, until the editor has said so.
    fault: Option<ScalaError>,
}

impl SharedScala {
    pub fn get(&self) -> Option<Scala> {
        self.0.lock().scala.clone()
    }

    pub fn set(&self, scala: Option<Scala>) {
        let mut inner = self.0.lock();
        inner.engine.iter_mut().for_each(|engine| engine.write(scala.clone()));
        inner.scala = scala;
    }

    /// For a new engine, whose first update is the present scale.
    pub fn connect(&self) -> Output<Option<Scala>> {
        let ((mut input, output), mut inner) = (triple_buffer(&None), self.0.lock());
        input.write(inner.scala.clone());
        inner.engine = Some(input);
        output
    }

    pub fn write(&self) -> Option<(String, String)> {
        self.0.lock().scala.as_ref().map(|scala| (KEY.to_owned(), scala.text().to_owned()))
    }

    pub fn read(&self, fields: &BTreeMap<String, String>) {
        match fields.get(KEY).map(|text| Scala::parse(text.as_bytes())).transpose() {
            Ok(scala) => self.set(scala),
            Err(fault) => self.0.lock().fault = Some(fault),
        }
    }

    pub fn take_fault(&self) -> Option<ScalaError> {
        self.0.lock().fault.take()
    }
}
