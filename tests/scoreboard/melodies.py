"""Synthetic singing whose pitch is known at every moment. Pitches are MIDI keys, with fractions."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from signals import RATE, VOWELS, edges, ratio, tract

# Samples between two evaluations of the vocal tract.
TRACT_HOP = 64
MAJOR_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
NOTE_LENGTHS_MS = (130, 130, 150, 150, 180, 220, 260, 300, 400, 500, 700, 900, 1100, 1300)


def hz_of(key: np.ndarray | float) -> np.ndarray | float:
    return 440 * ratio(key - 69)


def key_of(hz: np.ndarray) -> np.ndarray:
    return 69 + 12 * np.log2(hz / 440)


def sine(hz: float, samples: int) -> np.ndarray:
    return np.sin(2 * np.pi * hz * np.arange(samples) / RATE)


def sing(keys: np.ndarray, vowel: int = 0) -> np.ndarray:
    """Harmonics up to 8 kHz at a constant power, shaped by a row of `VOWELS`. `keys` has a value per sample."""
    f0 = hz_of(keys)
    t = np.arange(len(f0)) / RATE
    ranks = np.arange(1, int(8000 / f0.max()))
    responses = tract(ranks[:, None] * f0[::TRACT_HOP], VOWELS[vowel])
    rms = np.linalg.norm(responses, axis=0) / np.sqrt(2)
    cycles = np.cumsum(f0) / RATE
    sound = np.zeros(len(t))
    for rank, response in zip(ranks, responses, strict=True):
        amplitude = np.interp(t, t[::TRACT_HOP], response / rms)
        sound += np.real(amplitude * np.exp(2j * np.pi * rank * cycles))
    return 0.1 * edges(t, t[-1], fade=0.02) * sound


@dataclass(frozen=True)
class Legato:
    """Eight joined notes of 400 ms with a light vibrato, from `lowest` to three semitones above it."""

    seed: int
    lowest: int

    def __str__(self) -> str:
        return f"legato-{self.lowest}"

    def render(self) -> np.ndarray:
        leaps = np.random.default_rng(self.seed).integers(1, 4, 8)
        notes = self.lowest + leaps.cumsum() % 4
        line = gaussian_filter1d(notes.repeat(int(0.4 * RATE)), 0.015 * RATE, output=float)
        return sing(line + 0.3 * sine(5.5, len(line)))


@dataclass(frozen=True)
class Contour:
    """A song's course, one value per millisecond."""

    written: np.ndarray  # the notes of the scale that the singer aims at
    centre: np.ndarray  # the pitch sung, vibrato aside
    vibrato: np.ndarray  # in semitones
    gain: np.ndarray
    settled: np.ndarray  # true away from the changes of note


@dataclass(frozen=True)
class Song:
    """Fourteen short and long notes of a major scale, with a human singer's faults of intonation."""

    seed: int
    tonic: int
    vibrato_cents: float

    def __str__(self) -> str:
        return f"song-{self.tonic}-vibrato-{self.vibrato_cents:.0f}"

    @cache
    def contour(self) -> Contour:
        # The order of the draws is part of the signal's definition.
        rng, count = np.random.default_rng(self.seed), len(NOTE_LENGTHS_MS)
        lengths = rng.permutation(NOTE_LENGTHS_MS)
        octaves, degrees = np.divmod(rng.choice([-2, -1, -1, 1, 1, 2], count).cumsum(), 7)
        detached = rng.random(count) < 0.3
        mistuning = rng.uniform(-0.38, 0.38, count)
        mean_rate_hz = rng.uniform(5, 6.3)
        rate_noise, pitch_noise = rng.standard_normal((2, lengths.sum()))

        note = np.arange(count).repeat(lengths)
        ms, ends = np.arange(len(note)), lengths.cumsum()
        elapsed, remaining = ms - (ends - lengths)[note], ends[note] - 1 - ms
        written = (self.tonic + 12 * octaves + MAJOR_SCALE[degrees])[note]

        # A detached note follows a rest of 40 ms, and rises from a semitone below.
        scoop = np.where(detached[note], np.exp(-elapsed / 25), 0)
        resting = np.roll(detached[note] & (elapsed < 40), -40)
        glide = gaussian_filter1d(written + mistuning[note] - scoop, 18)

        # Only long notes have vibrato. It swells after the attack and dies before the next note.
        swell = np.clip((elapsed - 120) / 250, 0, 1) * np.clip(remaining / 60, 0, 1)
        depth = np.where(lengths[note] >= 500, swell * self.vibrato_cents / 100, 0)
        rate_hz = mean_rate_hz + 8 * gaussian_filter1d(rate_noise, 200)
        return Contour(
            written=written,
            centre=glide + 0.3 * gaussian_filter1d(pitch_noise, 20),
            vibrato=depth * np.sin(2 * np.pi * rate_hz.cumsum() / 1000),
            gain=gaussian_filter1d(np.where(resting, 0.0, 1.0), 5),
            settled=(elapsed > 65) & (remaining > 55),
        )

    @cache
    def render(self) -> np.ndarray:
        contour = self.contour()
        ms = np.arange(len(contour.written))
        at = np.arange(len(ms) * RATE // 1000) * 1000 / RATE
        return np.interp(at, ms, contour.gain) * sing(np.interp(at, ms, contour.centre + contour.vibrato))
