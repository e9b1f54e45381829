//! Sound and automation through the plugin, block by block.

use std::{panic, thread};

use anyhow::{Result, ensure};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;

use super::{Callbacks, Change, Host, MAX_BLOCK_SAMPLES, SentNote, Transport, events};
use crate::Sound;

/// A block size that DAWs commonly use.
const BOUNCE_BLOCK_SAMPLES: usize = 512;

impl Host {
    /// Plays a sound, going on from the last one. The output is late by the plugin's latency.
    pub fn play(&mut self, input: &Sound, automation: &[Change], block_samples: usize) -> Result<Sound> {
        self.play_with_sidechain(input, None, automation, block_samples)
    }

    /// The same, with a sidechain as long as the input. Without one, the plugin gets no buffer for that port.
    pub fn play_with_sidechain(
        &mut self,
        input: &Sound,
        sidechain: Option<&Sound>,
        automation: &[Change],
        block_samples: usize,
    ) -> Result<Sound> {
        self.play_in_blocks(input, sidechain, automation, &[block_samples])
    }

    /// The same, in blocks whose lengths go round a list. Some may be empty.
    pub fn play_in_blocks(
        &mut self,
        input: &Sound,
        sidechain: Option<&Sound>,
        automation: &[Change],
        block_samples: &[usize],
    ) -> Result<Sound> {
        let length = input.first().map_or(0, Vec::len);
        ensure!(
            sidechain.into_iter().flatten().all(|channel| channel.len() == length),
            "the sidechain's length differs"
        );
        let ports = [input].into_iter().chain(sidechain).cloned().collect();
        let longest = block_samples.iter().max().unwrap_or(&0);
        ensure!(
            (1..=MAX_BLOCK_SAMPLES).contains(longest),
            "the longest block must have 1 to {MAX_BLOCK_SAMPLES} samples"
        );
        let mut automation = automation.to_vec();
        automation.sort_by_key(|change| change.sample);
        let transport = self.transport;
        self.transport = transport.after(length);
        let mut sent = Vec::new();
        let processor = self.active()?;
        // On a thread of its own, as in a DAW, the plugin has to ask for the main thread when it needs it.
        let work = || {
            play_blocks(processor.ensure_processing_started()?, ports, &automation, transport, block_samples, &mut sent)
        };
        let output =
            thread::scope(|scope| scope.spawn(work).join()).unwrap_or_else(|cause| panic::resume_unwind(cause));
        self.sent_notes = sent;
        output
    }

    /// Plays a sound and removes the reported latency, so that the output is in time with the input and as long.
    pub fn bounce(&mut self, input: &Sound, automation: &[Change]) -> Result<Sound> {
        let latency_samples = self.latency_samples()?;
        let padded = input.iter().map(|channel| [channel, &vec![0.0; latency_samples][..]].concat()).collect();
        let output = self.play(&padded, automation, BOUNCE_BLOCK_SAMPLES)?;
        Ok(output.into_iter().map(|mut channel| channel.split_off(latency_samples)).collect())
    }
}

pub(super) fn play_blocks(
    processor: &mut StartedPluginAudioProcessor<Callbacks>,
    mut ports: Vec<Sound>,
    mut automation: &[Change],
    transport: Transport,
    block_samples: &[usize],
    sent: &mut Vec<SentNote>,
) -> Result<Sound> {
    let length = ports[0].first().map_or(0, Vec::len);
    let mut output = vec![vec![0.0; length]; ports[0].len()];
    let channels = ports.iter().map(Vec::len).sum();
    let [mut input_ports, mut output_ports] = [(); 2].map(|()| AudioPorts::with_capacity(channels, ports.len()));
    let mut done = 0;
    for samples in block_samples.iter().cycle() {
        if done == length {
            break;
        }
        let (start, block) = (done, done..length.min(done + samples));
        done = block.end;
        let (due, later) = automation.split_at(automation.partition_point(|change| change.sample < block.end));
        automation = later;
        let (events, mut answers) = (events::buffer(due, start, transport), EventBuffer::with_capacity(64));
        let inputs = ports.iter_mut().map(|port| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(
                port.iter_mut().map(|channel| InputChannel::variable(&mut channel[block.clone()])),
            ),
        });
        let outputs = output.iter_mut().map(|channel| &mut channel[block.clone()]);
        processor.process(
            &input_ports.with_input_buffers(inputs),
            &mut output_ports.with_output_buffers([AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_output_only(outputs),
            }]),
            &InputEvents::from_buffer(&events),
            &mut answers.as_output(),
            None,
            transport.after(start).event().as_ref(),
        )?;
        sent.extend(events::notes_in(&answers, start));
    }
    Ok(output)
}
