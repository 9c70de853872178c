import pytest

import stackcost


@pytest.fixture
def cost(write):
    """Costs a CSV file whose lines are given between bars."""

    def cost_lines(lines, **options):
        file = write("bill.csv", lines.replace("|", "\n"))
        return stackcost.cost(file, **{"overrides": {"currency": "EUR"}, **options})

    return cost_lines
