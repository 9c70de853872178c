"""Write reports/examples: reports in both forms, a live workbook, and the README's picture of one."""

import os
import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

import stackcost

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = Path("reports/examples")
REVISIONS = ("examples/made-up-stack/revision-a", "examples/made-up-stack/revision-b.csv")
ESTIMATE = {
    "study": ["wind-farm-ae", "roadmap"],
    "overrides": {"tax_rate": "25 %", "depreciation_time": "10 a"},
}


def first_sheet(workbook: Path, folder: Path) -> Image.Image:
    """Its first page as LibreOffice prints it, without the margins and the footer."""
    office = ["soffice", "--headless", "--convert-to", "pdf", "--outdir", folder, workbook]
    poppler = [
        "pdftoppm",
        "-r",
        "130",
        "-png",
        "-singlefile",
        folder / f"{workbook.stem}.pdf",
        folder / "page",
    ]
    for command in (office, poppler):
        subprocess.run(command, check=True, capture_output=True)
    page = Image.open(folder / "page.png").convert("RGB")
    page = page.crop((0, 0, page.width, round(0.93 * page.height)))
    return ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 20, "white")


if __name__ == "__main__":
    os.chdir(ROOT)  # so that the reports name their files from there
    for old in EXAMPLES.iterdir():
        old.unlink()
    stackcost.cost("pem-baseline", output=EXAMPLES / "pem-baseline.xlsx")
    for ending in ("xlsx", "html"):
        stackcost.report(output=EXAMPLES / f"stack-costs.{ending}")
        stackcost.report(*REVISIONS, output=EXAMPLES / f"made-up-stack.{ending}", **ESTIMATE)
    with tempfile.TemporaryDirectory() as scratch:
        master = Path(stackcost.new(Path(scratch) / "master.xlsx", REVISIONS[1]).file)
        first_sheet(master, Path(scratch)).save(EXAMPLES / "workbook.png", optimize=True)
