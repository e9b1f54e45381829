//! Colors, type and spacing. Each SAS parameter has one accent, wherever it appears.

use std::sync::{Arc, LazyLock};

use egui::{Align2, Color32, Context, FontId, Painter, Pos2, Rect, Stroke, TextStyle, Theme, Visuals, vec2};
use egui_system_font_provider::SystemFontProvider;
use sassafras_engine::parameters::Group;
use sassafras_engine::{Declaration, Setting};

pub const BACKGROUND: Color32 = Color32::from_rgb(14, 16, 20);
pub const CARD: Color32 = Color32::from_rgb(24, 27, 33);
pub const WELL: Color32 = Color32::from_rgb(18, 21, 26);
pub const RAISED: Color32 = Color32::from_rgb(37, 41, 50);
pub const LINE: Color32 = Color32::from_rgb(51, 56, 68);
pub const FAINT: Color32 = Color32::from_rgb(126, 135, 152);
pub const DIM: Color32 = Color32::from_rgb(172, 180, 195);
pub const TEXT: Color32 = Color32::from_rgb(236, 239, 245);
pub const WARNING: Color32 = Color32::from_rgb(255, 122, 110);

pub const AMPLITUDE: Color32 = Color32::from_rgb(245, 187, 92);
pub const FREQUENCY: Color32 = Color32::from_rgb(98, 190, 255);
pub const COLOR: Color32 = Color32::from_rgb(110, 222, 164);
pub const WARPING: Color32 = Color32::from_rgb(214, 140, 255);
pub const SIDECHAIN: Color32 = Color32::from_rgb(255, 143, 160);
pub const REST: Color32 = Color32::from_rgb(138, 132, 240);
pub const NOISE: Color32 = Color32::from_rgb(214, 206, 190);
pub const TRANSIENTS: Color32 = Color32::from_rgb(255, 150, 84);
pub const VOICES: Color32 = Color32::from_rgb(110, 222, 214);
pub const NEUTRAL: Color32 = Color32::from_rgb(200, 208, 222);

pub const GAP: f32 = 8.0;
pub const RADIUS: f32 = 7.0;
pub const SMALL: f32 = 11.0;
pub const BODY: f32 = 12.5;
pub const LARGE: f32 = 15.5;

pub fn accent(parameter: &Declaration) -> Color32 {
    // A Morph control has the color of what it borrows.
    let group = match parameter.setting {
        Setting::MorphAmplitude => Group::Amplitude,
        Setting::MorphFrequency => Group::Frequency,
        Setting::MorphColor => Group::Color,
        Setting::MorphWarping => Group::Warping,
        formant if Setting::VOICE_FORMANTS.contains(&formant) => Group::Color,
        _ => parameter.group,
    };
    match group {
        Group::Amplitude | Group::Body => AMPLITUDE,
        Group::Frequency | Group::Tuning => FREQUENCY,
        Group::Color => COLOR,
        Group::Warping => WARPING,
        _ => NEUTRAL,
    }
}

/// A panel with a small title.
pub fn card(painter: &Painter, rect: Rect, title: &str, accent: Color32) {
    painter.rect_filled(rect, RADIUS, CARD);
    text(painter, rect.min + vec2(11.0, 8.0), Align2::LEFT_TOP, title, SMALL, accent);
}

pub fn text(painter: &Painter, at: Pos2, anchor: Align2, words: impl ToString, size: f32, color: Color32) -> Rect {
    painter.text(at, anchor, words, FontId::proportional(size), color)
}

/// The look of egui's own popups, tooltips and text fields.
pub fn install(context: &Context) {
    // A preset's name may be in any script. All windows share one list of the system's fonts.
    static SYSTEM_FONTS: LazyLock<Arc<SystemFontProvider>> = LazyLock::new(Arc::default);
    context.add_font_provider(SYSTEM_FONTS.clone());
    context.add_glyph_rasterizer(super::accidentals::rasterizer());
    context.set_theme(Theme::Dark);
    context.all_styles_mut(|style| {
        let mut visuals = Visuals::dark();
        (visuals.window_fill, visuals.window_stroke, visuals.extreme_bg_color) =
            (CARD, Stroke::new(1.0, LINE), BACKGROUND);
        (visuals.selection.bg_fill, visuals.selection.stroke) = (FREQUENCY.gamma_multiply(0.3), Stroke::new(1.0, TEXT));
        visuals.widgets.noninteractive.fg_stroke.color = DIM;
        visuals.widgets.noninteractive.bg_stroke.color = LINE;
        visuals.widgets.inactive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.weak_bg_fill = RAISED;
        visuals.widgets.hovered.weak_bg_fill = LINE;
        style.visuals = visuals;
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.tooltip_width = 280.0;
        style.interaction.selectable_labels = false;
        for kind in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(kind, FontId::proportional(BODY));
        }
    });
}
