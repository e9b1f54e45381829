"""The bundle, test signals and measures. A sound is an array of channels."""

import os
from pathlib import Path

import numpy as np

BUNDLE = Path(os.environ["SASSAFRAS_VST3"])
RATE = 48_000


def tone(hz: float, seconds: float, channels: int = 2, rate: int = RATE) -> np.ndarray:
    """Eight harmonics over faint noise, which never repeats, so only one alignment matches."""
    phase = 2 * np.pi * hz * np.arange(round(seconds * rate)) / rate
    clean = [sum(np.sin(p * phase + c) / p for p in range(1, 9)) * 0.2 / (1 + c) for c in range(channels)]
    return (clean + 1e-3 * np.random.default_rng(1).standard_normal((channels, len(phase)))).astype(np.float32)


def pitch_travel(semitones: float) -> float:
    return (semitones + 36) / 72


def error_db(actual: np.ndarray, expected: np.ndarray) -> float:
    """The power of the difference, against that of the expected sound."""
    return float(10 * np.log10(np.sum((actual - expected) ** 2) / np.sum(expected**2) + 1e-30))


def cents_off(sound: np.ndarray, hz: float) -> float:
    """How far the lowest strong partial is from a pitch, in the worst channel."""
    size = 1 << 21
    worst = 0.0
    for spectrum in np.abs(np.fft.rfft(sound * np.hanning(sound.shape[1]), size)):
        if not spectrum.max() > 1e-3 * sound.shape[1]:
            return np.inf
        slope = np.argmax(spectrum > 0.2 * spectrum.max())
        peak = slope + np.argmax(spectrum[slope : slope + 20 * size // RATE])
        worst = max(worst, abs(1200 * np.log2(peak * RATE / size / hz)))
    return worst
