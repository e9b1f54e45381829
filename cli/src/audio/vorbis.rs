//! Vorbis, by `lewton`. The decoder of `symphonia` 0.6.1 garbles channels that are coupled more than once, as those of 5.1 are.

use anyhow::Result;
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::packet::Packet;

use super::errors::damaged;
use super::speakers::Speakers;

pub struct Vorbis {
    identity: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    pub speakers: Speakers,
    order: Vec<usize>,
}

impl Vorbis {
    /// From the headers, one after another.
    pub fn new(headers: &[u8]) -> Option<Self> {
        let find = |name: &[u8; 7]| headers.windows(7).rposition(|head| head == name).map(|at| &headers[at..]);
        let identity = read_header_ident(find(b"\x01vorbis")?).ok()?;
        let blocks = (identity.blocksize_0, identity.blocksize_1);
        let setup = read_header_setup(find(b"\x05vorbis")?, identity.audio_channels, blocks).ok()?;
        let (speakers, order) = Speakers::of_vorbis(identity.audio_channels.into());
        Some(Self { identity, setup, overlap: PreviousWindowRight::new(), speakers, order })
    }

    /// Replaces `block` with a packet's samples, and gives their rate.
    pub fn decode(&mut self, packet: &Packet, block: &mut Vec<Vec<f32>>) -> Result<u32> {
        let sound: Vec<Vec<f32>> = match packet.data.is_empty() {
            true => vec![Vec::new(); self.order.len()],
            false => read_audio_packet_generic(&self.identity, &self.setup, &packet.data, &mut self.overlap)
                .map_err(damaged)?,
        };
        let kept = packet.trim_start.get() as usize..sound[0].len().saturating_sub(packet.trim_end.get() as usize);
        *block =
            self.order.iter().map(|source| sound[*source].get(kept.clone()).unwrap_or_default().to_vec()).collect();
        Ok(self.identity.audio_sample_rate)
    }
}
