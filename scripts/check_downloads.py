"""Tries the downloads as a student gets them: in an empty folder, with no Rust.

Usage: python scripts/check_downloads.py FOLDER, which holds the downloads for this system and no other. In place of a
folder, `git+URL` tries the package that pip builds from there, for which Rust stays.
"""

import csv
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import urllib.request
import venv
from pathlib import Path

THREE_JOBS_IN_PYTHON = """
import loligo
squid = loligo.load("squid")
loligo.save(squid.run(), "run.h5")
loligo.plot("run.h5").save("run.png")
assert abs(loligo.power_laws(squid.sweep("velocity", {"axon.radius": "1um:100um:3:log"}))["exponent"][0] - 0.5) < 1e-4
assert abs(squid.length_constant().length_constant_um - 5368.75) < 0.1
"""


def require(condition: object, claim: str) -> None:
    if not condition:
        sys.exit(f"it is not so that {claim}")


def without_rust() -> dict[str, str]:
    folders = [folder for folder in os.environ["PATH"].split(os.pathsep) if not shutil.which("cargo", path=folder)]
    return os.environ | {"PATH": os.pathsep.join(folders), "MATURIN_NO_INSTALL_RUST": "1"}


def check_command(program: str, folder: Path) -> None:
    def run(line: str) -> bytes:
        return subprocess.check_output([program, *line.split(), "--json"], cwd=folder, env=without_rust())

    run("run squid -o squid.h5 --plot squid.png")
    require((folder / "squid.png").read_bytes().startswith(b"\x89PNG"), "a run is drawn")
    run("sweep velocity squid --vary axon.radius=59.5um,238um -o velocity.csv")
    speeds = [float(row["velocity_m_per_s"]) for row in csv.DictReader((folder / "velocity.csv").open())]
    require(abs(speeds[1] / speeds[0] - 2) < 1e-3, "four times the radius is twice as fast")
    found = json.loads(run("length-constant squid --plot decay.pdf"))
    require(abs(found["measured_length_constant_um"] / found["length_constant_um"] - 1) < 1e-4, "theory holds")
    with subprocess.Popen([program, "lab", "--no-open"], cwd=folder, stdout=subprocess.PIPE, text=True) as lab:
        try:
            address = lab.stdout.readline().strip() if lab.stdout else ""
            page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).read()
            require(b"<html" in page, "the laboratory serves its page")
        finally:
            lab.terminate()
    print(f"{program} does the three jobs, and serves the laboratory")


def check_package(requirement: str, installing: dict[str, str], folder: Path) -> None:
    venv.create(folder / "venv", with_pip=True)
    programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([programs / "pip", "install", "--quiet", requirement], cwd=folder, env=installing, check=True)
    subprocess.run([programs / "python", "-c", THREE_JOBS_IN_PYTHON], cwd=folder, env=without_rust(), check=True)
    check_command(str(programs / "loligo"), folder)


def check_folder(downloads: Path, folder: Path) -> None:
    for line in (downloads / "SHA256SUMS").read_text().splitlines():
        checksum, name = line.split()
        require(hashlib.sha256((downloads / name).read_bytes()).hexdigest() == checksum, f"{name} has its checksum")
    [archive] = [*downloads.glob("loligo-*-*-*.tar.gz"), *downloads.glob("*.zip")]
    [wheel] = downloads.glob("*.whl")
    shutil.unpack_archive(archive, folder)
    check_command(str(next(folder.iterdir()) / "loligo"), folder)
    check_package(str(wheel), without_rust(), folder)
    notices = [
        file.read_text(encoding="utf-8")
        for file in folder.rglob("LICENSE-THIRD-PARTY")
        if "loligo" in file.parts[-2] + file.parts[-3]
    ]
    require(len(notices) == 2 and all("Bitstream" in text for text in notices), "both have the font's licence")


def main(source: str) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if source.startswith("git+"):
            check_package(source, dict(os.environ), Path(folder))
        else:
            check_folder(Path(source).resolve(), Path(folder))


if __name__ == "__main__":
    main(sys.argv[1])
