"""Builds the tests for another system, and runs them on x86-64 Linux: ARM's under qemu-user, and Windows' under Wine.

It needs what build_downloads.py does, and Debian's qemu-user, libc6-arm64-cross, wine and gcc-mingw-w64-x86-64-win32.

Wine is not Windows. It refuses to sync a read-only handle as Windows does, but it lets a file that is open for
appending be cut short, so only reading keeps that out: see src/jobs/lock.rs.
"""

import argparse
import subprocess
import sys

from build_downloads import ROOT, environment

ARM, WINDOWS = "aarch64-unknown-linux-gnu", "x86_64-pc-windows-gnu"
QEMU = "qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu"
# Rust's library takes its random numbers from a DLL that Debian 12's Wine lacks.
MISSING_DLL = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return SystemFunction036(bytes, count); }
"""


def under_qemu() -> dict[str, str]:
    wrapper = ROOT / "target/loligo-under-qemu"
    settings = environment(ARM)
    wrapper.write_text(f'#!/bin/sh\nexec {QEMU} "{ROOT}/target/{ARM}/release/loligo" "$@"\n')
    wrapper.chmod(0o755)
    return settings | {"CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER": QEMU, "LOLIGO_PROGRAM": str(wrapper)}


def under_wine() -> dict[str, str]:
    prefix = ROOT / "target/wine"
    prefix.mkdir(parents=True, exist_ok=True)
    settings = environment(WINDOWS) | {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all"}
    subprocess.run(["wineboot", "--init"], env=settings, check=True, capture_output=True)
    library = prefix / "drive_c/windows/system32/bcryptprimitives.dll"
    compile_it = ["x86_64-w64-mingw32-gcc", "-shared", "-x", "c", "-", "-o", str(library), "-ladvapi32"]
    subprocess.run(compile_it, input=MISSING_DLL, text=True, check=True)
    return settings | {"CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER": "wine"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("system", choices=["arm", "windows"])
    parser.add_argument("names", nargs=argparse.REMAINDER, help="only the tests whose names hold one of these")
    options = parser.parse_args()
    target, settings = (ARM, under_qemu()) if options.system == "arm" else (WINDOWS, under_wine())
    test = "cargo test --locked --release --no-fail-fast --lib --test suite --target".split()
    sys.exit(subprocess.run([*test, target, "--", *options.names], cwd=ROOT, env=settings).returncode)


if __name__ == "__main__":
    main()
