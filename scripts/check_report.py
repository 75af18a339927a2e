"""Opens a report in headless Chromium, at a phone's width and in print, and checks what it shows.

Usage: python scripts/check_report.py LOLIGO [FOLDER], with Chromium and Poppler's pdftotext installed. The printed
pages are kept in the FOLDER, if one is given.
"""

import base64
import json
import os
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
    # Chromium has no sandbox for root.
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]
# Each preset, and the headings that its report has besides the usual ones.
MODELS = {
    "squid": ["Velocity against radius", "Length constant against radius"],
    "electrode": ["Stimulation by electrode"],
    "recovery": ["The train of spikes"],
}
PAPERS_IN_INCHES = {"a4": (8.27, 11.69), "letter": (8.5, 11.0)}
# For each figure, the share of its pixels that are not white.
SURVEY = """({
    text: document.body.innerText,
    overflow: document.documentElement.scrollWidth - 390,
    headings: [...document.querySelectorAll("h2")].map(heading => ({
        text: heading.innerText,
        figure: heading.nextElementSibling.querySelector("figcaption b")?.innerText,
    })),
    links: [...document.querySelectorAll("figure a")].map(link => atob(link.href.split(",")[1]).slice(0, 4)),
    ink: [...document.images].map(image => {
        const pen = new OffscreenCanvas(200, 100).getContext("2d");
        pen.drawImage(image, 0, 0, 200, 100);
        return pen.getImageData(0, 0, 200, 100).data.filter((level, i) => i % 4 == 0 && level < 240).length / 2e4;
    }),
})"""


class Browser:
    """The DevTools protocol, over Chromium's descriptors 3 and 4."""

    def __init__(self, profile: Path) -> None:
        command = ["sh", "-c", 'exec timeout 300 "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", "chromium", *FLAGS]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen([*command, f"--user-data-dir={profile}"], stdin=pipe, stdout=pipe, bufsize=0)
        self.events: list[Any] = []
        self.unread = b""
        self.session: dict[str, str] = {}

    def receive(self) -> Any:
        assert self.process.stdout
        while b"\0" not in self.unread:
            self.unread += self.process.stdout.read(1 << 20) or sys.exit("Chromium ended early")
        message, self.unread = self.unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method: str, **parameters: Any) -> Any:
        assert self.process.stdin
        self.process.stdin.write(
            json.dumps({"id": 1, "method": method, "params": parameters, **self.session}).encode() + b"\0"
        )
        while "id" not in (reply := self.receive()):
            pass
        return reply["result"]

    def seen(self, method: str) -> list[Any]:
        return [event["params"] for event in self.events if event.get("method") == method]

    def close(self) -> None:
        self.process.terminate()
        self.process.wait()

    def start(self) -> None:
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride", width=390, height=800, deviceScaleFactor=1, mobile=True)

    def survey(self, page: Path) -> Any:
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()
        return self.call("Runtime.evaluate", expression=SURVEY, returnByValue=True)["result"]["value"]


def check_screen(browser: Browser, page: Path, found: Any) -> None:
    requests = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()], requests
    for method in ("Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Network.loadingFailed"):
        assert not browser.seen(method), browser.seen(method)
    assert len(found["ink"]) >= 5 and min(found["ink"]) > 0.02, found["ink"]
    assert found["links"] == ["<svg", "%PDF"] * len(found["ink"]), found["links"]
    assert found["overflow"] <= 0, "the page is wider than a phone"


def check_print(printed: Path, headings: list[Any]) -> None:
    """No heading ends a page, and each is on the page of the figure that follows it."""
    text = subprocess.run(["pdftotext", "-layout", printed, "-"], capture_output=True, text=True, check=True).stdout
    pages = [[line.strip() for line in page.splitlines() if line.strip()] for page in text.split("\f")]
    assert len(pages) > 3, "the report was not cut into pages"
    for heading in headings:
        [lines] = [lines for lines in pages if heading["text"] in lines]
        below = lines[lines.index(heading["text"]) + 1 :]
        assert any(line.startswith(heading.get("figure") or "") for line in below), f"{printed.name}: {heading}"


def main(loligo: str, kept: str | None = None) -> None:
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        closing(Browser(Path(folder, "profile"))) as browser,
    ):
        browser.start()
        for model, own_headings in MODELS.items():
            page = Path(folder, f"{model}.html")
            subprocess.run([loligo, "report", model, "-o", page], check=True)
            found = browser.survey(page)
            check_screen(browser, page, found)
            headings = [heading["text"] for heading in found["headings"]]
            assert headings[0] == "Findings" and set(own_headings) <= set(headings), headings
            for number in ("18.732", "5.36875 mm", "0.500") if model == "squid" else ():
                assert number in found["text"], number
            for paper, (width, height) in PAPERS_IN_INCHES.items():
                printed = Path(kept or folder, f"{model}-{paper}.pdf")
                answer = browser.call("Page.printToPDF", paperWidth=width, paperHeight=height)
                printed.write_bytes(base64.b64decode(answer["data"]))
                check_print(printed, found["headings"])
    print("the reports show their figures and numbers, on a phone and in print, with no error and no network request")


if __name__ == "__main__":
    main(*sys.argv[1:])
