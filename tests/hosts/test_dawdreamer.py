"""The VST3 in dawdreamer, a JUCE host with a sidechain, MIDI and automation. It leaves the latency in."""

import tempfile
import unittest
from pathlib import Path

import dawdreamer
import numpy as np

from sounds import BUNDLE, RATE, arrival_ms, cents_off, error_db, gain_travel, pitch_arrival_ms, pitch_travel, tone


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

    def assert_quarter_bend(self, controllers: list[tuple[int, int]], channel: int, semitones: float) -> None:
        """Sends the controllers at once on the first channel, then plays A 220 with the wheel a quarter up."""
        track = b"".join(bytes([0, 0xB0, *controller]) for controller in controllers)
        track += bytes([10, 0x90 + channel, 57, 100, 10, 0xE0 + channel, 0, 80, 127, 0x80 + channel, 57, 0])
        track += b"\0\xff\x2f\0"
        file = Path(self.enterContext(tempfile.TemporaryDirectory())) / "bend.mid"
        file.write_bytes(b"MThd\0\0\0\6\0\0\0\1\0\x32MTrk" + len(track).to_bytes(4, "big") + track)
        self.plugin.load_midi(str(file), all_events=True)
        self.plugin.set_parameter(self.index("MIDI"), 0.5)
        self.assertLess(cents_off(self.play(tone(200, 1))[:, RATE // 2 :], 220 * 2 ** (semitones / 12)), 2)

    def test_rpn_0_sets_the_range_of_bend(self) -> None:
        self.assert_quarter_bend([(101, 0), (100, 0), (6, 12), (38, 0)], 0, 3)

    def test_rpn_0_counts_although_no_parameter_is_selected_after_it(self) -> None:
        self.assert_quarter_bend([(101, 0), (100, 0), (6, 12), (38, 0), (101, 127), (100, 127)], 0, 3)

    def test_the_mpe_set_up_gives_a_range_of_48(self) -> None:
        self.assert_quarter_bend([(101, 0), (100, 6), (6, 15)], 1, 12)

    def test_pitch_follows_its_automation(self) -> None:
        self.plugin.set_automation(self.index("Pitch"), np.repeat(np.float32([0.5, pitch_travel(-5)]), RATE))
        output = self.play(tone(200, 2))
        self.assertLess(cents_off(output[:, RATE // 2 : RATE], 200), 2)
        self.assertLess(cents_off(output[:, 3 * RATE // 2 :], 200 * 2 ** (-5 / 12)), 2)

    def test_automation_is_in_time_with_the_sound(self) -> None:
        # The host sets a value once a block, so the steps lie on a block's edge.
        sound, step = tone(200, 2), 100 * 512
        for name, before, after in [("Gain", gain_travel(0), gain_travel(-20)), ("Pitch", 0.5, pitch_travel(4))]:
            self.plugin.set_automation(self.index(name), np.float32([before] * step + [after] * step))
            output = self.play(sound)[:, self.plugin.get_latency_samples() :]
            self.plugin.set_automation(self.index(name), np.float32([before]))
            dry = sound[:, : output.shape[1]]
            if name == "Gain":
                self.assertAlmostEqual(arrival_ms(output, dry, dry / 10, step), 0, delta=5)
            else:
                self.assertAlmostEqual(pitch_arrival_ms(output, 200, 252, step), 0, delta=10)
