"""The melody network in JAX. `engine/src/analysis/network/mod.rs` is the same, and reads the weights in this order."""

import jax
import jax.numpy as jnp
import numpy as np

CANDIDATES, OF_CANDIDATE, OF_SOUND = 10, 64, 40
WIDE, NARROW, UNITS, VERDICTS = 48, 24, 48, 3
# Each layer's inputs and outputs. The six in the middle are the recurrent one's.
SHAPES = [(OF_CANDIDATE, WIDE), (WIDE, NARROW), (NARROW, 1), (OF_SOUND + NARROW, UNITS)]
SHAPES += [(UNITS, UNITS)] * 6 + [(UNITS, VERDICTS)]

# A layer has a row for each input, and the biases last.
Layers = list[jax.Array]


def start(random: np.random.Generator) -> Layers:
    layers = [
        np.vstack([random.normal(0, inputs**-0.5, (inputs, outputs)), np.zeros(outputs)]) for inputs, outputs in SHAPES
    ]
    # The update gates begin with memories from one step to a hundred.
    layers[5][-1] = np.linspace(0, 5, UNITS)
    return [jnp.asarray(layer, jnp.float32) for layer in layers]


def to_bytes(layers: Layers) -> bytes:
    return b"".join(np.asarray(layer, "<f4").tobytes() for layer in layers)


def dense(layer: jax.Array, inputs: jax.Array) -> jax.Array:
    return inputs @ layer[:-1] + layer[-1]


def squash(values: jax.Array) -> jax.Array:
    return values * jax.lax.rsqrt(1 + values * values)


def hear(layers: Layers, sound: jax.Array, candidates: jax.Array, is_there: jax.Array) -> tuple[jax.Array, jax.Array]:
    """From features by step and track: the log probability of each candidate and of none, and the verdicts' logits."""
    summaries = jax.nn.relu(dense(layers[1], jax.nn.relu(dense(layers[0], candidates))))
    logits = jnp.where(is_there, jnp.minimum(dense(layers[2], summaries)[..., 0], 20), -1e4)
    ratings = jax.nn.log_softmax(jnp.pad(logits, ((0, 0), (0, 0), (0, 1))))
    summary = jnp.sum(jnp.exp(ratings[..., :-1, None]) * summaries, axis=-2)
    inputs = jax.nn.relu(dense(layers[3], jnp.concatenate([sound, summary], axis=-1)))
    recurrent = jnp.hstack(layers[7:10])

    def step(state: jax.Array, from_inputs: jax.Array) -> tuple[jax.Array, jax.Array]:
        ours, theirs = jnp.split(from_inputs, 3, axis=-1), jnp.split(dense(recurrent, state), 3, axis=-1)
        reset, update = (0.5 + 0.5 * squash(ours[gate] + theirs[gate]) for gate in (0, 1))
        new = squash(ours[2] + reset * theirs[2])
        state = new + update * (state - new)
        return state, state

    _, states = jax.lax.scan(step, jnp.zeros((sound.shape[1], UNITS)), dense(jnp.hstack(layers[4:7]), inputs))
    return ratings, dense(layers[10], states)
