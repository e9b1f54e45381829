//! The corner that resizes the window, for hosts that give it no frame to drag.

use egui::{Color32, CursorIcon, Id, Rect, Role, Sense, Stroke, Ui, Vec2, ViewportCommand, WidgetInfo, vec2};

use super::saved::constrain;

const SIDE: f32 = 14.0;

/// Lies over whatever was drawn before it.
pub fn show(ui: &Ui, window: Rect) {
    let corner = Rect::from_min_max(window.max - Vec2::splat(SIDE), window.max);
    let response = ui.interact(corner, Id::unique("window grip"), Sense::DRAG).on_hover_cursor(CursorIcon::ResizeNwSe);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize the window"));

    // The host answers late, so the size follows the pointer, at the distance from the corner that it was pressed.
    if let Some(press) = ui.input(|input| input.pointer.press_origin().filter(|_| input.pointer.any_pressed())) {
        let offset = ui.ctx().viewport_rect().max - press;
        ui.data_mut(|data| data.insert_temp(response.id, offset));
    }
    // The last move can come in the same frame as the release.
    if (response.dragged() || response.drag_stopped())
        && let Some(pointer) = ui.input(|input| input.pointer.interact_pos())
        && let Some(offset) = ui.data(|data| data.get_temp::<Vec2>(response.id))
    {
        ui.send_viewport_cmd(ViewportCommand::InnerSize(constrain((pointer + offset).into()).into()));
    }

    let alpha = if response.hovered() || response.dragged() { 180 } else { 70 };
    let (tip, stroke) = (window.max - Vec2::splat(2.5), Stroke::new(1.0, Color32::from_white_alpha(alpha)));
    for reach in [4.0, 8.0] {
        ui.painter().line_segment([tip - vec2(reach, 0.0), tip - vec2(0.0, reach)], stroke);
    }
}
