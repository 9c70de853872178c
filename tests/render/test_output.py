"""What the commands print and write."""

import csv
import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import openpyxl
import pytest

import stackcost
from stackcost.cli import streams

HOSTILE = "<script>document.title='x'</script> $a^$ [bold]"


@pytest.fixture
def odd_design(write):
    write("odd/stack.csv", "parameter,value\npower,1 MW\n")
    write(
        "odd/parts.csv",
        f"part,quantity,price,low,high\n=1+1,1,2 EUR,1,3\n{HOSTILE},1,3 EUR,,\n<r>007</r>,1,4 EUR,,\n",
    )
    return "odd"


def test_users_text_stays_text(odd_design, run):
    assert "[bold]" in run("cost", odd_design, "-o", "parts.csv").stdout
    assert [row["part"] for row in csv.DictReader(Path("parts.csv").read_text().splitlines())][:2] == [
        "'=1+1",
        HOSTILE,
    ]
    run("report", odd_design, "-o", "report.xlsx")
    cells = [
        cell for sheet in openpyxl.load_workbook("report.xlsx") for row in sheet.iter_rows() for cell in row
    ]
    assert {"=1+1", "<r>007</r> "} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_a_report_starts_with_the_answer_and_says_what_is_left_out(odd_design, run):
    run("report", odd_design, "-o", "report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert page.index("0.009000 EUR/kW") < page.index("<h2")
    assert "The volume curve is left out for odd: it needs an annual_output" in page
    assert "<script" not in page
    assert "http" not in page


def test_the_default_report_has_every_section(run):
    assert [design["design"] for design in run("report", "--json").data["designs"]] == [
        "ae-baseline",
        "ae-advanced",
        "pem-baseline",
        "pem-advanced",
    ]
    book = openpyxl.load_workbook("reports/stack-costs.xlsx")
    sections = (
        "Summary, Breakdown, Bridge, Price range, Tornado, Volume, Critical materials, System cost, Hydrogen"
    )
    assert book.sheetnames == [*sections.split(", "), "Left out", "Assumptions", "Chart data"]
    assert book.custom_doc_props["stackcost format version"].value == 3


def test_a_bill_with_no_power_gets_a_report_too(write, run):
    write("bill.csv", "part,price\nbolt,5 USD\n")
    assert "costs 5.000 USD" in run("report", "bill.csv", "-o", "report.html").stdout


def test_the_page_works_offline_in_a_browser(odd_design, folder):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not installed")
    stackcost.report("pem-baseline", odd_design, output="report.html")
    probe = """<script>addEventListener("load", () => document.body.dataset.probe = JSON.stringify([
        document.images.length > 3, [...document.images].every(image => image.naturalWidth > 300),
        performance.getEntriesByType("resource").length, document.documentElement.scrollWidth <= innerWidth,
        document.title]).replaceAll('"', ""))</script>"""
    Path("probe.html").write_text(Path("report.html").read_text(encoding="utf-8") + probe, encoding="utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --dump-dom"
    )
    command = [
        chromium,
        *flags.split(),
        f"--user-data-dir={folder / 'profile'}",
        (folder / "probe.html").as_uri(),
    ]
    command += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    assert 'data-probe="[true,true,0,true,Cost estimate: odd]"' in dom
    assert "&lt;script&gt;document.title" in dom


@pytest.mark.parametrize(
    ("command", "charts"),
    [
        ("compare pem-baseline pem-advanced", 2),
        ("sensitivity pem-baseline --samples 500", 3),
        ("sweep pem-baseline --vary cells=100..200 --vary margin=0..0.5", 1),
        ("learn --stack ae-baseline", 4),
    ],
)
def test_charts_are_native_in_a_workbook_and_drawn_in_a_picture(run, command, charts):
    for file in ("out.xlsx", "out.svg"):
        run(*command.split(), "-o", file)
    assert (
        sum(name.startswith("xl/charts/chart") for name in zipfile.ZipFile("out.xlsx").namelist()) == charts
    )
    assert Path("out.svg").read_text(encoding="utf-8").count('id="subfigure_') == charts


def test_an_lcoh_has_its_live_charts_in_a_workbook_and_those_against_load_in_a_picture(run):
    for file in ("out.xlsx", "out.svg"):
        run("lcoh", "roeder-pem", "-o", file)
    assert sum(name.startswith("xl/charts/chart") for name in zipfile.ZipFile("out.xlsx").namelist()) == 2
    assert Path("out.svg").read_text(encoding="utf-8").count('id="subfigure_') == 3


@pytest.mark.parametrize(
    "study", ["default", "roeder-soec-pessimistic", "panah-pem", "split-learning", "arnold"]
)
def test_a_study_written_to_edit_reads_back_whole(folder, study):
    stackcost.new("studies/mine.xlsx", study)
    options = {"overrides": {"highest_threshold": "5 %"}} if study == "arnold" else {"samples": 50}
    names = (study, "studies/mine.xlsx")
    before, after = (stackcost.sensitivity(name, **options) for name in names)
    assert after.base == pytest.approx(before.base)
    assert [bar[1:3] for bar in after.tornado] == [pytest.approx(bar[1:3]) for bar in before.tornado]
    assert study == "arnold" or after.samples.mean == pytest.approx(before.samples.mean)
    sources = [{(s.name, s.basis, s.source) for s in stackcost.catalogue(name).parameters} for name in names]
    assert sources[0] == sources[1]


def test_paths_in_a_written_study_stay_relative_to_it(write):
    write("data/prices.csv", "price [EUR/MWh]\n10\n90\n")
    write("designs/thin.csv", "parameter,value\nbased_on,pem-baseline\n")
    overrides = {"price_series": "data/prices.csv", "stack": "designs/thin.csv", "iridium.price": "9 EUR/g"}
    stackcost.new("out/study.xlsx", "default", overrides=overrides)
    assert stackcost.lcoh("out/study.xlsx").lcoh == pytest.approx(stackcost.lcoh(overrides=overrides).lcoh)


def test_no_file_is_overwritten_by_accident(run, write, folder):
    run("new", "mine.xlsx")
    before = Path("mine.xlsx").read_bytes()
    assert "--force" in run("new", "mine.xlsx", code=2).stderr
    write("variant.csv", "parameter,value\nbased_on,mine.xlsx\n")
    for command in (
        "cost mine.xlsx -o ./mine.xlsx",
        "report variant.csv -o mine.xlsx",
        "lcoh --stack mine.xlsx -o mine.xlsx",
        "new mine.xlsx --from mine.xlsx --force",
    ):
        assert "is an input" in run(*command.split(), code=2).stderr
    write("~$mine.xlsx", "")
    assert "open in Excel" in run("new", "mine.xlsx", "--force", code=2).stderr
    assert Path("mine.xlsx").read_bytes() == before


def test_a_file_is_written_whole_or_not_at_all(run, write, folder, monkeypatch):
    def locked(*_):
        raise PermissionError

    write("costs.csv", "as it was")
    monkeypatch.setattr(Path, "replace", locked)
    assert "open in Excel" in run("cost", "pem-baseline", "-o", "costs.csv", code=2).stderr
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("costs.csv", "as it was")]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("cost pem-baselin", 'did you mean "pem-baseline"'),
        ("cost pem-baseline -o costs.pdf", "end the name in .xlsx"),
        ("cost pem-baseline --set cells", "NAME=VALUE"),
        ("cost pem-baseline --set current_density=3", "has no unit"),
        ("cost pem-baseline --case medium", "low, mid, high"),
        ("cost pem-baseline --currency XYZ", "not known"),
        ("lcoh --set iridium.price=3", "not known"),
        ("lcoh --method pv", "--stack"),
        ("compare pem-baseline", "two designs"),
        ("export pem-baseline --to pypsaa", 'did you mean "pypsa"'),
    ],
)
def test_a_mistake_on_the_command_line_gets_its_remedy(run, command, message):
    result = run(*command.split(), code=2)
    assert (message in result.stderr, result.stdout) == (True, "")


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_output_fits_80_columns_on_a_windows_code_page(folder, encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding, "COLUMNS": "80"}
    done = subprocess.run(
        [sys.executable, "-m", "stackcost", "cost", "nrel-pem-1mw"],
        capture_output=True,
        env=environment,
        check=True,
    )
    text = done.stdout.decode(encoding)
    assert "113.8 USD 2015/kW" in text
    assert max(map(len, text.splitlines())) <= 80
    assert "?" not in text


def test_costing_a_design_loads_no_slow_library():
    code = "import sys, stackcost; stackcost.cost('pem-baseline'); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {"pandas", "matplotlib", "scipy.stats", "openpyxl", "xlsxwriter"} & set(loaded) == set()


def test_long_work_shows_progress_on_standard_error(monkeypatch, capsys):
    with streams.progress_bar() as progress:
        progress(1, 2)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(streams, "_PATIENCE", 0)
    with streams.progress_bar() as progress:
        progress(1, 2)
        time.sleep(0.5)
    shown = capsys.readouterr()
    assert ("100%" in shown.err, shown.out) == (True, "")


def test_the_workbooks_of_learn_and_replace_read_back(write):
    write("steady.csv", "onshore\n" + "0.5\n" * 24)
    plan = stackcost.replace(profiles="steady.csv", stack="pem-advanced", output="out/plan.xlsx")
    assert stackcost.replace("out/plan.xlsx").best.lcoh == pytest.approx(plan.best.lcoh)
    for study in ("split-learning", "roeder-ae-pessimistic"):
        learning, again = stackcost.learn(study, output="learn.xlsx"), stackcost.learn("learn.xlsx")
        assert (again.buydown, again.trajectory[-1]) == (
            learning.buydown,
            pytest.approx(learning.trajectory[-1]),
        )


def test_a_report_on_a_bill_with_unpriced_rows_opens_by_saying_so(write, run):
    write("bill.csv", "part,quantity,price\nbolt,1,5 USD\nnut,1,\n")
    assert run("report", "bill.csv", "--allow-unpriced").stdout.splitlines()[2].startswith("Incomplete")
