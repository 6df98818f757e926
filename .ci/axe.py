"""Check HTML reports with axe, at a phone's width and a desktop's: `python .ci/axe.py AXE_JS REPORT...`."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

WIDTHS = (390, 1280)


def find_violations(page: Page) -> Iterator[str]:
    """Yield a line for each of axe's rules that the page breaks as it stands."""
    for rule in page.evaluate("axe.run({resultTypes: ['violations']}).then(found => found.violations)"):
        yield f"{rule['id']}: {rule['help']} ({len(rule['nodes'])} found, first {rule['nodes'][0]['html'][:200]})"


def check_report(page: Page, report: Path, axe: str) -> Iterator[str]:
    """Yield the violations of a report with its controls open, and then with a trace open."""
    page.goto(report.resolve().as_uri())
    page.evaluate(axe)
    for summary in page.locator("summary:visible").all():
        summary.click()
    yield from find_violations(page)
    for button in page.locator("button.trace").all()[:1]:
        button.click()
        yield from find_violations(page)


def main(axe_file: str, *reports: str) -> int:
    """Print every violation, and return the exit status."""
    axe = Path(axe_file).read_text(encoding="utf-8")
    installed = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    status = 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=next(installed, None))
        for report in reports:
            for width in WIDTHS:
                page = browser.new_page(viewport={"width": width, "height": 900})
                for violation in check_report(page, Path(report), axe):
                    print(f"{report} at {width} px: {violation}")
                    status = 1
                page.close()
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
