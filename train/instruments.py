"""General MIDI instruments, through FluidSynth and the FluidR3 sound font: lines, chords, arpeggios and drums."""

import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np

from stems import LENGTH, POINT_RATE, POINTS, RATE, TIME, Random, Stem, at_level, between, chords, melody, span
from synths import note_keys, plucked_bank

SOUND_FONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"
# Programs, from 0, with the range of a melody's middle key.
HELD = {40: (66, 82), 41: (58, 72), 42: (46, 62), 43: (33, 44), 56: (62, 74), 57: (48, 60), 58: (38, 48), 59: (62, 72)}
HELD |= {60: (52, 66), 64: (64, 76), 65: (58, 70), 66: (52, 66), 67: (46, 58), 68: (66, 78), 69: (60, 72), 70: (44, 60)}
HELD |= {
    71: (58, 76),
    72: (80, 84),
    73: (68, 82),
    74: (70, 82),
    75: (66, 78),
    77: (66, 76),
    79: (70, 82),
    110: (66, 78),
}
LOW_HELD = dict.fromkeys([42, 43, 58], (30, 36))
GUITARS = dict.fromkeys([24, 25, 26, 27, 28, 29, 30], (50, 74))
BASSES = dict.fromkeys([32, 33, 34, 35, 36, 37, 38, 39], (30, 46))
KEYBOARDS = dict.fromkeys([0, 1, 2, 3, 4, 5, 6, 7, 11, 105, 107], (44, 76))
CHORDAL = [0, 0, 0, 0, 1, 1, 2, 3, 4, 5, 6, 11, 16, 17, 18, 19, 21, 24, 24, 25, 25, 26, 26, 26, 27, 27, 27, 29, 30]
CHORDAL += [46, 48, 49, 50, 52, 53, 61, 62, 88, 89, 90, 91, 94, 95]
KITS = [0, 8, 16, 24, 25, 32, 40, 48]
DRUMS = [35, 36, 36, 37, 38, 38, 39, 40, 41, 42, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 53, 54, 56, 57, 59]
HAND_DRUMS = [60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 75, 76, 77, 41, 45, 48]
LOWEST_KEY = 26
DRUM_CHANNEL = 9
TICKS_A_SECOND = 1000
# Each part has this long in the file, and then all sound is cut off.
SLOT_S = 6.4

Events = list[tuple[float, mido.Message]]


def play(start: float, end: float, key: int, velocity: float, channel: int = 0) -> Events:
    note = {"channel": channel, "note": int(key)}
    on = mido.Message("note_on", velocity=int(np.clip(velocity, 20, 127)), **note)
    return [(start, on), (end - 0.002, mido.Message("note_off", **note))]


def render(parts: list[Events]) -> list[np.ndarray]:
    """One run of FluidSynth plays them all, since it takes long to load the sound font."""
    events: Events = []
    for index, part in enumerate(parts):
        events += [(index * SLOT_S + time, message) for time, message in part if time < TIME[-1]]
        for channel in (0, DRUM_CHANNEL):
            resets = [mido.Message("control_change", channel=channel, control=number) for number in (120, 121)]
            events += [(index * SLOT_S + 0.5 * (TIME[-1] + SLOT_S), reset) for reset in resets]
    track, last = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=1_000_000)]), 0
    for time, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=round(time * TICKS_A_SECOND) - last))
        last = round(time * TICKS_A_SECOND)
    with tempfile.TemporaryDirectory() as folder:
        score, sound = Path(folder) / "parts.mid", Path(folder) / "parts.raw"
        mido.MidiFile(ticks_per_beat=TICKS_A_SECOND, tracks=[track]).save(score)
        flags = ["-qni", "-R0", "-C0", "-r", str(RATE), "-T", "raw", "-O", "float", "-F", str(sound)]
        subprocess.run(["fluidsynth", *flags, SOUND_FONT, str(score)], check=True, capture_output=True)
        left = np.fromfile(sound, np.float32)[::2]
    return [at_level(left[round(index * SLOT_S * RATE) :][:LENGTH]) for index in range(len(parts))]


def line(random: Random, programs: dict[int, tuple[int, int]]) -> tuple[Events, np.ndarray, float | np.ndarray]:
    """A melody with bends and vibrato, its keys, and whether it is the bank's."""
    program = int(random.choice(list(programs)))
    notes = melody(random, random.uniform(*programs[program]), between(random, 0.2 if program in HELD else 0.13, 2.5))
    notes = [replace(note, key=max(note.key, LOWEST_KEY)) for note in notes]
    events, bend = [(0.0, mido.Message("program_change", program=program))], np.zeros(POINTS)
    depth, slide = random.choice([0, 0, 0.5]) * random.random(), random.choice([0, 0.5]) * (program not in KEYBOARDS)
    ring_s = 0 if program in HELD else random.choice([0, 0, 0.04])
    for note, following in zip(notes, [*notes[1:], notes[0]], strict=True):
        events += play(note.start, note.end + ring_s * (following.key != note.key), note.key, random.normal(88, 14))
        age = np.arange(len(bend[span(note.start, 99)])) / POINT_RATE
        scoop = random.uniform(-1.4, 0.5) * (random.random() < slide) * np.exp(-age / between(random, 0.04, 0.2))
        bend[span(note.start, 99)] = scoop + depth * np.minimum(age / 0.3, 1) * np.sin(2 * np.pi * 5.6 * age)
    for point in np.flatnonzero(np.diff(np.round(bend * 100), prepend=0)):
        events.append((point / POINT_RATE, mido.Message("pitchwheel", pitch=int(4096 * bend[point]))))
    keys = note_keys(notes, 0.09 if program in HELD else 0.03)
    return events, np.where(keys > 0, keys + bend, keys), 1.0 if program in HELD else plucked_bank(notes)


def lines(random: Random, count: int, programs: dict[int, tuple[int, int]]) -> list[Stem]:
    parts = [line(random, programs) for _ in range(count)]
    sounds = render([events for events, _, _ in parts])
    return [Stem(sound, keys, bank) for sound, (_, keys, bank) in zip(sounds, parts, strict=True)]


def accompaniment(random: Random) -> Events:
    """Chords that are held, strummed, comped, spread as ringing arpeggios, or played in turn with their bass."""
    events = [(0.0, mido.Message("program_change", program=int(random.choice(CHORDAL))))]
    style, beat = random.choice(["held", "strum", "comp", "arpeggio", "stride"]), between(random, 0.14, 0.5)
    spread = random.uniform(0.004, 0.02) if style == "strum" else 0.002
    for start, end, keys in chords(random):
        times = [start] if style == "held" else list(np.arange(start, end - 0.1, beat))
        for index, time in enumerate(times):
            until = end if style in ("held", "arpeggio") else min(end, time + beat * (1 if style == "strum" else 0.7))
            struck = keys[:: -1 if index % 2 else 1]
            if style == "arpeggio":
                struck = [keys[index % len(keys)]] if index else keys[:2] + keys[-1:]
            elif style == "stride":
                top = keys[random.integers(len(keys))] + 12
                struck = [*keys, top] if index % 2 else [keys[0] - 12, keys[0], top]
            for order, key in enumerate(struck):
                events += play(time + order * spread, max(until, time + 0.12), key, random.normal(80, 10))
    return events


def both_hands(random: Random) -> Events:
    """A tune over softer chords, on one keyboard. Its partials are too like theirs for it to be a melody of its own."""
    events = [event for event in accompaniment(random) if event[1].type != "program_change"]
    events = [(time, it.copy(velocity=int(0.75 * it.velocity))) for time, it in events]
    for note in melody(random, random.uniform(68, 86), between(random, 0.2, 0.8)):
        for key in [note.key, note.key - 12][: 1 + (random.random() < 0.3)]:
            events += play(note.start, note.end, key, random.normal(92, 10))
    return [(0.0, mido.Message("program_change", program=int(random.choice([0, 0, 0, 1, 2, 4])))), *events]


def beat(random: Random) -> Events:
    events = [(0.0, mido.Message("program_change", channel=DRUM_CHANNEL, program=int(random.choice(KITS))))]
    is_kit, step = random.random() < 0.7, between(random, 0.08, 0.25)
    others = random.choice(DRUMS if is_kit else HAND_DRUMS, random.integers(2, 6))
    for key in [36, 38, *others] if is_kit else others:
        pattern, level = random.random(16) < random.uniform(0.1, 0.45), random.uniform(70, 120)
        pattern[random.integers(16)] = True
        for index, time in enumerate(np.arange(0, TIME[-1], step)):
            events += play(time, time + step, key, random.normal(level, 12), DRUM_CHANNEL) * int(pattern[index % 16])
    return events


def parts(random: Random, count: int, make: Callable[[Random], Events]) -> list[np.ndarray]:
    return render([make(random) for _ in range(count)])
