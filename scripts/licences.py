"""Checks that every dependency may be used under a permissive licence, as MIT OR Apache-2.0 needs."""

import json
import re
import subprocess
import sys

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


def main() -> None:
    command = ["cargo", "metadata", "--locked", "--all-features", "--format-version=1"]
    packages = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["packages"]
    if unfit := {
        package["name"]: package["license"] for package in packages if not is_permissive(package["license"] or "")
    }:
        sys.exit(f"these licences need a look: {unfit}")
    print(f"all {len(packages)} crates have a permissive licence")


if __name__ == "__main__":
    main()
