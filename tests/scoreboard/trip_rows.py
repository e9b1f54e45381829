"""Rows on produced tracks that are changed and changed back, judged by a model of hearing. Lower is better."""

from pathlib import Path

import numpy as np
import zimtohrli
from scipy import signal

from rows import Clip, Job, each, mix, recordings
from systems import System

KINDS = ("mix", "synth")
# The only rate that the model takes.
MODEL_RATE = 48_000
PITCHES = (-4, 3)

# Row: (target, unit, what it measures).
ROWS = {
    "trip-voices": (0.6, "MOS", "opinion that voices lose in a transposition and its reverse, formants kept"),
    "trip-lines": (0.7, "MOS", "that guitar, bass and piano lose so"),
    "trip-mixes": (0.33, "MOS", "that songs, drums and synths lose, formants following"),
    "trip-stretch": (0.3, "MOS", "that produced tracks lose in a stretch and its reverse"),
    "track-spectrum": (-14.9, "dB", "mix-spectrum's error, on songs, drums and synths"),
}


def points_lost(returned: np.ndarray, original: np.ndarray, rate: int) -> tuple[float, ...]:
    """Zimtohrli gives 5 to two sounds that no one could tell apart."""
    original, returned = (signal.resample_poly(sound, MODEL_RATE, rate) for sound in (original, returned))
    return (5 - zimtohrli.mos_from_signals(original, returned),)


def transposed_back(system: System, clip: Clip, pitch: float, keep_formants: bool) -> tuple[float, ...]:
    x, rate = clip.levelled()
    y = x
    for semitones in (pitch, -pitch):
        y = system.shift(y, rate, semitones, keep_formants)
    return points_lost(y, x, rate)


def stretched_back(system: System, clip: Clip, factor: float) -> tuple[float, ...]:
    x, rate = clip.levelled()
    y = system.stretch(x, rate, factor)
    return points_lost(system.stretch(y, rate, 1 / factor), x, rate)


def jobs(sounds: Path | None, seed: int) -> list[Job]:
    voices = recordings(sounds, "stem", "take", "speech")
    lines, mixes = recordings(sounds, "line", "lead", "chords"), recordings(sounds, "mix", "kit", "synth")

    def transposing(row: str, clips: list[Clip], keep_formants: bool) -> Job:
        return Job((row,), [(*case, keep_formants) for case in each(clips, *PITCHES)], transposed_back)

    return [
        transposing("trip-voices", voices, True),
        transposing("trip-lines", lines, True),
        transposing("trip-mixes", mixes, False),
        Job(("trip-stretch",), each(mixes + lines + recordings(sounds, "stem"), 1.25), stretched_back),
        Job(("track-spectrum",), each(mixes, *PITCHES), mix),
    ]
