"""The tornado and Monte Carlo of large bills, which are synthetic."""

import tempfile
from functools import partial
from pathlib import Path

from measure import medians, peak_gigabytes, show

import stackcost


def write_design(folder: Path, parts: int, uncertainty: str = "") -> str:
    """A tenth as many materials as parts, each with a ranged price."""
    folder.mkdir()
    rows = (
        f"part {row},material {row % (parts // 10)},{1 + row % 7} kg,90 %,{uncertainty}"
        for row in range(parts)
    )
    prices = (f"material {row},{10 + row},{5 + row},{20 + row},EUR/kg" for row in range(parts // 10))
    tables = {
        "stack": ["parameter,value", "format_version,3", "power,1 MW", "method,financial"],
        "parts": ["part,material,quantity,yield,uncertainty", *rows],
        "prices": ["material,price,low,high,unit", *prices],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    return str(folder)


def write_tree(folder: Path, rows: int) -> str:
    """Assemblies of ten rows with a yield. Every part has a range on its price or on its cost."""
    folder.mkdir()
    assemblies, materials = rows // 10, rows // 100
    parts = [
        f"unit {row},{f'unit {(row - 1) // 4}' if row else ''},,1,99 %,,,,,{'10 %' * (row % 10 == 1)}"
        for row in range(assemblies)
    ]
    for row in range(rows - assemblies):
        price, amount = 5 + row % 40, 1 + row % 7
        cells = (
            f"material {row % materials},{amount} kg,90 %,,,,,20 %",
            f",{amount},,{price},{0.8 * price:g},{1.4 * price:g},EUR,",
        )
        parts.append(f"part {row},unit {row % assemblies},{cells[row % 3 > 0]}")
    prices = [f"material {row},{10 + row},{5 + row},{20 + row},EUR/kg," for row in range(materials)]
    prices += [f"material {row},{8 + row},{4 + row},{16 + row},EUR/kg,50000" for row in range(materials)]
    tables = {
        "stack": ["parameter,value", "format_version,3", "power,1 MW", "annual_output,100", "overhead,20 %"],
        "parts": ["part,parent,material,quantity,yield,price,low,high,price_unit,uncertainty", *parts],
        "prices": ["material,price,low,high,unit,min_quantity", *prices],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    return str(folder)


def trees(folder: Path) -> None:
    small, middle, large = (write_tree(folder / f"tree{rows}", rows) for rows in (300, 3000, 30_000))
    runs = [partial(stackcost.sensitivity, each, samples=10_000) for each in (small, middle, large)]
    few, some, many = medians(runs, 1)
    show("10,000 samples of a tree of 3,000 rows / of 300", some, few, "at most 12")
    show("10,000 samples of a tree of 30,000 rows / of 3,000", many, some, "at most 12")
    peak = peak_gigabytes(f"import stackcost; stackcost.sensitivity({large!r}, samples=10_000)")
    print(f"Peak memory of the last: {peak:.2f} GB (target: under 1)")
    overrides = {
        "part 1.price": "7 EUR",
        "part 3.quantity": "2.5 kg",
        "unit 2.yield": "95 %",
        "material 0.price": "14 EUR/kg",
        "overhead": "25 %",
    }
    for design, rows in ((small, "300"), (middle, "3,000"), (large, "30,000")):
        runs = [partial(stackcost.cost, design, overrides=each) for each in (overrides, {})]
        show(f"Costing {rows} rows with five overrides / with none", *medians(runs, 5), "at most 1.3")


def main(folder: Path) -> None:
    for what, uncertainty in (("500 ranged prices", ""), ("those and an uncertainty on each", "20 %")):
        small, large = (
            write_design(folder / f"{parts}{uncertainty}", parts, uncertainty) for parts in (5000, 50_000)
        )
        cost, tornado, tenfold = medians(
            [
                partial(stackcost.cost, small),
                *(partial(stackcost.sensitivity, each) for each in (small, large)),
            ],
            3,
        )
        show(f"The tornado of 5,000 parts with {what} / their costing", tornado, cost, "at most 5")
        show("Ten times the rows / that tornado", tenfold, tornado, "at most 12")
    peak = peak_gigabytes(f"import stackcost; stackcost.sensitivity({small!r}, samples=20_000)")
    print(f"Peak memory of 20,000 samples of the last 5,000 parts: {peak:.2f} GB (target: under 1)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
        trees(Path(name))
