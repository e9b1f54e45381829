//! Warping: where the partials lie.

use crate::model::Warping;
use crate::{Setting, Settings};

pub fn warp(settings: &Settings, warping: &mut Warping) {
    warping.exponent = settings.get(Setting::Warp);
    warping.shift_hz = settings.get(Setting::Shift);
    warping.inharmonicity = settings.get(Setting::Inharmonicity) / 100.0;
}
