"""The product and its peers behind one interface. Sounds are float arrays, samples first; outputs are time-aligned."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import soundfile

from signals import ratio

if TYPE_CHECKING:
    from pedalboard import VST3Plugin


class Unsupported(Exception):
    """The system does not do this job."""


class System:
    name = ""
    streams = True  # could run as an insert; the others need the whole file

    def shift(self, x: np.ndarray, rate: int, pitch: float, keep_formants: bool) -> np.ndarray:
        raise Unsupported

    def stretch(self, x: np.ndarray, rate: int, factor: float) -> np.ndarray:
        raise Unsupported

    def stretch_at_order_1(self, x: np.ndarray, rate: int, factor: float) -> np.ndarray:
        """With vibrato and beats slowed too, which is all that a peer does."""
        return self.stretch(x, rate, factor)

    def tune(self, x: np.ndarray, rate: int, hard: bool) -> np.ndarray:
        """Moves each note to the nearest semitone. Hard tuning is instant and removes the vibrato too."""
        raise Unsupported

    def partials(self, x: np.ndarray, rate: int, hz: float | None) -> np.ndarray:
        """The sinusoidal layer alone. `hz` is the true median pitch, a hint that only peers take."""
        raise Unsupported


def fit(y: np.ndarray, length: int) -> np.ndarray:
    return np.pad(y[:length], [(0, max(0, length - len(y)))] + [(0, 0)] * (y.ndim - 1)).astype(float)


def mono_only(x: np.ndarray) -> np.ndarray:
    if x.ndim > 1:
        raise Unsupported
    return np.ascontiguousarray(x)


def through_files(command: list[str], x: np.ndarray, rate: int, subtype: str = "FLOAT") -> np.ndarray:
    """Runs a command in which IN and OUT stand for WAV files."""
    with tempfile.TemporaryDirectory() as folder:
        files = {"IN": f"{folder}/in.wav", "OUT": f"{folder}/out.wav"}
        soundfile.write(files["IN"], x, rate, subtype)
        done = subprocess.run([files.get(word, word) for word in command], capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(done.stderr.strip()[-200:])
        return soundfile.read(files["OUT"])[0]


class Sassafras(System):
    """The built VST3 in a real host; whole-file stretching goes through the command line."""

    name = "Sassafras"

    def __init__(self, target: Path, **settings: str) -> None:
        self.bundle = target / "bundled" / "Sassafras.vst3"
        if sys.platform == "win32":
            # There pedalboard takes the library inside the bundle.
            self.bundle = next(self.bundle.glob("Contents/*-win/Sassafras.vst3"), self.bundle)
        self.command = target / "release" / ("sassafras.exe" if sys.platform == "win32" else "sassafras")
        self.settings = settings

    def load(self, **settings: str | float) -> "VST3Plugin":
        """A fresh instance. A setting is a parameter's name, with _ for a space, and the text a user would type."""
        import pedalboard

        if not self.bundle.exists():
            raise RuntimeError(f"there is no {self.bundle}")
        # pedalboard probes every parameter on load, which takes 30 s over VST3's 2,080 hidden MIDI controllers.
        pedalboard.VST3Plugin.__set_initial_parameter_values__ = lambda *_: None
        plugin = pedalboard.load_plugin(str(self.bundle))
        for name, text in (self.settings | settings).items():
            type_in(plugin, name, text)
        return plugin

    def play(self, x: np.ndarray, rate: int, block: int = 512, **settings: str | float) -> np.ndarray:
        padded = fit(x, len(x) + rate // 2).reshape(len(x) + rate // 2, -1)
        y = self.load(**settings).process(padded.T.astype(np.float32), rate, block).T
        return fit(y, len(x)).reshape(x.shape)

    def shift(self, x: np.ndarray, rate: int, pitch: float, keep_formants: bool) -> np.ndarray:
        return self.play(x, rate, Pitch=pitch, Formant_Follow=0 if keep_formants else 100)

    def stretch_at_order_1(self, x: np.ndarray, rate: int, factor: float) -> np.ndarray:
        return self.stretch(x, rate, factor, "--set=keep_vibrato=Off")

    def stretch(self, x: np.ndarray, rate: int, factor: float, *options: str) -> np.ndarray:
        y = through_files([str(self.command), "render", "IN", "OUT", "--stretch", str(factor), *options], x, rate)
        if abs(len(y) - len(x) * factor) > 1:
            raise RuntimeError(f"stretched to {len(y)} samples, not {round(len(x) * factor)}")
        return fit(y, round(len(x) * factor))

    def tune(self, x: np.ndarray, rate: int, hard: bool) -> np.ndarray:
        if hard:
            return self.play(x, rate, Tune=100, Tune_Time=0, Vibrato=0)
        return self.play(x, rate, Tune=100)

    def partials(self, x: np.ndarray, rate: int, hz: float | None) -> np.ndarray:
        return self.play(x, rate, Noise="-inf", Transients="-inf")


def type_in(plugin: "VST3Plugin", name: str, text: str | float) -> None:
    parameter = plugin._get_parameter(name.replace("_", " "))
    if parameter is None:
        raise RuntimeError(f"no parameter named {name.replace('_', ' ')}")
    parameter.raw_value = parameter.get_raw_value_for_text(str(text))


class RubberBand(System):
    def __init__(self, engine: int) -> None:
        self.name, self.command = f"RubberBand R{engine}", ["rubberband", "-q", "--ignore-clipping", f"-{engine}"]

    def shift(self, x: np.ndarray, rate: int, pitch: float, keep_formants: bool) -> np.ndarray:
        flags = ["-p", str(pitch), "--centre-focus"] + ["-F"] * keep_formants
        return fit(through_files([*self.command, *flags, "IN", "OUT"], x, rate), len(x))

    def stretch(self, x: np.ndarray, rate: int, factor: float) -> np.ndarray:
        flags = ["-t", str(factor), "--centre-focus"]
        return fit(through_files([*self.command, *flags, "IN", "OUT"], x, rate), round(len(x) * factor))


class Signalsmith(System):
    """Signalsmith Stretch as python-stretch wraps it, which has no formant control."""

    name = "Signalsmith"

    def _run(self, x: np.ndarray, rate: int, pitch: float, factor: float) -> np.ndarray:
        import python_stretch

        channels = np.ascontiguousarray(x.reshape(len(x), -1).T, np.float32)
        stretcher = python_stretch.Signalsmith.Stretch()
        stretcher.preset(len(channels), rate)
        stretcher.setTransposeSemitones(pitch)
        stretcher.timeFactor = 1 / factor
        y = stretcher.process(channels).T
        return fit(y if x.ndim > 1 else y[:, 0], round(len(x) * factor))

    def shift(self, x: np.ndarray, rate: int, pitch: float, keep_formants: bool) -> np.ndarray:
        if keep_formants:
            raise Unsupported
        return self._run(x, rate, pitch, 1)

    def stretch(self, x: np.ndarray, rate: int, factor: float) -> np.ndarray:
        return self._run(x, rate, 0, factor)


class Bungee(Signalsmith):
    """Bungee as bungee-python wraps it. It has no formant control either."""

    name = "Bungee"

    def _run(self, x: np.ndarray, rate: int, pitch: float, factor: float) -> np.ndarray:
        from bungee_python import bungee

        frames = np.ascontiguousarray(x.reshape(len(x), -1), np.float32)
        stretcher = bungee.Bungee(sample_rate=rate, channels=frames.shape[1])
        stretcher.set_pitch(ratio(pitch))
        stretcher.set_speed(1 / factor)
        return fit(stretcher.process(frames).reshape(-1, *x.shape[1:]), round(len(x) * factor))


class SoundTouch(System):
    name = "SoundTouch"

    def _run(self, x: np.ndarray, rate: int, flag: str, length: int) -> np.ndarray:
        return 2 * fit(through_files(["soundstretch", "IN", "OUT", flag], x / 2, rate, "PCM_24"), length)

    def shift(self, x: np.ndarray, rate: int, pitch: float, keep_formants: bool) -> np.ndarray:
        if keep_formants:
            raise Unsupported
        return self._run(x, rate, f"-pitch={pitch}", len(x))

    def stretch(self, x: np.ndarray, rate: int, factor: float) -> np.ndarray:
        return self._run(x, rate, f"-tempo={100 / factor - 100}", round(len(x) * factor))


class World(System):
    name, streams = "WORLD", False

    def _run(self, x: np.ndarray, rate: int, pitch: float, factor: float) -> np.ndarray:
        import pyworld

        x = mono_only(x)
        f0, at = pyworld.harvest(x, rate, 40, 1600)
        size = pyworld.get_cheaptrick_fft_size(rate, 40)
        envelope, breath = (
            pyworld.cheaptrick(x, f0, at, rate, fft_size=size),
            pyworld.d4c(x, f0, at, rate, fft_size=size),
        )
        return fit(pyworld.synthesize(f0 * ratio(pitch), envelope, breath, rate, 5 * factor), round(len(x) * factor))

    def shift(self, x: np.ndarray, rate: int, pitch: float, keep_formants: bool) -> np.ndarray:
        if not keep_formants:
            raise Unsupported
        return self._run(x, rate, pitch, 1)

    def stretch(self, x: np.ndarray, rate: int, factor: float) -> np.ndarray:
        return self._run(x, rate, 0, factor)


class Praat(System):
    name, streams = "Praat PSOLA", False

    def shift(self, x: np.ndarray, rate: int, pitch: float, keep_formants: bool) -> np.ndarray:
        from parselmouth import Sound
        from parselmouth.praat import call

        if not keep_formants:
            raise Unsupported
        manipulation = call(Sound(mono_only(x), rate), "To Manipulation", 0.005, 50, 1200)
        tier = call(manipulation, "Extract pitch tier")
        call(tier, "Multiply frequencies", 0, len(x) / rate, ratio(pitch))
        call([tier, manipulation], "Replace pitch tier")
        return fit(call(manipulation, "Get resynthesis (overlap-add)").values[0], len(x))


class SmsTools(System):
    name, streams = "sms-tools", False

    def partials(self, x: np.ndarray, rate: int, hz: float | None) -> np.ndarray:
        from scipy.signal import get_window
        from smstools.models import sineModel

        size = max(int(5 * rate / hz) if hz else rate // 22, 513) | 1
        window = get_window("blackman", size, False)
        tracks = sineModel.sineModelAnal(x, rate, window, 2 << size.bit_length(), 128, -100, 150, 0.02, 20, 0.01)
        return fit(sineModel.sineModelSynth(*tracks, 512, 128, rate), len(x))


class Loris(System):
    name, streams = "Loris", False

    def partials(self, x: np.ndarray, rate: int, hz: float | None) -> np.ndarray:
        import loristrck

        tracks = loristrck.analyze(np.ascontiguousarray(x), rate, min(0.8 * hz, 200) if hz else 40)
        for track in tracks:
            track[:, 4] = 0
        return fit(loristrck.synthesize(tracks, rate, start=0), len(x))


PEERS = [RubberBand(3), RubberBand(2), Signalsmith(), Bungee(), SoundTouch(), World(), Praat(), SmsTools(), Loris()]
