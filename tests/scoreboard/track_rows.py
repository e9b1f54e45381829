"""Rows on a voice that shares its track with a room, a chord or a second voice. Lower is better in every row."""

from pathlib import Path

import numpy as np
from scipy import signal

import measures as m
from melodies import Legato, hz_of, sine, sing
from rows import Clip, Job, each, recordings
from signals import RATE, Voice, ratio
from systems import System

KINDS = ("ir",)

# Row: (target, unit, what it measures).
ROWS = {
    "room-ghost": (-52, "dB", "power left at the old pitch after transposing a melody with reverb or echo"),
    "band-ghost": (-37, "dB", "a soft chord under a transposed voice: its power at the old pitch against the new"),
    "sides-pitch": (1.6, "cents", "pitch error of the softer of two transposed voices, one in each channel"),
    "duet-vibrato": (5, "%", "the larger error of vibrato rate between two voices stretched together"),
}

# Stands in the cases for a feedback delay, which needs no recorded impulse response.
ECHO = "echo"
CHORD_HZ = (101.0, 127.3, 163.1)


def add_at(x: np.ndarray, other: np.ndarray, level_db: float) -> np.ndarray:
    """`x` plus `other`, which is scaled to `level_db` relative to it."""
    return x + 10 ** (level_db / 20) * np.std(x) / np.std(other) * other


def impulse_response(room: Clip | str) -> np.ndarray:
    """The reflections alone, with the direct sound's place at sample zero."""
    if isinstance(room, Clip):
        recorded, rate = room.mono()
        direct = np.argmax(abs(recorded))
        response = signal.resample_poly(recorded[direct:], RATE, rate)
        response[: int(0.005 * RATE)] = 0
        return response
    response, delay = np.zeros(RATE), int(0.23 * RATE)
    for repeat in range(4):
        response[(repeat + 1) * delay] = 0.5**repeat
    return response


def room_ghost(system: System, room: Clip | str, melody: Legato) -> tuple[float, ...]:
    dry = np.concatenate([melody.render(), np.zeros(RATE)])
    wet = signal.fftconvolve(dry, impulse_response(room))[: len(dry)]
    y = system.shift(add_at(dry, wet, -10), RATE, 7, True)
    # The band holds every fundamental of the melody, and none of them once they are a fifth higher.
    ghost = m.band_power(y, RATE, hz_of(melody.lowest - 1), hz_of(melody.lowest + 3.7))
    return (float(np.maximum(m.db(ghost / np.mean(y**2)), -55)),)


def band_ghost(system: System, melody: Legato, level_db: float) -> tuple[float, ...]:
    voice = melody.render()
    chord = np.sum([sine(hz, len(voice)) for hz in CHORD_HZ], axis=0)
    y = system.shift(add_at(voice, chord, level_db), RATE, 2, True)

    def chord_power(pitch: float) -> float:
        return np.sum([m.band_power(y, RATE, hz - 2, hz + 2) for hz in np.multiply(CHORD_HZ, ratio(pitch))])

    return (float(np.maximum(m.db(chord_power(0) / chord_power(2)), -40)),)


def sides(system: System, loud: Voice, soft: Voice, level_db: float) -> tuple[float, ...]:
    x = np.stack([loud.render(), soft.render() * 10 ** (level_db / 20)], axis=1)
    y = system.shift(x, RATE, 4, True)
    want = ratio(4) * m.pitch(x[:, 1], RATE, soft.hz)
    return (m.cents_error(m.pitch(y[:, 1], RATE, round(soft.hz * ratio(4))), want),)


def duet(system: System, seed: int, factor: float) -> tuple[float, ...]:
    keys = (57, 66)
    rates_hz = np.random.default_rng(seed).uniform((4.4, 6.2), (4.9, 6.8))
    low, high = (sing(key + 0.4 * sine(hz, 3 * RATE), vowel=1) for key, hz in zip(keys, rates_hz, strict=True))
    y = system.stretch(low + high, RATE, factor)

    def vibrato_rate(f0: float) -> float:
        fundamental = signal.butter(4, (0.9 * f0, 1.1 * f0), "bandpass", fs=RATE, output="sos")
        return m.vibrato(signal.sosfiltfilt(fundamental, y), RATE, f0)[0]

    found_hz = np.array([vibrato_rate(hz_of(key)) for key in keys])
    return (100 * float(np.max(abs(found_hz / rates_hz - 1))),)


def jobs(sounds: Path | None, seed: int) -> list[Job]:
    low, high = Legato(seed, 50), Legato(seed, 62)
    rooms = [*recordings(sounds, *KINDS), ECHO]
    pair = Voice(seed, 120.0), Voice(seed + 1, 230.0)
    return [
        Job(("room-ghost",), [(room, melody) for room in rooms for melody in (low, high)], room_ghost),
        Job(("band-ghost",), each([high], -12, -18, -24, -30), band_ghost),
        Job(("sides-pitch",), [(*pair, level_db) for level_db in (-3, -10, -18)], sides),
        Job(("duet-vibrato",), each([seed, seed + 1], 0.7, 2), duet),
    ]
