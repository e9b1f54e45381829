//! Fades between the two players.
//!
//! The fade is made as the output leaves, well after the frames were played. So a verdict reaches back in time, and
//! the bank has a note from its very start.

use crate::clock::Schedule;
use crate::model::{Frame, Player};

/// The length of a fade. The players are in phase, so it can be short.
const FADE_HOPS: f32 = 6.0;

pub struct Handover {
    /// How many hops each player must have played before its output is whole.
    warm_up: [usize; 2],
    played: [usize; 2],
    bank_share: f32,
}

impl Handover {
    pub fn new(schedule: &Schedule) -> Self {
        // Each is told a hop or two late that it is wanted.
        let warm_up = [schedule.settling + 2, schedule.settling + schedule.ensemble.write.1 + 2];
        Self { warm_up, played: warm_up, bank_share: 0.0 }
    }

    pub fn reset(&mut self) {
        (self.played, self.bank_share) = (self.warm_up, 0.0);
    }

    /// Whether a player has to play this frame.
    pub fn wants(&self, player: Player, frame: &Frame) -> bool {
        frame.needs(player) || self.bank_share != if player == Player::Bank { 0.0 } else { 1.0 }
    }

    /// How many hops in a row a player has played, up to its warm-up.
    pub fn hops_played(&self, player: Player) -> usize {
        self.played[player as usize]
    }

    /// Moves on by a hop, and gives the bank's share of the output at its start and its end.
    pub fn advance(&mut self, frame: &Frame) -> (f32, f32) {
        for player in [Player::Bank, Player::Peaks] {
            let (index, plays) = (player as usize, self.wants(player, frame));
            self.played[index] = if plays { (self.played[index] + 1).min(self.warm_up[index]) } else { 0 };
        }
        let (before, index) = (self.bank_share, frame.player as usize);
        if self.played[index] == self.warm_up[index] {
            let direction = if frame.player == Player::Bank { 1.0 } else { -1.0 };
            self.bank_share = (before + direction / FADE_HOPS).clamp(0.0, 1.0);
        }
        (before, self.bank_share)
    }
}
