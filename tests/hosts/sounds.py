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


def gain_travel(db: float) -> float:
    return (db + 60) / 84


def step_at(sample: int, before: float, after: float) -> list[tuple[int, float]]:
    """The points of a step in a lane of automation, as Ardour draws one."""
    return [(0, before), (sample - 64, before), (sample, after), (100 * RATE, after)]


def level_db(sound: np.ndarray, hz: float) -> np.ndarray:
    """The amplitude of the sinusoid at one frequency in each channel, against full scale."""
    window = np.hanning(sound.shape[1])
    turns = np.exp(-2j * np.pi * hz * np.arange(len(window)) / RATE)
    return 20 * np.log10(2 * np.abs(sound @ (window * turns)) / window.sum() + 1e-15)


def arrival_ms(output: np.ndarray, before: np.ndarray, after: np.ndarray, step: int) -> float:
    """How long after a step the output stops being nearer to one sound than to the other."""
    gained = np.cumsum(((output - before) ** 2 - (output - after) ** 2).sum(axis=0))
    return float(1000 * (np.argmin(gained) - step) / RATE)


def pitch_arrival_ms(output: np.ndarray, before_hz: float, after_hz: float, step: int) -> float:
    """How long after a step the fundamental of the first channel is half way from one pitch to another."""
    hz = np.fft.fftfreq(output.shape[1], 1 / RATE)
    band = (hz > 0.6 * min(before_hz, after_hz)) & (hz < 1.4 * max(before_hz, after_hz))
    fundamental = np.fft.ifft(np.fft.fft(output[0]) * band)
    near = fundamental[step - RATE // 4 : step + RATE // 4]
    heard_hz = np.angle(near[1:] * near[:-1].conj()) * RATE / (2 * np.pi)
    is_before = np.abs(np.log(np.abs(heard_hz) / before_hz)) < np.abs(np.log(np.abs(heard_hz) / after_hz))
    return float(1000 * (is_before.sum() / RATE - 0.25))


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
