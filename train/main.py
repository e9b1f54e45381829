"""Makes the melody network's weights from a seed. Run it with `cargo xtask train`."""

import argparse
import multiprocessing
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax

import examples
import network
from examples import Examples

SHELVES, EPOCHS, BATCH = 24, 12, 16
# What the candidates' loss and each verdict's count. The melody and the bank also pay for each change of mind.
RATING_WEIGHT, VERDICT_WEIGHTS, STEADINESS = 1.0, np.array([1.0, 1.0, 0.7]), 2.0
# The first steps of a sound count so many times, since a voice has to start on the bank.
FIRST_STEPS, FIRST_WEIGHT = 8, 6
# Noise on the features, so that nothing hangs on a detail of the made-up sounds.
BLUR = 0.03


def losses(layers: network.Layers, batch: Examples, key: jax.Array) -> tuple[jax.Array, jax.Array]:
    """The loss, and the share of steps at which the pitch and each verdict are wrong."""
    sound, candidates, is_there, right, verdicts = (
        jnp.swapaxes(batch[name], 0, 1) for name in ("sound", "candidates", "is_there", "right", "verdicts")
    )
    # Each track's features are also all off by a little.
    offsets = BLUR * jax.random.normal(key, (sound.shape[1], network.OF_SOUND + network.OF_CANDIDATE))
    sound = sound.astype(jnp.float32) + 2 * offsets[:, : network.OF_SOUND]
    candidates = candidates.astype(jnp.float32) + offsets[:, None, network.OF_SOUND :]
    ratings, logits = network.hear(layers, sound, candidates, is_there)
    rated = -jnp.sum(ratings * jax.nn.one_hot(right, network.CANDIDATES + 1), axis=-1)
    is_known, wanted = ~jnp.isnan(verdicts), jnp.nan_to_num(verdicts).astype(jnp.float32)
    weights = is_known * jnp.where(jnp.cumsum(is_known, axis=0) <= FIRST_STEPS, FIRST_WEIGHT, 1)
    judged = weights * optax.sigmoid_binary_cross_entropy(logits, wanted)
    changes = jnp.diff(jax.nn.sigmoid(logits[..., :2]), axis=0) ** 2
    loss = RATING_WEIGHT * rated.mean() + jnp.mean(judged @ VERDICT_WEIGHTS) + STEADINESS * changes.mean()
    is_pitched = (right >= 0) & (right < network.CANDIDATES)
    wrong_pitch = jnp.sum(is_pitched & (ratings[..., :-1].argmax(-1) != right)) / is_pitched.sum()
    wrong = jnp.sum(is_known & ((logits > 0) != (wanted > 0.5)), axis=(0, 1)) / is_known.sum(axis=(0, 1))
    return loss, jnp.append(wrong_pitch, wrong)


def fit(layers: network.Layers, shelves: list[Examples], seed: int, epochs: int) -> network.Layers:
    """Learns from all shelves but the first, which tests it."""
    random, count = np.random.default_rng(seed), (len(shelves) - 1) * examples.TRACKS
    steps = epochs * (count // BATCH)
    rates = optax.warmup_cosine_decay_schedule(0, 6e-3, steps // 30, steps, 5e-5)
    optimizer = optax.chain(optax.clip_by_global_norm(1), optax.adamw(rates, b2=0.99, weight_decay=0.03))

    @jax.jit
    def learn(layers: network.Layers, state: optax.OptState, batch: Examples, step: int) -> tuple:
        gradients, _ = jax.grad(losses, has_aux=True)(layers, batch, jax.random.fold_in(jax.random.key(seed), step))
        updates, state = optimizer.update(gradients, state, layers)
        return optax.apply_updates(layers, updates), state

    state, test = optimizer.init(layers), jax.jit(losses)
    for epoch in range(epochs):
        order = examples.TRACKS + random.permutation(count)[: count // BATCH * BATCH].reshape(-1, BATCH)
        for step, chosen in enumerate(order, epoch * len(order)):
            places = [divmod(index, examples.TRACKS) for index in chosen]
            batch = {name: np.stack([shelves[shelf][name][track] for shelf, track in places]) for name in shelves[0]}
            layers, state = learn(layers, state, batch, step)
        loss, wrong = test(layers, shelves[0], jax.random.key(0))
        print(
            f"epoch {epoch + 1}: loss {loss:.3f}; % wrong of pitch, melody, bank, company {np.round(100 * wrong, 1)}",
            flush=True,
        )
    return layers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the engine's example that gives the features")
    parser.add_argument("weights", type=Path, help="the file to write")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        shelves = pool.map(partial(examples.make, args.program), [(args.seed, shelf) for shelf in range(SHELVES)], 1)
    layers = fit(network.start(np.random.default_rng(args.seed)), shelves, args.seed, EPOCHS)
    args.weights.write_bytes(network.to_bytes(layers))


if __name__ == "__main__":
    main()
