"""Synthetic sounds whose ideal transformation is known, because we can synthesize that too."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

RATE = 44100
VOWELS = np.array(
    [
        [730, 1090, 2440, 3400],
        [270, 2290, 3010, 3600],
        [530, 1840, 2480, 3500],
        [570, 840, 2410, 3300],
        [300, 870, 2240, 3300],
    ],
    float,
)
BANDWIDTHS = np.array([90.0, 110.0, 160.0, 220.0])


def ratio(semitones: float) -> float:
    return 2.0 ** (semitones / 12)


def edges(t: np.ndarray, seconds: float, fade: float = 0.06) -> np.ndarray:
    return np.sin(np.pi / 2 * np.clip(np.minimum(t, seconds - t) / fade, 0, 1)) ** 2


def tract(freq: np.ndarray, formants: np.ndarray) -> np.ndarray:
    """Minimum-phase response of a vocal tract with a glottal tilt."""
    response = 1 / (1 + 1j * freq / 250)
    for centre, width in zip(formants, BANDWIDTHS, strict=True):
        response = response / (1 - (freq / centre) ** 2 + 1j * freq * width / centre**2)
    return response * (1 + 1j * freq / 2500) ** 6 / (1 + 1j * freq / 9000) ** 2


@dataclass(frozen=True)
class Voice:
    """A sung phrase: legato notes on changing vowels, with vibrato and tremolo."""

    seed: int
    hz: float
    notes: int = 4
    seconds: float = 3.0

    def __str__(self) -> str:
        return f"voice-{self.hz:.0f}Hz"

    @cache
    def render(self, pitch: float = 0, formant: float = 0) -> np.ndarray:
        rng = np.random.default_rng(self.seed)
        t = np.arange(int(self.seconds * RATE)) / RATE
        slow = np.arange(0, self.seconds, 0.001)
        note = (self.notes * slow / self.seconds).astype(int)
        melody = gaussian_filter1d(rng.integers(-3, 5, 4)[note].astype(float), 25)
        formants = gaussian_filter1d(VOWELS[rng.permutation(5)[note]].T, 40)
        wobble = np.sin(2 * np.pi * rng.uniform(5, 6.5) * slow + 0.8 * np.sin(2 * slow))
        f0 = self.hz * ratio(melody + rng.uniform(0.3, 0.7) * wobble + pitch)
        freqs = np.outer(np.arange(1, int(11000 / f0.min())), f0)
        gains = tract(freqs / ratio(formant), formants) * np.clip((11000 - freqs) / 2000, 0, 1)
        gains *= (1 + 0.12 * wobble) / np.sqrt(np.sum(abs(gains) ** 2, axis=0) / 2)
        turn = np.exp(2j * np.pi * np.cumsum(np.interp(t, slow, f0)) / RATE)
        sound = np.zeros_like(turn)
        for gain in gains[::-1]:
            sound = (sound + np.interp(t, slow, gain)) * turn
        return 0.1 * edges(t, self.seconds) * sound.real


@dataclass(frozen=True)
class Chords:
    """Three plucked four-note chords on slightly stiff strings."""

    seed: int

    @cache
    def render(self, pitch: float = 0) -> np.ndarray:
        rng = np.random.default_rng(self.seed)
        t = np.arange(3 * RATE) / RATE
        sound = np.zeros_like(t)
        for start in (0.1, 1.0, 1.9):
            age = np.maximum(t - start, 0)
            gate = np.minimum(age / 0.004, 1) * np.clip((1.0 - age) / 0.1, 0, 1)
            for note in rng.integers(43, 53) + np.array([0, 7, 12 + rng.integers(3, 5), 22]):
                for rank in range(1, 15):
                    hz = 440 * ratio(note - 69 + pitch) * rank * np.sqrt(1 + 2e-4 * rank**2)
                    wave = np.sin(2 * np.pi * hz * age + rng.uniform(0, 2 * np.pi))
                    sound += wave * gate * np.exp(-age * (1.5 + 0.3 * rank)) / rank**1.2
        return 0.05 * sound


@dataclass(frozen=True)
class Hits:
    """Short noise bursts at uneven times over a held tone."""

    seed: int
    tone_hz: float = 220.0

    def onsets(self) -> np.ndarray:
        return np.cumsum(np.random.default_rng(self.seed).uniform(0.27, 0.4, 6))

    def render(self) -> np.ndarray:
        rng = np.random.default_rng(self.seed)
        t = np.arange(int(2.8 * RATE)) / RATE
        sound = 0.05 * np.sin(2 * np.pi * self.tone_hz * t) * edges(t, 2.8)
        for start in self.onsets():
            sound += 0.25 * rng.standard_normal(len(t)) * (t >= start) * np.exp(-np.maximum(t - start, 0) / 0.005)
        return sound


def harmonic_tone(hz: float, partials: int, seconds: float = 2.0) -> np.ndarray:
    t = np.arange(int(seconds * RATE)) / RATE
    return 0.15 * edges(t, seconds) * sum(np.sin(2 * np.pi * hz * p * t + p * p) / p for p in range(1, partials + 1))
