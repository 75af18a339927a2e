"""Builds the downloads: a source distribution and, from that, a command and a wheel for each target.

It needs cargo with each target's standard library, and `pip install -r scripts/downloads.txt`. On Linux it builds for
all systems: Zig links for Linux and macOS, and MinGW for Windows. On macOS and Windows it builds for that system.
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from licences import notices

ROOT = Path(__file__).resolve().parents[1]
# What Zig calls each target of Rust's. glibc 2.17 is that of manylinux2014.
TARGETS = {
    "x86_64-unknown-linux-gnu": "x86_64-linux-gnu.2.17",
    "aarch64-unknown-linux-gnu": "aarch64-linux-gnu.2.17",
    "x86_64-apple-darwin": "x86_64-macos.11.0-none",
    "aarch64-apple-darwin": "aarch64-macos.11.0-none",
    "x86_64-pc-windows-gnu": None,
    "x86_64-pc-windows-msvc": None,
}
NOTICES = "LICENSE-THIRD-PARTY"


def environment(target: str) -> dict[str, str]:
    """That in which cargo builds for `target`."""
    of_target = f"CARGO_TARGET_{target.upper().replace('-', '_')}"
    settings = {"CARGO_TARGET_DIR": str(ROOT / "target"), "MACOSX_DEPLOYMENT_TARGET": "11.0"}
    if "msvc" in target:
        settings[f"{of_target}_RUSTFLAGS"] = "-C target-feature=+crt-static"
    if sys.platform == "linux" and TARGETS[target]:
        linker = ROOT / f"target/zig-cc-{TARGETS[target]}"
        linker.parent.mkdir(exist_ok=True)
        linker.write_text(f'#!/bin/sh\nexec cargo-zigbuild zig cc -- -target {TARGETS[target]} "$@"\n')
        linker.chmod(0o755)
        settings[f"{of_target}_LINKER"] = str(linker)
    return os.environ | settings


def unpacked_source(output: Path) -> Path:
    """Makes the source distribution. The rest is built from it, so that a file which it lacks is missed at once."""
    folder = ROOT / "target/source"
    shutil.rmtree(folder, ignore_errors=True)
    subprocess.run(["maturin", "sdist", "--out", folder], cwd=ROOT, check=True)
    [packed] = folder.iterdir()
    with tarfile.open(shutil.copy(packed, output)) as archive:
        archive.extractall(folder, filter="data")
    # They come with one fixed date, by which cargo would take an earlier build to be of them.
    for file in folder.rglob("*"):
        os.utime(file)
    return folder / packed.name.removesuffix(".tar.gz")


def build_command(source: Path, target: str, output: Path) -> None:
    # Built beside the Python crate, the dependencies have the features that the wheel needs, and are compiled once.
    build = ["cargo", "build", "--locked", "--release", "--workspace", "--bin", "loligo", "--target", target]
    subprocess.run(build, cwd=source, env=environment(target) | {"PYO3_NO_PYTHON": "1"}, check=True)
    program, kind = ("loligo.exe", "zip") if "windows" in target else ("loligo", "gztar")
    name = f"{source.name}-{target}"
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, name).mkdir()
        for file in [ROOT / "target" / target / "release" / program, source / "README.md", *source.glob("LICENSE-*")]:
            shutil.copy(file, Path(scratch, name))
        shutil.make_archive(str(output / name), kind, scratch)


def build_wheel(source: Path, target: str, output: Path) -> None:
    build = ["maturin", "build", "--release", "--target", target, "--out", str(output)]
    old_glibc = ["--compatibility", "manylinux2014", "--auditwheel", "check"] if "linux" in target else []
    subprocess.run(build + old_glibc, cwd=source, env=environment(target), check=True)


def write_checksums(output: Path) -> None:
    files = sorted(output.glob("loligo-*"))
    lines = "".join(f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files)
    (output / "SHA256SUMS").write_text(lines, newline="\n")
    print(lines, end="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="+", choices=TARGETS, metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="the folder for them (default dist)")
    options = parser.parse_args()
    output = options.output.resolve()
    output.mkdir(parents=True, exist_ok=True)
    source = unpacked_source(output)
    for target in options.targets:
        (source / NOTICES).write_text(notices(target), encoding="utf-8")
        build_command(source, target, output)
        build_wheel(source, target, output)
    write_checksums(output)


if __name__ == "__main__":
    main()
