"""Opens a report in headless Chromium, at a phone's width, and checks what it shows.

Usage: python scripts/check_report.py LOLIGO [SCREENSHOT.png]
"""

import base64
import json
import os
import subprocess
import sys
import tempfile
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
# For each figure, the share of its pixels that are not white.
SURVEY = """({
    text: document.body.innerText,
    overflow: document.documentElement.scrollWidth - 390,
    ink: [...document.images].map(image => {
        const pen = new OffscreenCanvas(200, 100).getContext("2d");
        pen.drawImage(image, 0, 0, 200, 100);
        return pen.getImageData(0, 0, 200, 100).data.filter((level, i) => i % 4 == 0 && level < 240).length / 2e4;
    }),
})"""


class Browser:
    """The DevTools protocol, over Chromium's descriptors 3 and 4."""

    def __init__(self, profile: Path) -> None:
        command = ["sh", "-c", 'exec timeout 120 "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", "chromium", *FLAGS]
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


def main(loligo: str, screenshot: str | None = None) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        page = Path(folder, "report.html")
        subprocess.run([loligo, "report", "squid", "-o", page], check=True)
        browser = Browser(Path(folder, "profile"))
        try:
            target = browser.call("Target.createTarget", url="about:blank")
            browser.session = browser.call("Target.attachToTarget", flatten=True, **target)
            for domain in ("Page", "Runtime", "Log", "Network"):
                browser.call(f"{domain}.enable")
            browser.call("Emulation.setDeviceMetricsOverride", width=390, height=800, deviceScaleFactor=1, mobile=True)
            browser.events.clear()
            browser.call("Page.navigate", url=page.as_uri())
            while not browser.seen("Page.loadEventFired"):
                browser.receive()
            found = browser.call("Runtime.evaluate", expression=SURVEY, returnByValue=True)["result"]["value"]
            if screenshot:
                picture = browser.call("Page.captureScreenshot", captureBeyondViewport=True)["data"]
                Path(screenshot).write_bytes(base64.b64decode(picture))
        finally:
            browser.process.terminate()
            browser.process.wait()
    requests = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()], requests
    for method in ("Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Network.loadingFailed"):
        assert not browser.seen(method), browser.seen(method)
    assert len(found["ink"]) == 5 and min(found["ink"]) > 0.02, found["ink"]
    assert found["overflow"] <= 0, "the page is wider than a phone"
    for number in ("18.732", "5.36875 mm", "0.500"):
        assert number in found["text"], number
    print("the report shows its figures and numbers, with no error and no network request")


if __name__ == "__main__":
    main(*sys.argv[1:])
