//! A crossfade that does not cancel: each frequency's phase turns from the one sound's to the other's on the way.

use std::f32::consts::PI;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

/// The window tells partials apart that lie about 25 Hz from each other.
const WINDOW_S: f64 = 0.08;
/// The way has so many stages, with plain crossfades between them. Neighbours differ by a sixteenth of a turn at most.
const STAGES: u8 = 8;

/// Each channel's way, over a `length`, from what it has at one position to what it has at another.
pub fn morph(sound: &[Vec<f32>], starts: [usize; 2], length: usize, rate_hz: f64) -> Vec<Vec<f32>> {
    let size = ((WINDOW_S * rate_hz) as usize).next_power_of_two();
    let (mut planner, step) = (RealFftPlanner::<f32>::new(), size / 4);
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let window: Vec<f32> = (0..size).map(|at| libm::sinf(PI * at as f32 / size as f32).powi(2)).collect();
    // A frame's end lies so far into the way.
    let ends = || (step..length + size).step_by(step).take_while(|_| length > 0);
    let spectra = |channel: &[f32], end: usize| {
        starts.map(|start| {
            let sample = |at: usize| {
                (start + end + at).checked_sub(size).and_then(|at| channel.get(at)).unwrap_or(&0.0) * window[at]
            };
            let mut bins = forward.make_output_vec();
            _ = forward.process(&mut (0..size).map(sample).collect::<Vec<_>>(), &mut bins);
            bins
        })
    };

    // All channels turn alike, so that a source keeps its place.
    let mut likeness = vec![(Complex32::ZERO, 1e-20); size / 2 + 1];
    for [from, to] in sound.iter().flat_map(|channel| ends().map(|end| spectra(channel, end))) {
        for ((product, power), (from, to)) in likeness.iter_mut().zip(from.iter().zip(to)) {
            (*product, *power) = (*product + to * from.conj(), *power + (from.norm_sqr() * to.norm_sqr()).sqrt());
        }
    }
    let weights_at = |stage: u8| {
        let share = f32::from(stage) / f32::from(STAGES);
        let weights = |(product, power): &(Complex32, f32)| {
            // Sounds that are not alike add up in power, and would dip.
            let (angle, coherence) =
                (libm::atan2f(product.im, product.re), (product.norm_sqr().sqrt() / power).min(1.0));
            let gain = (1.0 - 2.0 * share * (1.0 - share) * (1.0 - coherence)).sqrt().recip();
            [(1.0 - share, share), (share, share - 1.0)].map(|(weight, turn)| {
                Complex32::new(libm::cosf(turn * angle), libm::sinf(turn * angle)) * gain * weight
            })
        };
        likeness.iter().map(weights).collect::<Vec<_>>()
    };
    let stages: Vec<Vec<[Complex32; 2]>> = (0..=STAGES).map(weights_at).collect();
    // The way starts and ends slowly, so that neither end has a kink.
    let places: Vec<f32> =
        (0..length).map(|at| f32::from(STAGES) * libm::sinf(0.5 * PI * at as f32 / length as f32).powi(2)).collect();

    let way = |channel: &Vec<f32>| {
        let (mut way, mut piece) = (vec![0.0; length], inverse.make_output_vec());
        for end in ends() {
            let ([from, to], covered) = (spectra(channel, end), end.saturating_sub(size)..end.min(length));
            let (first, last) = (places[covered.start] as usize, places[covered.end - 1].ceil() as usize);
            for (stage, weights) in (first..).zip(&stages[first..=last]) {
                let mix = |(weights, (from, to)): (&[Complex32; 2], (&Complex32, &Complex32))| {
                    weights[0] * from + weights[1] * to
                };
                // It complains of a phase at 0 Hz, and rightly leaves that out.
                _ = inverse
                    .process(&mut weights.iter().zip(from.iter().zip(&to)).map(mix).collect::<Vec<_>>(), &mut piece);
                for at in covered.clone() {
                    let (share, within) = ((1.0 - (places[at] - stage as f32).abs()).max(0.0), at + size - end);
                    // The squared windows add up to 1.5.
                    way[at] += share * piece[within] * window[within] / (1.5 * size as f32);
                }
            }
        }
        way
    };
    sound.iter().map(way).collect()
}
