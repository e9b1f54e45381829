//! A host's window on Windows, its pixels, and the mouse and keyboard.
//!
//! SAFETY: every call is made on the window's own thread, with handles that live and buffers of the size that it is told.

use std::fs::File;
use std::path::Path;
use std::ptr;

use anyhow::{Context, Result, ensure};
use windows_sys::Win32::Foundation::{HWND, POINT, RECT};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use crate::is_background;

pub struct Parent(HWND);

impl Parent {
    pub fn new() -> Result<Self> {
        unsafe {
            // As a DAW does, which draws in the screen's own pixels.
            SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE_V2);
            let [width, height] = [1080, 720].map(|side| side * GetDpiForSystem() as i32 / 96);
            let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, ptr::null_mut());
            let window =
                CreateWindowExW(0, w!("#32770"), w!("Host"), style, 0, 0, width, height, none, none, none, none);
            ensure!(!window.is_null(), "there is no desktop");
            Ok(Self(window))
        }
    }

    pub fn handle(&self) -> usize {
        self.0 as usize
    }

    pub fn scale(&self) -> f64 {
        f64::from(unsafe { GetDpiForWindow(self.0) }) / 96.0
    }

    pub fn point_at(&self, (x, y): (i32, i32)) -> Result<()> {
        let [x, y] = [x, y].map(|points| (f64::from(points) * self.scale()) as i32);
        let place = self.on_screen(x, y);
        ensure!(unsafe { SetCursorPos(place.x, place.y) } != 0, "the mouse does not move");
        unsafe { mouse_event(MOUSEEVENTF_MOVE, 1, 0, 0, 0) };
        Ok(())
    }

    pub fn move_aside(&self) -> Result<()> {
        ensure!(
            unsafe { SetWindowPos(self.0, ptr::null_mut(), 700, 0, 0, 0, SWP_NOSIZE) } != 0,
            "the window does not move"
        );
        Ok(())
    }

    pub fn child(&self) -> Result<Option<HWND>> {
        Ok(Some(unsafe { GetWindow(self.0, GW_CHILD) }).filter(|child| !child.is_null()))
    }

    /// In pixels.
    pub fn editor_size(&self) -> Result<[u32; 2]> {
        let mut rect = RECT::default();
        unsafe { GetClientRect(self.child()?.context("there is no editor")?, &mut rect) };
        Ok([rect.right as u32, rect.bottom as u32])
    }

    pub fn shows_editor(&self) -> Result<bool> {
        Ok(self.child()?.is_some() && is_background(&self.editor_pixels([4, 4])?[60..]))
    }

    pub fn save_screenshot(&self, path: &Path) -> Result<()> {
        let [width, height] = self.editor_size()?;
        let pixels: Vec<u8> =
            self.editor_pixels([width, height])?.chunks(4).flat_map(|bgr| [bgr[2], bgr[1], bgr[0]]).collect();
        let mut encoder = png::Encoder::new(File::create(path)?, width, height);
        encoder.set_color(png::ColorType::Rgb);
        Ok(encoder.write_header()?.write_image_data(&pixels)?)
    }

    fn on_screen(&self, x: i32, y: i32) -> POINT {
        let mut point = POINT { x, y };
        unsafe { ClientToScreen(self.0, &mut point) };
        point
    }

    /// Debian's Wine 8 never copies a child window's OpenGL to the screen, so the editor is lifted out while it is read.
    fn editor_pixels(&self, size: [u32; 2]) -> Result<Vec<u8>> {
        let (editor, corner) = (self.child()?.context("there is no editor")?, self.on_screen(0, 0));
        let place = |parent: HWND, x: i32, y: i32| unsafe {
            SetParent(editor, parent);
            SetWindowPos(editor, HWND_TOP, x, y, 0, 0, SWP_NOSIZE | SWP_NOACTIVATE);
        };
        place(ptr::null_mut(), corner.x, corner.y);
        for _ in 0..5 {
            unsafe { InvalidateRect(editor, ptr::null(), 0) };
            dispatch();
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        let pixels = self.pixels(size);
        place(self.0, 0, 0);
        Ok(pixels)
    }

    /// What the screen shows from the window's corner on, in four bytes each.
    fn pixels(&self, [width, height]: [u32; 2]) -> Vec<u8> {
        let (corner, mut pixels) = (self.on_screen(0, 0), vec![0_u8; (4 * width * height) as usize]);
        unsafe {
            let screen = GetDC(ptr::null_mut());
            let (copy, bitmap) =
                (CreateCompatibleDC(screen), CreateCompatibleBitmap(screen, width as i32, height as i32));
            SelectObject(copy, bitmap);
            BitBlt(copy, 0, 0, width as i32, height as i32, screen, corner.x, corner.y, SRCCOPY);
            GetBitmapBits(bitmap, pixels.len() as i32, pixels.as_mut_ptr().cast());
            DeleteDC(copy);
            DeleteObject(bitmap);
            ReleaseDC(ptr::null_mut(), screen);
        }
        pixels
    }
}

impl Drop for Parent {
    fn drop(&mut self) {
        unsafe { DestroyWindow(self.0) };
    }
}

pub fn click() -> Result<()> {
    [MOUSEEVENTF_LEFTDOWN, MOUSEEVENTF_LEFTUP].into_iter().for_each(|event| unsafe { mouse_event(event, 0, 0, 0, 0) });
    Ok(())
}

pub fn type_text(text: &str) -> Result<()> {
    for letter in text.encode_utf16() {
        let key = u8::try_from(unsafe { VkKeyScanW(letter) }).context("the letter needs more than one key")?;
        let code = unsafe { MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) } as u8;
        [0, KEYEVENTF_KEYUP].into_iter().for_each(|event| unsafe { keybd_event(key, code, event, 0) });
    }
    Ok(())
}

/// A turn of the host's message loop, in which the editor runs. It is bounded, since a slow frame leaves the next one due.
pub fn dispatch() {
    let mut message = MSG::default();
    for _ in 0..16 {
        unsafe {
            if PeekMessageW(&mut message, ptr::null_mut(), 0, 0, PM_REMOVE) != 0 {
                TranslateMessage(&message);
                DispatchMessageW(&message);
            }
        }
    }
}

/// The thread's windows.
pub fn resources() -> Result<[usize; 1]> {
    unsafe extern "system" fn count(_: HWND, total: isize) -> i32 {
        unsafe { *(total as *mut usize) += 1 };
        1
    }
    let mut total = 0_usize;
    unsafe { EnumThreadWindows(GetCurrentThreadId(), Some(count), &raw mut total as isize) };
    Ok([total])
}
