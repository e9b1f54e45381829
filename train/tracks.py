"""Mixes stems into tracks as people have them, and says what the right answers are."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import fft, signal
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

import instruments
import synths
import voices
from stems import LENGTH, POINT_RATE, POINTS, RATE, STEP, TIME, Random, Stem, at_level, between, filtered, gain

# Decibels of a source over all else: under the first the answer is no, over the second yes, and between either will do.
MELODY_DB = (-2, 3)
BANK_DB = (8.5, 12.5)
ALONE_DB = (27, 42)
# A quieter room may count as company or not.
ROOM_DB = -17

T = TypeVar("T")


@dataclass
class Track:
    sound: np.ndarray
    keys: np.ndarray
    # At each point: whether there is a melody, whether it is the bank's, and whether it has other partials about it.
    # NaN where either answer will do.
    verdicts: np.ndarray


class Shelf:
    """Sampled parts, which are rendered together and each used in a few tracks."""

    def __init__(self, random: Random, count: int) -> None:
        self.held = instruments.lines(random, 2 * count, instruments.HELD)
        self.held += instruments.lines(random, count // 4, instruments.LOW_HELD)
        self.plucked = instruments.lines(random, 2 * count, instruments.GUITARS)
        self.keyed = instruments.lines(random, count, instruments.KEYBOARDS)
        self.basses = instruments.lines(random, count, instruments.BASSES)
        self.chords = instruments.parts(random, 5 * count, instruments.accompaniment)
        self.pianos = instruments.parts(random, count, instruments.both_hands)
        self.drums = instruments.parts(random, 2 * count, instruments.beat)


def pick(random: Random, items: list[T]) -> T:
    return items[random.integers(len(items))]


def equalized(random: Random, sound: np.ndarray, depth_db: float) -> np.ndarray:
    """Through a random smooth filter, and at times a low cut or a high cut."""
    corners = np.log(np.geomspace(40, 10000, 11))
    hz = np.maximum(fft.rfftfreq(LENGTH, 1 / RATE), 1)
    sound = fft.irfft(fft.rfft(sound) * 10 ** (np.interp(np.log(hz), corners, random.normal(0, depth_db, 11)) / 20))
    if random.random() < 0.15:
        sound = filtered(sound, "high", between(random, 60, 400))
    return filtered(sound, "low", between(random, 700, 6000)) if random.random() < 0.15 else sound


def distorted(random: Random, sound: np.ndarray, most: float) -> np.ndarray:
    return at_level(filtered(np.tanh(between(random, 0.3, most) * at_level(sound) + 0.2) - np.tanh(0.2), "high", 25))


def room(random: Random, sound: np.ndarray) -> np.ndarray:
    """The answer of a room or an echo."""
    response, seconds = np.zeros(RATE + RATE // 2), between(random, 0.2, 2.5)
    if random.random() < 0.25:
        delay = int(between(random, 0.08, 0.45) * RATE)
        response[delay::delay] = random.uniform(0.2, 0.6) ** np.arange(len(response[delay::delay]))
    else:
        age = TIME[: len(response)]
        response = (
            random.standard_normal(len(age)) * np.exp(-6.9 * age / seconds) * (age > between(random, 0.003, 0.05))
        )
        response = filtered(response, "low", between(random, 1500, 8000), 1)
    wet = signal.fftconvolve(sound.astype(np.float32), response.astype(np.float32))[:LENGTH]
    return wet * np.std(sound) / (np.std(wet) + 1e-12)


def source(random: Random, shelf: Shelf, is_accompanied: bool) -> Stem:
    kinds = ["voice", "espeak", "held", "plucked", "bass", "lead", "plucks", "808"]
    shares = np.array([76, 2, 9, 5, 0, 8, 0, 0] if is_accompanied else [42, 4, 12, 16, 7, 11, 7, 1])
    match random.choice(kinds, p=shares / shares.sum()):
        case "voice":
            return voices.voice(random)
        case "espeak":
            return voices.espeak(random)
        case "held":
            return pick(random, shelf.held)
        case "plucked":
            return pick(random, shelf.plucked if is_accompanied else shelf.plucked + shelf.keyed)
        case "bass":
            return pick(random, shelf.basses)
        case "lead":
            return synths.lead(random)
        case "plucks":
            return synths.plucks(random)
    return synths.bass_808(random)


def drums(random: Random, shelf: Shelf) -> np.ndarray:
    kit = pick(random, shelf.drums) if random.random() < 0.55 else synths.drum_machine(random)
    return at_level(kit + gain(random.uniform(-3, 20)) * synths.booms(random)) if random.random() < 0.3 else kit


def band(random: Random, shelf: Shelf) -> tuple[np.ndarray, np.ndarray]:
    """What is pitched in a band, and its drums."""
    pitched = pick(random, shelf.chords) if random.random() < 0.82 else synths.pad(random)
    pitched = distorted(random, pitched, 20) if random.random() < 0.1 else pitched
    if random.random() < 0.42:
        return pitched, np.zeros(LENGTH)
    for chance, db, sound in (
        (0.5, random.uniform(-10, 0), pick(random, shelf.chords)),
        (0.85, random.uniform(-6, 10), pick(random, shelf.basses).sound),
        (0.3, random.uniform(-12, -4), pick(random, shelf.held + shelf.plucked).sound),
    ):
        pitched = pitched + gain(db) * (random.random() < chance) * np.roll(sound, random.integers(LENGTH))
    return pitched, gain(random.uniform(-10, 3)) * drums(random, shelf)


def level_db(sound: np.ndarray, points: float) -> np.ndarray:
    """The level at each point, with the bass counting less, as it does for the ear."""
    power = np.mean(filtered(sound, "high", 100, 1).reshape(POINTS, STEP) ** 2, axis=1)
    return 10 * np.log10(gaussian_filter1d(power, points) + 1e-12)


def verdict(db: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return np.where(db > limits[1], 1, np.where(db < limits[0], 0, np.nan))


def without_melody(random: Random, shelf: Shelf) -> Track:
    keys = np.zeros(POINTS)
    shares = {"band": 0.43, "piano": 0.12, "drums": 0.28, "duet": 0.07, "bells": 0.04, "noise": 0.04, "whistle": 0.02}
    match random.choice(list(shares), p=list(shares.values())):
        case "piano":
            sound = pick(random, shelf.pianos)
        case "band":
            sound = np.add(*band(random, shelf))
        case "drums":
            sound = drums(random, shelf)
            sound = distorted(random, sound, 2) if random.random() < 0.25 else sound
        case "duet":
            centre = random.uniform(48, 66)
            lines = [voices.sung_line(random, centre + step)[0] for step in (0, random.uniform(3, 10))]
            harmonics = 1 / np.arange(1, 11)
            parts = [at_level(synths.oscillator(random, line, harmonics), random.normal(0, 0.5)) for line in lines]
            sound = np.add(*parts)
            keys = np.full(POINTS, np.nan)
        case "bells":
            sound = synths.bells(random)
        case "noise":
            sound = synths.noise(random)
        case _:
            sound = synths.whistle(random)
    sound = equalized(random, sound, random.uniform(0, 4))
    sound = sound + room(random, sound) * gain(random.uniform(-20, 0)) * (random.random() < 0.5)
    level = level_db(sound, 3)
    return Track(sound, keys, np.where(level > level.max() - 45, np.array([[0], [0], [np.nan]]), np.nan))


def with_melody(random: Random, shelf: Shelf) -> Track:
    is_accompanied = random.random() < 0.48
    stem = source(random, shelf, is_accompanied)
    dry = distorted(random, stem.sound, 3 if np.all(stem.bank == 1) else 30) if random.random() < 0.15 else stem.sound
    dry = at_level(equalized(random, dry, random.uniform(0, 4)) if random.random() < 0.85 else dry)
    wet, wet_db = np.zeros(LENGTH), -99.0
    if random.random() < 0.45:
        wet_db = random.choice([random.uniform(-30, -8), random.uniform(-15, 0)])
        wet = room(random, dry * gain(wet_db))
    pitched, beat = np.zeros(LENGTH), np.zeros(LENGTH)
    if is_accompanied:
        pitched, beat = band(random, shelf)
        pitched = equalized(random, pitched, random.uniform(0, 4))
        pitched += room(random, pitched) * gain(random.uniform(-20, 0)) * (random.random() < 0.5)
        scale = gain(-random.choice([random.uniform(2, 16), random.uniform(0, 42)], p=[0.7, 0.3])) / np.std(
            pitched + beat
        )
        # The band may come in late, or stop early.
        start = random.uniform(1, 5)
        scale *= np.clip((TIME - start) / 0.03 * random.choice([-1, 1]), 0, 1) if random.random() < 0.12 else 1
        pitched, beat = pitched * scale, beat * scale

    own, others = level_db(dry, 2), level_db(pitched + beat, 20)
    is_sounding = (own > own.max() - 35) & (stem.keys != 0)
    near_db = maximum_filter1d(level_db(dry, 8), 25)
    # In a pause the melody is over only if the band is then heard, and not just the melody's own room.
    melody = verdict(near_db - others, MELODY_DB)
    is_pause = maximum_filter1d(own, 25) < own.max() - 35
    is_band = (others > own.max() - 40) & (others > level_db(wet, 20) + 6)
    melody[is_pause] = np.where(is_band, 0, np.nan)[is_pause]
    # The player changes slowly, so it goes by the phrase and lasts through a pause.
    phrase_db = maximum_filter1d(level_db(dry, 20), 300, origin=110)
    bank = verdict(phrase_db - level_db(pitched + beat, 30), BANK_DB)
    bank = np.where((bank == 0) | (stem.bank == 0), 0, bank * stem.bank * (1 if wet_db < -5 else np.nan))
    bank[np.cumsum(is_sounding) == 0] = np.nan
    # A room is heard only once a note has changed, and beside speech a longer window would blur.
    band_db, is_early = phrase_db - level_db(pitched, 20), np.cumsum(is_sounding) < 0.6 * POINT_RATE
    in_room = np.where(is_early | (wet_db < ROOM_DB), np.nan, 1) if wet_db > -99 else np.zeros(POINTS)
    beside_band = 1 - verdict(band_db, ALONE_DB)
    company = np.where((in_room == 1) | (beside_band == 1), 1, in_room + beside_band) * (not stem.is_speech)
    company[~is_sounding] = np.nan
    # A pitch is known only where it can be heard.
    is_hidden = (own < np.maximum(others, level_db(wet, 3)) - 8) | (own < own.max() - 35)
    keys = np.where(is_hidden & (stem.keys != 0), np.nan, stem.keys)
    keys[(stem.keys == 0) & (level_db(wet, 3) > np.maximum(others, own.max() - 50))] = np.nan
    return Track(dry + wet + pitched + beat, keys, np.stack([melody, bank, company]))


def track(random: Random, shelf: Shelf) -> Track:
    made = without_melody(random, shelf) if random.random() < 0.3 else with_melody(random, shelf)
    floor = synths.noise(random) * gain(random.uniform(-75, -30)) * (random.random() < 0.75)
    made.sound = (at_level(made.sound) + floor) * gain(random.uniform(-50, -15))
    return made
