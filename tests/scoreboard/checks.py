"""Pass-or-fail checks of the built VST3 in a real host. Each returns its figure, which must not exceed its limit."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import signal

import measures as m
from signals import RATE, Chords, Voice, harmonic_tone, ratio
from systems import Sassafras, Signalsmith, type_in

Check = Callable[[Sassafras], float]

# Name: (function, limit, unit).
CHECKS: dict[str, tuple[Check, float, str]] = {}


def check(name: str, limit: float, unit: str) -> Callable[[Check], Check]:
    def register(function: Check) -> Check:
        CHECKS[name] = (function, limit, unit)
        return function

    return register


def tone(hz: float, seconds: float = 2.0, rate: int = RATE) -> np.ndarray:
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(int(seconds * rate)) / rate)


def middle(x: np.ndarray) -> np.ndarray:
    return x[len(x) // 4 : -len(x) // 4]


def cents_off(y: np.ndarray, hz: float, rate: int = RATE, within: float = 1.0) -> float:
    """Distance from `hz` to the strongest component within `within` octaves of it."""
    y = middle(y)
    spectrum = abs(np.fft.rfft(y * signal.get_window("blackmanharris", len(y)), 1 << 22))
    cents = 1200 * np.log2(np.maximum(np.fft.rfftfreq(1 << 22, 1 / rate), 1e-3) / hz)
    return float(abs(cents[np.argmax(spectrum * (abs(cents) < 1200 * within))])) if y.any() else 1200 * within


def automate(
    product: Sassafras,
    x: np.ndarray,
    name: str,
    value_at: Callable[[float], str | float],
    block: int = 256,
    **settings: str | float,
) -> np.ndarray:
    """Plays `x` while a parameter follows `value_at(seconds)`. The result is shorter by the latency."""
    plugin = product.load(**{name: value_at(0)}, **settings)
    plugin.reset()
    blocks = []
    for start in range(0, len(x), block):
        type_in(plugin, name, value_at(start / RATE))
        blocks.append(plugin.process(x[None, start : start + block].astype(np.float32), RATE, block, reset=False)[0])
    return np.concatenate(blocks).astype(float)


def null_error(product: Sassafras, **timing: str) -> float:
    """Default settings give the input back, at the reported latency."""
    x = Voice(7, 150).render() + Chords(7).render() + 0.01 * np.random.default_rng(7).standard_normal(3 * RATE)
    return m.error_db(product.play(x, RATE, **timing), x)


def latency_ms(product: Sassafras, **timing: str) -> float:
    plugin = product.load(**timing)
    plugin.process(np.zeros((2, 48000), np.float32), 48000)
    return plugin.reported_latency_samples / 48


check("studio-null", -100, "dB")(partial(null_error, Mode="Studio"))
check("studio-latency", 100, "ms")(partial(latency_ms, Mode="Studio"))
check("live-null", -100, "dB")(partial(null_error, Mode="Live"))
check("live-latency", 24, "ms")(partial(latency_ms, Mode="Live"))
check("monitor-null", -100, "dB")(partial(null_error, Monitor="On"))
check("monitor-latency", 10, "ms")(partial(latency_ms, Monitor="On"))


@check("pitch-exact", 1, "cents")
def pitch_exact(product: Sassafras) -> float:
    cases = [(RATE, -24), (RATE, 0.1), (RATE, 24), (22050, 7), (96000, 7), (192000, -5)]
    return max(
        cents_off(product.play(tone(440, 2, rate), rate, Pitch=pitch, Formant_Follow=100), 440 * ratio(pitch), rate, 3)
        for rate, pitch in cases
    )


@check("formant-ideal", -15, "dB")
def formant_ideal(product: Sassafras) -> float:
    """Formant moves the color and leaves the pitch."""
    voice = Voice(7, 130)
    return max(
        m.spectral_error(product.play(voice.render(), RATE, Formant=st), voice.render(0, st), RATE) for st in (-4, 4)
    )


@check("warp-exact", 2, "cents")
def warp_exact(product: Sassafras) -> float:
    """Partial p lands on F * p ** Warp."""
    y = product.play(harmonic_tone(200, 12), RATE, Warp=1.04)
    return max(cents_off(y, 200 * p**1.04, within=0.05) for p in range(1, 11))


@check("noise-is-no-partial", -10, "dB")
def noise_is_no_partial(product: Sassafras) -> float:
    x = 0.1 * np.random.default_rng(7).standard_normal(2 * RATE)
    return float(m.db(np.sum(product.partials(x, RATE, None) ** 2) / np.sum(x**2)))


@check("old-pitch-ghost", -45, "dB")
def old_pitch_ghost(product: Sassafras) -> float:
    """After a shift, nothing is left at the old fundamental."""
    x = Voice(7, 200, notes=1).render()
    hz, power = signal.welch(middle(product.play(x, RATE, Pitch=7)), RATE, "blackmanharris", 8192)
    return float(m.db(power[hz < 1.17 * np.nanmedian(m.pitch(x, RATE))].sum() / power.sum()))


@check("automation-clicks", -60, "dBFS")
def automation_clicks(product: Sassafras) -> float:
    """A ramp through zero, then jumps, put nothing above 4 kHz into a 440 Hz tone."""
    y = automate(
        product, tone(440, 4), "Pitch", lambda t: 2 * t - 2 if t < 2 else 7 * (int(4 * t) % 2), Formant_Follow=100
    )
    high = signal.sosfilt(signal.butter(10, 4000, "high", fs=RATE, output="sos"), y)[RATE // 4 :]
    return float(m.db(np.max(high**2))) if np.std(y) > 0.25 else 0.0


@check("block-size", -200, "dB")
def block_size(product: Sassafras) -> float:
    """The output is the same, bit for bit, whatever the host's block size."""
    x = Voice(7, 150).render()[:RATE] + 0.01 * np.random.default_rng(7).standard_normal(RATE)
    first, *others = (product.play(x, RATE, block, Pitch=3, Warp=1.02) for block in (512, 1, 97, 4096))
    return max(m.error_db(other, first) for other in others) if m.error_db(first, x) > -10 else np.inf


@check("bad-samples", 0.5, "dB")
def bad_samples(product: Sassafras) -> float:
    """NaN, infinity and 1e30 never reach the output, and the level is back half a second later."""
    x = harmonic_tone(220, 20, 3)
    clean = product.play(x, RATE, Pitch=5)
    x[RATE : RATE + 4000 : 1000] = np.nan, np.inf, -np.inf, 1e30
    y, later = product.play(x, RATE, Pitch=5), slice(int(1.6 * RATE), None)
    return abs(float(m.db(np.sum(y[later] ** 2) / np.sum(clean[later] ** 2)))) if np.all(abs(y) < 100) else np.inf


@check("insert-freeze", 8, "%")
def insert_freeze(product: Sassafras) -> float:
    """A frozen note goes on sounding after the input stops, and its vibrato keeps its rate."""
    x = Voice(7, 260, notes=1).render()
    y = automate(product, np.pad(x, (0, 4 * RATE)), "Freeze", lambda t: "On" if t > 2 else "Off")
    around = float(np.nanmedian(m.pitch(x, RATE)))
    return 100 * abs(m.vibrato(y[int(3.2 * RATE) :], RATE, around)[0] / m.vibrato(x, RATE, around)[0] - 1)


@check("insert-half-speed", 5, "%")
def insert_half_speed(product: Sassafras) -> float:
    """At half speed a three-second note lasts six, with the same vibrato rate."""
    x = Voice(7, 260, notes=1).render()
    y = product.play(np.pad(x, (0, 4 * RATE)), RATE, Speed=50)
    around = float(np.nanmedian(m.pitch(x, RATE)))
    if abs(np.sum(m.level(y, RATE, 0.02) > -40) / np.sum(m.level(x, RATE, 0.02) > -40) - 2) > 0.1:
        return np.inf
    return 100 * abs(m.vibrato(y, RATE, around)[0] / m.vibrato(x, RATE, around)[0] - 1)


@check("vibrato-removed", 20, "%")
def vibrato_removed(product: Sassafras) -> float:
    """How much of the depth is left with Vibrato at zero."""
    x = Voice(7, 260, notes=1).render()
    around = float(np.nanmedian(m.pitch(x, RATE)))
    y = product.play(x, RATE, Vibrato=0)
    return 100 * m.vibrato(y, RATE, around)[1] / m.vibrato(x, RATE, around)[1] if np.std(y) > np.std(x) / 2 else np.inf


def cpu_ratio(product: Sassafras, x: np.ndarray, **settings: str | float) -> float:
    """Processor time against Signalsmith Stretch on the same stereo sound: the best of five turns each."""
    x = np.tile(np.stack([x, 0.7 * np.roll(x, 11)], axis=1), (7, 1))
    plugin, samples = product.load(Pitch=5, **settings), x.T.astype(np.float32)

    def seconds(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    turns = [
        (seconds(lambda: plugin.process(samples, RATE, 512)), seconds(lambda: Signalsmith().shift(x, RATE, 5, False)))
        for _ in range(5)
    ]
    ours, theirs = np.min(turns, axis=0)
    return float(ours / theirs)


@check("cpu-voice", 0.7, "x")
def cpu_voice(product: Sassafras) -> float:
    return cpu_ratio(product, Voice(7, 130).render() + 3e-4 * np.random.default_rng(7).standard_normal(3 * RATE))


@check("cpu-chords", 0.7, "x")
def cpu_chords(product: Sassafras) -> float:
    return cpu_ratio(
        product, Chords(7).render() + 3e-4 * np.random.default_rng(7).standard_normal(3 * RATE), Formant_Follow=100
    )


@check("cpu-band", 1.0, "x")
def cpu_band(product: Sassafras) -> float:
    """A voice over soft chords costs the work of both."""
    band = Voice(7, 220).render() + 0.15 * Chords(7).render()
    return cpu_ratio(product, band + 3e-4 * np.random.default_rng(7).standard_normal(len(band)))
