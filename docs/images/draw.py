"""Draw the manual's pictures from a report that opens with `texas`: python docs/images/draw.py REPORT.html"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).parent
WIDTH = 1160

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    # Charts are drawn only as they come into view, so the window is as tall as both pictures.
    page = browser.new_page(viewport={"width": WIDTH, "height": 2400}, device_scale_factor=1.5)
    page.goto(Path(sys.argv[1]).resolve().as_uri())
    network = page.locator("article:visible .network")
    network.locator(".map svg").first.wait_for()
    page.wait_for_timeout(1000)
    network.locator(".beside").screenshot(path=HERE / "texas.png")
    top = network.evaluate("section => section.offsetTop")
    page.screenshot(path=HERE / "report.png", clip={"x": 0, "y": 0, "width": WIDTH, "height": top})
