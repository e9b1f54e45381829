//! The window's size, which also sets how large everything in it is drawn: a menu of sizes, and a corner to drag.
//!
//! Sizes are in the system's points. egui's own are larger by the zoom.

use std::time::Duration;

use egui::{
    Align2, Color32, CursorIcon, Event, FontId, Id, Popup, Rect, RectAlign, Role, Sense, Stroke, Ui, Vec2,
    ViewportCommand, WidgetInfo, vec2,
};
use sassafras_editor::DEFAULT_SIZE;

const PERCENTS: [u8; 7] = [75, 90, 100, 125, 150, 175, 200];
pub const SMALLEST: [f32; 2] = [0.75 * DEFAULT_SIZE[0], 0.75 * DEFAULT_SIZE[1]];
/// An 8K screen at 100 %. A damaged state must not ask for a window that cannot be made.
const LARGEST: [f32; 2] = [7680.0, 4320.0];
const GRIP: f32 = 16.0;
/// A size that has not come after this long is asked for once more. Ardour lowers its limit at the first request, and grants the
/// second.
const RETRY_S: f64 = 0.3;

pub fn constrain(size: [f32; 2]) -> [f32; 2] {
    [0, 1].map(|axis| size[axis].round().clamp(SMALLEST[axis], LARGEST[axis]))
}

/// The largest at which the default layout fits, in steps of 5 %, since each new one draws the letters anew.
pub fn zoom_of(size: [f32; 2]) -> f32 {
    (((size[0] / DEFAULT_SIZE[0]).min(size[1] / DEFAULT_SIZE[1]) * 20.0 + 0.02).floor() / 20.0).clamp(0.75, 2.0)
}

fn ask_for(ui: &Ui, size: [f32; 2]) {
    ui.send_viewport_cmd(ViewportCommand::InnerSize(Vec2::from(constrain(size)) / ui.ctx().zoom_factor()));
}

#[derive(Default)]
pub struct Sizer {
    /// Of the last frame, in which this one's events were measured.
    zoom: Option<f32>,
    /// From where the grip was pressed to the window's corner.
    offset: Vec2,
    /// The size that was last asked for, and when.
    wanted: Option<([f32; 2], f64)>,
}

impl Sizer {
    pub fn resize(&mut self, ui: &Ui, size: [f32; 2]) {
        ask_for(ui, size);
        self.wanted = Some((constrain(size), ui.input(|input| input.time)));
    }

    fn insist(&mut self, ui: &Ui, size: [f32; 2]) {
        let Some((wanted, asked_at)) = self.wanted else { return };
        match Duration::try_from_secs_f64(asked_at + RETRY_S - ui.input(|input| input.time)) {
            Ok(pause) => ui.ctx().request_repaint_after(pause),
            Err(_) if wanted == constrain(size) => self.wanted = None,
            Err(_) => {
                ask_for(ui, wanted);
                self.wanted = None;
            }
        }
    }

    /// Before all else in a frame.
    pub fn zoom(&self, ui: &Ui, size: [f32; 2]) {
        if self.zoom.is_some_and(|zoom| zoom != ui.ctx().zoom_factor()) {
            // The adapter would resize the window with the zoom.
            ask_for(ui, size);
        }
        ui.ctx().set_zoom_factor(zoom_of(size));
    }

    /// Lies over whatever was drawn before it.
    pub fn show(&mut self, ui: &Ui, window: Rect, size: [f32; 2]) {
        let zoom = self.zoom.replace(ui.ctx().zoom_factor()).unwrap_or(ui.ctx().zoom_factor());
        self.show_grip(ui, window, size, zoom);
        if let Some(percent) =
            show_menu(ui, Rect::from_min_size(window.max - vec2(GRIP + 46.0, 23.0), vec2(42.0, 18.0)))
        {
            self.resize(ui, DEFAULT_SIZE.map(|side| side * f32::from(percent) / 100.0));
        }
        self.insist(ui, size);
    }

    fn show_grip(&mut self, ui: &Ui, window: Rect, size: [f32; 2], zoom: f32) {
        let corner = Rect::from_min_max(window.max - Vec2::splat(GRIP), window.max);
        let response =
            ui.interact(corner, Id::unique("window grip"), Sense::DRAG).on_hover_cursor(CursorIcon::ResizeNwSe);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize the window"));

        // The host answers late, so the size follows the pointer. The last move can come with the release.
        for event in ui.input(|input| input.events.clone()) {
            match event {
                Event::PointerButton { pos, pressed: true, .. } => {
                    self.offset = Vec2::from(size) - zoom * pos.to_vec2()
                }
                Event::PointerMoved(pos) if response.dragged() || response.drag_stopped() => {
                    self.resize(ui, (zoom * pos + self.offset).into())
                }
                _ => {}
            }
        }
        let (tip, stroke) =
            (window.max - Vec2::splat(2.5), Stroke::new(1.0, ink(response.hovered() || response.dragged())));
        for reach in [4.0, 8.0] {
            ui.painter().line_segment([tip - vec2(reach, 0.0), tip - vec2(0.0, reach)], stroke);
        }
    }
}

/// Gives the size that is chosen, in per cent.
fn show_menu(ui: &Ui, rect: Rect) -> Option<u8> {
    let (response, now) =
        (ui.interact(rect, Id::unique("window size"), Sense::click()), (100.0 * ui.ctx().zoom_factor()).round() as u8);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Window size"));
    ui.painter().text(
        rect.right_center(),
        Align2::RIGHT_CENTER,
        format!("{now} %"),
        FontId::proportional(11.0),
        ink(response.hovered()),
    );
    let mut chosen = None;
    Popup::menu(&response.on_hover_text("Window size")).align(RectAlign::TOP_END).show(|ui| {
        for percent in PERCENTS {
            if ui.selectable_label(percent == now, format!("{percent} %")).clicked() {
                chosen = Some(percent);
            }
        }
    });
    chosen
}

fn ink(is_active: bool) -> Color32 {
    Color32::from_white_alpha(if is_active { 200 } else { 110 })
}
