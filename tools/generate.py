"""Write all that follows from the declarations of settings, provisions, tables and reports.

Run it after changing one: `uv run python tools/generate.py`. A test fails if anything is out of date.
"""

from pathlib import Path

import declarations
import paragraphs
import parameters
import provisions
import reference

from clearinglib.catalog import REPORTS

ROOT = Path(__file__).parents[1]


def generated() -> dict[Path, str]:
    """Return what each generated file should hold, by its path."""
    files = {
        ROOT / "docs" / "reference.md": reference.page(),
        ROOT / "docs" / "provisions.md": provisions.page(),
        ROOT / "docs" / "rules.md": paragraphs.page(ROOT / "docs" / "rules.md"),
        ROOT / "clearinglib" / "rules" / "provision_types.py": declarations.provision_types(),
        ROOT / "clearinglib" / "inputs" / "settings" / "keywords.py": declarations.keywords(),
        ROOT / "clearinglib" / "inputs" / "tables" / "known.py": declarations.known_tables(),
        ROOT / "clearinglib" / "reports" / "table_types.py": declarations.table_types(),
    }
    for report in REPORTS.values():
        path = ROOT / "notebooks" / f"{report.name}.ipynb"
        files[path] = parameters.notebook(path, report)
    return files


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8", newline="\n")
