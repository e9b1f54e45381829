"""The VST3 on every kind of Ardour's tracks and busses: inserted, saved, reopened and bounced."""

import itertools
from dataclasses import replace

import numpy as np

from session import SessionTest, Setup
from sounds import RATE, cents_off, level_db, pitch_travel, tone

HZ, SIDECHAIN_HZ = 200, 310
# Ardour's panner lowers a mono track by this much.
PAN_LAW_DB = -3


def steady(sound: np.ndarray) -> np.ndarray:
    return sound[:, RATE // 2 : -RATE // 10]


class ArdourTracks(SessionTest):
    def assert_plays(self, channels: int, setup: Setup, has_sidechain: bool = False) -> None:
        """An octave up from the input, or else from the sidechain. A stereo track sounds on its left alone."""
        sound = np.vstack([tone(HZ, 1.2, 1), np.zeros((channels - 1, round(1.2 * RATE)))])
        values = {"Pitch": pitch_travel(12), "Formant Follow": 1, "Morph Frequency": 1}
        self.create(
            "plain.lua", sound, replace(setup, values=values), tone(SIDECHAIN_HZ, 1.2, 1) if has_sidechain else None
        )
        output, hz = steady(self.export()), 2 * (SIDECHAIN_HZ if has_sidechain else HZ)
        left_db, right_db = 20 * np.log10(output.std(axis=1) / steady(sound)[0].std() + 1e-15)
        self.assertLess(cents_off(output[:1], hz), 2)
        self.assertAlmostEqual(left_db, PAN_LAW_DB if channels == 1 and setup.is_strict else 0, delta=0.5)
        self.assertLess(level_db(output, HZ).max(), -50)
        if channels == 1:
            self.assertAlmostEqual(right_db, left_db, delta=0.1)
        else:
            self.assertLess(right_db, -60)

    def test_mono_and_stereo_strict_and_flexible_tracks_and_busses_with_and_without_a_sidechain(self) -> None:
        for channels, is_strict, is_bus, has_sidechain in itertools.product([1, 2], *[[True, False]] * 3):
            with self.subTest(channels=channels, is_strict=is_strict, is_bus=is_bus, has_sidechain=has_sidechain):
                self.assert_plays(channels, Setup(is_strict=is_strict, is_bus=is_bus), has_sidechain)

    def test_a_track_whose_channels_are_changed_under_the_plugin(self) -> None:
        for channels, is_strict in itertools.product([1, 2], [True, False]):
            with self.subTest(channels=channels, is_strict=is_strict):
                self.assert_plays(channels, Setup(is_strict=is_strict, first_channels=3 - channels))

    def test_on_a_flexible_mono_track_the_voice_is_in_the_middle_and_a_harmony_at_its_side(self) -> None:
        sound = tone(HZ, 1.2, 1)
        values = {"Voice 1": (7 + 14) / 28, "Voice 1 Level": 1, "Voice 1 Pan": 1, "Voice Spread": 0}
        self.create("plain.lua", sound, Setup(values=values))
        output = steady(self.export())
        np.testing.assert_allclose(level_db(output, HZ), level_db(steady(sound), HZ)[0], atol=0.5)
        left_db, right_db = level_db(output, HZ * 2 ** (7 / 12))
        self.assertTrue(right_db > -20 and left_db < right_db - 40, (left_db, right_db))

    def test_four_channels_all_sound_with_a_second_instance(self) -> None:
        pitches = [170, 230, 290, 350]
        sound = np.vstack([tone(hz, 1.2, 1) for hz in pitches]) / 2
        values = {"Pitch": pitch_travel(1), "Formant Follow": 1}
        self.create("plain.lua", sound, Setup(is_strict=True, instances=2, values=values))
        output = steady(self.export())
        for hz in pitches:
            self.assertGreater(level_db(output, hz * 2 ** (1 / 12)).max(), -30, hz)
