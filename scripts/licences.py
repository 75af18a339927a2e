"""The licences of the dependencies. Run by itself, it checks that each is permissive, as MIT OR Apache-2.0 needs."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PERMISSIVE = {
    "MIT",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "ISC",
    "Zlib",
    "Unicode-3.0",
    "Unlicense",
    "Bitstream-Vera",
}


def is_permissive(expression: str) -> bool:
    """Of an SPDX expression: each part joined by AND must offer a permissive choice."""
    return all(PERMISSIVE & set(re.split(r"[\s()/]+", part)) for part in expression.split(" AND "))


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def all_packages() -> list[dict[str, Any]]:
    return list(json.loads(cargo("metadata", "--all-features", "--format-version=1"))["packages"])


def texts_of(package: dict[str, Any]) -> list[str]:
    """Those of its files that hold a licence or a notice, wherever they are in the crate."""
    files = sorted(file for file in Path(package["manifest_path"]).parent.rglob("*") if file.is_file())
    is_notice = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)(?!.*\.(rs|py|toml)$)", re.IGNORECASE).match
    return [file.read_text(encoding="utf-8", errors="replace").strip() for file in files if is_notice(file.name)]


def notices(target: str) -> str:
    """Those of the crates that are built into the command and the wheel for `target`. Each text stands once."""
    tree = cargo("tree", "--workspace", "--edges=normal,no-proc-macro", "--prefix=none", "--target", target)
    built_in = set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE))
    crates, users = [], defaultdict(list)
    for package in all_packages():
        if package["source"] and (package["name"], package["version"]) in built_in:
            credit = ", ".join(filter(None, [*package["authors"], package["repository"]]))
            crates.append(f"{package['name']} {package['version']}: {package['license']}. {credit}")
            for text in texts_of(package):
                users[text].append(package["name"])
    heading = "loligo is built with Rust's standard library (MIT OR Apache-2.0), and with these crates:\n\n"
    texts = [f"\n\n{'=' * 79}\nFrom {', '.join(dict.fromkeys(names))}:\n\n{text}" for text, names in users.items()]
    return heading + "\n".join(crates) + "".join(texts) + "\n"


def main() -> None:
    packages = all_packages()
    if unfit := {
        package["name"]: package["license"] for package in packages if not is_permissive(package["license"] or "")
    }:
        sys.exit(f"these licences need a look: {unfit}")
    print(f"all {len(packages)} crates have a permissive licence")


if __name__ == "__main__":
    main()
