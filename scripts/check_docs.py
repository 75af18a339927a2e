"""Runs the commands of the README and the manual, and checks their links. `--redraw` also renews the pictures.

Usage: python scripts/check_docs.py [--redraw], with a release build, mdBook, and these: the Python package with its
`test` extra, matplotlib, neuron and pillow; Octave, gnuplot, and R with hdf5r.

Each page runs in an empty folder. A block whose first line is the comment `# NAME.ending` is saved under that name, a
block of `sh` that starts with `loligo` is run, and so is a block of `python`, `octave`, `r` or `gnuplot`. Each line of
a `text` block after a command must stand in what that command printed.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from html.parser import HTMLParser
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
BOOK = ROOT / "target/manual"
IMAGES = ROOT / "docs/images"
ENVIRONMENT = {**os.environ, "PATH": f"{ROOT / 'target/release'}{os.pathsep}{os.environ['PATH']}"}
INTERPRETERS = {
    "sh": ["bash", "-euc"],
    "python": [sys.executable, "-c"],
    "octave": ["octave-cli", "--quiet", "--no-history", "--eval"],
    "r": ["Rscript", "-e"],
    "gnuplot": ["sh", "-c", 'printf %s "$0" | gnuplot'],
}


def run_blocks(page: Path, folder: Path) -> None:
    printed = ""
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if named := re.match(r"[#:] ([\w-]+\.\w+)\n", code):
            (folder / named[1]).write_text(code)
        elif language in INTERPRETERS and (language != "sh" or code.startswith("loligo")):
            command = [*INTERPRETERS[language], code]
            done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, check=False)
            if done.returncode or "warning" in done.stderr:
                sys.exit(f"{page.name}:\n{code}{done.stderr}")
            printed = " ".join(done.stdout.split())
        elif language == "text":
            for line in (" ".join(line.split()) for line in code.splitlines()):
                if line not in printed and line != "...":
                    sys.exit(f"{page.name} shows `{line}`, but the command printed:\n{printed}")


def store(picture: Path) -> None:
    """Keeps a picture small: 840 pixels wide, in a palette."""
    if picture.suffix != ".png":
        shutil.copy(picture, IMAGES)
        return
    whole = Image.open(picture).convert("RGB")
    image = whole.resize((840, round(840 * whole.height / whole.width)), Image.Resampling.LANCZOS)
    image.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE).save(
        IMAGES / picture.name, optimize=True
    )


class BookPage(HTMLParser):
    """The anchors and the links of one page of the built book."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str | None] = {""}
        self.links: list[str] = []
        self.feed(path.read_text())

    def handle_starttag(self, tag: str, attributes: list[tuple[str, str | None]]) -> None:
        self.anchors.add(dict(attributes).get("id"))
        self.links += [link for name, link in attributes if name in ("href", "src") and link and ":" not in link]


def check_book() -> None:
    """Each page is in the contents, and each link leads to a file of the book, and to a heading there."""
    built = subprocess.run(["mdbook", "build"], cwd=ROOT, capture_output=True, text=True, check=False)
    if built.returncode or "WARN" in built.stderr or not any(BOOK.glob("searchindex*")):
        sys.exit(built.stderr)
    names = {page.with_suffix(".html").name for page in (ROOT / "docs").glob("*.md")} - {"README.html", "SUMMARY.html"}
    if unlisted := [name for name in names if not (BOOK / name).exists()]:
        sys.exit(f"docs/SUMMARY.md lacks {unlisted}")
    pages = {name: BookPage(BOOK / name) for name in [*names, "index.html"]}
    links = [(name, link) for name, page in pages.items() for link in page.links]
    from_readme = re.findall(r"\]\(docs/([\w-]+)\.md(#[^)]+)\)", (ROOT / "README.md").read_text())
    for name, link in links + [("README.md", f"{page}.html{anchor}") for page, anchor in from_readme]:
        file, _, anchor = link.partition("#")
        is_there = anchor in pages[file or name].anchors if (file or name) in pages else (BOOK / file).exists()
        if not is_there:
            sys.exit(f"{name} links to {link}, which is not in the book")
    print(f"the book has {len(pages)} pages, and its {len(links)} links hold", flush=True)


def main(redraw: bool) -> None:
    check_book()
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        links = [page.parent / link for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())]
        with tempfile.TemporaryDirectory() as folder:
            run_blocks(page, Path(folder))
            for picture in (Path(folder, link.name) for link in links if redraw and link.parent.name == "images"):
                if picture.exists():
                    store(picture)
        if missing := [link.name for link in links if not link.exists()]:
            sys.exit(f"{page.name} links to {missing}, which are not there")
        print(f"{page.name}: its commands run and its links hold", flush=True)


if __name__ == "__main__":
    main("--redraw" in sys.argv)
