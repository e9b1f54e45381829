"""The VST3 in dawdreamer, a JUCE host with a sidechain, MIDI and automation. It leaves the latency in."""

import unittest

import dawdreamer
import numpy as np

from sounds import BUNDLE, RATE, cents_off, error_db, pitch_travel, tone


class Dawdreamer(unittest.TestCase):
    def setUp(self) -> None:
        self.engine = dawdreamer.RenderEngine(RATE, 512)
        self.plugin = self.engine.make_plugin_processor("plugin", str(BUNDLE))

    def tearDown(self) -> None:
        del self.plugin, self.engine

    def index(self, name: str) -> int:
        indices = range(self.plugin.get_plugin_parameter_size())
        return next(index for index in indices if self.plugin.get_parameter_name(index) == name)

    def play(self, sound: np.ndarray, sidechain: np.ndarray | None = None) -> np.ndarray:
        inputs = {"main": sound, "sidechain": np.zeros_like(sound) if sidechain is None else sidechain}
        sources = [(self.engine.make_playback_processor(name, data), []) for name, data in inputs.items()]
        self.engine.load_graph([*sources, (self.plugin, list(inputs))])
        self.engine.render(sound.shape[1] / RATE)
        return self.engine.get_audio()

    def test_the_input_comes_back_at_the_reported_latency_without_the_sidechain(self) -> None:
        sound = tone(217, 1)
        output, latency = self.play(sound, tone(310, 1)), self.plugin.get_latency_samples()
        self.assertLess(error_db(output[:, latency:], sound[:, :-latency]), -100)

    def test_the_sidechain_lends_its_pitch(self) -> None:
        self.plugin.set_parameter(self.index("Morph Frequency"), 1.0)
        self.assertLess(cents_off(self.play(tone(200, 1), tone(310, 1))[:, RATE // 2 :], 310), 2)

    def test_midi_notes_set_the_pitch(self) -> None:
        self.plugin.set_parameter(self.index("MIDI"), 0.5)
        self.plugin.add_midi_note(57, 100, 0.0, 1.0)
        self.plugin.add_midi_note(64, 100, 1.0, 1.0)
        output = self.play(tone(200, 2))
        self.assertLess(cents_off(output[:, RATE // 2 : RATE], 220), 2)
        self.assertLess(cents_off(output[:, 3 * RATE // 2 :], 329.63), 2)

    def test_pitch_follows_its_automation(self) -> None:
        self.plugin.set_automation(self.index("Pitch"), np.repeat(np.float32([0.5, pitch_travel(-5)]), RATE))
        output = self.play(tone(200, 2))
        self.assertLess(cents_off(output[:, RATE // 2 : RATE], 200), 2)
        self.assertLess(cents_off(output[:, 3 * RATE // 2 :], 200 * 2 ** (-5 / 12)), 2)
