"""Voices, as a glottal source through a moving vocal tract: singing, speech, rasp, screams and doubles."""

import io
import subprocess
import wave

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from stems import (
    LENGTH,
    POINT_RATE,
    POINTS,
    RATE,
    STEP,
    Random,
    Stem,
    at_level,
    between,
    filtered,
    gain,
    hertz,
    melody,
    span,
    to_samples,
    wander,
)

FRAME = 4 * STEP
WINDOW = np.hanning(FRAME + 1)[:-1]
BINS_HZ = fft.rfftfreq(1024, 1 / RATE).astype(np.float32)
FORMANTS_HZ = np.array([[250, 900], [750, 2400], [2200, 3100], [3200, 3900], [4200, 5000]])
ESPEAK_VOICES = ["en", "en-us", "de", "fr", "es", "it", "tr", "pl", "sv"]
ESPEAK_VARIANTS = ["m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "croak"]


def harmonics(random: Random, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A train of pulses without aliasing, and its phase in turns."""
    hz = to_samples(hertz(keys))
    turns = np.cumsum(hz) / RATE + random.random()
    count = 0.42 * RATE / hz
    whole, half = np.floor(count), np.pi * (turns % 1) + 1e-7
    pulses = np.sin((2 * whole + 1) * half) / (2 * np.sin(half)) - 0.5
    return (pulses + (count - whole) * np.cos(2 * (whole + 1) * half)) / np.sqrt(count / 2), turns


def through_tract(source: np.ndarray, formants: np.ndarray, widths: np.ndarray, tilt: np.ndarray) -> np.ndarray:
    """Filters by a resonance for each row of `formants`, which has a column for each point, and by a fixed tilt."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(source, FRAME // 2), FRAME)[: LENGTH : 2 * STEP]
    spectra = fft.rfft((frames * WINDOW).astype(np.float32), 1024) * tilt.astype(np.complex64)
    for centres, width in zip(formants[:, ::2, None].astype(np.float32), widths, strict=True):
        spectra /= 1 - (BINS_HZ / centres) ** 2 + 1j * BINS_HZ * np.float32(width) / centres**2
    out = np.zeros(LENGTH + 2048)
    for index, piece in enumerate(fft.irfft(spectra)):
        out[2 * STEP * index :][:1024] += piece
    return out[FRAME // 2 :][:LENGTH]


def sung_line(random: Random, centre: float) -> tuple[np.ndarray, np.ndarray]:
    """The keys of a melody as people sing it, and where it sounds."""
    keys, gate, swell = np.full(POINTS, centre), np.zeros(POINTS), np.zeros(POINTS)
    scoop, onset_s = random.choice([0, 1, 2.5]) * random.random(), between(random, 0.05, 0.5)
    for note in melody(random, centre, between(random, 0.14, 1.8)):
        later = span(note.start, 99)
        age = np.arange(len(keys[later])) / POINT_RATE
        keys[later] = note.key + random.normal(0, 0.15) - scoop * random.random() * np.exp(-age / 0.04)
        swell[later] = np.minimum(age / onset_s, 1)
        gate[span(note.start, note.end)] = 1
    turns = np.cumsum(random.uniform(4.3, 7.2) + 0.25 * wander(random, 0.3)) / POINT_RATE
    vibrato = (
        random.choice([0, 0.3, 0.7, 1.5]) * random.random() * gaussian_filter1d(swell, 5) * np.sin(2 * np.pi * turns)
    )
    keys = gaussian_filter1d(keys, between(random, 0.004, 0.045) * POINT_RATE)
    return keys + vibrato + between(random, 0.003, 0.25) * wander(random, 0.08), gate


def spoken_line(random: Random, centre: float) -> tuple[np.ndarray, np.ndarray]:
    """The same for syllables, whose pitch never rests."""
    gate, time = np.zeros(POINTS), random.uniform(0, 0.3)
    while time < POINTS / POINT_RATE:
        length = between(random, 0.06, 0.45)
        gate[span(time, time + length)] = 1
        time += length + between(random, 0.02, 0.16) + between(random, 0.15, 0.8) * (random.random() < 0.15)
    return centre + random.uniform(1, 3.5) * wander(random, 0.12) + random.uniform(0.2, 1) * wander(random, 0.03), gate


def consonants(random: Random, gate: np.ndarray) -> np.ndarray:
    """Hisses and puffs before the sounds start, and after some."""
    out, chance = np.zeros(LENGTH), random.random()
    for edge in np.flatnonzero(np.diff(gate)):
        if random.random() < chance:
            length, low = int(between(random, 0.015, 0.14) * RATE), between(random, 400, 5000)
            hiss = filtered(random.standard_normal(length), "band", [low, min(3 * low, 10000)]) * np.hanning(length)
            part = out[max(edge * STEP - length * int(gate[edge + 1]), 0) :][:length]
            part += hiss[: len(part)] / np.std(hiss) * gain(random.uniform(-28, -4))
    return out


class Singer:
    """One voice with its words, which can sing them again and again."""

    def __init__(self, random: Random, gate: np.ndarray, is_speech: bool) -> None:
        self.random, self.gate = random, gate
        syllable = np.cumsum(random.random(POINTS) < (7 if is_speech else between(random, 0.3, 5)) / POINT_RATE)
        vowels = random.uniform(FORMANTS_HZ[:, :1], FORMANTS_HZ[:, 1:], (5, syllable[-1] + 1))
        self.formants = gaussian_filter1d(vowels[:, syllable], random.uniform(2, 7)) * random.uniform(0.9, 1.2)
        self.widths = np.array([80, 100, 150, 200, 260]) * between(random, 0.7, 2.2)
        self.tilt = (1 + 1j * BINS_HZ / 3500) ** 5 / (1 + 1j * BINS_HZ / between(random, 80, 1200))
        self.tilt /= 1 + 1j * BINS_HZ / between(random, 250, 12000)
        # Between syllables the voice dips, as in a nasal.
        dips = gaussian_filter1d(np.diff(syllable, prepend=0) * 12.0 * random.random(), 5)
        self.level = 10 ** (random.uniform(0, 0.25) * wander(random, 0.15) - dips)
        self.breath = gain(random.choice([-70, random.uniform(-40, -20), random.uniform(-28, -8)], p=[0.15, 0.5, 0.35]))
        self.jitter, self.attack = between(random, 0.002, 0.2), between(random, 0.4, 4.5)

    def sing(self, keys: np.ndarray, rasp: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """`rasp` is the depth of the subharmonics at each point, and `noise` the share that is a scream."""
        random = self.random
        pulses, turns = harmonics(random, keys + self.jitter * random.standard_normal(POINTS))
        pulses *= 1 + to_samples(rasp) * np.cos(2 * np.pi * turns / random.choice([2, 2, 2, 3]))
        pulses *= to_samples(1 + (0.5 * self.jitter + 0.5 * noise) * random.standard_normal(POINTS))
        hiss = random.standard_normal(LENGTH) * (1 + 0.5 * np.cos(2 * np.pi * turns))
        source = pulses * to_samples(1 - noise) + hiss * (self.breath + to_samples(noise))
        sound = through_tract(source, self.formants, self.widths, self.tilt)
        # A singer evens out the level that the formants give each note.
        power = gaussian_filter1d(np.mean(sound.reshape(POINTS, STEP) ** 2, axis=1), 6)
        return at_level(sound * to_samples(gaussian_filter1d(self.gate, self.attack) * self.level * power**-0.4))


def voice(random: Random) -> Stem:
    is_speech = random.random() < 0.22
    keys, gate = spoken_line(random, random.uniform(40, 62)) if is_speech else sung_line(random, random.uniform(44, 74))
    singer, rasp, noise, bank = Singer(random, gate, is_speech), np.zeros(POINTS), np.zeros(POINTS), 1.0
    kind = random.choice(["clean", "rasp", "scream", "double"], p=[0.5, 0.18, 0.04, 0.28])
    if kind in ("rasp", "scream"):
        rasp = random.uniform(0.1, 0.9) * np.clip(2 * wander(random, between(random, 0.1, 0.6)), 0, 1)
        noise = rasp * random.uniform(0, 0.3) * (random.random() < 0.6)
    if kind == "scream":
        noise, bank = np.clip(random.uniform(0.2, 0.55) + 0.1 * wander(random, 0.2), 0, 0.9), np.nan
    sound = singer.sing(keys, rasp, noise) + consonants(random, gate)
    if kind == "double" and not is_speech:
        loudest, is_stack = -99.0, random.random() < 0.3
        for _ in range(random.integers(1, 4)):
            step = random.choice([3, 4, 5, 7, -3, -4, -5, 12] if is_stack else [0, 0, 0, 0, 0, 0, -12, 12])
            db = random.uniform(-10, 0) * random.random() if step == 0 else random.uniform(-9, -1)
            off = random.uniform(0.05, 0.3) * random.choice([-1, 1]) + 0.15 * random.random() * wander(random, 0.15)
            take = singer.sing(keys + step + off, rasp, noise)
            sound, loudest = sound + gain(db) * np.roll(take, random.integers(0, 800)), max(loudest, db)
        bank = 0.0 if loudest > -6 else np.nan
    heard = gaussian_filter1d(gate, singer.attack)
    labels = np.where(heard > 0.3, keys, np.where(heard > 0.01, np.nan, 0))
    return Stem(sound, labels, bank, is_speech)


def espeak(random: Random) -> Stem:
    """Made-up words, whose pitch is not known."""
    syllables = [random.choice(list("bdfghklmnprstvz")) + random.choice(list("aeiou")) for _ in range(60)]
    text = "".join(syllable + random.choice(["", "", "n ", " ", "s ", ", "]) for syllable in syllables)
    name = f"{random.choice(ESPEAK_VOICES)}+{random.choice(ESPEAK_VARIANTS)}"
    flags = ["-v", name, "-p", str(random.integers(15, 90)), "-s", str(random.integers(110, 210))]
    spoken = subprocess.run(["espeak-ng", "--stdout", *flags, text], capture_output=True, check=True).stdout
    with wave.open(io.BytesIO(spoken)) as file:
        samples = np.frombuffer(file.readframes(LENGTH), np.int16).astype(float)
    return Stem(at_level(np.pad(samples, (0, LENGTH - len(samples)))), np.full(POINTS, np.nan), is_speech=True)
