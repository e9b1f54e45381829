"""Tracks as the network meets them: the engine's own features, with the right answer at each step."""

import subprocess
from pathlib import Path

import numpy as np
from scipy import signal

import tracks
from stems import POINTS, STEP, hertz

CANDIDATES, OF_CANDIDATE, OF_SOUND = 10, 64, 40
STEPS = 424
# The tracks of one shelf, and the size of that shelf.
TRACKS, SHELF = 200, 14
# A track is said to have one of these rates. That gives each rate that the engine decimates to, and other tunings.
RATES, RATE_SHARES = [22050, 24000, 16000], [0.5, 0.38, 0.12]
TIMINGS, TIMING_SHARES = [[], ["mode"], ["monitor"]], [0.6, 0.25, 0.15]
# A candidate is right within so many octaves of the pitch, 60 cents.
RIGHT_OCTAVES = 0.05

Examples = dict[str, np.ndarray]


def features(
    program: Path, sound: np.ndarray, rate: int, timing: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each step: its sample, the sound's features, and each candidate's octave and features."""
    done = subprocess.run(
        [program, str(rate), *timing], input=sound.astype("<f4").tobytes(), capture_output=True, check=True
    )
    table = np.frombuffer(done.stdout, "<f4").reshape(-1, 1 + OF_SOUND + CANDIDATES * (1 + OF_CANDIDATE))
    return table[:, 0], table[:, 1 : 1 + OF_SOUND], table[:, 1 + OF_SOUND :].reshape(-1, CANDIDATES, 1 + OF_CANDIDATE)


def example(program: Path, random: np.random.Generator, track: tracks.Track) -> Examples:
    rate, timing = random.choice(RATES, p=RATE_SHARES), TIMINGS[random.choice(3, p=TIMING_SHARES)]
    # At 16 kHz it is resampled, since it would be too low and too slow.
    speed = 4 / 3 if rate == 16000 else 1
    sound = signal.resample_poly(track.sound, 3, 4) if rate == 16000 else track.sound
    # Half start in the middle of the sound, as when the transport jumps.
    skipped = int(random.uniform(0, 0.35) * rate) * (random.random() < 0.5)
    samples, of_sound, candidates = (part[:STEPS] for part in features(program, sound[skipped:], rate, timing))
    points = np.clip(np.round((samples + skipped) * speed / STEP).astype(int), 0, POINTS - 1)
    keys = track.keys[points]
    misses = abs(candidates[..., 0] - np.log2(hertz(keys) * rate * speed / tracks.RATE)[:, None])
    # The index of the right candidate, or one more for none, or -1 where that is not known.
    right = np.where(np.min(misses, axis=1) < RIGHT_OCTAVES, np.argmin(misses, axis=1), CANDIDATES)
    right[np.isnan(keys)] = -1
    return {
        "sound": of_sound.astype(np.float16),
        "candidates": candidates[..., 1:].astype(np.float16),
        "is_there": candidates[..., 0] > 0,
        "right": right.astype(np.int8),
        "verdicts": track.verdicts[:, points].T.astype(np.float16),
    }


def make(program: Path, seed: tuple[int, int]) -> Examples:
    """One shelf's tracks."""
    random = np.random.default_rng(seed)
    shelf = tracks.Shelf(random, SHELF)
    made = [example(program, random, tracks.track(random, shelf)) for _ in range(TRACKS)]
    return {name: np.stack([one[name] for one in made]) for name in made[0]}
