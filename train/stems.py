"""What the makers of sounds share: a stem with its pitch, and melodies to play."""

from dataclasses import dataclass

import numpy as np
from scipy import signal
from scipy.ndimage import gaussian_filter1d

RATE = 22050
# Pitches and labels have a point every so many samples.
STEP = 147
POINTS = 900
LENGTH = POINTS * STEP
POINT_RATE = RATE / STEP
TIME = np.arange(LENGTH) / RATE
SCALES = ([0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10], [0, 3, 5, 7, 10], list(range(12)))

Random = np.random.Generator


@dataclass
class Stem:
    """One source that plays a melody."""

    sound: np.ndarray
    # At each point, the pitch as a MIDI key: 0 where there is none, and NaN where it is not known.
    keys: np.ndarray
    # 1 if the bank should play it, 0 if the vocoder should, and NaN if either will do; or that at each point.
    bank: float | np.ndarray = 1.0
    is_speech: bool = False


@dataclass(frozen=True)
class Note:
    start: float
    end: float
    key: int


def between(random: Random, least: float, most: float) -> float:
    """A number between two others, with equal ratios equally likely."""
    return float(least * (most / least) ** random.random())


def gain(db: float) -> float:
    return float(10 ** (db / 20))


def hertz(keys: np.ndarray | float) -> np.ndarray:
    return 440 * 2 ** ((np.asarray(keys) - 69) / 12)


def at_level(sound: np.ndarray, db: float = 0) -> np.ndarray:
    """The sound at a level, which is measured over the time in which it is loud."""
    powers = np.mean(sound.reshape(-1, 10 * STEP) ** 2, axis=1)
    return sound * gain(db) / np.sqrt(np.mean(powers[powers >= 0.03 * powers.max()]) + 1e-20)


def to_samples(points: np.ndarray) -> np.ndarray:
    return np.interp(np.arange(LENGTH) / STEP, np.arange(POINTS), points)


def wander(random: Random, seconds: float) -> np.ndarray:
    """A smooth random track with a deviation of 1, which changes in about so many seconds."""
    track = gaussian_filter1d(random.standard_normal(POINTS), seconds * POINT_RATE, mode="wrap")
    return track / np.sqrt(np.mean(track**2))


def filtered(sound: np.ndarray, kind: str, hz: float | list[float], order: int = 2) -> np.ndarray:
    return signal.sosfilt(signal.butter(order, hz, kind, fs=RATE, output="sos"), sound)


def span(start_s: float, end_s: float) -> slice:
    return slice(max(round(start_s * POINT_RATE), 0), max(round(end_s * POINT_RATE), 0))


def melody(random: Random, centre: float, note_s: float) -> list[Note]:
    """Notes of a scale within an octave of a key, legato or detached, with leaps, repeats and rests."""
    scale, degree, notes = SCALES[random.integers(len(SCALES))], 0, []
    time, detached = random.choice([0.0, random.uniform(0, 0.5)]), random.random() ** 2
    leap, rest = random.uniform(0, 0.3), random.uniform(0, 0.2)
    while time < TIME[-1]:
        degree += int(random.integers(-7, 8)) if random.random() < leap else random.choice([-2, -1, -1, 0, 1, 1, 2])
        degree = int(np.clip(degree, -len(scale), len(scale)))
        length = note_s * random.choice([0.5, 1, 1, 1, 2, 4])
        pause = min(0.5 * length, between(random, 0.02, 0.2)) * (random.random() < detached)
        notes.append(
            Note(time, time + length - pause, round(centre) + 12 * (degree // len(scale)) + scale[degree % len(scale)])
        )
        time += length + between(random, 0.15, 1.2) * (random.random() < rest)
    return notes


def chords(random: Random) -> list[tuple[float, float, list[int]]]:
    """Each one's start, end and keys: triads, sevenths and power chords, close or spread."""
    shapes = [[0, 4, 7], [0, 3, 7], [0, 4, 7, 10], [0, 3, 7, 10], [0, 4, 11, 14], [0, 5, 7], [0, 3, 8], [0, 4, 9]]
    shapes += [[0, 7, 12, 16], [0, 7, 12, 15, 19], [0, 10, 16, 21], [0, 7, 12, 16, 19, 24], [0, 10, 15, 19]]
    shapes = [[0, 7], [0, 7, 12]] if random.random() < 0.1 else shapes
    time, length, low, result = 0.0, between(random, 0.4, 3), random.integers(40, 64), []
    while time < TIME[-1]:
        root = int(low + random.choice([0, 2, 3, 5, 7, -2, -4]))
        result.append((time, time + length, [root + step for step in shapes[random.integers(len(shapes))]]))
        time += length
    return result
