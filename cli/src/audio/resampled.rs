//! A sound file at another rate, in time with the original, and followed by silence without end.

use std::path::Path;

use anyhow::{Result, ensure};
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler};

use super::Reader;

/// The filter can be a second long, so a damaged header must not choose the rate freely.
const RATES_HZ: std::ops::RangeInclusive<u32> = 1000..=768_000;
/// The least length of a chunk and of the filter, in samples of the slower rate.
const CHUNK_SAMPLES: usize = 512;
/// A sample beyond this is a fault, which the filter would spread over its whole length.
const LOUDEST: f32 = 1000.0;

/// An open sound file, read in chunks at the wanted rate.
pub struct Resampled {
    /// None once the file has ended.
    reader: Option<Reader>,
    /// None if the rates are the same.
    resampler: Option<Fft<f32>>,
    /// What has been decoded and not yet used.
    decoded: Vec<Vec<f32>>,
    /// What is left of the resampler's delay.
    samples_to_skip: usize,
}

impl Resampled {
    pub fn open(path: &Path, rate_hz: u32) -> Result<Self> {
        let reader = Reader::open(path)?;
        let (own_hz, channels) = (reader.format().sample_rate_hz, reader.format().channels);
        let (least, most) = RATES_HZ.into_inner();
        ensure!(RATES_HZ.contains(&own_hz), "{path:?} has a rate of {own_hz} Hz; convert it to {least} to {most} Hz");
        let (from, to) = (own_hz as usize, rate_hz as usize);
        let chunk = CHUNK_SAMPLES * from.div_ceil(to);
        let resampler = (from != to).then(|| Fft::new(from, to, chunk, channels, FixedSync::Both)).transpose()?;
        let samples_to_skip = resampler.as_ref().map_or(0, Resampler::output_delay);
        Ok(Self { reader: Some(reader), resampler, decoded: vec![Vec::new(); channels], samples_to_skip })
    }

    /// The [`Reader::warning`] of a file that has just been opened.
    pub fn warning(&self) -> Option<String> {
        self.reader.as_ref().and_then(Reader::warning)
    }

    pub fn channels(&self) -> usize {
        self.decoded.len()
    }

    /// The next block, which is never empty.
    pub fn read(&mut self) -> Result<Vec<Vec<f32>>> {
        let chunk = self.take(self.resampler.as_ref().map_or(CHUNK_SAMPLES, Resampler::input_frames_next))?;
        let Some(resampler) = &mut self.resampler else { return Ok(chunk) };
        let (channels, length) = (chunk.len(), resampler.output_frames_next());
        let mut block = vec![vec![0.0; length]; channels];
        resampler.process_into_buffer(
            &SequentialSliceOfVecs::new(&chunk, channels, chunk[0].len())?,
            &mut SequentialSliceOfVecs::new_mut(&mut block, channels, length)?,
            None,
        )?;
        // The delay is half a chunk.
        let skipped = std::mem::take(&mut self.samples_to_skip);
        Ok(block.iter_mut().map(|channel| channel.split_off(skipped)).collect())
    }

    /// So many samples at the file's own rate.
    fn take(&mut self, length: usize) -> Result<Vec<Vec<f32>>> {
        let mut packet = Vec::new();
        while self.decoded[0].len() < length {
            let Some(reader) = &mut self.reader else {
                self.decoded.iter_mut().for_each(|channel| channel.resize(length, 0.0));
                break;
            };
            if reader.read(&mut packet)? {
                for (decoded, new) in self.decoded.iter_mut().zip(&packet) {
                    decoded.extend(new.iter().map(|&sample| if sample.abs() <= LOUDEST { sample } else { 0.0 }));
                }
            } else {
                self.reader = None;
            }
        }
        Ok(self.decoded.iter_mut().map(|channel| channel.drain(..length).collect()).collect())
    }
}
