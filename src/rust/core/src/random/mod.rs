//! One independent random stream for each replicate, so that no result depends on scheduling.

mod normal;

use rand::rngs::{ChaCha8Rng, Xoshiro256PlusPlus};
use rand::{Rng, SeedableRng};

pub use normal::Normals;

/// The key of a family of streams.
#[derive(Clone, Copy, Debug)]
pub struct Seed {
    /// Drawn by the caller, once a call.
    pub words: [u32; 4],
    /// Tells apart the tests of one call, such as the nodes of a tree.
    pub test: u64,
}

pub struct Stream {
    pub uniform: Xoshiro256PlusPlus,
    pub normals: Normals,
}

impl Stream {
    /// Fisher and Yates's shuffle. rand's divides to save random bits, which costs more than this
    /// generator does. Scaling 64 bits to an index biases it by under 1e-10.
    pub fn shuffle<T>(&mut self, values: &mut [T]) {
        let mut uniform = self.uniform.clone();
        for last in (1..values.len()).rev() {
            let other = (u128::from(uniform.next_u64()) * (last as u128 + 1)) >> 64;
            values.swap(last, other as usize);
        }
        self.uniform = uniform;
    }
}

impl Seed {
    /// For tests, and for algorithms that need a generic but constant starting point.
    pub fn fixed(word: u32) -> Self {
        Self { words: [word, 0, 0, 0], test: 0 }
    }

    /// The stream for clustering the data themselves, which no replicate uses.
    pub fn data_stream(&self) -> Stream {
        self.stream(u64::MAX)
    }

    /// The stream for what a null model draws once, for all its replicates.
    pub fn null_stream(&self) -> Stream {
        self.stream(u64::MAX - 1)
    }

    pub fn stream(&self, replicate: u64) -> Stream {
        let mut key = [0; 32];
        for (bytes, word) in key.chunks_exact_mut(4).zip(self.words) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        key[16..24].copy_from_slice(&self.test.to_le_bytes());
        // A cipher makes the streams of neighbouring seeds and replicates unrelated.
        let mut cipher = ChaCha8Rng::from_seed(key);
        cipher.set_stream(replicate);
        Stream {
            uniform: Xoshiro256PlusPlus::from_rng(&mut cipher),
            normals: Normals::new(|| cipher.next_u32()),
        }
    }
}
