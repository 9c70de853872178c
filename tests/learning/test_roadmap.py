"""A cost-down roadmap, from what each year adds."""

import math

import pandas as pd
import pytest

import stackcost
from stackcost import InputError

PLAN = "year,capacity [MW],annual_output [MW/a]\n2026,40,20\n2029,,110\n2030,,150"
BUILT = [60, 110, 190, 300, 450]  # MW: 40, and then 20, 50, 80, 110 and 150


def learnt(built, start, rate):
    return (built / start) ** math.log2(1 - rate)


@pytest.fixture
def plan(write):
    write("stack/stack.csv", "parameter,value\npower,2 MW\ntechnology,AEM\nmargin,25 %\ncurrency,EUR")
    write("stack/parts.csv", "part,price\nall,480000 EUR")  # a price of 300 EUR/kW

    def written(*rows, deployment=PLAN):
        write("plan/study.csv", "\n".join(("parameter,value", "model,learning", "learning_rate,14 %", *rows)))
        write("plan/deployment.csv", deployment)
        return "plan"

    return written


def test_the_stack_alone_by_hand(plan, run):
    data = run("learn", plan("learn_stack_only,yes"), "--stack", "stack", "--json").data
    assert [list(year) for year in data["roadmap"]] == [
        ["year", "capacity_gw", "stack_cost", "system_cost"]
    ] * 5
    assert [year["year"] for year in data["roadmap"]] == [2026, 2027, 2028, 2029, 2030]
    assert [1000 * year["capacity_gw"] for year in data["roadmap"]] == pytest.approx(BUILT)
    assert [year["stack_cost"] for year in data["roadmap"]] == pytest.approx(
        [300 * learnt(x, 40, 0.14) for x in BUILT]
    )
    assert (data["roadmap"][0]["system_cost"], data["system"], data["trajectory"]) == (None, None, [])


def test_the_stacks_own_rate_and_a_floor(plan):
    study = plan(
        "learn_stack_only,yes", "stack_learning_rate,22 %", "rest_learning_rate,5 %", "floor_cost,70 EUR/kW"
    )
    last = stackcost.learn(study, stack="stack").roadmap[-1]
    assert last.stack_cost == pytest.approx(70 + 230 * learnt(450, 40, 0.22))


def test_a_system_has_both_costs(plan):
    result = stackcost.learn(plan("initial_cost,1400 EUR/kW", "stack_share,30 %", "stack_learning_rate,22 %"))
    stack, rest = 420 * learnt(450, 40, 0.22), 980 * learnt(450, 40, 0.14)
    assert result.roadmap[-1] == pytest.approx((2030, 0.45, stack, stack + rest))
    assert result.trajectory[-1]["system_cost"] == pytest.approx(stack + rest)


@pytest.mark.parametrize(("year", "start"), [(2024, 40), (2027, 110)])
def test_a_design_keeps_its_cost_until_its_year(plan, year, start):
    result = stackcost.learn(plan("learn_stack_only,yes"), stack="stack", overrides={"design_year": year})
    assert [each.stack_cost for each in result.roadmap] == pytest.approx(
        [300 * learnt(max(x, start), start, 0.14) for x in BUILT]
    )


def test_a_first_year_with_only_the_start_adds_nothing(plan):
    study = plan(
        "learn_stack_only,yes", deployment="year,capacity [MW],annual_output [MW]\n2026,40,\n2028,,60"
    )
    assert [
        1000 * each.capacity_gw for each in stackcost.learn(study, stack="stack").roadmap
    ] == pytest.approx([40, 70, 130])


def test_a_table_with_every_capacity_keeps_its_meaning(plan):
    study = plan(
        "learn_stack_only,yes", deployment="year,capacity [MW],annual_output [MW]\n2026,40,7\n2027,160,9"
    )
    result = stackcost.learn(study, stack="stack")
    assert [each.stack_cost for each in result.roadmap] == pytest.approx([300, 300 * 0.86**2])
    assert any("annual_output is not used" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2026,,20\n2028,,30", "needs a start"),
        ("2026,40,20\n2027,,25\n2028,90,30", "keep it only in the first year"),
        ("2026,40,-20", "0 or more"),
        ("2026,40,20\n2027,,", "no capacity and no annual_output"),
    ],
)
def test_a_bad_table(plan, rows, message):
    study = plan(
        "format_version,2",
        "learn_stack_only,yes",
        deployment=f"year,capacity [MW],annual_output [MW]\n{rows}",
    )
    with pytest.raises(InputError, match=message):
        stackcost.learn(study, stack="stack")


@pytest.mark.parametrize(
    ("unit", "cell", "cause"), [("MW", "4O", '"O"'), ("stacks", "40", "power"), ("Mw", "40", '"Mw"')]
)
def test_an_output_that_cannot_be_read_is_named_in_a_book_with_no_version(plan, unit, cell, cause):
    table = f"year,capacity [MW],annual_output [{unit}]\n2026,40,20\n2028,,{cell}"
    with pytest.raises(InputError, match=cause):
        stackcost.learn(plan("learn_stack_only,yes", deployment=table), stack="stack")


def test_the_roadmap_is_swept_saved_and_read_back(plan):
    study, expected = plan("learn_stack_only,yes"), 300 * learnt(450, 40, 0.14)
    rows = stackcost.sweep(study, "2030.annual_output=150,250 MW/a", stack="stack", metric="final_cost").rows
    assert [row["final_cost"] for row in rows] == pytest.approx([expected, 300 * learnt(550, 40, 0.14)])
    stackcost.learn(study, stack="stack", output="plan.csv")
    assert pd.read_csv("plan.csv")["stack_cost"].iloc[-1] == pytest.approx(expected)
    bill = pd.DataFrame({"part": ["all"], "price": ["600000 EUR"]})
    stackcost.learn(study, stack=bill, overrides={"power": "2 MW"}, output="plan.xlsx")
    assert stackcost.learn("plan.xlsx").roadmap[-1].stack_cost == pytest.approx(expected)
