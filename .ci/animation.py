#!/usr/bin/env python3
"""Play animations in Chromium, and hold what is on the screen to the history of their runs.

`cargo test --test animation` leaves a folder for each page, with `page.html` and the history tables
of each run in `0`, `1` and so on. The counts come from the table `resources`, which the player never
sees, and the order of a queue from the order in which those in it are served later.
"""

import argparse
import csv
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from browser import Browser, chromium

Row = dict[str, str]
MOMENTS = 12

# What a viewer can see of each box: its words, its seats, and the marks that lie on each part.
SCREEN = """[...document.querySelectorAll("section")].map(section => {
  const marks = [...section.querySelectorAll(".mark")].map(mark => {
    const { e: x, f: y } = mark.getScreenCTM();
    const name = mark.querySelector("title").textContent.split(", ")[0];
    return { x, y, name, also: mark.matches(".also"), stopped: mark.matches(".stopped") };
  }).sort((a, b) => Math.round(a.y - b.y) || b.x - a.x);
  const on = elements => marks.filter(({ x, y }) => [...elements].some(element => {
    const box = element.getBoundingClientRect();
    return box.left < x && x < box.right && box.top < y && y < box.bottom;
  }));
  return [...section.querySelectorAll(".node")].map(node => ({
    name: node.querySelector("title").textContent.replace(/ \\(\\w+\\)$/, ""),
    kind: node.classList[1],
    words: [...node.querySelectorAll(".caption")].map(one => one.textContent).join("; "),
    seats: [...node.querySelectorAll(".seat")].map(seat => seat.classList[1]),
    queue: on(node.querySelectorAll(".queue .lane")),
    holders: on(node.querySelectorAll(".seat")),
    gauge: node.querySelector(".queue .gauge")?.getBoundingClientRect().width > 0,
  }));
})"""

LAYOUT = """(() => {
  const faults = [];
  if (document.documentElement.scrollWidth > document.documentElement.clientWidth) faults.push("scrolls sideways");
  for (const control of document.querySelectorAll("#controls :is(button, select, input)")) {
    const { width, height, right } = control.getBoundingClientRect();
    if (width < 24 || height < 20 || right > innerWidth) faults.push(`#${control.id} is hard to reach`);
  }
  for (const text of document.querySelectorAll(".node text")) {
    const frame = text.closest(".node").querySelector(".frame").getBoundingClientRect();
    if (text.getBoundingClientRect().right > frame.right) faults.push(`${text.textContent} overflows`);
    if (parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a < 8.9) faults.push("small text");
  }
  if (document.scripts.length !== 2 || document.images.length || window.hacked) faults.push("a name became markup");
  return [...new Set(faults), ...window.errors];
})()"""

# Frames come only when they are asked for, so that no check depends on the speed of the machine.
PRELUDE = """window.errors = [];
addEventListener("error", event => errors.push(event.message));
let millis = 0, waiting = [];
performance.now = () => millis;
window.requestAnimationFrame = callback => waiting.push(callback);
window.pass = seconds => {
  for (let frame = 0; frame < Math.round(seconds * 50); frame++) {
    millis += 20;
    waiting.splice(0).forEach(callback => callback(millis));
  }
};"""


class Page:
    """An animation in the browser's tab."""

    def __init__(
        self, browser: Browser, path: Path, address: str = "", width: int = 1280, calm: bool = False
    ):
        self.browser = browser
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.call("Emulation.setDeviceMetricsOverride", **size)
        motion = {"name": "prefers-reduced-motion", "value": "reduce" if calm else "no-preference"}
        browser.call("Emulation.setEmulatedMedia", features=[motion])
        browser.call("Page.setBypassCSP", enabled=False)
        script = browser.call("Page.addScriptToEvaluateOnNewDocument", source=PRELUDE)
        for url, fragment in [("about:blank", ""), (path.resolve(strict=True).as_uri(), address)]:
            browser.url, browser.loaded, browser.fetched = url, False, []
            browser.call("Page.navigate", url=url + fragment)
            while not browser.loaded:
                browser.receive()
        browser.call("Page.removeScriptToEvaluateOnNewDocument", **script)

    def ask(self, script: str) -> Any:
        reply = self.browser.call(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        return reply["result"].get("value")

    def text(self, selector: str) -> str:
        return str(self.ask(f"document.querySelector({json.dumps(selector)}).innerText"))

    def time(self) -> float:
        """The time of a page that was paused by hand."""
        return float(self.ask("location.hash").removeprefix("#t="))

    def go(self, time: object) -> None:
        self.ask(f"new Promise(done => {{ onhashchange = () => done(); location.hash = 't={time}'; }})")

    def click(self, selector: str, across: float = 0.5) -> None:
        find = f"document.querySelector({json.dumps(selector)})"
        box = self.ask(
            f"({find}.scrollIntoView({{block: 'center'}}), {find}.getBoundingClientRect().toJSON())"
        )
        at = {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.browser.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **at)

    def press(self, key: str, shift: bool = False) -> None:
        for kind in ("keyDown", "keyUp"):
            self.browser.call("Input.dispatchKeyEvent", type=kind, key=key, modifiers=8 * shift)


@dataclass
class History:
    resources: list[Row]
    events: list[Row]

    @staticmethod
    def read(folder: Path) -> "History":
        def table(name: str) -> list[Row]:
            text = (folder / f"{name}.csv").read_text("utf-8").replace("\0", "")
            return list(csv.DictReader(text.split("\n")))

        return History(table("resources"), table("events"))


def expect(what: str, seen: object, expected: object) -> None:
    if seen != expected:
        raise AssertionError(f"{what}: {seen!r} on the screen, but expected {expected!r}")


def number(pattern: str, words: str) -> float:
    """The sum of the numbers that stand for `N` in the pattern."""
    found = re.findall(pattern.replace("N", r"(-?\d[\d,.]*\b)"), words)
    return sum(float(one.replace(",", "")) for one in found)


def check_requests(box: Any, events: list[Row], time: float) -> None:
    """Who is in the queue and on the seats of one box."""
    requests = [row for row in events if row["request"] and row["event"] != "state"]
    last = {row["request"]: row for row in requests if float(row["time"]) <= time}
    asked = {row["request"]: row for row in requests if row["event"] in ("asked", "offered")}
    gets = {key: row for key, row in last.items() if asked[key]["event"] == "asked"}
    waiting = {key: asked[key]["name"] for key, row in gets.items() if row["event"] == "queued"}
    holders = {
        asked[key]["name"] for key, row in gets.items() if row["event"] in ("served", "resumed", "resized")
    }
    if box["seats"]:
        expect("holders", {mark["name"] for mark in box["holders"]}, holders)
    queue = [mark["name"] for mark in box["queue"]]
    expect("a gauge for a long queue", box["gauge"], len(waiting) > 20)
    expect("marks in the queue", len(queue), 10 if box["gauge"] else len(waiting))
    expect("strangers in the queue", Counter(queue) - Counter(waiting.values()), Counter())

    later = [row for row in requests if float(row["time"]) > time and row["event"] in ("served", "resumed")]
    turns = [waiting[key] for key in dict.fromkeys(row["request"] for row in later) if key in waiting]
    served = [name for name in queue if name in turns]
    # At the tills, some wait for both, and those may be passed.
    if not box["name"].startswith("till"):
        expect("the order of the queue", served, turns[: len(served)])
    stopped = {row["request"] for row in requests if row["event"] == "stopped" and float(row["time"]) <= time}
    shown = {mark["name"] for mark in box["queue"] if mark["stopped"]}
    expect("the interrupted", shown, {waiting[key] for key in stopped & set(waiting)} & set(queue))


def check_box(box: Any, history: History, time: float) -> None:
    stem, _, count = box["name"].partition(" × ")

    def is_member(name: str) -> bool:
        return name.startswith(stem) if count else name == stem

    events = [row for row in history.events if is_member(row["subject"])]
    past = [row for row in events if float(row["time"]) <= time]
    rows = [row for row in history.resources if is_member(row["resource"]) and float(row["time"]) <= time]
    latest = {row["resource"]: row for row in rows}.values()
    amount, queue = (sum(float(row[column]) for row in latest) for column in ("server", "queue"))
    words = box["words"]
    if box["kind"] == "level":
        expect("level", number("^N", words), float(past[-1]["value"]) if past else 0)
        return
    expect("waiting", number("N waiting", words), queue)
    if box["kind"] == "resource":
        offers = {(row["subject"], row["server"]): row for row in past if row["event"] == "capacity"}.values()
        up, down = (sum(float(row[column]) for row in offers) for column in ("amount", "value"))
        expect("in use", number("; N", words), amount)
        expect("on duty", number("of N", words) + number("N on duty", words), up)
        expect("down", number("N down", words), down)
        if box["seats"]:
            expect("marks on seats", len(box["holders"]), amount)
            expect("free seats", up - amount <= box["seats"].count("free") <= up, True)
            if amount <= up:
                expect("seats that are down", box["seats"].count("down"), down)
    else:
        expect("level", number("holds N", words), amount)
    if not count:
        check_requests(box, events, time)


def check_screen(page: Page, histories: list[History], time: float) -> None:
    screen = page.ask(SCREEN)
    expect("runs", len(screen), len(histories))
    for boxes, history in zip(screen, histories, strict=True):
        stations = [box for box in boxes if box["kind"] in ("resource", "store", "container", "level")]
        expect("any box", bool(stations), bool(history.events))
        for box in stations:
            try:
                check_box(box, history, time)
            except AssertionError as fault:
                raise AssertionError(f"{box['name']} at {time}, {fault}") from None


def histories_of(folder: Path) -> list[History]:
    return [History.read(run) for run in sorted(folder.glob("[0-9]"))]


def check_counts(browser: Browser, folder: Path, path: Path | None = None) -> None:
    """Goes backwards and forwards by the address, to events and to the moments between them."""
    page, histories = Page(browser, path or folder / "page.html"), histories_of(folder)
    page.press("Home")
    start = page.time()
    page.press("End")
    end = page.time()
    times = [time for row in histories[0].events if start <= (time := float(row["time"])) <= end]
    rare = [float(row["time"]) for row in histories[0].events if row["event"] in ("stopped", "failure")]
    between = [start + (end - start) * (step * 7 % MOMENTS) / MOMENTS for step in range(MOMENTS)]
    check_screen(page, histories, end)
    for time in dict.fromkeys(between + times[:: len(times) // MOMENTS + 1] + rare[:4]):
        if start <= time < end:
            page.go(time)
            check_screen(page, histories, time)


def check_layout(browser: Browser, folder: Path) -> None:
    for width in (1280, 360):
        page = Page(browser, folder / "page.html", width=width)
        page.ask("pass(3)")
        page.press(" ")
        page.ask("pass(1)")
        for choice in ("section .mark", ".node .name"):
            if page.ask(f"!!document.querySelector('{choice}')"):
                page.press("Escape")
                page.click(choice)
                expect(f"details of {choice}", page.ask("document.getElementById('details').hidden"), False)
        expect(f"faults at {width}px", page.ask(LAYOUT) + browser.fetched, [])


def check_controls(browser: Browser, folder: Path) -> None:
    histories = histories_of(folder)
    page = Page(browser, folder / "page.html", "#t=600")
    page.ask("pass(1)")
    expect("the address", (page.text("#play"), page.text("#clock")), ("Play", "Mon 2 Mar 2026, 10:00"))
    check_screen(page, histories, 600)

    times = sorted({float(row["time"]) for row in histories[0].events if float(row["time"]) > 600})
    page.click("#next")
    expect("the next event", page.time(), times[0])
    for _ in range(5):
        page.press("ArrowRight")
    page.ask("pass(1)")
    check_screen(page, histories, times[5])
    page.click("#back")
    page.press("ArrowLeft")
    expect("the event before", page.time(), times[3])
    page.press("ArrowRight", shift=True)
    expect("a jump", round(page.time() - times[3], 6), 1440 / 50)

    speeds = []
    for key in "+-":
        page.press(key)
        before = page.time()
        speeds.append(float(page.ask("document.getElementById('speed').value")))
        page.click("#play")
        page.ask("pass(4)")
        expect("the button while it plays", page.text("#play"), "Pause")
        page.click("#play")
        page.ask("pass(1)")
        expect("four seconds of play", round(page.time() - before, 6), round(4 * speeds[-1], 6))
        check_screen(page, histories, page.time())
    expect("a lower speed", speeds[1] < speeds[0], True)

    page.click("#track", across=0.75)
    expect("three quarters of the time bar", abs(page.time() - 1080) < 5, True)
    check_screen(page, histories, page.time())
    page.press("End")
    page.press(" ")
    page.ask("pass(0.1)")
    page.press(" ")
    expect("playing again from the start", 0 < page.time() < 60, True)
    for wrong in ("soon", 1e9):
        page.go(wrong)
        expect("a wrong address", "only those from 0 to 1440" in page.text("#news"), True)
    expect("errors", page.ask("errors"), [])


def check_details(browser: Browser, folder: Path) -> None:
    events = histories_of(folder)[0].events
    doctors = [row for row in events if row["subject"] == "doctors" and row["request"]]
    asked = {row["request"]: float(row["time"]) for row in doctors if row["event"] == "asked"}
    served = [row for row in doctors if row["event"] == "served"]
    waits = [float(row["time"]) - asked[row["request"]] for row in served]
    longest = served[waits.index(max(waits))]
    time = asked[longest["request"]]

    page = Page(browser, folder / "page.html", f"#t={time}")
    boxes = {box["name"]: box for box in page.ask(SCREEN)[0]}
    in_bed = [mark["name"] for mark in boxes["beds"]["holders"] if mark["also"]]
    waiting = [mark["name"] for mark in boxes["doctors"]["queue"]]
    expect("in a bed and in a queue", longest["name"] in in_bed and longest["name"] in waiting, True)
    page.ask(f"""[...document.querySelectorAll(".mark:not(.also)")]
      .find(mark => mark.querySelector("title").textContent.startsWith("{longest["name"]},")).id = "one" """)
    page.click("#one")
    expect("the story", "Now has beds and waits for doctors." in page.text("#facts"), True)
    page.go(longest["time"])
    expect("the story goes on", f"after waiting {max(waits):.3g} min" in page.text("#facts"), True)

    page.press("End")
    page.ask("[...document.querySelectorAll('.node')].find(one => /^doctors/.test(one.textContent)).focus()")
    page.press("Enter")
    figures = dict(line.split("\t") for line in page.text("#facts table").splitlines())
    expect("requests", (figures["Requests"], figures["Served"]), (str(len(asked)), str(len(served))))
    wait = number("N min", figures["Mean wait of those served"])
    expect("the mean wait", math.isclose(wait, sum(waits) / len(waits), rel_tol=0.005), True)
    page.press("Escape")
    expect("closed", page.ask("document.getElementById('details').hidden"), True)

    looks = page.ask(
        "[...document.querySelectorAll('#legend .mark')].slice(0, 3).map(one => one.firstChild.getAttribute('d'))"
    )
    expect("shapes for urgent, minor and no class", len(set(looks)), 3)


def check_motion(browser: Browser, folder: Path) -> None:
    """With reduced motion, nothing plays unasked and no mark is ever between two places."""
    for calm in (False, True):
        page = Page(browser, folder / "page.html", calm=calm)
        expect("the button at first", page.text("#play"), "Play" if calm else "Pause")
        page.go(600)
        travels = False
        for _ in range(5):
            page.press("ArrowRight")
            before = page.ask(SCREEN)
            page.ask("pass(1)")
            travels |= page.ask(SCREEN) != before
        expect("marks travel", travels, not calm)


def check_names(browser: Browser, folder: Path) -> None:
    page, name = Page(browser, folder / "page.html", "#t=4"), "</script><script>window.hacked=1</script>"
    expect("the title", (page.ask("document.title"), page.text("h1")), (name, name))
    expect("the name of a box", name in [box["name"] for box in page.ask(SCREEN)[0]], True)
    expect("the legend", name in page.text("#legend"), True)


def check_damage(browser: Browser, folder: Path) -> None:
    """The checks of the counts must fail for a player that is wrong."""
    text, damaged = (folder / "page.html").read_text("utf-8"), folder / "damaged.html"
    for old, new in [("other.rank <= claim.rank", "true"), ("[0] <= this.time", "[0] < this.time")]:
        damaged.write_text(text.replace(old, new), "utf-8")
        try:
            check_counts(browser, folder, damaged)
        except AssertionError:
            continue
        raise AssertionError(f"the checks did not notice {new!r} for {old!r}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="target/tmp/animation")
    folder = parser.parse_args().folder
    names = sorted(page.parent.name for page in folder.glob("*/page.html"))
    checks: list[tuple[Callable[[Browser, Path], None], str]] = [(check_names, "hostile")]
    checks += [(check, "clinic") for check in (check_controls, check_details, check_motion, check_damage)]
    # The tables guard hostile names against spreadsheets, so they differ from those on the screen.
    checks += [(check_counts, name) for name in names if name != "hostile"]
    checks += [(check_layout, name) for name in names]
    failed = 0
    with chromium() as browser:
        for check, name in checks:
            try:
                check(browser, folder / name)
                print(f"ok   {check.__name__} {name}")
            except AssertionError as fault:
                failed += 1
                print(f"FAIL {check.__name__} {name}: {fault}")
    print(f"animation: {len(checks) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
