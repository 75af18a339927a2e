"""The density mechanisms that NEURON, the Allen Institute's bmtk and hnn-core ship, fetched from their packages."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PACKAGES = {"nrn": "neuron==9.0.2", "allen": "bmtk==1.2.0", "hnn": "hnn-core==0.6.1"}


def without_comments(text: str) -> str:
    return re.sub(r"[:?].*", "", re.sub(r"(?s)\bCOMMENT.*?ENDCOMMENT", "", text))


def fetch(folder: Path) -> list[Path]:
    """Puts each distinct mechanism into `folder`, under a name such as `allen_NaV.mod`, unless they are there."""
    if not (folder / "complete").exists():
        folder.mkdir(parents=True, exist_ok=True)
        seen: set[str] = set()
        for prefix, package in PACKAGES.items():
            with tempfile.TemporaryDirectory() as scratch:
                download = [sys.executable, "-m", "pip", "-q", "download", "--no-deps", "-d", scratch, package]
                subprocess.run(download, check=True)
                archive = next(Path(scratch).iterdir())
                shutil.unpack_archive(archive, scratch, "zip" if archive.suffix == ".whl" else None)
                keep_new(sorted(Path(scratch).rglob("*.mod")), folder / prefix, seen)
        (folder / "complete").touch()
    return sorted(folder.glob("*.mod"))


def keep_new(paths: list[Path], prefix: Path, seen: set[str]) -> None:
    kept: set[str] = set()
    for path in paths:
        code = without_comments(path.read_text(errors="replace"))
        bare = "".join(code.split())
        if bare not in seen and re.search(r"\bSUFFIX\b", code):
            name = path.stem + "_2" * (path.stem in kept)
            seen.add(bare)
            kept.add(name)
            shutil.copy(path, f"{prefix}_{name}.mod")
