"""The manual's tables of columns. After changing a column: `python <this file>`."""

import csv
import io
import re
from pathlib import Path

from landbridge._tables.columns import TABLES
from landbridge.models.results import CHANGES, KPIS, RESULTS

DOCS = Path(__file__).parents[2] / "docs"


def with_current_tables(page):
    generated = r"(?s)(<!-- columns: (\w+) -->\n).*?(<!-- end -->)"
    made = {name: _table(table) for name, table in TABLES.items()}
    made |= {"results": _results(), "guards": _guards()}
    return re.sub(generated, lambda m: m[1] + made[m[2]] + m[3], page)


def _results():
    lines = ["| Table | One row is | Key | Other columns |", "|---|---|---|---|"]
    for table in (
        table for table in RESULTS if table not in (KPIS, CHANGES)
    ):  # these have sections
        others = [name for name in table.schema if name not in (*table.key, "message")]
        key, rest = (", ".join(f"`{name}`" for name in names) for names in (table.key, others))
        lines.append(f"| `{table.name}` | {table.one_row} | {key} | {rest} |")
    return "\n".join(lines) + "\n"


def _guards():
    lines = ["| Table | Repeated rows | A bad row | A header without rows |", "|---|---|---|---|"]
    for table in TABLES.values():
        empty = f"{'stops the run' if table.empty.stops else 'warns'}: {table.empty.outcome}"
        empty = table.empty.outcome if table.empty.is_usual else empty
        lines.append(f"| {table.name} | {table.copies} | {table.bad_row} | {empty} |")
    return "\n".join(lines) + "\n"


def _table(table):
    lines = [f"One row is {table.one_row}.", "", "| Column | Type | Meaning |", "|---|---|---|"]
    for column in _documented(table):
        name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
        kind = "fuzzy" if column.fills else column.type
        lines.append(f"| {name} | {kind} | {column.description} |")
    return "\n".join(lines) + "\n"


def _documented(table):
    ends = {name for column in table.columns for name in column.fills}
    return [column for column in table.columns if not column.helper and column.name not in ends]


def headers():
    """The text of headers.csv. A row with no column is about the table's own name."""
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerow(["table", "column", "least", "most", "other names"])
    for name, table in TABLES.items():
        rows.writerow([name, "", "", "", ", ".join(table.sheet_names)])
        for column in _documented(table):
            bounds = [f"{bound:.0f}" for bound in column.bounds] if column.bounds else ["", ""]
            others = ", ".join(filter(None, [column.synonyms, column.if_fits]))
            rows.writerow([name, column.name, *bounds, others])
    return text.getvalue()


if __name__ == "__main__":
    for page in (DOCS / "inputs.md", DOCS / "results.md"):
        page.write_text(with_current_tables(page.read_text(encoding="utf-8")), encoding="utf-8")
    (DOCS / "headers.csv").write_text(headers(), encoding="utf-8-sig")
