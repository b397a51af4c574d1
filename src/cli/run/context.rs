//! What the files of one command have in common, and what each may use.

use crate::Settings;

use super::builder::Builder;
use crate::cli::flags::Common;
use crate::cli::paths::Claims;

/// The flags, resolved once for all inputs.
pub struct Context<'a> {
    pub flags: &'a Common,
    pub builder: Builder<'a>,
    /// Its limits are for all inputs together.
    pub settings: Settings,
    pub claims: Claims,
    /// Whether there are several inputs.
    pub is_batch: bool,
}

/// What one file may use.
#[derive(Clone, Copy)]
pub struct Share {
    pub memory: u64,
    /// Whether no other file runs beside it.
    pub alone: bool,
}
