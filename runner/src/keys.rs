//! Sets of parameters, and what they can run.

use tfhe::shortint::parameters::{PARAM_MESSAGE_2_CARRY_2, v1_4};
use tfhe::shortint::{ClassicPBSParameters, ServerKey};

/// What a set of keys allows, as in the `[tables]` of a technology file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    /// The values that a table can tell apart.
    pub values: u64,
    /// The largest 2-norm of a sum's weights.
    pub max_norm: u64,
}

impl From<&ServerKey> for Capacity {
    fn from(key: &ServerKey) -> Capacity {
        Capacity { values: key.message_modulus.0 * key.carry_modulus.0, max_norm: key.max_noise_level.get() }
    }
}

impl From<KeySet> for Capacity {
    fn from(set: KeySet) -> Capacity {
        let own = set.parameters();
        Capacity { values: own.message_modulus.0 * own.carry_modulus.0, max_norm: own.max_noise_level.get() }
    }
}

/// The parameters behind tlsyn's built-in technologies, the quickest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum KeySet {
    /// 8 values, and a norm of 7.
    Tfhe,
    /// 16 values, and a norm of 5: the default of tfhe-rs.
    #[value(name = "tfhe-2-2")]
    TwoAndTwo,
    /// 16 values, and a norm of 15.
    #[value(name = "tfhe-16")]
    Sixteen,
}

impl KeySet {
    /// With each, a bootstrapping fails at most once in 2¹²⁸.
    pub fn parameters(self) -> ClassicPBSParameters {
        match self {
            KeySet::Tfhe => v1_4::V1_4_PARAM_MESSAGE_1_CARRY_2_KS_PBS_GAUSSIAN_2M128,
            KeySet::TwoAndTwo => PARAM_MESSAGE_2_CARRY_2,
            KeySet::Sixteen => v1_4::V1_4_PARAM_MESSAGE_1_CARRY_3_KS_PBS_GAUSSIAN_2M128,
        }
    }
}
