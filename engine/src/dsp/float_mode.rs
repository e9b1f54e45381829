//! The processor's floating-point mode. Hosts leave it in any state, so the engine sets its own while it runs: numbers
//! under 1e-38 are zero, results round to the nearest, and no exception traps. Then the plugin, the command and the
//! tests compute alike, and a dying sound never reaches the slow denormal numbers.

use std::marker::PhantomData;

/// The engine's mode, on this thread, until this is dropped.
#[must_use]
pub(crate) struct FloatMode {
    callers: register::Bits,
    /// The mode is a thread's own.
    _not_send: PhantomData<*const ()>,
}

impl FloatMode {
    pub fn enter() -> Self {
        let callers = register::read();
        register::write(register::ENGINE);
        Self { callers, _not_send: PhantomData }
    }

    /// Runs the caller's own code, such as a callback, in the caller's mode.
    pub fn as_caller<R>(&self, work: impl FnOnce() -> R) -> R {
        register::write(self.callers);
        let result = work();
        register::write(register::ENGINE);
        result
    }
}

impl Drop for FloatMode {
    fn drop(&mut self) {
        register::write(self.callers);
    }
}

#[cfg(any(target_arch = "x86_64", all(target_arch = "x86", target_feature = "sse2")))]
mod register {
    use std::arch::asm;

    pub type Bits = u32;
    /// MXCSR: flush to zero (bit 15), every exception masked (7 to 12), and denormals are zero (6).
    pub const ENGINE: Bits = 0x9FC0;

    pub fn read() -> Bits {
        let mut bits = 0;
        // SAFETY: this stores four bytes into a local of that size.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        bits
    }

    pub fn write(bits: Bits) {
        // SAFETY: the bits are the engine's or were read from the register, so no reserved one is set. The compiler takes
        // this for a write to memory, and moves no work on a buffer across it.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub type Bits = u64;
    /// FPCR: flush to zero (bit 24), which holds for operands and results alike.
    pub const ENGINE: Bits = 1 << 24;

    pub fn read() -> Bits {
        let bits;
        // SAFETY: this only reads a register that every program may.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nostack, preserves_flags)) };
        bits
    }

    pub fn write(bits: Bits) {
        // SAFETY: the bits are the engine's or were read from the register. The compiler takes this for a write to memory,
        // and moves no work on a buffer across it.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack, preserves_flags)) };
    }
}

/// Other processors keep their mode.
#[cfg(not(any(target_arch = "x86_64", all(target_arch = "x86", target_feature = "sse2"), target_arch = "aarch64")))]
mod register {
    pub type Bits = u8;
    pub const ENGINE: Bits = 0;

    pub fn read() -> Bits {
        ENGINE
    }

    pub fn write(_: Bits) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    use super::*;

    fn flushes() -> bool {
        black_box(black_box(1e-20_f32) * black_box(1e-20)).to_bits() == 0
    }

    #[test]
    fn tiny_numbers_are_zero_inside_and_the_caller_gets_its_own_mode_back() {
        assert!(!flushes());
        let outer = FloatMode::enter();
        assert!(flushes());
        assert!(!outer.as_caller(flushes));
        drop(FloatMode::enter());
        assert!(flushes());
        drop(outer);
        assert!(!flushes());
    }
}
