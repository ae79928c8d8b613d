//! The vector instructions in use: the widest that there are, unless `CESSION_SIMD` narrows them.

use crate::{Error, Result};
use std::sync::LazyLock;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Path {
    Baseline,
    Avx2,
    Avx512,
}

impl Path {
    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// The widest that this processor has.
    pub fn widest() -> Self {
        // By hand, since the multiversion crate takes AVX-512 to imply features that Skylake lacks.
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") && has!("popcnt") {
                let wide =
                    has!("avx512f") && has!("avx512dq") && has!("avx512vl") && has!("avx512bw");
                return if wide { Self::Avx512 } else { Self::Avx2 };
            }
        }
        Self::Baseline
    }

    /// Never wider than `widest`, which is what makes `simd::vectorized` sound.
    #[inline]
    pub fn in_use() -> Self {
        static PATH: LazyLock<Path> =
            LazyLock::new(|| Path::widest().min(Path::allowed().unwrap_or(Path::Avx512)));
        *PATH
    }

    /// The widest that `CESSION_SIMD` allowed when it was first read.
    pub fn allowed() -> Result<Self> {
        static ALLOWED: LazyLock<Result<Path>> = LazyLock::new(|| {
            let given = std::env::var_os("CESSION_SIMD").unwrap_or_default();
            let given = given.to_string_lossy();
            match given.trim().to_lowercase().replace('-', "").as_str() {
                "" | "avx512" => Ok(Path::Avx512),
                "avx2" => Ok(Path::Avx2),
                "baseline" => Ok(Path::Baseline),
                _ => Err(Error::Input(format!(
                    "the environment variable CESSION_SIMD must be avx512, avx2 or baseline, not \
                     '{given}'"
                ))),
            }
        });
        ALLOWED.clone()
    }
}
