"""The VST3 in pedalboard, a JUCE host that removes the reported latency and leaves the sidechain inactive."""

import sys
import unittest

import numpy as np
import pedalboard

from sounds import BUNDLE, RATE, arrival_ms, cents_off, error_db, gain_travel, tone

# pedalboard probes every parameter on load, which takes 30 s over VST3's 2,080 hidden MIDI controllers.
pedalboard.VST3Plugin.__set_initial_parameter_values__ = lambda *_: None


def load(**settings: str) -> pedalboard.VST3Plugin:
    # On Windows pedalboard takes the library inside the bundle.
    path = next(BUNDLE.glob("Contents/*-win/Sassafras.vst3")) if sys.platform == "win32" else BUNDLE
    plugin = pedalboard.load_plugin(str(path))
    for name, text in settings.items():
        parameter = plugin._get_parameter(name)
        parameter.raw_value = parameter.get_raw_value_for_text(text)
    # A value reaches the plugin only with a block.
    plugin.process(np.zeros((2, 512), np.float32), RATE)
    return plugin


def play(plugin: pedalboard.VST3Plugin, sound: np.ndarray, rate: int = RATE, block: int = 512) -> np.ndarray:
    return plugin.process(np.pad(sound, [(0, 0), (0, rate // 2)]), rate, block)[:, : sound.shape[1]]


class Pedalboard(unittest.TestCase):
    def test_one_instance_gives_the_input_back_in_time_on_any_track(self) -> None:
        for mode in ["Studio", "Live"]:
            plugin = load(Mode=mode)
            for channels, rate, block in [(2, 48_000, 512), (1, 8000, 33), (2, 384_000, 8192), (1, 44_100, 1000)]:
                with self.subTest(mode=mode, channels=channels, rate=rate):
                    sound = tone(217, 0.5, channels, rate)
                    self.assertLess(error_db(play(plugin, sound, rate, block), sound), -100)

    def test_pitch_transposes_mono_and_stereo(self) -> None:
        plugin = load(Pitch="7")
        for channels in [2, 1, 2]:
            self.assertLess(cents_off(play(plugin, tone(200, 1, channels)), 200 * 2 ** (7 / 12)), 2)

    def test_a_step_of_gain_between_two_blocks_is_in_time_with_the_sound(self) -> None:
        plugin, sound = load(), tone(200, 2)
        plugin.reset()
        first = plugin.process(sound[:, :RATE], RATE, 512, reset=False)
        plugin._get_parameter("Gain").raw_value = gain_travel(-20)
        output = np.hstack([first, plugin.process(sound[:, RATE:], RATE, 512, reset=False)])
        dry = sound[:, : output.shape[1]]
        self.assertLess(error_db(first, dry[:, : first.shape[1]]), -100)
        self.assertAlmostEqual(arrival_ms(output, dry, dry / 10, RATE), 0, delta=5)

    def test_a_saved_state_gives_the_same_sound(self) -> None:
        saved, restored, sound = load(Pitch="-3.5", Warp="1.02", Noise="-inf"), load(Formant="5"), tone(200, 1)
        expected = play(saved, sound)
        self.assertGreater(error_db(expected, sound), -20)
        restored.raw_state = saved.raw_state
        self.assertLess(error_db(play(restored, sound), expected), -100)

    def test_a_frozen_sound_is_saved_and_a_new_instance_bounces_it(self) -> None:
        saved, restored, sound = load(Freeze="On"), load(), tone(200, 1)
        play(saved, sound)
        restored.raw_state = saved.raw_state
        for plugin in [saved, restored]:
            output = play(plugin, np.zeros_like(sound))
            self.assertLess(cents_off(output, 200), 2)
            self.assertLess(np.abs(20 * np.log10(output.std(axis=1) / sound.std(axis=1))).max(), 1)
