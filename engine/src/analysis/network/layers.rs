//! The layers of a small neural network. Each output is a sum in a fixed order, with no fused multiply-add, and the
//! activations take only a square root and a division. So every processor gives the same bits.

/// The little-endian floats of a file of weights, in order.
pub type Weights<'a> = &'a mut dyn Iterator<Item = f32>;

/// `OUT` weighted sums of `IN` inputs.
pub struct Dense<const IN: usize, const OUT: usize> {
    weights: Vec<[f32; OUT]>,
    biases: [f32; OUT],
}

impl<const IN: usize, const OUT: usize> Dense<IN, OUT> {
    /// Each input's weights in turn, and then the biases.
    pub fn read(file: Weights) -> Self {
        let mut row = || std::array::from_fn(|_| file.next().unwrap_or(0.0));
        Self { weights: (0..IN).map(|_| row()).collect(), biases: row() }
    }

    #[inline(always)]
    pub fn apply(&self, inputs: &[f32; IN]) -> [f32; OUT] {
        let mut sums = self.biases;
        for (input, weights) in inputs.iter().zip(&self.weights) {
            for at in 0..OUT {
                sums[at] += input * weights[at];
            }
        }
        sums
    }

    #[inline(always)]
    pub fn rectified(&self, inputs: &[f32; IN]) -> [f32; OUT] {
        let mut sums = self.apply(inputs);
        sums.iter_mut().for_each(|sum| *sum = if *sum > 0.0 { *sum } else { 0.0 });
        sums
    }
}

/// A gated recurrent unit (Cho and others, 2014), with as many inputs as units.
pub struct Gru<const UNITS: usize> {
    /// From the inputs and from the state: to the reset gate, the update gate and the new state.
    layers: [[Dense<UNITS, UNITS>; 3]; 2],
}

impl<const UNITS: usize> Gru<UNITS> {
    pub fn read(file: Weights) -> Self {
        Self { layers: [(); 2].map(|()| [(); 3].map(|()| Dense::read(file))) }
    }

    #[inline(always)]
    pub fn advance(&self, inputs: &[f32; UNITS], state: &mut [f32; UNITS]) {
        let (mut from_inputs, mut from_state) = ([[0.0; UNITS]; 3], [[0.0; UNITS]; 3]);
        for part in 0..3 {
            (from_inputs[part], from_state[part]) =
                (self.layers[0][part].apply(inputs), self.layers[1][part].apply(state));
        }
        for unit in 0..UNITS {
            let reset = 0.5 + 0.5 * squash(from_inputs[0][unit] + from_state[0][unit]);
            let update = 0.5 + 0.5 * squash(from_inputs[1][unit] + from_state[1][unit]);
            let new = squash(from_inputs[2][unit] + reset * from_state[2][unit]);
            state[unit] = new + update * (state[unit] - new);
        }
    }
}

/// Like tanh, from -1 to 1.
#[inline(always)]
fn squash(value: f32) -> f32 {
    value / (1.0 + value * value).sqrt()
}

/// The probability that has this logarithm of its odds.
pub fn logistic(logit: f32) -> f32 {
    1.0 / (1.0 + libm::expf(-logit))
}
