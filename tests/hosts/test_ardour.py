"""The VST3 in Ardour, without a display: insert, automate, save, reopen and bounce."""

import numpy as np

from session import SessionTest, Setup
from sounds import RATE, cents_off, error_db, gain_travel, pitch_travel, step_at, tone


class Ardour(SessionTest):
    def test_a_reopened_session_bounces_its_frozen_sound(self) -> None:
        self.create("frozen.lua", np.zeros((2, 3 * RATE)))
        output = self.export()
        self.assertLess(cents_off(output[:1], 500 / 2 ** (1 / 3)), 2)
        self.assertLess(cents_off(output[1:], 500), 2)
        # The input's peaks lie at -18 dBFS.
        for second in np.split(output, 3, axis=1):
            self.assertAlmostEqual(20 * np.log10(second.std() * np.sqrt(2)), -18, delta=1)

    def test_a_reopened_session_bounces_in_time_with_the_automated_pitch(self) -> None:
        sound, step, gain_db = tone(200, 4), 2 * RATE, -18
        lanes = {"Pitch": step_at(step, 0.5, pitch_travel(7))}
        self.create("plain.lua", sound, Setup(values={"Gain": gain_travel(gain_db)}, lanes=lanes))
        output = self.export()
        self.assertEqual(output.shape, sound.shape)
        # Ardour fades a region's ends. One sample early or late would leave an error above -40 dB.
        before, after = slice(RATE // 10, step), slice(step + RATE // 10, -RATE // 10)
        self.assertLess(error_db(output[:, before], sound[:, before] * 10 ** (gain_db / 20)), -100)
        self.assertLess(cents_off(output[:, after], 200 * 2 ** (7 / 12)), 2)

    def test_the_clip_after_a_gap_bounces_like_the_first(self) -> None:
        clip, gap = tone(200, 2), np.zeros((2, 4 * RATE), np.float32)
        self.create("plain.lua", np.hstack([gap[:, :RATE], clip, gap, clip]), Setup(values={"Pitch": pitch_travel(3)}))
        output = self.export()
        self.assertLess(np.abs(output).max(), 2 * np.abs(clip).max())
        self.assertLess(np.abs(output[:, 4 * RATE : 6 * RATE]).max(), 1e-4)
        for start in (RATE, 7 * RATE):
            middle = output[:, start + RATE // 2 : start + 3 * RATE // 2]
            self.assertLess(cents_off(middle, 200 * 2 ** (3 / 12)), 2)
            self.assertAlmostEqual(20 * np.log10(middle.std() / clip.std()), 0, delta=1)
