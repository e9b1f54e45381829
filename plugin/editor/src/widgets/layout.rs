//! Cuts a rectangle into parts, with a gap after each.

use egui::Rect;

use super::theme::GAP;

pub fn take_top(rest: &mut Rect, height: f32) -> Rect {
    let taken = rest.with_max_y(rest.top() + height);
    rest.min.y += height + GAP;
    taken
}

pub fn take_bottom(rest: &mut Rect, height: f32) -> Rect {
    let taken = rest.with_min_y(rest.bottom() - height);
    rest.max.y -= height + GAP;
    taken
}

pub fn take_left(rest: &mut Rect, width: f32) -> Rect {
    let taken = rest.with_max_x(rest.left() + width);
    rest.min.x += width + GAP;
    taken
}

pub fn take_right(rest: &mut Rect, width: f32) -> Rect {
    let taken = rest.with_min_x(rest.right() - width);
    rest.max.x -= width + GAP;
    taken
}

/// Parts of equal width, side by side.
pub fn columns<const COUNT: usize>(mut rect: Rect) -> [Rect; COUNT] {
    let width = (rect.width() + GAP) / COUNT as f32 - GAP;
    [(); COUNT].map(|()| take_left(&mut rect, width))
}
