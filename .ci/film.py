#!/usr/bin/env python3
"""Film a few seconds of an animation's page as a GIF."""

import argparse
import base64
import io
from pathlib import Path

from browser import chromium
from PIL import Image

from animation import Page

FRAME = 0.08  # seconds
HIDE = "for (const one of document.querySelectorAll('.note, #news')) one.hidden = true"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("gif", type=Path)
    parser.add_argument("--start", type=float, required=True, help="the simulated time to start at")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--width", type=int, default=1000)
    args = parser.parse_args()
    frames = []
    with chromium() as browser:
        page = Page(browser, args.page, f"#t={args.start}", args.width)
        page.ask(HIDE)
        page.press(" ")
        height = page.ask("Math.ceil(document.getElementById('legend').getBoundingClientRect().bottom) + 8")
        clip = {"x": 0, "y": 0, "width": args.width, "height": height, "scale": 1}
        for _ in range(round(args.seconds / FRAME)):
            page.ask(f"pass({FRAME})")
            png = base64.b64decode(browser.call("Page.captureScreenshot", clip=clip)["data"])
            frames.append(Image.open(io.BytesIO(png)).convert("RGB"))
    # With one palette for all frames, only what moves is stored again.
    palette = frames[len(frames) // 2].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(args.gif, save_all=True, append_images=rest, duration=1000 * FRAME, loop=0, optimize=True)
    print(f"{args.gif}: {args.gif.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
