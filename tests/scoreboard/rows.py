"""The rows on clean sounds. Each measures one system on one case; lower is better in every row."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from scipy.ndimage import gaussian_filter1d

import measures as m
from signals import RATE, Chords, Hits, Voice, ratio
from systems import System

SOLO = ("vibrato", "phrase", "speech", "low")
MIX = ("poly", "inharmonic", "stereo")
KINDS = (*SOLO, *MIX, "percussive", "noise")

# Row: (target, unit, what it measures).
ROWS = {
    "model-error": (-23, "dB", "what the partials alone leave unexplained, on real notes, phrases and speech"),
    "voice-ideal": (-21, "dB", "a transposed synthetic voice against the same voice sung at that pitch"),
    "solo-pitch": (2, "cents", "pitch error after transposing real solo sounds"),
    "solo-formant": (2.6, "dB", "how far their spectral envelope moved"),
    "solo-clarity": (2.6, "dB", "how far their harmonics-to-noise ratio moved"),
    "solo-level": (0.15, "dB", "how far their level curve moved"),
    "chords-ideal": (-18, "dB", "transposed synthetic chords against the same chords played at that pitch"),
    "mix-spectrum": (-18.6, "dB", "transposed real chords, bells and mixes against their own spectrogram, slid"),
    "drum-envelope": (1.0, "dB", "how far the 4 ms level curve of real percussion moved"),
    "stereo-image": (0.05, "dB", "how far width and balance moved"),
    "vibrato-rate": (0.5, "%", "error of the vibrato's rate after stretching by 0.7, 2 and 4"),
    "vibrato-depth": (1.5, "%", "error of its depth"),
    "stretch-melody": (0.85, "cents", "drift of the melody from its stretched place, on real phrases and speech"),
    "stretch-clarity": (0.7, "dB", "harmonics-to-noise ratio lost on them"),
    "stretch-mix": (-18, "dB", "stretched real chords, bells and mixes against their own spectrogram, stretched"),
    "stretch-attack": (-45, "dB", "energy smeared ahead of a stretched hit"),
    "stretch-noise": (0.25, "dB", "change of tonality plus change of level in stretched real noise"),
}


@dataclass(frozen=True)
class Clip:
    path: Path

    def __str__(self) -> str:
        return self.path.stem

    def read(self) -> tuple[np.ndarray, int]:
        x, rate = soundfile.read(self.path)
        return x[: 5 * rate], rate

    def mono(self) -> tuple[np.ndarray, int]:
        x, rate = self.read()
        return (x if x.ndim == 1 else x[:, 0].copy()), rate

    def levelled(self) -> tuple[np.ndarray, int]:
        """In mono, at -20 dBFS RMS unless it would then peak over -6."""
        x, rate = self.mono()
        return x / max(np.std(x) / 0.1, abs(x).max() / 0.5), rate

    @cache
    def pitch(self) -> tuple[np.ndarray, float]:
        """The pitch track and its median."""
        around = float(np.nanmedian(m.pitch(*self.mono())))
        return m.pitch(*self.mono(), around), around


@dataclass(frozen=True)
class Job:
    """One kind of processing, the cases that it runs on, and the rows that each run feeds."""

    rows: tuple[str, ...]
    cases: list[tuple]
    run: Callable[..., tuple[float, ...]]


def model(system: System, clip: Clip) -> tuple[float, ...]:
    x, rate = clip.mono()
    hz = clip.pitch()[1] if str(clip).startswith(SOLO) else None
    return (m.error_db(system.partials(x, rate, hz), x),)


def ideal_voice(system: System, voice: Voice, pitch: float) -> tuple[float, ...]:
    return (m.spectral_error(system.shift(voice.render(), RATE, pitch, True), voice.render(pitch), RATE),)


def solo(system: System, clip: Clip, pitch: float) -> tuple[float, ...]:
    (x, rate), (hz, around), k = clip.mono(), clip.pitch(), ratio(pitch)
    y = system.shift(x, rate, pitch, True)
    at = m.times(x, rate)[m.steady(hz)]
    return (
        m.cents_error(m.pitch(y, rate, around * k), hz * k),
        m.envelope_error(y, x, rate, hz, k),
        float(np.mean(abs(m.clarity(y, rate, around * k, at) - m.clarity(x, rate, around, at)))),
        m.level_error(y, x, rate, max(0.02, 2 / around / min(k, 1))),
    )


def ideal_chords(system: System, chords: Chords, pitch: float) -> tuple[float, ...]:
    return (m.spectral_error(system.shift(chords.render(), RATE, pitch, False), chords.render(pitch), RATE),)


def mix(system: System, clip: Clip, pitch: float) -> tuple[float, ...]:
    x, rate = clip.mono()
    return (m.shifted_spectrum_error(system.shift(x, rate, pitch, False), x, rate, ratio(pitch)),)


def drums(system: System, clip: Clip, pitch: float) -> tuple[float, ...]:
    x, rate = clip.mono()
    y = system.shift(x, rate, pitch, False)
    return (m.level_error(np.diff(y) / ratio(pitch), np.diff(x), rate, 0.004),)


def stereo(system: System, clip: Clip, pitch: float) -> tuple[float, ...]:
    x, rate = clip.read()
    return (float(np.mean(abs(m.width(system.shift(x, rate, pitch, False), rate) - m.width(x, rate)))),)


def vibrato(system: System, note: Clip | Voice, factor: float) -> tuple[float, ...]:
    x, rate = note.mono() if isinstance(note, Clip) else (note.render(), RATE)
    around = float(np.nanmedian(m.pitch(x, rate)))
    want, have = m.vibrato(x, rate, around), m.vibrato(system.stretch(x, rate, factor), rate, around)
    return tuple(100 * abs(h / w - 1) for h, w in zip(have, want, strict=True))


def melody(system: System, clip: Clip, factor: float) -> tuple[float, ...]:
    (x, rate), (hz, around) = clip.mono(), clip.pitch()
    y, at = system.stretch(x, rate, factor), m.times(x, rate)
    voiced = m.steady(hz)
    miss = np.nan_to_num(1200 * np.log2(m.pitch(y, rate, around, at * factor) / hz), nan=0)
    # Smoothing over 200 ms forgives a vibrato at another phase, but not a note at another time.
    drift = gaussian_filter1d(np.clip(miss, -300, 300) * voiced, 16)[voiced]
    dulled = m.clarity(x, rate, around, at[voiced]) - m.clarity(y, rate, around, at[voiced] * factor)
    return float(np.mean(abs(drift))), float(np.mean(np.maximum(dulled, 0)))


def slow_mix(system: System, clip: Clip, factor: float) -> tuple[float, ...]:
    x, rate = clip.mono()
    y, errors = system.stretch_at_order_1(x, rate, factor), []
    for size in (1024, 4096):
        have, want = m.magnitudes(y, size, round(250 * factor)), m.magnitudes(x, size, 250)
        errors.append(m.error_db(have[: len(want) - 1] ** 0.6, want[:-1] ** 0.6))
    return (float(np.mean(errors)),)


def attack(system: System, hits: Hits, factor: float) -> tuple[float, ...]:
    return (m.pre_echo(system.stretch(hits.render(), RATE, factor), RATE, hits.onsets() * factor),)


def noise(system: System, clip: Clip, factor: float) -> tuple[float, ...]:
    x, rate = clip.mono()
    y = system.stretch(x, rate, factor)
    return (abs(m.tonality(y, rate) - m.tonality(x, rate)) + abs(float(m.db(np.mean(y**2) / np.mean(x**2)))),)


def recordings(sounds: Path | None, *kinds: str) -> list[Clip]:
    paths = sorted(sounds.glob("*.flac")) if sounds else []
    return [Clip(path) for path in paths if path.stem.startswith(kinds)]


def each(subjects: list, *amounts: float) -> list[tuple]:
    return [(subject, amount) for subject in subjects for amount in amounts]


def jobs(sounds: Path | None, seed: int) -> list[Job]:
    def clips(*kinds: str) -> list[Clip]:
        return recordings(sounds, *kinds)

    voices = [Voice(seed + i, hz) for i, hz in enumerate((105.0, 165.0, 260.0, 390.0))]
    held = [Voice(seed + i, hz, notes=1) for i, hz in enumerate((140.0, 520.0))]
    wide = [clip for clip in clips(*MIX, "percussive") if soundfile.info(clip.path).channels == 2]
    return [
        Job(("model-error",), [(clip,) for clip in clips(*SOLO, "inharmonic")], model),
        Job(("voice-ideal",), each(voices, -12, -5, 4, 7, 12), ideal_voice),
        Job(("solo-pitch", "solo-formant", "solo-clarity", "solo-level"), each(clips(*SOLO), -5, 7), solo),
        Job(("chords-ideal",), each([Chords(seed), Chords(seed + 1)], -5, 3, 7), ideal_chords),
        Job(("mix-spectrum",), each(clips(*MIX), -4, 5), mix),
        Job(("drum-envelope",), each(clips("percussive"), -4, 5), drums),
        Job(("stereo-image",), each(wide, -4, 5), stereo),
        Job(("vibrato-rate", "vibrato-depth"), each(clips("vibrato") + held, 0.7, 2, 4), vibrato),
        Job(("stretch-melody", "stretch-clarity"), each(clips("phrase", "speech"), 0.7, 2), melody),
        Job(("stretch-mix",), each(clips("poly", "inharmonic"), 0.8, 1.5), slow_mix),
        Job(("stretch-attack",), each([Hits(seed), Hits(seed + 1)], 1.5, 3), attack),
        Job(("stretch-noise",), each(clips("noise"), 2, 4), noise),
    ]
