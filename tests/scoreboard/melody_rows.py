"""Rows on finding the melody of produced tracks, by where a harmony voice sings. Lower is better in every row."""

from pathlib import Path

import numpy as np
import soundfile

import measures as m
from melodies import hz_of, key_of
from rows import Clip, Job, each, recordings
from singing_rows import product_only, tune_take
from systems import System

KINDS = ("stem", "line", "lead", "kit", "chords", "karaoke")
# The harmony voice's distance, in semitones.
INTERVAL = 2
# A karaoke file has a `.pv` beside it, with the sung key at each multiple of this time, or 0.
LABEL_S = 0.02

# Row: (target, unit, what it measures).
ROWS = {
    "melody-stems": (5, "%", "frames with a steady pitch in produced vocals that get no harmony voice"),
    "melody-lines": (8, "%", "such frames in guitar and bass lines"),
    "melody-stray": (3, "%", "loud frames of drums and chords that do get one"),
    "melody-band": (14, "%", "sung frames over a band whose harmony voice is absent, or half a semitone off"),
    "tune-stems": (13, "%", "frames of hard-tuned produced vocals that miss, as in tune-real"),
}


def second_voice(system: System, x: np.ndarray, rate: int) -> np.ndarray:
    """The input passes unchanged, so the difference is the voice."""
    return product_only(system).play(x, rate, Voice_1=INTERVAL, Voice_1_Level=0, Voice_Spread=0) - x


def voiced_share(system: System, clip: Clip, counted: np.ndarray | bool) -> float:
    """The percentage of counted frames, within 25 dB of the loudest, whose voice is within 10 dB of the input."""
    x, rate = clip.levelled()
    frames = np.rint(1000 * m.times(x, rate)).astype(int)
    own, added = m.level(x, rate, 0.02)[frames], m.level(second_voice(system, x, rate), rate, 0.02)[frames]
    return 100 * float(np.mean((added - own > -10)[counted & (own.max() - own < 25)]))


def unsung(system: System, clip: Clip) -> tuple[float, ...]:
    return (100 - voiced_share(system, clip, m.steady(clip.pitch()[0])),)


def sung_along(system: System, clip: Clip) -> tuple[float, ...]:
    return (voiced_share(system, clip, True),)


def backed(system: System, clip: Clip, band_db: float) -> tuple[float, ...]:
    """The file has the band on the left and the singer on the right."""
    channels, rate = soundfile.read(clip.path)
    x = channels @ (np.array([10 ** (band_db / 20), 1]) / channels.std(axis=0))
    labels = np.loadtxt(clip.path.with_suffix(".pv"))
    wanted, times = labels[labels > 0] + INTERVAL, LABEL_S * (1 + np.flatnonzero(labels))
    heard = m.pitch(second_voice(system, x / (10 * x.std()), rate), rate, hz_of(np.median(wanted)), times)
    return (100 - 100 * float(np.mean(abs(key_of(heard) - wanted) < 0.5)),)


def jobs(sounds: Path | None, seed: int) -> list[Job]:
    # With under half a second of steady pitch, as in a scream, there is nothing to go by.
    stems = [(clip,) for clip in recordings(sounds, "stem") if m.STEP * m.steady(clip.pitch()[0]).sum() > 0.5]
    return [
        Job(("melody-stems",), stems, unsung),
        Job(("melody-lines",), [(clip,) for clip in recordings(sounds, "line", "lead")], unsung),
        Job(("melody-stray",), [(clip,) for clip in recordings(sounds, "kit", "percussive", "chords")], sung_along),
        Job(("melody-band",), each(recordings(sounds, "karaoke"), -12, -6), backed),
        Job(("tune-stems",), stems, tune_take),
    ]
