"""The commands. Each passes its arguments to the function of the same name."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

import stackcost
from stackcost.cli.options import (
    INPUTS,
    METRIC,
    PROFILES,
    RESULTS,
    STACK,
    WORKERS,
    Group,
    option,
    pairs,
    with_options,
)
from stackcost.problems import InputError, Place, quoted

app = typer.Typer(
    help="The cost of electrolyser stacks from the bottom up, and of the hydrogen that they make.\n\n"
    "Start with: stackcost cost pem-baseline, or: stackcost new my-stack.xlsx",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Design = Annotated[
    str, typer.Argument(help="A built-in design, a workbook, a folder of CSV files or one table of parts.")
]
Designs = Annotated[list[str] | None, typer.Argument(help="Built-in designs or files.", show_default=False)]
Study = Annotated[str, typer.Argument(help="A built-in study or a file.")]
Name = Annotated[str, typer.Argument(help="A design or a study: built in, or a file.")]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUES", help='As in "current_density=1,2,3 A/cm2" or "cells=100..300". Repeatable.'
    ),
]
_BY_TECHNOLOGY = "With none, the design's technology picks default, default-ae or default-soec."
Progress = Callable[[int, int], None]


def command(name: str, *groups: Group) -> Callable[[Callable[..., Any]], None]:
    def register(function: Callable[..., Any]) -> None:
        app.command(name)(with_options(function, *groups))

    return register


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"stackcost {version('stackcost')}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    pass


@command("list", STACK, RESULTS, INPUTS)
def _list(
    name: Annotated[str | None, typer.Argument(help="A design, price book or study.")] = None, **options: Any
) -> object:
    """The built-in names, or the parameters that --set takes for one."""
    return stackcost.catalogue(name, **options)


@command("new", INPUTS)
def _new(
    file: Annotated[str, typer.Argument(help="The .xlsx file to write.")],
    source: Annotated[
        str,
        typer.Option("--from", metavar="NAME", help="A design, a study or an exported bill to start from."),
    ] = "pem-baseline",
    force: Annotated[
        bool,
        typer.Option("--force", help="Replace the file if it exists; an edited one is kept as a backup."),
    ] = False,
    **options: Any,
) -> object:
    """Write a design or a study as a workbook to edit."""
    return stackcost.new(file, source, force=force, **options)


@command("cost", RESULTS, INPUTS)
def _cost(
    design: Design,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show how the bill of materials was read.")
    ] = False,
    **options: Any,
) -> object:
    """Cost a stack, with its breakdown and its parts. With -o FILE.xlsx, write a live workbook."""
    return stackcost.cost(design, explain=explain, **options)


@command("compare", RESULTS, INPUTS)
def _compare(designs: Designs = None, **options: Any) -> object:
    """Set designs side by side, with a bridge from the first to the last."""
    return stackcost.compare(*designs or (), **options)


@command(
    "report",
    {
        **RESULTS,
        "output": option(
            str | None, "--output -o", "FILE", "An .xlsx or .html file; else reports/stack-costs.xlsx."
        ),
    },
    INPUTS,
)
def _report(progress: Progress, designs: Designs = None, **options: Any) -> object:
    """Write a full report on some designs, by default the paper's four."""
    return stackcost.report(*designs or (), progress=progress, **options)


@command("sensitivity", METRIC, STACK, PROFILES, WORKERS, RESULTS, INPUTS)
def _sensitivity(
    progress: Progress,
    name: Name,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Add Monte Carlo with this many samples.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Seed of the random numbers.")] = 0,
    sobol: Annotated[bool, typer.Option("--sobol", help="Add Sobol indices.")] = False,
    correlate: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B=RANK", help='As in "nickel.price,Raney nickel.price=0.9". Repeatable.'),
    ] = None,
    vary: Vary = None,
    **options: Any,
) -> object:
    """What moves a result, and how sure it is: a tornado, Monte Carlo and Sobol indices."""
    correlations = {}
    for names, rank in pairs(correlate, "--correlate").items():
        first, comma, second = names.partition(",")
        if not comma:
            raise InputError(f'{quoted(names)} is not two parameters; write "A,B=0.9"', Place("--correlate"))
        correlations[first.strip(), second.strip()] = rank
    return stackcost.sensitivity(
        name,
        samples=samples,
        seed=seed,
        sobol=sobol,
        vary=vary or (),
        correlations=correlations,
        progress=progress,
        **options,
    )


@command("sweep", METRIC, STACK, PROFILES, WORKERS, RESULTS, INPUTS)
def _sweep(
    progress: Progress,
    name: Name,
    vary: Vary = None,
    steps: Annotated[int | None, typer.Option(metavar="N", help="Values in each range; else 11.")] = None,
    **options: Any,
) -> object:
    """Results over the values of one parameter or several."""
    return stackcost.sweep(name, vary or (), steps=steps, progress=progress, **options)


@command("target", METRIC, STACK, PROFILES, RESULTS, INPUTS)
def _target(
    progress: Progress,
    name: Name,
    by: Annotated[str, typer.Option(metavar="NAME", help="The parameter to change.")],
    reach: Annotated[str, typer.Option(metavar="VALUE", help='The result to reach, as in "4 EUR/kg".')],
    **options: Any,
) -> object:
    """Find the value of a parameter at which a result meets a target."""
    return stackcost.target(name, by, reach, progress=progress, **options)


@command("learn", STACK, RESULTS, INPUTS)
def _learn(study: Study = "krishnan-learning", **options: Any) -> object:
    """Experience curves, buydown, fits, system cost and trajectories."""
    return stackcost.learn(study, **options)


@command("lcoh", STACK, PROFILES, RESULTS, INPUTS)
def _lcoh(
    study: Annotated[
        str | None, typer.Argument(help=f"A built-in study or a file. {_BY_TECHNOLOGY}", show_default=False)
    ] = None,
    **options: Any,
) -> object:
    """The levelised cost of hydrogen, with a design's stack if one is named."""
    return stackcost.lcoh(study, **options)


@command("replace", STACK, PROFILES, RESULTS, INPUTS)
def _replace(progress: Progress, study: Study = "arnold", **options: Any) -> object:
    """The cheapest time to replace a degrading stack, on hourly wind and sun."""
    return stackcost.replace(study, progress=progress, **options)


@command(
    "export",
    {
        **RESULTS,
        "output": option(str | None, "--output -o", "FILE", "The file to write; else it is printed."),
    },
    INPUTS,
)
def _export(
    design: Design,
    to: Annotated[str, typer.Option(metavar="TOOL", help="pypsa, profast or h2integrate.")],
    study: Annotated[
        str | None,
        typer.Option("--study", metavar="STUDY", help=f"The study that gives the plant. {_BY_TECHNOLOGY}"),
    ] = None,
    **options: Any,
) -> object:
    """Write a design's CAPEX as the input of another tool."""
    return stackcost.export(design, to, study=study, **options)


@command("validate", PROFILES, RESULTS)
def _validate(
    progress: Progress,
    published: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of figures in place of the built-in one.")
    ] = None,
    **options: Any,
) -> object:
    """Compute the papers' figures afresh. Exit with 1 if one leaves its tolerance."""
    return stackcost.validate(published=published, progress=progress, **options)
