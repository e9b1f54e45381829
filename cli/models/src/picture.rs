//! Draws a sound: its tracks over the spectrogram, then A, F, C and W, on one axis of time.

use std::ops::Range;

use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf32;
use plotters::prelude::*;
use sassafras_engine::clock::Clock;
use sassafras_engine::dsp::{Fourier, Framing, Phasor, Tape};

use crate::model::Model;
use crate::survey::{COLOR_POINTS, RANGE_HZ, RANKS, Sample, Survey, hz_at, quantile};

const SIZE: (u32, u32) = (1400, 1200);
const BACKGROUND: RGBColor = RGBColor(14, 16, 20);
const INK: RGBColor = RGBColor(200, 208, 222);
/// The editor's accents.
const AMPLITUDE: RGBColor = RGBColor(245, 187, 92);
const FREQUENCY: RGBColor = RGBColor(98, 190, 255);
const COLOR: RGBColor = RGBColor(110, 222, 164);
const WARPING: RGBColor = RGBColor(214, 140, 255);
/// How far under the loudest an image fades to the background.
const DEPTH_DB: f32 = 80.0;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, BitMapBackend<'b>, Cartesian2d<RangedCoordf32, RangedCoordf32>>;

/// The picture, as a PNG file.
pub fn draw(title: &str, sound: &[f32], model: &Model, survey: &Survey) -> Result<Vec<u8>> {
    plotters::style::register_font("sans-serif", FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
        .map_err(|_| anyhow!("the font is broken"))?;
    let mut pixels = vec![0; 3 * (SIZE.0 * SIZE.1) as usize];
    let root = BitMapBackend::with_buffer(&mut pixels, SIZE).into_drawing_area();
    root.fill(&BACKGROUND)?;
    let areas = root.split_by_breakpoints([0; 0], [440, 600, 780, 1010]);
    let painter = Painter { survey, duration_s: (model.duration_s as f32).max(0.01) };
    painter.tracks(&areas[0], title, sound, model)?;
    painter.amplitude(&areas[1])?;
    painter.frequency(&areas[2])?;
    painter.color(&areas[3])?;
    painter.warping(&areas[4])?;
    drop((areas, root));

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, SIZE.0, SIZE.1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&pixels)?;
    Ok(file)
}

/// Octaves above 1 kHz, so that the marks fall on round frequencies.
fn octaves(hz: f32) -> f32 {
    (hz / 1000.0).log2()
}

fn db(amplitude: f32) -> f32 {
    20.0 * amplitude.max(1e-9).log10()
}

struct Painter<'a> {
    survey: &'a Survey,
    duration_s: f32,
}

impl Painter<'_> {
    fn tracks(&self, area: &Area, title: &str, sound: &[f32], model: &Model) -> Result<()> {
        let mut chart = self.axes(area, &format!("{title}: the partials over the spectrogram"), INK, None)?;
        let clock = Clock::new(model.rate_hz as f32);
        let mut fourier =
            Fourier::new(Framing { delay: 0, size: 32, read: (10, 10), write: (8, 8), step: 4 }, clock.hop_samples, 1);
        let (mut tape, mut bins) = (Tape::new(1, sound.len().max(1)), vec![Phasor::ZERO; fourier.bin_count()]);
        tape.record(&[sound.iter().map(|sample| if sample.is_finite() { *sample } else { 0.0 }).collect(), Vec::new()]);
        let bins_per_hz = fourier.size() as f32 / clock.rate_hz;
        self.image(&chart, RGBColor(235, 225, 210), |time_s, rows| {
            fourier.analyse(&tape, (time_s * clock.rate_hz) as i64, &mut bins);
            let bin = |row: usize| (hz_at(row as f32 / rows as f32) * bins_per_hz).round() as usize;
            let loudest = |row: usize| {
                bins.iter().take(bin(row + 1) + 1).skip(bin(row)).fold(0.0, |top, bin| bin.power().max(top))
            };
            (0..rows).map(|row| db(loudest(row).sqrt())).collect()
        })?;

        let top_db = db(model.tracks.iter().flatten().fold(0.0, |top, point| point.amplitude.max(top)));
        for pair in model.tracks.iter().flat_map(|track| track.windows(2)) {
            let strength = 1.0 + (db(pair[0].amplitude.max(pair[1].amplitude)) - top_db) / DEPTH_DB;
            if strength > 0.1 && pair.iter().all(|point| (RANGE_HZ.0..RANGE_HZ.1).contains(&point.frequency_hz)) {
                let line: Vec<_> =
                    pair.iter().map(|point| (point.time_s as f32, octaves(point.frequency_hz))).collect();
                chart.draw_series([PathElement::new(line, RGBColor(0, 130, 255).mix(f64::from(strength)))])?;
            }
        }
        Ok(())
    }

    fn amplitude(&self, area: &Area) -> Result<()> {
        let mut chart = self.axes(area, "Amplitude A", AMPLITUDE, Some((-80.0..0.0, "dBFS")))?;
        self.curve(&mut chart, AMPLITUDE.into(), |sample| Some(db(sample.amplitude).max(-80.0)))
    }

    fn frequency(&self, area: &Area) -> Result<()> {
        let mut pitches: Vec<f32> = self.survey.samples.iter().filter_map(|sample| sample.frequency_hz).collect();
        let range =
            0.93 * quantile(&mut pitches, 0.04).unwrap_or(100.0)..1.07 * quantile(&mut pitches, 0.96).unwrap_or(400.0);
        let mut chart =
            self.axes(area, "Frequency F, where the sound is one note", FREQUENCY, Some((range.clone(), "Hz")))?;
        self.curve(&mut chart, FREQUENCY.into(), |sample| sample.frequency_hz.filter(|hz| range.contains(hz)))
    }

    fn color(&self, area: &Area) -> Result<()> {
        let chart = self.axes(area, &format!("Color C, from bright to dark over {DEPTH_DB} dB"), COLOR, None)?;
        self.image(&chart, COLOR, |time_s, rows| {
            let sample = self.survey.samples.get((f64::from(time_s) / self.survey.step_s) as usize);
            (0..rows)
                .map(|row| sample.map_or(i8::MIN, |sample| sample.color_db[row * COLOR_POINTS / rows]).into())
                .collect()
        })
    }

    fn warping(&self, area: &Area) -> Result<()> {
        let mut sizes: Vec<f32> =
            self.survey.samples.iter().flat_map(|sample| sample.warping_cents.map(f32::abs)).collect();
        let reach = (1.3 * quantile(&mut sizes, 0.98).unwrap_or(0.0)).max(10.0);
        let title = format!("Warping W: how far partials 1 (dim) to {RANKS} (bright) lie from the harmonics");
        let mut chart = self.axes(area, &title, WARPING, Some((-reach..reach, "cents")))?;
        (0..RANKS).try_for_each(|rank| {
            let ink = WARPING.mix(0.25 + 0.75 * rank as f64 / RANKS as f64);
            self.curve(&mut chart, ink, |sample| {
                sample.frequency_hz.map(|_| sample.warping_cents[rank]).filter(|cents| cents.abs() < reach)
            })
        })
    }

    /// `values` are the range and unit of the upright axis; none for frequency in octaves.
    fn axes<'a, 'b>(
        &self,
        area: &'a Area<'b>,
        title: &str,
        ink: RGBColor,
        values: Option<(Range<f32>, &str)>,
    ) -> Result<Chart<'a, 'b>> {
        let font = |size: u32, ink: RGBColor| ("sans-serif", size).into_font().color(&ink);
        area.draw_text(title, &font(19, ink), (84, 5))?;
        let is_octaves = values.is_none();
        let (range, unit) = values.unwrap_or((octaves(RANGE_HZ.0)..octaves(RANGE_HZ.1), "Hz"));
        let is_last = area.get_pixel_range().1.end == SIZE.1 as i32;
        let mut builder = ChartBuilder::on(area);
        builder.margin_top(28).margin_left(8).margin_right(24).y_label_area_size(76).x_label_area_size(if is_last {
            48
        } else {
            24
        });
        let mut chart = builder.build_cartesian_2d(0.0..self.duration_s, range)?;
        let label = |value: &f32| format!("{:.0}", if is_octaves { 1000.0 * value.exp2() } else { *value });
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(TRANSPARENT)
            .bold_line_style(INK.mix(0.12))
            .axis_style(INK.mix(0.5))
            .label_style(font(16, INK));
        mesh.y_labels(if is_octaves { 10 } else { 5 })
            .y_label_formatter(&label)
            .y_desc(unit)
            .x_desc(if is_last { "Time, s" } else { "" })
            .draw()?;
        Ok(chart)
    }

    fn curve(&self, chart: &mut Chart, ink: RGBAColor, value: impl Fn(&Sample) -> Option<f32>) -> Result<()> {
        let timed =
            |(index, sample): (usize, &Sample)| Some(((index as f64 * self.survey.step_s) as f32, value(sample)?));
        let points: Vec<_> = self.survey.samples.iter().enumerate().map(timed).collect();
        let runs = points
            .split(Option::is_none)
            .map(|run| PathElement::new(run.iter().flatten().copied().collect::<Vec<_>>(), ink));
        chart.draw_series(runs)?;
        Ok(())
    }

    /// `column` gives the levels in decibels of so many rows at a time, from the bottom up.
    fn image(&self, chart: &Chart, ink: RGBColor, mut column: impl FnMut(f32, usize) -> Vec<f32>) -> Result<()> {
        let area = chart.plotting_area().strip_coord_spec();
        let (width, height) = area.dim_in_pixel();
        let columns: Vec<_> =
            (0..width).map(|x| column(self.duration_s * x as f32 / width as f32, height as usize)).collect();
        let top_db = columns.iter().flatten().fold(-60.0, |top, level| level.max(top));
        for (levels, x) in columns.iter().zip(0..) {
            for (level, y) in levels.iter().rev().zip(0..) {
                let share = (1.0 + (level - top_db) / DEPTH_DB).max(0.0).powf(1.5);
                let mix = |from: u8, to: u8| (f32::from(from) + share * (f32::from(to) - f32::from(from))) as u8;
                area.draw_pixel(
                    (x, y),
                    &RGBColor(mix(BACKGROUND.0, ink.0), mix(BACKGROUND.1, ink.1), mix(BACKGROUND.2, ink.2)),
                )?;
            }
        }
        Ok(())
    }
}
