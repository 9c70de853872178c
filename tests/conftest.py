import csv
import gc
import json
import shutil
import subprocess
import textwrap
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, settings
from openpyxl.formatting.formatting import ConditionalFormattingList
from typer.testing import CliRunner

from stackcost.cli.commands import app

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

gc.set_threshold(100_000)  # as the command line does

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    def write_file(name, text, encoding="utf-8"):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(textwrap.dedent(text).lstrip("\n").encode(encoding))
        return name

    return write_file


@pytest.fixture
def workbook(folder):
    """Writes sheets of rows. ``change`` gets the workbook before it is saved."""

    def write_workbook(name, sheets, change=None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        if change:
            change(book)
        book.save(folder / name)
        return name

    return write_workbook


@pytest.fixture
def run(folder):
    """Runs a command; with --json, the result has ``data``."""

    def run_command(*arguments, code=0):
        result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == code, result.output
        result.data = json.loads(result.stdout) if "--json" in arguments and code != 2 else None
        return result

    return run_command


@pytest.fixture
def few_figures(write):
    """Writes a table of the first published figures of these papers."""

    def write_table(*papers):
        header, *rows = (ROOT / "studies" / "reference" / "published.csv").read_text("utf-8").splitlines()
        chosen = [row for paper in papers for row in [row for row in rows if row.startswith(paper)][:7]]
        return write("few.csv", "\n".join([header, *chosen]))

    return write_table


@pytest.fixture(scope="session")
def real_data():
    path = ROOT.parent / "shared" / "data"
    if not path.is_dir():
        pytest.skip("other people's files are not part of the project, and ../shared/data is absent")
    return path


@pytest.fixture(scope="session")
def convert(tmp_path_factory):
    """Has LibreOffice calculate workbooks from scratch: openpyxl saves them with no stored value."""
    office = shutil.which("soffice") or shutil.which("libreoffice")
    if office is None:
        pytest.skip("LibreOffice is not installed")
    profile = tmp_path_factory.mktemp("office").as_uri()

    def converted(books, form):
        work = tmp_path_factory.mktemp("recalculated")
        for name, book in books.items():
            for sheet in book:  # what only slows LibreOffice down
                sheet.conditional_formatting, sheet.data_validations = ConditionalFormattingList(), None
            book.save(work / f"{name}.xlsx")
        command = [office, f"-env:UserInstallation={profile}", "--headless", "--convert-to", form]
        files = [work / f"{name}.xlsx" for name in books]
        subprocess.run(
            [*command, "--outdir", work / "out", *files], check=True, capture_output=True, timeout=300
        )
        return work

    return converted


@pytest.fixture(scope="session")
def recalculate(convert):
    """Each workbook as LibreOffice saves it."""

    def recalculated(books):
        work = convert(books, "xlsx")
        return {name: work / "out" / f"{name}.xlsx" for name in books}

    return recalculated


@pytest.fixture(scope="session")
def summarise(convert):
    """Faster: each workbook's own file, and the rows of its first sheet by their labels, in all digits."""

    def figure(text):
        try:
            return float(text)
        except ValueError:
            return text

    def summaries(books):
        work, found = convert(books, "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,false"), {}
        for name in books:
            rows = list(csv.reader((work / "out" / f"{name}.csv").read_text(encoding="utf-8").splitlines()))
            found[name] = (
                work / f"{name}.xlsx",
                {row[0]: list(map(figure, row[1:])) for row in reversed(rows) if row},
            )
        return found

    return summaries


@pytest.fixture(scope="session")
def differing_cells():
    """Finds the cells whose stored values differ between a workbook and its recalculated copy."""

    def values(path):
        book = openpyxl.load_workbook(path, data_only=True, read_only=True)
        found = {
            (sheet.title, row, column): value
            for sheet in book
            for row, cells in enumerate(sheet.iter_rows(min_row=1, min_col=1, values_only=True), 1)
            for column, value in enumerate(cells, 1)
            if value is not None
        }
        book.close()
        return found

    def differing(path, recalculated, noise=1e-11):
        stored, fresh, found = values(path), values(recalculated), []
        for cell in stored | fresh:
            ours, theirs, (title, _, column) = stored.get(cell), fresh.get(cell), cell
            if ours == theirs or not (ours or theirs):
                continue
            slack = max(noise, 1e-6 * (title == "Summary"))
            if not isinstance(ours, float | int) or theirs != pytest.approx(ours, rel=1e-9, abs=slack):
                found.append((*cell, stored.get((title, 1, column)), ours, theirs))
        return found

    return differing
