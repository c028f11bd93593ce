"""The size and speed of a planned workspace's latest report: `python -m benchmarks.report DIR`."""

import argparse
import shutil
import statistics
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from landbridge._pipeline.stored import load_run
from landbridge._report.writing import write_report
from tests.support.browser import CHROMIUM_FLAGS

OPENINGS = 5
# Usable: every view is drawn and listening, and the browser has painted them.
SECONDS_UNTIL_USABLE = """async () => {
    if (!document.body.dataset.ready) throw new Error("The page's scripts failed");
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    return performance.now() / 1000;
}"""


def opening_seconds(page_file: Path, chromium: str, wanted: str) -> list[float]:
    """From the start of loading until a search is answered, each time in a fresh tab."""
    seconds = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        for _ in range(OPENINGS):
            page = browser.new_page(viewport={"width": 1360, "height": 900})
            page.goto(page_file.resolve().as_uri())
            page.fill("#find", wanted)
            page.press("#find", "Enter")
            page.wait_for_selector("#picked h3")
            seconds.append(page.evaluate(SECONDS_UNTIL_USABLE))
            page.close()
        browser.close()
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace", type=Path)
    workspace = parser.parse_args().workspace
    chromium = shutil.which("chromium") or parser.error("chromium is not on the PATH")

    run = load_run(workspace)
    began = time.perf_counter()
    page, workbook = write_report(workspace, run)
    writing = time.perf_counter() - began
    seconds = opening_seconds(page, chromium, max(run.result.day.orders))

    print(f"Plan      {run.result.routes.height:,} legs, {run.kpis['tractors']:,} tractors")
    print(f"Written   in {writing:.1f} s")
    print(f"Workbook  {workbook.stat().st_size / 1e6:.1f} MB")
    print(f"Page      {page.stat().st_size / 1e6:.1f} MB")
    median, longest = statistics.median(seconds), max(seconds)
    print(f"Searched  after {median:.1f} s (median of {OPENINGS}; longest {longest:.1f} s)")


if __name__ == "__main__":
    main()
