//! How a command can fail, and its exit status.

use crate::Error;
use std::process::ExitCode;

/// How a command ended.
pub type Status = Result<(), Failure>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] Error),
    #[error("cannot start {count} threads: {cause}")]
    Threads { count: usize, cause: rayon::ThreadPoolBuildError },
    #[error("cannot write standard output: {0}")]
    Printing(std::io::Error),
    #[error("this is a fault in loligo, not in your input: {0}")]
    Panic(String),
}

impl Failure {
    pub fn is_interruption(&self) -> bool {
        matches!(self, Failure::Library(Error::Interrupted))
    }

    pub fn exit_code(&self) -> ExitCode {
        /// What a shell reports of a program that Ctrl-C ended.
        const INTERRUPTED: u8 = 130;
        const BAD_INPUT: u8 = 2;
        match self {
            Failure::Library(Error::Interrupted) => ExitCode::from(INTERRUPTED),
            Failure::Library(Error::Input(_)) | Failure::Threads { .. } => ExitCode::from(BAD_INPUT),
            _ => ExitCode::FAILURE,
        }
    }
}
