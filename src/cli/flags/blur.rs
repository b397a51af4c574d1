//! The flags that say how a kernel is meant.

use super::values::{self, one_of};
use crate::restoration::KernelOrigin;
use crate::{Border, Restoration};

const BORDERS: &[(&str, Border)] = &[("mirror", Border::Mirror), ("free", Border::Free)];
const ORIGINS: &[(&str, KernelOrigin)] = &[
    ("middle", KernelOrigin::Middle),
    ("corner", KernelOrigin::Corner),
    ("peak", KernelOrigin::Peak),
];

#[derive(clap::Args)]
#[group(id = "blur")]
pub struct Flags {
    /// What lies beyond the edges: the picture mirrored, or an unknown scene [default: chosen from
    /// the data; mirror with --alpha1]
    #[arg(long, value_parser = one_of(BORDERS))]
    border: Option<Border>,
    /// The kernel's centre: its middle, its first sample as for an FFT, or its peak [default:
    /// chosen from the kernel; middle with --alpha1]
    #[arg(long, value_name = "ORIGIN", value_parser = one_of(ORIGINS))]
    kernel_origin: Option<KernelOrigin>,
    /// Take a background of this share of its peak off the kernel [default: chosen from the kernel;
    /// 0 with --alpha1]
    #[arg(long, value_name = "SHARE", value_parser = values::non_negative, allow_hyphen_values = true)]
    kernel_floor: Option<f64>,
}

impl Flags {
    pub fn apply(&self, restoration: Restoration) -> Restoration {
        forward!(self => restoration: border, kernel_origin, kernel_floor)
    }
}
