//! The signs ♯ and ♭. The editor's font lacks them and a system's fonts may too, so they are drawn from lines.

use egui::epaint::text::{FontPriority, GlyphBitmap, GlyphRasterizer, GlyphRasterizerRequest, RasterizedGlyph};
use egui::{Color32, ColorImage, Vec2, vec2};

/// Lines through points, in hundredths of the font's size, rightwards and upwards from the baseline.
type Lines = &'static [&'static [[i8; 2]]];

const SHARP: Lines = &[&[[16, -4], [16, 72]], &[[34, 0], [34, 76]], &[[6, 18], [44, 28]], &[[6, 44], [44, 54]]];
const FLAT: Lines = &[&[[12, 76], [12, 2], [28, 14], [38, 28], [37, 38], [29, 43], [20, 41], [12, 34]]];
/// As shares of the font's size: a sign's width, its reach above and below the baseline, and a line's thickness.
const WIDTH: f32 = 0.5;
const REACH: (f32, f32) = (0.85, 0.15);
const THICKNESS: f32 = 0.06;

pub fn rasterizer() -> GlyphRasterizer {
    let draw = |request: &GlyphRasterizerRequest| match request.cluster {
        "♯" => Some(rasterize(SHARP, request.font_size_px)),
        "♭" => Some(rasterize(FLAT, request.font_size_px)),
        _ => None,
    };
    GlyphRasterizer::new("accidentals", draw).with_priority(FontPriority::Highest)
}

fn rasterize(lines: Lines, size_px: f32) -> RasterizedGlyph {
    let [width, above, below] = [WIDTH, REACH.0, REACH.1].map(|share| (share * size_px).ceil() as usize);
    let place = |[x, y]: [i8; 2]| vec2(0.0, above as f32) + 0.01 * size_px * vec2(x.into(), -f32::from(y));
    let pixel = |index: usize| {
        let middle = vec2((index % width) as f32, (index / width) as f32) + Vec2::splat(0.5);
        let distance = |ends: &[[i8; 2]]| {
            let (to_pixel, along) = (middle - place(ends[0]), place(ends[1]) - place(ends[0]));
            (to_pixel - along * (to_pixel.dot(along) / along.length_sq()).clamp(0.0, 1.0)).length()
        };
        let nearest = lines.iter().flat_map(|line| line.windows(2)).map(distance).fold(f32::MAX, f32::min);
        Color32::from_white_alpha((255.0 * (0.5 + 0.5 * (THICKNESS * size_px).max(1.0) - nearest)) as u8)
    };
    let image = ColorImage::new([width, above + below], (0..width * (above + below)).map(pixel).collect());
    let bitmap = GlyphBitmap { image, offset_px: vec2(0.0, -(above as f32)), is_color: false };
    RasterizedGlyph { bitmap, advance_px: width as f32 }
}
