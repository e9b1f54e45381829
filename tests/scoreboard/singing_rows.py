"""Rows on whole sung phrases: transposed, straightened, frozen and tuned. Lower is better in every row."""

from pathlib import Path

import numpy as np
from scipy import signal

import measures as m
from checks import automate
from melodies import Song, hz_of, key_of
from rows import Clip, Job, each, recordings
from signals import RATE, ratio
from systems import Sassafras, System, Unsupported

KINDS = ("take", "opera")

# Row: (target, unit, what it measures).
ROWS = {
    "take-slips": (0.35, "%", "frames of transposed real voices that miss by 50 cents, lose pitch or 8 dB of clarity"),
    "song-straight": (25, "%", "what remains of a synthetic song's vibrato when Vibrato is zero"),
    "freeze-anywhere": (0, "%", "frozen moments of real singing that fail to keep their pitch or their level"),
    "tune-gentle": (7, "cents", "a gently tuned synthetic song against its written notes with its own vibrato"),
    "tune-hard": (4, "cents", "the same song, hard-tuned, against its written notes alone"),
    "tune-real": (3, "%", "frames of hard-tuned real singing that miss a semitone by 15 cents, or take a distant one"),
}


def product_only(system: System) -> Sassafras:
    if isinstance(system, Sassafras):
        return system
    raise Unsupported


def slips(system: System, clip: Clip, pitch: float) -> tuple[float, ...]:
    (x, rate), (hz, around), k = clip.levelled(), clip.pitch(), ratio(pitch)
    y = system.shift(x, rate, pitch, True)
    at = m.times(x, rate)
    # An unvoiced frame is NaN, so it is not in tune.
    in_tune = abs(key_of(m.pitch(y, rate, around * k)) - key_of(hz * k)) < 0.5
    clear = m.clarity(y, rate, around * k, at) >= m.clarity(x, rate, around, at) - 8
    return (100 * float(np.mean(~(in_tune & clear)[m.steady(hz)])),)


def deviation(y: np.ndarray, song: Song, want: np.ndarray) -> np.ndarray:
    """Semitones between a processed song and the keys `want`, per millisecond. A lost frame counts as one."""
    around = hz_of(np.median(song.contour().written))
    keys = key_of(m.pitch(y, RATE, around, np.arange(len(want)) / 1000))
    return np.nan_to_num(abs(keys - want), nan=1)


def straight(system: System, song: Song) -> tuple[float, ...]:
    y, contour = product_only(system).play(song.render(), RATE, Vibrato=0), song.contour()
    vibrating = contour.settled & (contour.vibrato != 0)
    residue = deviation(y, song, contour.centre)[vibrating]
    return (100 * float(np.linalg.norm(residue) / np.linalg.norm(contour.vibrato[vibrating])),)


def held_notes(keys: np.ndarray) -> list[tuple[float, float]]:
    """Time and mean key of each frame around which the pitch spans under 1.5 semitones, for 100 ms either way."""
    reach = round(0.1 / m.STEP)
    spans = ((frame, keys[frame - reach : frame + reach + 1]) for frame in range(reach, len(keys) - reach))
    return [(frame * m.STEP, float(span.mean())) for frame, span in spans if np.ptp(span) < 1.5]


def freeze(system: System, clip: Clip, position: float) -> tuple[float, ...]:
    """100 if the freeze fails, else 0. `position` chooses among the clip's held notes, from 0 for the first to 1."""
    product, (recorded, rate), (_, around) = product_only(system), clip.mono(), clip.pitch()
    x = signal.resample_poly(recorded, RATE, rate)
    notes = held_notes(key_of(m.pitch(x, RATE, around)))
    if not notes:
        raise ValueError(f"{clip} holds no note for 200 ms")
    start, key = notes[int(position * len(notes))]
    y = automate(product, np.pad(x, (0, 3 * RATE)), "Freeze", lambda t: "Off" if t < start else "On")

    def excerpt(sound: np.ndarray, begin: float, end: float) -> np.ndarray:
        return sound[max(int((start + begin) * RATE), 0) : int((start + end) * RATE)]

    source, frozen = excerpt(x, -0.1, 0.1), excerpt(y, 1.2, 2.7)
    keys = key_of(m.pitch(frozen, RATE, around))
    voiced = keys[np.isfinite(keys)]
    keeps_pitch = len(voiced) / len(keys) > 0.85 and abs(voiced.mean() - key) < 0.6
    keeps_level = abs(m.db(np.mean(frozen**2) / np.mean(source**2))) <= 6
    return (0.0 if keeps_pitch and keeps_level else 100.0,)


def tune_song(system: System, song: Song) -> tuple[float, ...]:
    contour = song.contour()

    def cents(hard: bool, want: np.ndarray) -> float:
        errors = deviation(system.tune(song.render(), RATE, hard), song, want)
        return 100 * float(np.minimum(errors[contour.settled], 1).mean())

    return cents(False, contour.written + contour.vibrato), cents(True, contour.written)


def tune_take(system: System, clip: Clip) -> tuple[float, ...]:
    (x, rate), (hz, around) = clip.mono(), clip.pitch()
    frames = m.steady(hz)
    sung, tuned = key_of(hz[frames]), key_of(m.pitch(system.tune(x, rate, True), rate, around)[frames])
    on_semitone, nearby = abs(tuned - np.rint(tuned)) < 0.15, abs(tuned - sung) < 1.8
    return (100 * float(np.mean(~(on_semitone & nearby))),)


def jobs(sounds: Path | None, seed: int) -> list[Job]:
    takes = recordings(sounds, *KINDS)
    songs = [Song(seed, 48, 30), Song(seed + 1, 57, 60), Song(seed + 2, 64, 90), Song(seed + 3, 55, 140)]
    return [
        Job(("take-slips",), each(recordings(sounds, "speech", *KINDS), -4, 5), slips),
        Job(("song-straight",), [(song,) for song in songs], straight),
        Job(("freeze-anywhere",), each(takes, 0.1, 0.3, 0.5, 0.7, 0.9), freeze),
        Job(("tune-gentle", "tune-hard"), [(song,) for song in songs], tune_song),
        Job(("tune-real",), [(clip,) for clip in takes], tune_take),
    ]
