//! Warping: where the partials lie.

use crate::model::Warping;
use crate::{Control, Settings};

pub fn warp(settings: &Settings, warping: &mut Warping) {
    warping.exponent = settings.get(Control::Warp);
    warping.shift_hz = settings.get(Control::Shift);
    warping.inharmonicity = settings.get(Control::Inharmonicity) / 100.0;
}
