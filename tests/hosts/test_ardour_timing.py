"""Where automation, bars and passes fall in Ardour, which times a plugin by its output."""

import numpy as np
import soundfile

from session import SCRIPTS, SessionTest, Setup
from sounds import RATE, arrival_ms, cents_off, error_db, gain_travel, pitch_arrival_ms, pitch_travel, step_at, tone

STEP = RATE + 333


class ArdourTiming(SessionTest):
    def test_gain_mix_and_bypass_land_within_5_ms(self) -> None:
        sound, low = tone(200, 2), gain_travel(-20)
        for name, before, after in [("Gain", low, gain_travel(0)), ("Mix", 1, 0), ("Bypass", 0, 1)]:
            with self.subTest(name):
                self.create("plain.lua", sound, Setup(values={"Gain": low}, lanes={name: step_at(STEP, before, after)}))
                output = self.export()
                self.assertAlmostEqual(arrival_ms(output, sound / 10, sound, STEP), 0, delta=5)
                # Ardour fades a region's ends.
                early, late = slice(RATE // 10, STEP - RATE // 200), slice(STEP + RATE // 200, -RATE // 10)
                self.assertLess(error_db(output[:, early], sound[:, early] / 10), -90)
                self.assertLess(error_db(output[:, late], sound[:, late]), -90)

    def test_pitch_is_late_by_no_more_than_the_settling(self) -> None:
        self.create("plain.lua", tone(200, 2), Setup(lanes={"Pitch": step_at(STEP, 0.5, pitch_travel(4))}))
        # Studio mode's output is final 30 ms after its frame, and a knob's smoothing is half way in 6 ms.
        self.assertLess(pitch_arrival_ms(self.export(), 200, 252, STEP), 30 + 6)

    def test_retrigger_on_bar_follows_the_bars_of_a_waltz(self) -> None:
        # A note on each beat, at 120 a minute. A freeze that is retriggered holds the first of each bar.
        pitches = [200 * 2 ** (beat / 12) for beat in range(12)]
        self.create(
            "waltz.lua", np.hstack([tone(hz, 0.5) for hz in pitches]), Setup(values={"Freeze": 1, "Retrigger": 3})
        )
        for beat, sound in enumerate(np.split(self.export(), len(pitches), axis=1)):
            self.assertLess(cents_off(sound[:, RATE // 20 : -RATE // 20], pitches[beat // 3 * 3]), 10, beat)

    def test_every_pass_and_the_bounce_give_the_same_bits(self) -> None:
        pause = np.zeros((1, RATE // 4), np.float32)
        phrase = np.hstack([pause, tone(200, 0.4, 1), pause, tone(260, 0.3, 1), tone(230, 0.3, 1), pause])
        self.create("plain.lua", phrase, Setup(values={"Pitch": pitch_travel(5), "LFO Pitch": 0.2}))
        self.call(f"{self.name}-lua", SCRIPTS / "passes.lua", self.session, 3, phrase.shape[1] / RATE)
        bounce = self.export()[0, : phrase.shape[1]]
        takes = [soundfile.read(path)[0] for path in sorted(self.session.glob("interchange/*/audiofiles/Take*"))]
        takes = [take for take in takes if len(take)]
        self.assertEqual(len(takes), 3)
        self.assertGreater(bounce.std(), 0.05)
        for take in takes:
            np.testing.assert_array_equal(take[: len(bounce)], bounce)
