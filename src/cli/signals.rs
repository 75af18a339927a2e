//! The signals that end a job in good order.

use signal_hook::consts::signal::*;
use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Whether whoever started this process wants it to ignore `signal`, as `nohup` does.
#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills in the present one.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

/// Besides Ctrl-C and SIGTERM: a closed terminal, a scheduler's warning, and a limit on processor time.
#[cfg(unix)]
fn further_signals() -> Vec<c_int> {
    [SIGUSR1, SIGXCPU].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP)).collect()
}

#[cfg(not(unix))]
fn further_signals() -> Vec<c_int> {
    vec![SIGBREAK]
}

/// From here on, those signals only set the flag that is returned, and a file size limit is an error like any other.
pub fn catch_signals() -> Arc<AtomicBool> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM].into_iter().chain(further_signals()) {
        _ = signal_hook::flag::register(signal, interrupted.clone());
    }
    #[cfg(unix)]
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    interrupted
}
