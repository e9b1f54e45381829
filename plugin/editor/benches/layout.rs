//! The time that the editor takes to lay out and tessellate a frame with 300 partials and a full strip.

use std::f32::consts::TAU;

use criterion::{Criterion, criterion_group, criterion_main};
use egui::{Context, RawInput, Rect};
use sassafras_editor::{DEFAULT_SIZE, Editor, Host, feed};
use sassafras_engine::{Engine, Setting, Settings};
use sassafras_presets::Library;

struct Idle(Settings);

impl Host for Idle {
    fn settings(&self) -> Settings {
        self.0
    }
    fn begin_setting(&self, _: Setting) {}
    fn set_setting(&self, _: Setting, _: f32) {}
    fn end_setting(&self, _: Setting) {}
}

fn layout(criterion: &mut Criterion) {
    // An octave down, the 160 harmonics of 80 Hz become over 300 partials.
    let host = Idle(Settings::default().with(Setting::Pitch, -12.0).with(Setting::Tilt, 0.1));
    let sample = |at: u16| {
        (1..=160_u16)
            .map(|rank| 0.03 / f32::from(rank).sqrt() * (TAU * f32::from(rank) * f32::from(at) / 600.0).cos())
            .sum()
    };
    let period: Vec<f32> = (0..600).map(sample).collect();
    let ((mut publisher, feed), folder) = (feed(), tempfile::tempdir().unwrap());
    let mut editor = Editor::new(&feed, Library::at(folder.path().into()), Default::default());
    let (context, mut engine) = (Context::default(), Engine::new(48_000.0, 1).unwrap());
    // The clock stands still, so the last picture never goes stale.
    let input = RawInput {
        screen_rect: Some(Rect::from_min_size(Default::default(), DEFAULT_SIZE.into())),
        time: Some(0.0),
        ..RawInput::default()
    };
    let mut frame = || {
        let mut output = context.run_ui(input.clone(), |ui| editor.show(ui, &host));
        output.textures_delta.clear();
        context.tessellate(output.shapes, output.pixels_per_point)
    };
    for _ in 0..8 {
        for _ in 0..100 {
            engine.process(&mut [&mut period.clone()], &host.0);
            publisher.publish(&engine, period.len());
        }
        frame();
    }
    let mut partials = 0;
    engine.snapshot().visit_output(|_, amplitude| partials += usize::from(amplitude > 1e-4));
    assert!(partials >= 300, "{partials}");
    criterion.bench_function("a frame with 300 partials", |bencher| bencher.iter(&mut frame));
}

criterion_group!(benches, layout);
criterion_main!(benches);
