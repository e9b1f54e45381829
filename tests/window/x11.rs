//! A host's window on X11, its pixels, and the mouse and keyboard.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ConfigureWindowAux, ConnectionExt, CreateGCAux, CreateWindowAux, EventMask, ImageFormat, Rectangle, WindowClass,
};
use x11rb::rust_connection::RustConnection;

use crate::is_background;

/// It goes with its connection.
pub struct Parent {
    connection: RustConnection,
    id: u32,
}

impl Parent {
    pub fn new() -> Result<Self> {
        let (connection, screen) = x11rb::connect(None).context("there is no X server")?;
        let (id, root) = (connection.generate_id()?, connection.setup().roots[screen].root);
        let attributes = CreateWindowAux::new().background_pixel(0xFF_FFFF).event_mask(EventMask::KEY_PRESS);
        connection.create_window(0, id, root, 0, 0, 1080, 720, 0, WindowClass::INPUT_OUTPUT, 0, &attributes)?;
        connection.map_window(id)?.check()?;
        Ok(Self { connection, id })
    }

    pub fn handle(&self) -> usize {
        self.id as usize
    }

    pub fn scale(&self) -> f64 {
        1.0
    }

    pub fn point_at(&self, (x, y): (i32, i32)) -> Result<()> {
        xdotool(&format!("mousemove --window {} {x} {y}", self.id))
    }

    pub fn move_aside(&self) -> Result<()> {
        Ok(self.connection.configure_window(self.id, &ConfigureWindowAux::new().x(1100))?.check()?)
    }

    pub fn child(&self) -> Result<Option<u32>> {
        Ok(self.connection.query_tree(self.id)?.reply()?.children.first().copied())
    }

    pub fn shows_editor(&self) -> Result<bool> {
        let pixel = self.connection.get_image(ImageFormat::Z_PIXMAP, self.id, 3, 3, 1, 1, u32::MAX)?.reply()?.data;
        Ok(is_background(&pixel))
    }

    /// Spoils the editor's corner, until its next frame.
    pub fn paint_over(&self) -> Result<()> {
        let (child, pen) = (self.child()?.context("there is no editor")?, self.connection.generate_id()?);
        self.connection.create_gc(pen, child, &CreateGCAux::new().foreground(u32::MAX))?;
        Ok(self
            .connection
            .poly_fill_rectangle(child, pen, &[Rectangle { x: 0, y: 0, width: 8, height: 8 }])?
            .check()?)
    }

    pub fn take_key_presses(&self) -> Result<usize> {
        self.child()?;
        Ok(std::iter::from_fn(|| self.connection.poll_for_event().ok()?)
            .filter(|event| matches!(event, Event::KeyPress(_)))
            .count())
    }
}

pub fn click() -> Result<()> {
    xdotool("click 1")
}

pub fn type_text(text: &str) -> Result<()> {
    xdotool(&format!("type -- {text}"))
}

/// The editor has a thread of its own here.
pub fn dispatch() {}

/// The process's files, and its threads.
pub fn resources() -> Result<[usize; 2]> {
    Ok([std::fs::read_dir("/proc/self/fd")?.count(), std::fs::read_dir("/proc/self/task")?.count()])
}

pub fn xdotool(command: &str) -> Result<()> {
    ensure!(Command::new("xdotool").args(command.split(' ')).status()?.success(), "xdotool {command} failed");
    Ok(())
}
