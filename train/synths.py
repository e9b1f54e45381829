"""Sounds of synthesizers: leads, plucked and stiff strings, 808 basses, pads, bells, drum machines and noise."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from stems import (
    LENGTH,
    POINTS,
    RATE,
    TIME,
    Note,
    Random,
    Stem,
    at_level,
    between,
    chords,
    filtered,
    hertz,
    melody,
    span,
    to_samples,
    wander,
)
from voices import sung_line

# The vocoder's window does not part the harmonics of lower notes, so there the bank plays a plucked string too.
LOW_KEYS = (33, 36)
# The modes of a drum machine, of a plain skin, and of a loaded one such as a tabla has.
SKINS: list[list[float]] = [[1], [1, 1.59, 2.14, 2.3, 2.65], [1, 2, 3, 4, 5]]


def spectrum(random: Random) -> np.ndarray:
    """The amplitudes of 1 to 40 harmonics, as of a sine, a saw, a square, a pulse or a plucked string."""
    ranks = np.arange(1, random.choice([1, 2, 3, 6, 8, 12, 12, 20, 40]) + 1)
    patterns = [np.ones(len(ranks)), ranks % 2 + 1e-3, abs(np.sin(np.pi * ranks * random.uniform(0.08, 0.4)))]
    patterns.append(10 ** (0.4 * random.standard_normal(len(ranks))))
    return patterns[random.choice([0, 0, 0, 1, 2, 3])] / ranks ** random.choice([1, random.uniform(0, 2)])


def note_keys(notes: list[Note], blur_s: float) -> np.ndarray:
    """Each note's key while it sounds. Around its start the pitch is not known, nor after its end."""
    keys = np.zeros(POINTS)
    for note in notes:
        keys[span(note.start, note.end + 0.25)] = np.nan
        keys[span(note.start + blur_s, note.end)] = note.key
    return keys


def plucked_bank(notes: list[Note]) -> np.ndarray:
    """A struck note is the vocoder's, unless it is very low. Soon after such a one, either player will do."""
    bank = np.zeros(POINTS)
    for note in notes:
        if note.key <= LOW_KEYS[1]:
            bank[span(note.start, note.end + 1.5)] = np.nan
            bank[span(note.start, note.end)] = 1 if note.key <= LOW_KEYS[0] else np.nan
    return bank


def oscillator(random: Random, keys: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    ranks = np.arange(1, len(amplitudes) + 1)[: max(int(0.48 * RATE / hertz(keys.max())), 1)]
    phases = random.random(len(ranks)) * random.choice([0, 1]) + random.choice([0, 0.25])
    table = amplitudes[: len(ranks)] @ np.cos(2 * np.pi * (np.outer(ranks, np.linspace(0, 1, 4097)) + phases[:, None]))
    return np.interp((np.cumsum(to_samples(hertz(keys))) / RATE + random.random()) % 1 * 4096, np.arange(4097), table)


def lead(random: Random) -> Stem:
    """A held tone or a line, alone or with a detuned copy."""
    centre = random.uniform(27, 86)
    keys, gate = sung_line(random, centre)
    if random.random() < 0.4:
        keys, gate = np.full(POINTS, centre), np.zeros(POINTS)
        for note in melody(random, centre, between(random, 0.2, 4)):
            keys[span(note.start, 99)], gate[span(note.start, note.end)] = note.key, 1
    keys, amplitudes, is_doubled = np.clip(keys, 24, 95), spectrum(random), random.random() < 0.25
    sound = oscillator(random, keys, amplitudes)
    if is_doubled:
        sound += random.uniform(0.6, 1) * oscillator(random, keys + random.uniform(0.1, 0.35), amplitudes)
    tremolo = 1 + random.choice([0, 0, 0.6]) * random.random() * np.sin(2 * np.pi * random.uniform(2, 9) * TIME)
    sound *= tremolo * to_samples(gaussian_filter1d(gate, between(random, 0.2, 5)))
    bank = 1.0 if not is_doubled else 0.0 if len(amplitudes) > 3 and centre > LOW_KEYS[1] else np.nan
    return Stem(at_level(sound), np.where(gate > 0, keys, np.where(gaussian_filter1d(gate, 4) > 0.01, np.nan, 0)), bank)


def strike(
    random: Random, out: np.ndarray, note: Note, ratios: np.ndarray, amplitudes: np.ndarray, rates: np.ndarray
) -> None:
    """Adds partials at ratios to a note's pitch, which die at rates in nepers a second until it is damped."""
    part = out[int(note.start * RATE) : int((note.end + 0.03) * RATE)]
    age, hz = TIME[: len(part)].astype(np.float32), hertz(note.key) * ratios
    for at in np.flatnonzero(hz < 5500):
        turns = np.float32(2 * np.pi * hz[at]) * age + np.float32(2 * np.pi * random.random())
        level = np.float32(amplitudes[at]) * np.exp(-np.float32(rates[at]) * age)
        part += level * np.sin(turns) * np.clip(np.minimum(age / 0.002, (len(part) / RATE - age) / 0.03), 0, 1)


def string(random: Random, stiffness: float, rate: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    amplitudes = spectrum(random)[:24]
    ranks = np.arange(1, len(amplitudes) + 1)
    ratios = ranks * np.sqrt((1 + stiffness * ranks**2) / (1 + stiffness))
    return ratios, amplitudes, rate * (1 + random.uniform(0, 0.5) * ranks)


def plucks(random: Random) -> Stem:
    """A line on a string, which is at times bowed and very stiff."""
    is_held = random.random() < 0.2
    stiffness = between(random, 2e-4, 1e-3) if is_held else between(random, 2e-6, 5e-4)
    timbre, out = string(random, stiffness, 0 if is_held else between(random, 0.4, 8)), np.zeros(LENGTH)
    notes = melody(
        random,
        random.choice([random.uniform(28, 36), random.uniform(36, 76)], p=[0.25, 0.75]),
        between(random, 0.14, 4),
    )
    for note in notes:
        strike(random, out, note, timbre[0], timbre[1] * random.uniform(0.5, 1), timbre[2])
    return Stem(
        at_level(out), note_keys(notes, 0.02), np.nan if is_held and len(timbre[0]) < 8 else plucked_bank(notes)
    )


def bass_808(random: Random) -> Stem:
    notes, out, drive = (
        melody(random, random.uniform(32, 40), between(random, 0.3, 0.8)),
        np.zeros(LENGTH),
        between(random, 2, 12),
    )
    for note in notes:
        part = out[int(note.start * RATE) : int(note.end * RATE)]
        age = TIME[: len(part)]
        turns = hertz(note.key) * (age + 0.015 * (1 - np.exp(-age / 0.01)))
        part += np.tanh(drive * np.exp(-1.5 * age) * np.sin(2 * np.pi * turns)) * np.minimum(age[::-1] / 0.01, 1)
    return Stem(at_level(out), note_keys(notes, 0.05), np.nan)


def pad(random: Random) -> np.ndarray:
    """Chords that are held or plucked, in equal or just intonation."""
    timbre = string(
        random, random.choice([0, between(random, 1e-5, 4e-4)]), random.choice([0, 0, between(random, 0.5, 5)])
    )
    out, is_just = np.zeros(LENGTH), random.random() < 0.3
    for start, end, keys in chords(random):
        for key in keys:
            ratio = 2 ** ((key - keys[0]) / 12)
            tuning = round(12 * ratio) / 12 / ratio if is_just else 2 ** (random.normal(0, 0.05) / 12)
            strike(
                random,
                out,
                Note(start, end, key),
                tuning * timbre[0][:12],
                timbre[1] * random.uniform(0.7, 1),
                timbre[2],
            )
    return at_level(out)


def bells(random: Random) -> np.ndarray:
    ratios, out = np.cumsum(np.r_[1, random.uniform(0.3, 2.2, random.integers(3, 12))]), np.zeros(LENGTH)
    amplitudes, rates = random.uniform(0.4, 1, len(ratios)) / ratios**0.7, random.uniform(0, 1.5) * np.sqrt(ratios)
    for note in melody(random, random.uniform(52, 76), between(random, 1, 4)):
        strike(random, out, note, ratios, amplitudes, rates)
    return at_level(out)


def drum(random: Random) -> np.ndarray:
    """One hit: a skin whose pitch falls, with modes that may be nearly harmonic as a hand drum's are, and a rattle."""
    age, hz = TIME[: RATE // 2], between(random, 45, 600)
    ratios = SKINS[random.integers(len(SKINS))]
    bend = random.choice([-0.25, 0, 0.3, 1, 2]) * random.random()
    glide_s, decay = between(random, 0.01, 0.1), between(random, 7, 50)
    turns = hz * (age + bend * glide_s * (1 - np.exp(-age / glide_s)))
    modes = [np.sin(2 * np.pi * ratio * random.normal(1, 0.01) * turns) * random.random() / ratio for ratio in ratios]
    skin = sum(mode * np.exp(-decay * random.uniform(1, 1 + index) * age) for index, mode in enumerate(modes))
    rattle = filtered(random.standard_normal(len(age)), "high", between(random, 100, 7000), 1)
    return (skin + between(random, 0.02, 2) * rattle * np.exp(-between(random, 12, 200) * age)) * age[::-1] * 2


def boom(random: Random) -> np.ndarray:
    """A kick drum that rings for as long as a bass note, but always at the same low pitch."""
    age = TIME[: int(between(random, 0.3, 1.2) * RATE)]
    turns = random.uniform(38, 72) * (age + between(random, 0.003, 0.04) * (1 - np.exp(-age / 0.015)))
    skin = np.exp(-between(random, 1, 8) * age) * np.sin(2 * np.pi * turns)
    return at_peak(np.tanh(between(random, 0.1, 2.5) * (skin + random.uniform(0, 0.2) * skin**2))) * np.minimum(
        age[::-1] / 0.03, 1
    )


def at_peak(sound: np.ndarray) -> np.ndarray:
    return sound / abs(sound).max()


def booms(random: Random) -> np.ndarray:
    """Each cuts the last one off."""
    out, hit, step = np.zeros(LENGTH), boom(random), int(between(random, 0.1, 0.3) * RATE)
    for start in range(0, LENGTH, step):
        if start == 0 or random.random() < 0.35:
            out[start:] = np.pad(hit, (0, LENGTH))[: LENGTH - start]
    return at_level(out)


def drum_machine(random: Random) -> np.ndarray:
    out, step = np.zeros(LENGTH), int(between(random, 0.07, 0.25) * RATE)
    for _ in range(random.integers(2, 7)):
        hit, pattern = drum(random) * between(random, 0.3, 1), random.random(16) < random.uniform(0.1, 0.5)
        pattern[random.integers(16)] = True
        for index, start in enumerate(range(0, LENGTH, step)):
            out[start : start + len(hit)] += hit[: LENGTH - start] * pattern[index % 16] * random.uniform(0.5, 1)
    return at_level(out)


def noise(random: Random) -> np.ndarray:
    low = between(random, 20, 4000)
    band = filtered(random.standard_normal(LENGTH), "band", [low, min(low * between(random, 2, 200), 10500)], 1)
    return at_level(band * to_samples(10 ** (random.uniform(0, 0.4) * wander(random, between(random, 0.03, 0.5)))))


def whistle(random: Random) -> np.ndarray:
    """A tone above the range in which pitch is measured."""
    keys = random.uniform(98, 118) + random.choice([0, 0.5]) * wander(random, 0.2)
    return at_level(oscillator(random, keys, np.ones(1)))
