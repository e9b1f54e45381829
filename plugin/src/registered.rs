//! Puts the controllers of MIDI's registered parameters back in order: the range of bend, and MPE's set-up.
//!
//! A keyboard selects a parameter with two controllers, sends its data with one or two more, and often selects none again.
//! VST3 gives each controller a queue of its own, so on one sample only the order within each controller is known. Some
//! hosts also put a whole block's controllers on its first sample, and keep only the last value of each.

use sassafras_engine::Midi;

const SELECT: [u8; 2] = [101, 100];
const DATA: u8 = 6;
const FINE_DATA: u8 = 38;
const SELECT_UNREGISTERED: [u8; 2] = [99, 98];
const RESET_CONTROLLERS: u8 = 121;
/// The value that selects no parameter.
const NONE: u8 = 127;
/// Data whose selection is lost is taken for a range of bend up to this. That of the tuning parameters lies about 64.
const WIDEST_GUESS: u8 = 48;
/// The managers of MPE's zones come first, since their set-up resets the ranges of the others.
const CHANNELS: [u8; 16] = [0, 15, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14];
/// More on one sample are passed on as they come.
const MOST_KEPT: usize = 512;

pub struct RegisteredParameters {
    /// The channel, controller and value of each message on this sample.
    kept: Vec<[u8; 3]>,
    /// Whether each channel has a parameter selected, of either kind.
    has_selection: [bool; CHANNELS.len()],
}

impl Default for RegisteredParameters {
    fn default() -> Self {
        Self { kept: Vec::with_capacity(MOST_KEPT), has_selection: Default::default() }
    }
}

impl RegisteredParameters {
    /// Keeps a controller if its order matters, and says whether it has. The value runs from 0 to 1.
    pub fn keep(&mut self, channel: u8, number: u8, value: f32) -> bool {
        let Some(has_selection) = self.has_selection.get_mut(usize::from(channel)) else { return false };
        *has_selection &= number != RESET_CONTROLLERS;
        let is_kept = [SELECT, SELECT_UNREGISTERED, [DATA, FINE_DATA]].as_flattened().contains(&number)
            && self.kept.len() < MOST_KEPT;
        if is_kept {
            self.kept.push([channel, number, (127.0 * value).round() as u8]);
        }
        is_kept
    }

    /// Sends what was kept, in the order in which a keyboard would have.
    pub fn flush(&mut self, mut send: impl FnMut(u8, Midi)) {
        if self.kept.is_empty() {
            return;
        }
        for channel in CHANNELS {
            self.flush_channel(channel, |number, value| send(channel, Midi::Controller { number, value }));
        }
        self.kept.clear();
    }

    fn flush_channel(&mut self, channel: u8, mut send: impl FnMut(u8, u8)) {
        let values =
            |number: u8| self.kept.iter().filter(move |kept| kept[..2] == [channel, number]).map(|kept| kept[2]);
        let selections = |number: u8| values(number).filter(|value| *value != NONE);
        let has_selection = &mut self.has_selection[usize::from(channel)];
        // The engine uses no unregistered parameter, and its data cannot be told from a registered one's.
        if let Some(value) = SELECT_UNREGISTERED.into_iter().flat_map(selections).next() {
            *has_selection = true;
            return send(SELECT_UNREGISTERED[0], value);
        }
        let is_selection_lost = !*has_selection && values(SELECT[1]).eq([NONE]);
        // MPE's set-up comes first and has no fine data, so the fine data belongs to the last parameters.
        let without_fine = values(DATA).count().saturating_sub(values(FINE_DATA).count());
        let mut fine = values(FINE_DATA);
        for (index, data) in values(DATA).enumerate() {
            for number in SELECT {
                let guess = (is_selection_lost && data <= WIDEST_GUESS).then_some(0);
                selections(number).nth(index).or(guess).into_iter().for_each(|value| send(number, value));
            }
            send(DATA, data);
            if index >= without_fine {
                fine.next().into_iter().for_each(|value| send(FINE_DATA, value));
            }
        }
        fine.for_each(|value| send(FINE_DATA, value));
        for number in SELECT {
            if let Some(value) = values(number).next_back() {
                *has_selection = value != NONE;
                send(number, value);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What reaches the engine of messages on one sample, when the host lists them by channel and controller, falling.
    fn reordered(parameters: &mut RegisteredParameters, sent: &[[u8; 3]]) -> Vec<[u8; 3]> {
        let (mut queues, mut received) = (sent.to_vec(), Vec::new());
        queues.sort_by_key(|[channel, number, _]| (std::cmp::Reverse(*channel), *number));
        for [channel, number, value] in queues {
            assert!(parameters.keep(channel, number, f32::from(value) / 127.0));
        }
        parameters.flush(|channel, message| {
            let Midi::Controller { number, value } = message else { panic!("{message:?}") };
            received.push([channel, number, value]);
        });
        received
    }

    const RANGE: [[u8; 3]; 6] = [[0, 101, 0], [0, 100, 0], [0, 6, 12], [0, 38, 50], [0, 101, 127], [0, 100, 127]];

    #[test]
    fn a_range_of_bend_is_restored_even_from_each_controllers_last_value() {
        assert_eq!(reordered(&mut RegisteredParameters::default(), &RANGE), RANGE);
        assert_eq!(reordered(&mut RegisteredParameters::default(), &RANGE[2..]), RANGE);
    }

    #[test]
    fn a_zone_is_set_up_before_its_ranges() {
        let (zone, member) =
            ([[0, 101, 0], [0, 100, 6], [0, 6, 15]], RANGE.map(|[_, number, value]| [1, number, value]));
        let sent = [&zone[..], &RANGE, &member].concat();
        assert_eq!(reordered(&mut RegisteredParameters::default(), &sent), sent);
    }

    #[test]
    fn another_parameters_data_is_no_range_of_bend() {
        let unregistered = [[0, 99, 1], [0, 98, 8], [0, 6, 12], [0, 101, 127], [0, 100, 127]];
        assert_eq!(reordered(&mut RegisteredParameters::default(), &unregistered), [[0, 99, 1]]);
        let parameters = &mut RegisteredParameters::default();
        reordered(parameters, &[[0, 101, 0], [0, 100, 6]]);
        assert_eq!(reordered(parameters, &RANGE[2..]), RANGE[2..]);
    }
}
