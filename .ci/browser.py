#!/usr/bin/env python3
"""Load report pages in Chromium, at a wide and a narrow width, and fail on what is wrong with them.

A page fails if a plot is missing or has no size, text overflows, overlaps or is too small to read,
it asks for any other file, or it has an element or attribute that no report writes.
"""

import argparse
import base64
import json
import os
import select
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

WIDTHS = (1280, 360)
PATIENCE = 120  # seconds
SECTIONS = ("comparison", "usage", "waits", "warm-up", "timeline")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
    "--remote-debugging-pipe",
]

INSPECT = r"""(sections, required) => {
  const faults = [];
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const quote = node => JSON.stringify(node.textContent.trim().slice(0, 40));

  for (const folded of all("details")) folded.open = true;

  const elements = `html head meta title style body main header aside section article figure div
    details summary h1 h2 h3 p span strong ul li table tbody tr th td svg rect polyline polygon circle text`.split(/\s+/);
  for (const element of all("*")) {
    if (!elements.includes(element.localName)) faults.push(`markup: <${element.localName}>`);
    for (const name of element.getAttributeNames())
      if (/^on|href$|^src|^style$/.test(name)) faults.push(`markup: attribute ${name}`);
  }
  if (all("style").length !== 1) faults.push("markup: not exactly one style sheet");

  const marks = "svg polyline, svg polygon";
  for (const name of sections) {
    const section = document.querySelector(`section.${name}`);
    if (required.includes(name) ? !section?.querySelector(marks)
                                : section && !section.querySelector("svg, .absent"))
      faults.push(`missing: no plot under ${name}`);
  }
  if (!document.querySelector("article, .absent")) faults.push("missing: no figures");
  for (const figure of all("figure")) {
    const box = figure.querySelector("svg")?.getBoundingClientRect();
    if (!box || box.width < 200 || box.height < 30) faults.push(`size: the plot ${quote(figure)}`);
  }

  if (document.documentElement.scrollWidth > document.documentElement.clientWidth)
    faults.push("overflow: the page scrolls sideways");
  const lines = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    if (!node.data.trim()) continue;
    const parent = node.parentElement, range = document.createRange();
    range.selectNodeContents(node);
    const frame = parent.closest("svg, td, th, article, aside, main")?.getBoundingClientRect();
    const size = parseFloat(getComputedStyle(parent).fontSize) * (parent.getScreenCTM?.().a ?? 1);
    if (size < 9) faults.push(`small: ${quote(node)} is ${size.toFixed(1)}px high`);
    for (const box of range.getClientRects()) {
      if (!frame || box.left < frame.left - 1 || box.right > frame.right + 1
          || box.top < frame.top - 1 || box.bottom > frame.bottom + 1)
        faults.push(`overflow: ${quote(node)}`);
      lines.push({ node, box });
    }
  }
  lines.sort((a, b) => a.box.top - b.box.top);
  lines.forEach((a, at) => {
    // The box of a line is a little taller than its letters.
    for (let b; (b = lines[++at]) && b.box.top < a.box.bottom - 2; )
      if (a.node !== b.node && b.box.left < a.box.right - 1 && a.box.left < b.box.right - 1)
        faults.push(`overlap: ${quote(a.node)} and ${quote(b.node)}`);
  });
  return [...new Set(faults)];
}"""

FOLD = 'for (const details of document.querySelectorAll("details")) details.open = false'

# For each fault, what to replace in a good page, and with what.
SABOTAGE = [
    ("missing", 'class="usage"', 'class="other"'),
    ("size", "</style>", "svg { height: 0 }</style>"),
    ("small", "</style>", "svg { max-width: 210px }</style>"),
    ("overflow", "</style>", "article p { width: 2000px; text-align: right }</style>"),
    ("overflow", "</svg>", '<text x="-40" y="9" font-size="48">cut off</text></svg>'),
    ("overlap", "</svg>", '<text x="60" y="100" font-size="48">over the title</text></svg>'),
    ("fetch", "</style>", "body { background: url(other.png) }</style>"),
    ("markup", "</h1>", "<img onerror=1></h1>"),
    ("markup", 'aria-label="', 'aria-label="" onclick="'),
]


class Browser:
    """One tab, driven through the DevTools protocol over a pair of pipes."""

    def __init__(self, commands: int, replies: int) -> None:
        self.commands, self.replies = commands, replies
        self.unread = b""
        self.sent = 0
        self.session: dict[str, str] = {}
        self.url = ""
        self.loaded = False
        self.fetched: list[str] = []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        attached = self.call("Target.attachToTarget", targetId=target, flatten=True)
        self.session = {"sessionId": attached["sessionId"]}
        self.call("Page.enable")
        self.call("Fetch.enable")
        # The page's own policy would hide what it tries to fetch.
        self.call("Page.setBypassCSP", enabled=True)

    def send(self, method: str, **params: object) -> int:
        self.sent += 1
        message = {"id": self.sent, "method": method, "params": params, **self.session}
        os.write(self.commands, json.dumps(message).encode() + b"\0")
        return self.sent

    def receive(self) -> Any:
        while b"\0" not in self.unread:
            ready, _, _ = select.select([self.replies], [], [], PATIENCE)
            if not ready or not (chunk := os.read(self.replies, 1 << 20)):
                sys.exit("Chromium stopped answering")
            self.unread += chunk
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        if message.get("method") == "Page.loadEventFired":
            self.loaded = True
        elif message.get("method") == "Fetch.requestPaused":
            request, url = message["params"]["requestId"], message["params"]["request"]["url"]
            if url == self.url:
                self.send("Fetch.continueRequest", requestId=request)
            else:
                self.fetched.append(url)
                self.send("Fetch.failRequest", requestId=request, errorReason="BlockedByClient")
        return message

    def call(self, method: str, **params: object) -> Any:
        number = self.send(method, **params)
        while (message := self.receive()).get("id") != number:
            pass
        if "error" in message or "exceptionDetails" in message["result"]:
            sys.exit(f"{method} failed: {message}")
        return message["result"]

    def save_picture(self, path: Path) -> None:
        picture = self.call("Page.captureScreenshot", captureBeyondViewport=True)["data"]
        path.write_bytes(base64.b64decode(picture))

    def faults(self, page: Path, required: list[str], screenshots: Path | None = None) -> list[str]:
        self.url, self.loaded, self.fetched = page.resolve(strict=True).as_uri(), False, []
        self.call("Page.navigate", url=self.url)
        while not self.loaded:
            self.receive()
        found = []
        for width in WIDTHS:
            self.call(
                "Emulation.setDeviceMetricsOverride",
                width=width,
                height=800,
                deviceScaleFactor=1,
                mobile=False,
            )
            if screenshots:
                self.call("Runtime.evaluate", expression=FOLD)
                self.save_picture(screenshots / f"{page.stem}-{width}-folded.png")
            script = f"({INSPECT})({json.dumps(SECTIONS)}, {json.dumps(required)})"
            result = self.call("Runtime.evaluate", expression=script, returnByValue=True)
            found += [f"{fault} (at {width}px)" for fault in result["result"]["value"]]
            if screenshots:
                self.save_picture(screenshots / f"{page.stem}-{width}.png")
        return found + [f"fetch: {url}" for url in self.fetched]


@contextmanager
def chromium() -> Iterator[Browser]:
    program = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    their_input, commands = os.pipe()
    replies, their_output = os.pipe()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [*FLAGS, f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        # Chromium expects the pipes as descriptors 3 and 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags]
        process = subprocess.Popen(command, stdin=their_input, stdout=their_output)
        os.close(their_input)
        os.close(their_output)
        try:
            yield Browser(commands, replies)
        finally:
            process.terminate()
            process.wait()


def unnoticed_sabotage(browser: Browser, page: Path) -> list[str]:
    """Damage copies of a good page in each way, and list the damage that passes."""
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        for number, (fault, old, new) in enumerate(SABOTAGE):
            damaged = Path(folder, f"{number}.html")
            damaged.write_text(page.read_text("utf-8").replace(old, new, 1), "utf-8")
            if not any(found.startswith(fault) for found in browser.faults(damaged, list(SECTIONS))):
                missed.append(f"the check did not notice {new!r}")
    return missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="pages that may lack some kinds of plot")
    parser.add_argument(
        "--full",
        type=Path,
        required=True,
        help="a page that must have every kind of plot; damaged copies of it must fail",
    )
    parser.add_argument("--screenshots", type=Path, help="a folder for a picture of each page")
    args = parser.parse_args()
    for page in [args.full, *args.pages]:
        if not page.is_file():
            parser.error(f"{page} is not a file")
    if args.screenshots:
        args.screenshots.mkdir(parents=True, exist_ok=True)
    with chromium() as browser:
        results = [(str(args.full), browser.faults(args.full, list(SECTIONS), args.screenshots))]
        results += [(str(page), browser.faults(page, [], args.screenshots)) for page in args.pages]
        results.append((f"{len(SABOTAGE)} damaged copies", unnoticed_sabotage(browser, args.full)))
    for name, faults in results:
        print(f"{'FAIL' if faults else 'ok  '} {name}")
        for fault in faults[:20]:
            print(f"       {fault}")
    failed = sum(bool(faults) for _, faults in results)
    print(f"browser: {len(results) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
