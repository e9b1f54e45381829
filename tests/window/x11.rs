//! A host's window on X11, its pixels, and the mouse and keyboard.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConfigureWindowAux, ConnectionExt, CreateGCAux, CreateWindowAux, EventMask, ImageFormat,
    InputFocus, KEY_PRESS_EVENT, KEY_RELEASE_EVENT, KeyPressEvent, Rectangle, WindowClass,
};
use x11rb::protocol::{Event, xtest};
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

    /// Makes the editor's window wait to be shown until [`show_child`](Self::show_child), as a GTK socket does.
    pub fn hold_child_back(&self) -> Result<()> {
        let attributes = ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        Ok(self.connection.change_window_attributes(self.id, &attributes)?.check()?)
    }

    pub fn show_child(&self) -> Result<()> {
        Ok(self.connection.map_subwindows(self.id)?.check()?)
    }

    pub fn take_focus(&self) -> Result<()> {
        Ok(self.connection.set_input_focus(InputFocus::PARENT, self.id, x11rb::CURRENT_TIME)?.check()?)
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
        Ok(self.take_keys()?.len())
    }

    /// The keys that have reached the host since the last call.
    pub fn take_keys(&self) -> Result<Vec<KeyPressEvent>> {
        self.child()?;
        let events = std::iter::from_fn(|| self.connection.poll_for_event().ok()?);
        Ok(events.filter_map(|event| if let Event::KeyPress(key) = event { Some(key) } else { None }).collect())
    }

    /// Hands the editor a key, as a GTK socket does with each that its host has no use for.
    pub fn send_key(&self, key: KeyPressEvent) -> Result<()> {
        let child = self.child()?.context("there is no editor")?;
        Ok(self
            .connection
            .send_event(false, child, EventMask::NO_EVENT, KeyPressEvent { event: child, ..key })?
            .check()?)
    }
}

pub fn click() -> Result<()> {
    xdotool("click 1")
}

pub fn type_text(text: &str) -> Result<()> {
    xdotool(&format!("type -- {text}"))
}

/// Each step is a key's number, and whether it goes down. Unlike `xdotool`, this leaves the chosen layout as it is.
pub fn move_keys(steps: impl IntoIterator<Item = (u8, bool)>) -> Result<()> {
    let (connection, _) = x11rb::connect(None).context("there is no X server")?;
    for (key, goes_down) in steps {
        let kind = if goes_down { KEY_PRESS_EVENT } else { KEY_RELEASE_EVENT };
        xtest::fake_input(&connection, kind, key, x11rb::CURRENT_TIME, x11rb::NONE, 0, 0, 0)?.check()?;
    }
    Ok(())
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
