//! Each MIDI channel's bend and pressure, its range of bend, and the zones of MIDI Polyphonic Expression (MPE).
//!
//! A zone is a manager channel, the first or the last, and so many member channels beside it. Each note has a member to
//! itself, and the manager's bend and pressure count for them all.

const COUNT: usize = 16;
const MANAGERS: [usize; 2] = [0, COUNT - 1];
/// The ranges of bend in semitones: of any channel, and of a member once its zone is set up.
const USUAL_RANGE: f32 = 2.0;
const MEMBER_RANGE: f32 = 48.0;

/// Controllers.
const DATA: u8 = 6;
const FINE_DATA: u8 = 38;
const UNREGISTERED: [u8; 2] = [99, 98];
const REGISTERED: [u8; 2] = [101, 100];
/// Registered parameters.
const BEND_RANGE: [u8; 2] = [0, 0];
const MPE_SET_UP: [u8; 2] = [0, 6];
const NONE: [u8; 2] = [127; 2];

#[derive(Clone, Copy)]
pub struct Channel {
    /// From -1 to 1.
    pub bend: f32,
    pub pressure: f32,
    range: f32,
    /// The registered parameter that data goes to.
    selected: [u8; 2],
}

#[derive(Clone, Copy)]
pub struct Channels {
    channels: [Channel; COUNT],
    /// How many members each zone has.
    members: [usize; 2],
    /// Bend Range, if it is set. It replaces the range of every channel but a zone's manager, whose wheel bends all notes.
    pub chosen_range: Option<f32>,
}

impl Default for Channels {
    fn default() -> Self {
        Self {
            channels: [Channel { bend: 0.0, pressure: 0.0, range: USUAL_RANGE, selected: NONE }; COUNT],
            members: [0; 2],
            chosen_range: None,
        }
    }
}

impl Channels {
    pub fn get_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel) % COUNT]
    }

    /// The bend of a channel's notes in semitones, and their pressure.
    pub fn expression(&self, channel: u8) -> (f32, f32) {
        let channel = usize::from(channel) % COUNT;
        [Some(channel), self.manager_of(channel)].into_iter().flatten().fold((0.0, 0.0), |(bend, pressure), index| {
            let channel = self.channels[index];
            let range = self.chosen_range.filter(|_| !self.is_manager(index)).unwrap_or(channel.range);
            (bend + channel.bend * range, channel.pressure.max(pressure))
        })
    }

    /// Whether what is sent on one channel counts for another.
    pub fn governs(&self, channel: u8, other: u8) -> bool {
        channel == other || self.manager_of(usize::from(other) % COUNT) == Some(usize::from(channel))
    }

    /// Returns the channels that `is_reset` picks to rest. Their ranges stay.
    pub fn reset(&mut self, is_reset: impl Fn(u8) -> bool) {
        for (_, channel) in (0..).zip(&mut self.channels).filter(|(index, _)| is_reset(*index)) {
            *channel = Channel { bend: 0.0, pressure: 0.0, selected: NONE, ..*channel };
        }
    }

    pub fn control(&mut self, channel: u8, number: u8, value: u8) {
        let Channel { selected, range, .. } = self.get_mut(channel);
        let (channel, range) = (usize::from(channel) % COUNT, *range);
        match (number, *selected) {
            (DATA, BEND_RANGE) => self.set_range(channel, f32::from(value)),
            (FINE_DATA, BEND_RANGE) => self.set_range(channel, range.floor() + f32::from(value.min(99)) / 100.0),
            (DATA, MPE_SET_UP) => self.set_up_zone(channel, usize::from(value)),
            _ if UNREGISTERED.contains(&number) => *selected = NONE,
            _ => REGISTERED.iter().zip(selected).filter(|(own, _)| **own == number).for_each(|(_, half)| *half = value),
        }
    }

    fn is_manager(&self, channel: usize) -> bool {
        MANAGERS.into_iter().zip(self.members).any(|(manager, count)| manager == channel && count > 0)
    }

    fn manager_of(&self, channel: usize) -> Option<usize> {
        MANAGERS
            .into_iter()
            .zip(self.members)
            .find(|(manager, count)| (1..=*count).contains(&manager.abs_diff(channel)))
            .map(|zone| zone.0)
    }

    /// The members of a zone have one range.
    fn set_range(&mut self, channel: usize, semitones: f32) {
        let manager = self.manager_of(channel);
        for other in 0..COUNT {
            if other == channel || (manager.is_some() && self.manager_of(other) == manager) {
                self.channels[other].range = semitones;
            }
        }
    }

    /// The other zone gives way where they overlap.
    fn set_up_zone(&mut self, manager: usize, members: usize) {
        let Some(zone) = MANAGERS.iter().position(|channel| *channel == manager) else { return };
        let before = *self;
        self.members[zone] = members.min(COUNT - 1);
        if members > 0 {
            self.members[1 - zone] = self.members[1 - zone].min((COUNT - 2).saturating_sub(members));
        }
        for channel in 0..COUNT {
            if self.manager_of(channel) == Some(manager) {
                self.channels[channel].range = MEMBER_RANGE;
            } else if channel == manager || self.manager_of(channel) != before.manager_of(channel) {
                self.channels[channel].range = USUAL_RANGE;
            }
        }
    }
}
