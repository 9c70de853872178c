"""The only formulas that are written by hand: look-ups and checks. All arithmetic is traced.

``{name}`` is that column's cell in the same row. "" stands for what a row does not give. A row that cannot be
costed says why in its check column, and its cost is #N/A. In Parts, Prices and Process no formula knows the
order of the rows but by ROW(), so that they can be sorted. No range holds a cell that follows from its own.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from stackcost.model.formulas import any_of
from stackcost.problems import printable
from stackcost.stack.bill import shapes
from stackcost.stack.bill.sourcing import AMOUNT_COLUMNS
from stackcost.stack.bill.tree import TOP
from stackcost.stack.schema import POLARISATION
from stackcost.tables.schema import FIRM_BASES, Field

INDENT = "\u00a0" * 3  # of a level of assemblies; plain spaces are dropped from a stored value
WATCHED_ROWS = 2000  # under a table, for entries that have no formulas
_WILDCARDS = {"*": "×", "?": "¿", "~": "¬"}
_KEY_CHANGES = _WILDCARDS | {" ": "", "-": "", "_": ""}
_KEY_TABLE = str.maketrans(_KEY_CHANGES | dict.fromkeys("\t\n", ""))


class Lookup(NamedTuple):
    """A column of its own if it has a header; else a term of other formulas, which holds if ``known_if``."""

    formula: str
    header: str = ""
    known_if: str = ""
    first: str = ""  # in the first row of Assemblies, which is the stack itself


def excel_key(name: str) -> str:
    """What `key_formula` makes of a name: it matches as the engine's names do, and holds no wildcard."""
    return "k" + printable(name).lower().translate(_KEY_TABLE)


def excel_number_key(part_number: str) -> str:
    """The same for a part number, in which hyphens count."""
    text = re.sub(" +", " ", printable(part_number).strip(" ")).lower()
    return "n" + text.translate(str.maketrans(_WILDCARDS))


def key_formula(name: str) -> str:
    return f'"k"&LOWER(CLEAN({_substituted(name, _KEY_CHANGES)}))'


def _number_key_formula(part_number: str) -> str:
    return f'"n"&LOWER(TRIM({_substituted(part_number, _WILDCARDS)}))'


def _substituted(text: str, changes: Mapping[str, str]) -> str:
    for old, new in changes.items():
        text = f'SUBSTITUTE({text},"{old}","{new}")'
    return text


def key_if_filled(name: str, inputs: str) -> str:
    return f'IF(COUNTA({inputs})=0,"",{key_formula(name)})'


def if_filled(formula: str) -> str:
    return f'IF({{key}}="","",IFERROR({formula},""))'


def if_checked(formula: str, sheet: str) -> str:
    idle = 'OR({key}="",method<>"bottom-up")' if sheet == "process" else '{key}=""'
    return f'IF({idle},"",IF({{check}}<>"",NA(),{formula}))'


def _reasons(*cases: tuple[str, str]) -> str:
    """The reason of the first condition that holds. One in braces is that of another check."""
    formula = '""'
    for condition, reason in reversed(cases):
        result = reason if reason.startswith("{") else f'"{reason}"'
        formula = f"IF({condition},{result},{formula})"
    return formula


def _outside(field: Field, number: str) -> list[str]:
    """The conditions under which a number is outside the limits of its field."""
    low, high, _, open_low, open_high = field.limits
    faults = [f"{number}{'<=' if open_low else '<'}{low:g}"] if math.isfinite(low) else []
    faults += [f"{number}{'>=' if open_high else '>'}{high:g}"] if math.isfinite(high) else []
    return faults + ([f"{number}<>INT({number})"] if field.whole else [])


def input_checks(fields: Sequence[Field]) -> dict[str, tuple[str, str]]:
    """What the schema says of a row's cells, as two columns with their headers. The second has the first."""
    runs = (list(run) for numeric, run in groupby(fields, lambda field: bool(field.units)) if numeric)
    numbers = ",".join(
        ":".join(dict.fromkeys(f"{{{field.name}}}" for field in (run[0], run[-1]))) for run in runs
    )
    cases = [(f"COUNT({numbers})<COUNTA({numbers})", "a number is text")]
    unsigned = [f"{{{field.name}}}" for field in fields if field.units and field.limits.low >= 0]
    all_unsigned = len(unsigned) == sum(bool(field.units) for field in fields)
    cases.append((f"MIN({numbers if all_unsigned else ','.join(unsigned)})<0", "a number is negative"))
    choices = [('{number_check}<>""', "{number_check}")]
    for field in (field for field in fields if not (field.helper or field.spread) and field.name != "basis"):
        cell = f"{{{field.name}}}"
        if field.choices:
            listed = (f'{cell}<>"{choice}"' for choice in ("", *field.choices))
            choices.append((f"AND({','.join(listed)})", f"check {field.name}"))
        elif field.units and (
            faults := [fault for fault in _outside(field, cell) if not fault.endswith("<0")]
        ):
            at_zero = any(fault.endswith("<=0") for fault in faults) or field.whole
            fault = f'AND({cell}<>"",{any_of(faults)})' if at_zero else any_of(faults)
            cases.append((fault, f"check {field.name}"))
    return {
        "number_check": ("check of the numbers", _reasons(*cases)),
        "input_check": ("check of the inputs", _reasons(*choices)),
    }


def _scale(unit: str, per: str) -> str:
    """What one of a price is in the book's money and the model's unit."""
    money = f'IF({unit}="",currency,LEFT({unit},3))&"|"&{{price_year}}'
    return f'IF({{price}}="","",VLOOKUP({money},money_factors,2,FALSE)/VLOOKUP({per},units,3,FALSE))'


def _of_price(column: str) -> Lookup:
    return Lookup(f"INDEX(prices_{column},{{price_row}})", known_if='{price_row}<>""')


def _yes_if(condition: str) -> str:
    return f'IF({condition},"yes","no")'


def _if_it_fits(unit: str) -> str:
    return f'IF(ISNUMBER(FIND(" "&{unit}&" ",{{leads_to}})),{unit},"")'


def _of_parent(column: str) -> str:
    """The sum over the places where the row's assembly is made, or over all if it is made in none."""
    return f"SUMIFS(assemblies_{column},assemblies_key,{{parent_id}},assemblies_opened,{{counted}})"


def _of_uses(column: str) -> str:
    return f'SUMIFS(assemblies_{column},assemblies_row,ROW(),assemblies_counted,"yes")'


def _yield_of_steps(name: str, otherwise: str = "INDEX(process_surviving,{0})") -> str:
    """1 if these steps' yield comes down from an assembly already."""
    row = f"MATCH({name},process_yield_key,0)"
    above = f'COUNTIFS(assemblies_key,{{parent_id}},assemblies_steps_above,"*|"&{row}&"|*")>0'
    return f'IF(ISERROR({row}),"",IF({above},1,{otherwise.format(row)}))'


def _per_piece(more: str = "") -> str:
    by_name = f"SUMIFS(process_per_piece,process_key,{{step_name}}{more})"
    return f'({by_name}+SUMIFS(process_per_piece,process_key,{{group}},process_by_name,"no"{more}))'


def _is_firm(basis: str) -> str:
    return any_of([f'{basis}="{each}"' for each in FIRM_BASES])


_BAD_INPUT = ('{input_check}<>""', "{input_check}")
_BOTH_AREAS = ('AND({area}<>"",{area_factor}<>"")', "two ways to the area")
_PER, _SAME = "MID({unit},5,40)", "prices_first,{first}"
_HAS_LENGTH, _IS_PRICED_BELOW = (
    'OR({length}<>"",{stated_in}="m")',
    "SUMIF(assemblies_key,{id},assemblies_priced)>0",
)
_IN_CELL = 'COUNTIFS(assemblies_key,{parent_id},assemblies_per,"cell*")=COUNTIF(assemblies_key,{parent_id})'
_SAME_NAME, _SAME_ID = "parts_key,{parent_key}", "parts_id,{parent_id}"
UNGUARDED = ("row", "key")  # the look-ups of Assemblies that say whether a row is filled

PARTS = {
    "name": Lookup("{part}", "key of the name"),
    "id": Lookup(f'IF({{part_number}}="",{{key}},{_number_key_formula("{part_number}")})', "key of the part"),
    "parent_key": Lookup(f'IF({{parent}}="","",{key_formula("{parent}")})', "key of the parent's name"),
    "by_number": Lookup(
        f'IF({{parent}}="","",MATCH({_number_key_formula("{parent}")},parts_id,0))', "row of its part number"
    ),
    "parent_row": Lookup(
        'IF({parent}="","",IF({by_number}="",MATCH({parent_key},parts_key,0),{by_number}))',
        "row of the parent",
    ),
    "parent_id": Lookup(f'IF({{parent_row}}="","{TOP}",INDEX(parts_id,{{parent_row}}))', "key of the parent"),
    "group_name": Lookup(
        'IF({component}<>"",{component},IF({parent_row}="",{part},INDEX(parts_part,{parent_row})))&""',
        "component that it counts in",
    ),
    "group": Lookup(key_formula("{group_name}"), "key of the component"),
    "branch": Lookup('IF(ISNUMBER(MATCH({id},parts_parent_id,0)),{parent_id},"")', "is an assembly, within"),
    "branch_row": Lookup('IF({branch}="","",ROW())', "row of the assembly"),
    "nth": Lookup(
        'IF({branch}="","",COUNTIFS(parts_branch,{branch},parts_branch_row,"<="&ROW()))',
        "its turn in the parent",
    ),
    "priced": Lookup(
        _yes_if(
            'IF({price}<>"",{price}<>0,OR(NOT(EXACT(UPPER({material}),LOWER({material}))),{material}&"">="a"))'
        ),
        "has a price or a material",
    ),
    "has_material": Lookup(
        _yes_if(
            f'AND({{material}}<>"",OR({{branch}}="",COUNT({",".join(f"{{{c}}}" for c in AMOUNT_COLUMNS)})>0))'
        ),
        "has a material of its own",
    ),
    "way": Lookup(
        'IF({sourcing}="buy","buy",IF({branch}="",IF(AND({price}<>"",{sourcing}=""),"quoted","make"),'
        'IF({sourcing}="make",IF({has_material}="yes","make","parts"),'
        f'IF(AND(N({{price}})>0,NOT({_IS_PRICED_BELOW})),"quoted","parts"))))',
        "way of costing",
    ),
    "counted": Lookup(
        _yes_if('COUNTIFS(assemblies_key,{parent_id},assemblies_opened,"yes")>0'),
        "is not inside a bought part",
    ),
    "pieces_above": Lookup(_of_parent("pieces"), "pieces of the parent"),
    "repeats_above": Lookup(_of_parent("repeats"), "the same, but for per"),
    "started_above": Lookup(_of_parent("started"), "started of the parent"),
    "all_above": Lookup("SUMIF(assemblies_key,{parent_id},assemblies_pieces)"),
    "step_name": Lookup(
        'IF(method<>"bottom-up","-",IF({key}={group},{key},'
        'IF(OR({branch}<>"",ISERROR(MATCH({key},parts_group,0))),{key},"-")))',
        "key that steps know it by",
    ),
    "yield_by_name": Lookup(_yield_of_steps("{step_name}"), "yield of its steps"),
    "yield_by_group": Lookup(
        'IF({group}={step_name},"",'
        + _yield_of_steps("{group}", 'IF(INDEX(process_bought,{0})="yes","",INDEX(process_surviving,{0}))')
        + ")",
        "yield of its component's steps",
    ),
    "worked_by": Lookup(
        'IF(ISERROR(MATCH({step_name},process_key,0)),"-",IF(AND({counted}="yes",{way}<>"buy"),{step_name},'
        'IF(COUNTIFS(parts_step_name,{step_name},parts_counted,"yes",parts_way,"<>buy")=0,{step_name},"-")))',
        "key of the steps that work on it",
    ),
    "stated_in": Lookup('IF({unit}="","pcs",VLOOKUP({unit},units,2,FALSE))', "quantity is in"),
    "quantity_size": Lookup('IF({unit}="",1,VLOOKUP({unit},units,3,FALSE))'),
    "as_typed": Lookup("{quantity}", known_if='{quantity}<>""'),
    "own_shape": Lookup(
        'IF({diameter}="",'
        f'IF({{inner_diameter}}<>"","{shapes.UNCLEAR}",IF({{width}}="","{shapes.LENGTH}",'
        f'IF({_HAS_LENGTH},"{shapes.RECTANGLE}","{shapes.UNCLEAR}"))),'
        f'IF({{width}}<>"","{shapes.UNCLEAR}",IF(NOT({_HAS_LENGTH}),"{shapes.DISC}",'
        f'IF(COUNT({{thickness}},{{loading}})>0,"{shapes.UNCLEAR}","{shapes.ROD}"))))',
        "shape, if it has dimensions",
    ),
    "shape": Lookup(
        f'IF(OR({{stated_in}}="m²",COUNT({{area}},{{area_factor}})>0),"{shapes.STATED}",'
        f"IF(COUNT({','.join(f'{{{name}}}' for name in shapes.DIMENSIONS)})>0,{{own_shape}},"
        f'IF(IF({{per}}="",{_IN_CELL},LEFT({{per}},4)="cell"),"{shapes.CELL}","")))',
        "size comes from",
    ),
    "material_row": Lookup(f"MATCH({key_formula('{material}')},prices_key,0)", "first row in Prices"),
    "density": Lookup(
        'IF(INDEX(prices_solid_density,{material_row}*1)="",AVERAGEIF(prices_first,{material_row},'
        "prices_solid_density),INDEX(prices_solid_density,{material_row}))",
        "density [kg/m³]",
    ),
    "piece_check": Lookup(
        _reasons(
            ('{stated_in}=""', "check unit"),
            ('({stated_in}="m²")+COUNT({area},{area_factor})>1', "two ways to the area"),
            (
                'OR({stated_in}="kg",{stated_in}="m³")+COUNT({loading})'
                '+AND({thickness}<>"",COUNT({piece_area},{loading})>0)>1',
                "two ways to the mass",
            ),
            (
                "AND(COUNT({diameter},{inner_diameter})=2,{inner_diameter}>={diameter})",
                "check inner_diameter",
            ),
        ),
        "check of the piece",
    ),
    "leads_to": Lookup(
        'IF({piece_check}<>"","",IF({stated_in}="pcs"," pcs m m² m³ kg "&'
        'IF(OR({per}="",{per}="stack",{per}="kW"),"kW ",""),'
        'IF({stated_in}="m",IF(COUNT({diameter},{width})>0," m m² m³ kg "," m "),'
        'IF({stated_in}="m²"," m² m³ kg ",IF({stated_in}="kW",""," m³ kg ")))))',
        "a price may be per",
    ),
    "material_in": Lookup(
        f'IF({{has_material}}="no","",{_if_it_fits("INDEX(prices_priced_in,{material_row}*1)")})',
        "material is priced per",
    ),
    "price_row": Lookup(
        'IF(AND({way}="make",{counted}="yes"),MATCH({material_row}*1,prices_holds,0),'
        "MATCH({material_row}*1,prices_holds_if_made,0))",
        "row of the material's price",
    ),
    "quoted_per": Lookup(
        'IF({price}="","",IF(LEN({price_unit})>3,MID({price_unit},5,40),IF({unit}="","pcs",{unit})))',
        "quoted per",
    ),
    "quoted_in": Lookup(_if_it_fits("VLOOKUP({quoted_per},units,2,FALSE)"), "quotation counts as per"),
    "scale": Lookup(_scale("{price_unit}", "{quoted_per}"), "quotation to the book's money"),
    "listed_price": _of_price("in_case"),
    "listed_reference": _of_price("own"),
    "listed_own_scrap": _of_price("own_scrap"),
    **{f"listed_{name}": _of_price(f"{name}_used") for name in ("fee", "scrap", "recovery", "refining")},
    "steps_per_piece": Lookup(_per_piece()),
    "avoidable_per_piece": Lookup(_per_piece(',process_avoidable,"yes"')),
    "can_be_made": Lookup(
        _yes_if(
            'IF({branch}="",{made_cost}<>"",AND(OR({has_material}="no",{made_cost}<>""),'
            f"{_IS_PRICED_BELOW},{_of_uses('gaps')}=0))"
        ),
        "can be made",
    ),
    "choice": Lookup(
        'IF(AND(N({price})>0,{counted}="yes",{can_be_made}="yes",COUNT({quotation},{bought_if_bought})=2),ROW(),"")',
        "row, if it can be made or bought",
    ),
    "is_choice": Lookup(_yes_if('{choice}<>""')),
    "beneath": Lookup(_of_uses("beneath")),
    "steps_beneath": Lookup(_of_uses("steps_beneath")),
    "subtotal": Lookup(
        f'IF(OR({{branch}}="",{{counted}}="no"),"",IF(AND(OR({{way}}="make",{{way}}="parts"),{_of_uses("gaps")}>0),'
        f'"",{_of_uses("cost")}))',
        "assembly per stack [money]",
    ),
    "firm": Lookup(
        f'IF({_is_firm("{basis}")},IF({{way}}<>"make",{{cost}},'
        f"IF({_is_firm('INDEX(prices_basis,{price_row}*1)')},{{cost}},0)),0)",
        "cost, if it is quoted or published",
    ),
    "group_cost": Lookup(
        'IF(MATCH({group},parts_group,0)=ROW(),SUMIF(parts_group,{group},parts_cost),"")',
        "cost of the component",
    ),
    "rank": Lookup('IF(N({group_cost})=0,"",{group_cost}*(1-ROW()/10^12))', "the same, with ties broken"),
    "tree_check": Lookup(
        _reasons(
            ('OR({parent}="",{by_number}<>"")', ""),
            (
                f'IF({{parent_row}}="",COUNTIFS(parts_parent_id,"{TOP}",parts_parent_key,"k*")'
                ">COUNTIF(parts_parent_key,{parent_key}),FALSE)",
                "the parent has no row",
            ),
            ('{parent_row}=""', ""),
            (
                f"COUNTIF({_SAME_NAME})+COUNTIF({_SAME_ID})>2*COUNTIFS({_SAME_NAME},{_SAME_ID})",
                "the parent fits different parts",
            ),
        ),
        "check of the parent",
    ),
    "cost_check": Lookup(
        _reasons(
            ('{way}="parts"', ""),
            ('{piece_check}<>""', "{piece_check}"),
            ('IF({way}="make",{price_row},{price})=""', "no price"),
            ('{unit_price}=""', "check the price, its unit and year"),
            ('{bought}=""', "no amount in the unit of the price"),
        ),
        "check of the cost",
    ),
    "check": Lookup(
        _reasons(
            ('{part}=""', "the part has no name"),
            _BAD_INPUT,
            ('{tree_check}<>""', "{tree_check}"),
            ("COUNTIF(assemblies_key,{parent_id})=0", "its parents form a loop"),
            ('AND({branch}="",{counted}="no")', ""),
            ('{pieces}=""', "per needs cells or a power"),
            ('{counted}="no"', ""),
            ('{cost_check}<>""', "{cost_check}"),
        )
    ),
}


def _of_row(column: str) -> str:
    return f"INDEX(parts_{column},{{row}})"


def _of_above(column: str) -> str:
    return f"INDEX({{{column}:above}},{{above}})"


def _of_opened(column: str) -> str:
    """The sum over the assemblies right within this one that are costed from their parts."""
    return f'SUMIFS({{{column}:below}},{{above:below}},ROW(),{{opens:below}},"yes")'


def _of_same(column: str) -> str:
    made = 'COUNTIFS(assemblies_key,{key},assemblies_opened,"yes")>0'
    return f"SUMIFS(assemblies_{column},assemblies_key,{{key}},assemblies_opened,{_yes_if(made)})"


def _step_row(column: str) -> str:
    return f'IFERROR(MATCH({_of_row(column)},process_yield_key,0),"")&"|"'


_WITHIN = "parts_parent_id,{key}"
# One row for each place of each assembly, and each followed by those within it. A row finds its own from the
# row before, takes its pieces from a row above, and sums the costs of rows below.
ASSEMBLIES = {
    "row": Lookup('IF({child:before}="",{next:before},{child:before})', "row in Parts", first='""'),
    "key": Lookup(f'IF({{row}}="","",{_of_row("id")})', "key of the part", first=f'"{TOP}"'),
    "above": Lookup('IF({child:before}="",{next_above:before},ROW()-1)', "row of its parent", first='""'),
    "child": Lookup(
        "MATCH({key},parts_branch,0)", "first assembly in it", first='IFERROR(MATCH({key},parts_branch,0),"")'
    ),
    "sibling": Lookup(
        f"SUMIFS(parts_branch_row,parts_branch,{_of_row('branch')},parts_nth,{_of_row('nth')}+1)",
        "next assembly beside it",
        first="0",
    ),
    "next": Lookup(f"IF({{sibling}}>0,{{sibling}},{_of_above('next')})", "next after its own", first='""'),
    "next_above": Lookup(
        f"IF({{sibling}}>0,{{above}},{_of_above('next_above')})", "parent of that", first='""'
    ),
    "level": Lookup(f"{_of_above('level')}+1", "level", first="0"),
    "title": Lookup(
        f'REPT("{INDENT}",MIN({{level}}-1,10))&{_of_row("part")}', "assembly", first='"all listed parts"'
    ),
    "number": Lookup(f'{_of_row("part_number")}&""', "part number", first='""'),
    "own_per": Lookup(f'{_of_row("per")}&""', "its own per", first='""'),
    "per": Lookup(f'IF({{own_per}}="",{_of_above("per")},{{own_per}})', "is counted per", first='""'),
    "priced": Lookup(
        f'COUNTIFS({_WITHIN},parts_priced,"yes")+SUMIF({{above:below}},ROW(),{{priced:below}})',
        "rows beneath that have a price",
    ),
    "opens": Lookup(
        _yes_if(f'OR({_of_row("way")}="make",{_of_row("way")}="parts")'),
        "is made of its parts",
        first='"yes"',
    ),
    "counted": Lookup(_of_above("opened"), "is not inside a bought part", first='"yes"'),
    "opened": Lookup(_yes_if('AND({counted}="yes",{opens}="yes")'), "its parts count"),
    "sourcing": Lookup(
        'IF({counted}="no","inside a bought part",IF({opens}="yes","make","buy"))', "sourcing", first='""'
    ),
    "steps_above": Lookup(
        f"{_of_above('steps_above')}&{_step_row('step_name')}&{_step_row('group')}",
        "rows of the steps whose yield counts",
        first='"|"',
    ),
    "count": Lookup(_of_row("count")),
    "own_yield": Lookup(_of_row("own_yield")),
    **{f"{name}_above": Lookup(_of_above(name)) for name in ("pieces", "repeats", "started", "good_share")},
    "all_started": Lookup(_of_same("started"), "started in all its places"),
    "all_pieces": Lookup(_of_same("pieces"), "pieces in all its places"),
    "direct": Lookup(f"SUMIF({_WITHIN},parts_needed)", "cost of its own rows, in all places"),
    "direct_unsold": Lookup(
        f'SUMIFS(parts_unsold,{_WITHIN},parts_way,"<>buy",parts_way,"<>parts")', "scrap value in them"
    ),
    "direct_steps": Lookup(f'SUMIFS(parts_steps,{_WITHIN},parts_way,"<>buy")'),
    "nested": Lookup(_of_opened("beneath")),
    "nested_steps": Lookup(_of_opened("steps_beneath")),
    "gaps": Lookup(
        f'COUNTIF({_WITHIN})-COUNTIFS({_WITHIN},parts_needed,">-1E+300")+{_of_opened("gaps")}',
        "rows beneath that have no cost",
    ),
    "own_cost": Lookup(_of_row("needed"), "cost of its own row", first="0"),
    "own_unsold": Lookup(
        f'IF(OR({_of_row("way")}="buy",{_of_row("way")}="parts"),0,N({_of_row("unsold")}))',
        "scrap value in that",
        first="0",
    ),
    **{
        f"parent_{name}": Lookup(
            f"INDEX(assemblies_{name},{{above}})", f"its parent's share of {words}", first="1"
        )
        for name, words in (("of_started", "the started"), ("of_pieces", "the pieces"))
    },
    "listed": Lookup(
        'IF(AND({counted}="yes",{level}<=summary_levels),ROW(),"")', "row, if Summary lists it", first='""'
    ),
    "state": Lookup(
        'IF({counted}="no","",IF({opens}="no","bought",IF({gaps}=0,"made","")))', "has a cost as"
    ),
}


def _holds(reached: str) -> str:
    later = f'COUNTIFS({_SAME},prices_{reached},1,prices_start,">"&{{start}})=0'
    return f'IF({{price}}="","",IF(AND(OR({{{reached}}}=1,{{lowest}}=1),{later}),{{first}},""))'


def _or_as_in_first_break(column: str) -> str:
    return f'IF({{{column}}}="",SUMIFS(prices_{column},{_SAME},prices_lowest,1),{{{column}}})'


PRICES = {
    "name": Lookup("{material}", "key"),
    "first": Lookup("MATCH({key},prices_key,0)", "first row of the material"),
    "priced_in": Lookup(f'IF({{price}}="","",VLOOKUP({_PER},units,2,FALSE))', "priced per"),
    "scale": Lookup(_scale("{unit}", _PER), "to that unit and the book's money"),
    "start": Lookup(
        f'IF({{price}}="","",ROUND({{min_quantity}}*VLOOKUP({_PER},units,3,FALSE),9))', "holds from"
    ),
    "lowest": Lookup(
        f'IF({{price}}="","",IF(COUNTIFS({_SAME},prices_start,"<"&{{start}})=0,1,0))', "is the first break"
    ),
    "bought": Lookup(
        'SUMIFS(parts_bought_if_made,parts_material_row,{first},parts_way,"make",parts_counted,"yes")'
    ),
    "bought_if_made": Lookup("SUMIF(parts_material_row,{first},parts_bought_if_made)"),
    "holds": Lookup(_holds("reached"), "holds for the material of row"),
    "holds_if_made": Lookup(_holds("reached_if_made"), "the same, if all were made"),
    "fee_used": Lookup(_or_as_in_first_break("fee"), "fee used"),
    "scrap_used": Lookup(_or_as_in_first_break("scrap"), "scrap price used"),
    "recovery_used": Lookup(_or_as_in_first_break("recovery"), "recovery used"),
    "refining_used": Lookup(_or_as_in_first_break("refining"), "refining cost used"),
    "in_use": Lookup(
        'IF(COUNTIFS(parts_price_row,ROW(),parts_way,"make",parts_counted,"yes")>0,"yes","")', "in use"
    ),
    "check": Lookup(
        _reasons(
            ('{material}=""', "the material has no name"),
            _BAD_INPUT,
            ('{price}=""', ""),
            ('AND({low}<>"",{high}<>"",{low}>{high})', "low is above high"),
            ('{scale}=""', "check the unit and year"),
            (f"COUNTIFS({_SAME},prices_start,{{start}})>1", "priced twice"),
            ("{priced_in}<>INDEX(prices_priced_in,{first})", "its rows differ in unit"),
        )
    ),
}


def _of_its_rows(function: str, more: str = "", summed: str = "") -> str:
    """Over the rows that a step makes: those of the name that it gives, or else those of that component."""
    by_name, by_group = (
        f"{function}({summed}parts_{column},{{key}}{more})" for column in ("step_name", "group")
    )
    return f'IF({{by_name}}="yes",{by_name},{by_group})'


_IS_NAMED, _IS_WORKED = "parts_step_name,{key}", "parts_worked_by,{key}"
PROCESS = {
    "name": Lookup("{component}", "component key"),
    "rate_in": Lookup("VLOOKUP({unit},rates,2,FALSE)", "rate counts"),
    "rate_size": Lookup("VLOOKUP({unit},rates,3,FALSE)", "size of the rate's unit"),
    "turn": Lookup("ROW()", "row"),
    "later": Lookup('EXP(SUMIFS(process_log_yield,process_key,{key},process_turn,">"&ROW()))'),
    "yield_key": Lookup(
        'IF(AND(method="bottom-up",{key}<>"k",COUNTIFS(process_key,{key},process_yield,">0")>0),{key},"")',
        "key, if a step of it has a yield",
    ),
    "by_name": Lookup(_yes_if(f"COUNTIF({_IS_NAMED})>0"), "names a part"),
    "bought": Lookup(
        _yes_if(f'AND({{by_name}}="yes",COUNTIFS({_IS_NAMED},parts_way,"<>buy")=0)'), "which is bought"
    ),
    "rows": Lookup(_of_its_rows("COUNTIF"), "rows that it makes"),
    "per_used": Lookup('IF(AND({per}="",{quantity}="",{by_name}="yes"),"part",{per}&"")', "is counted per"),
    "work_pieces": Lookup(
        f'IF({{by_name}}="yes",SUMIF({_IS_WORKED},parts_good),"")', "good pieces of its part"
    ),
    "work_area": Lookup(
        f'IF(COUNTIFS({_IS_WORKED},parts_good_area,">=0")=COUNTIF({_IS_WORKED}),SUMIF({_IS_WORKED},parts_good_area),"")',
        "their area [m²]",
    ),
    "row_pieces": Lookup(
        f'IF({{per_used}}="part",SUMIF({_IS_WORKED},parts_pieces),'
        f"{_of_its_rows('SUMIFS', summed='parts_pieces,')})",
        "pieces of its rows",
    ),
    "avoidable": Lookup(
        _yes_if('OR({per_used}="part",' + _of_its_rows("COUNTIFS", ',parts_price,">0"') + "={rows})"),
        "buying a row saves its share",
    ),
    "runs": Lookup(
        'IF(method<>"bottom-up","",'
        + _yes_if("OR({rows}=0," + _of_its_rows("COUNTIFS", ',parts_counted,"yes",parts_way,"<>buy"') + ">0)")
        + ")",
        "runs",
    ),
    "check": Lookup(
        _reasons(
            ('OR({step}="",{rate}="",{capital}="")', "needs step, rate and capital"),
            _BAD_INPUT,
            _BOTH_AREAS,
            ('method<>"bottom-up"', ""),
            ('AND({key}<>"k",{key}<>"kassembly",{rows}=0)', "no part has this component"),
            ('AND({per}="part",{by_name}="no")', "per part names no part"),
            ('{hours}=""', "check the rate and annual_output"),
        )
    ),
}
OF_TABLE = {"parts": PARTS, "prices": PRICES, "process": PROCESS}
OF_SHEET = OF_TABLE | {"assemblies": ASSEMBLIES}

# The sheets Stack and Study.
OUTPUT_UNIT = 'IFERROR(VLOOKUP("annual_output|"&annual_output_unit,parameter_units,4,FALSE),"")'
SHARE = 'IF(OR({unit}="",{unit}="%"),{value},NA())'
TEXT = '{value}&""'


def size_and_zero(units: str) -> list[str]:
    """Of a parameter's unit, from the list of this name."""
    return [f'VLOOKUP({{parameter}}&"|"&{{unit}},{units},{index},FALSE)' for index in (2, 3)]


def if_number(formula: str) -> str:
    return f'IF({{value}}="","",IF(ISNUMBER({{value}}),{formula},NA()))'


def within_limits(field: Field, default: float | None) -> str:
    fault, otherwise = (
        any_of(_outside(field, "{converted}") or ["FALSE"]),
        '""' if default is None else default,
    )
    return f'IF({{converted}}="",{otherwise},IF({fault},NA(),{{converted}}))'


def one_of(field: Field) -> str:
    known = ",".join(f'{{value}}="{choice}"' for choice in field.choices)
    return f'IF({{value}}="","{field.default}",IF(OR({known}),{{value}},NA()))'


def _in_quotes(text: str) -> str:
    """As text in a formula, which holds at most 255 characters in one piece."""
    pieces = (text[start : start + 120].replace('"', '""') for start in range(0, len(text) or 1, 120))
    return "&".join(f'"{printable(piece)}"' for piece in pieces)


def unchanged(value: object) -> str:
    fixed = repr(value) if isinstance(value, float) else _in_quotes(str(value or ""))
    return f"IF({{value}}={fixed},{fixed},NA())"


# The Costing sheet.
LACKING = f'AND(COUNT({",".join(POLARISATION)})>0,voltage="")+AND(annual_output<>"",stacks_per_year="")'
LISTED = "IF(faulty_rows+unseen_rows+unseen_assemblies+lacking_inputs>0,NA(),SUM(parts_cost))"
SCRAP_CREDIT = 'SUMIF(parts_counted,"yes",parts_credit)'
END_OF_LIFE = "SUM(parts_end_of_life)"
HAS_STEPS = _yes_if("fullest_use>0")
FULLEST = "MAX(process_use_if_run)"
LIMITING_STEP = 'IF(fullest_use>0,INDEX(process_step,MATCH(fullest_use,process_use_if_run,0)),"")'
AT_REFERENCE = "SUM(parts_own_cost)"


def of_steps(column: str) -> str:
    total = f'SUMIF(process_runs,"yes",process_{column})'
    return f'IF(method<>"bottom-up",0,IF(COUNT(process_hours)=0,NA(),{total}))'


def unseen_assemblies(rows: int) -> str:
    """1 if the last of these rows of Assemblies is filled, so that more may be missing."""
    return f'IF(INDEX(assemblies_key,{rows + 1})="",0,1)'


def faulty_rows(parameters: str) -> str:
    checks = (f'COUNTIF({table}_check,"?*")-1' for table in OF_TABLE)
    return f"{'+'.join(checks)}+SUMPRODUCT(--ISERROR({parameters}))"


def unseen_rows(ranges: Sequence[tuple[str, str]]) -> str:
    """The rows that have a name and no formula, from the two ranges of each sheet."""
    return "+".join(f'SUMPRODUCT(({names}<>"")*ISBLANK({formulas}))' for names, formulas in ranges)


# The Summary sheet.
FAULTS = " row(s) cannot be costed: see the red cells."
STATUS = (
    'IF(unseen_assemblies>0,"Assemblies is full: mend any loop, or write the book again.",'
    f'IF(faulty_rows>0,faulty_rows&"{FAULTS}",'
    'IF(unseen_rows>0,"A row has no formulas. Copy a whole row onto it.",'
    'IF(ISERROR(price_cost),"An input is missing, such as a power, annual_output or a process.",""))))'
)
POWER = 'IF(power_kw="","not given",power_kw)'
FIRM = "SUM(parts_firm)"
COSTED = 'SUMIF(parts_cost,">-1E+300")'


def component_at(rank: int) -> tuple[str, str]:
    """The name and the cost of the component of this rank."""
    opening, row = f'IF(COUNT(parts_rank)<{rank},"",', f"MATCH(LARGE(parts_rank,{rank}),parts_rank,0)"
    return f"{opening}INDEX(parts_group_name,{row}))", f"{opening}INDEX(parts_group_cost,{row}))"


def assembly_at(turn: int) -> tuple[str, str]:
    """The name and the cost of the assembly that comes at this turn of those that Summary lists."""
    opening, row = f'IF(COUNT(assemblies_listed)<{turn},"",', f"SMALL(assemblies_listed,{turn})"
    return f"{opening}INDEX(assemblies_title,{row}))", f"{opening}INDEX(assemblies_cost,{row}))"


def choice_at(turn: int) -> list[str]:
    """The name, the two costs and the sourcing of the row that comes at this turn of those with both."""
    name, make, buy, way = (
        f"INDEX(parts_{column},SMALL(parts_choice,{turn}))"
        for column in ("part", "if_made", "if_bought", "way")
    )
    sourcing = f'IF(OR({way}="make",{way}="parts"),"make","buy")'
    return [f'IF(COUNT(parts_choice)<{turn},"",{each})' for each in (name, make, buy, sourcing)]


def left_off(names: str, shown: int, where: str, if_none: str) -> str:
    """A note under a list that shows the first of the rows that have a number in the column ``names``."""
    return f'IF(COUNT({names})=0,"{if_none}",IF(COUNT({names})>{shown},"{where}",""))'


def if_bottom_up(name: str) -> str:
    return f'IF(method="bottom-up",{name},"")'


def remainder(listed: str) -> str:
    return f"MAX(ROUND(materials_cost-SUM({listed}),6),0)"


# The sheets of an LCOH study. The columns of Cash flow have names that start with "cash", and so on.
BEFORE, SUM_SO_FAR, MOST_SO_FAR = "N({{{0}:before}})", "SUM({{{0}:so_far}})", "MAX({{{0}:so_far}})"
SPREAD = "SUMPRODUCT({{{0}:so_far}},{{{1}:mirror}})"
YEAR, TURN = "ROW()-2", "ROW()-1"
STACK_IN_USE = "MATCH({run},stacks_start,1)"
HAS_DEBT_SERVICE = _yes_if("{debt_service}>0")
LOWEST_COVER = 'IF(COUNT(cash_dscr)=0,"",MIN(cash_dscr))'
STACKS_LEFT = "IF(MAX(stacks_end)<study_project_life,1,0)"


def of_stack_in_use(column: str) -> str:
    return f"INDEX(stacks_{column},{{stack_in_use}})"


def of_stacks_bought(column: str) -> str:
    return f"SUMIF(stacks_year,{{year}},stacks_{column})"


OUTPUT_FROM_DUTY = "INDEX(duty_hydrogen,{running_year})"


def position_among(stacks: int) -> str:
    return f"MOD(ROW()-2,{stacks})+1"


def turn_among(stacks: int) -> str:
    return f"INT((ROW()-2)/{stacks})+1"


def life_from_duty(never: float) -> str:
    """Duty has a word in place of the life of a stack that never runs."""
    return f'IF(INDEX(duty_life,{{position}})="never",{never:.0E},INDEX(duty_life,{{position}}))'


def amount_in(cell: str) -> str:
    """A number of 0 or more, where an empty cell or a text must not pass for 0."""
    return f"IF(AND(ISNUMBER({cell}),N({cell})>=0),{cell},NA())"


def has_changed(cell: str, value: float) -> str:
    return f"(ABS({cell}-{value:.15G})>{1e-9 * abs(value):.1E})"


def has_changed_column(cells: str, values: Sequence[float]) -> str:
    """By a sum in which each row has another weight, and by any text. The cells start in row 2."""
    total = sum(row * value for row, value in enumerate(values, 2))
    return f"{has_changed(f'SUMPRODUCT({cells},ROW({cells}))', total)}+COUNTA({cells})-COUNT({cells})"


def share_by_table(age: str) -> tuple[str, str]:
    """The share for a year of an asset's life, and the condition that the table is in use."""
    return f"SUMIF(shares_year,{age},shares_share)", "COUNT(shares_share)>0"


def share_by_macrs(age: str) -> str:
    return f"SUMIFS(macrs_share,macrs_period,study_depreciation_time,macrs_year,{age})"


def piece_of_curve(curve: str, year: str) -> str:
    return f"MATCH({year},{curve}_year,1)"


def of_piece(curve: str, column: str, piece: str) -> str:
    return f"INDEX({curve}_{column},{piece})"


def internal_rate(guess: float) -> str:
    return f'IF(study_hydrogen_price="","",IFERROR(IRR(cash_equity,{guess:.6f}),""))'


def faulty_parameters(values: str, used: str) -> str:
    return f"SUMPRODUCT(--ISERROR({used}))+{unseen_rows([(values, used)])}"


def lacking(needs: Mapping[str, Sequence[str]]) -> str:
    """How many parameters that are not zero lack one that they need. All go by their defined names."""
    return (
        "+".join(
            f"AND(N({name})<>0,COUNT({','.join(others)})<{len(others)})" for name, others in needs.items()
        )
        + "+0"
    )


def financed(defaults: Mapping[str, object]) -> str:
    """How many of these defined names are not at their default."""
    return "+".join(f"({name}<>{_in_quotes(d) if isinstance(d, str) else d})" for name, d in defaults.items())


def faulty_shares(tolerance: float) -> str:
    cells = "COUNTA(shares_year,shares_share)"
    wrong = f"OR({cells}>2*COUNT(shares_share),COUNT(shares_year)<COUNT(shares_share),"
    wrong += "MIN(shares_year)<1,MIN(shares_share)<0"
    return (
        f"IF({cells}>0,IF({wrong},ABS(SUM(shares_share)-1)>{tolerance}),1,0),"
        'IF(AND(study_depreciation="macrs",COUNTIF(macrs_period,study_depreciation_time)=0),1,0))'
    )


def changed_anchors(cells: str, count: int, curves: Sequence[str]) -> str:
    """Whether the trajectory has other cells than it was written with, or its years no longer rise."""
    falling = "".join(f"+(MIN({curve}_gap)<=0)" for curve in curves)
    return f"(COUNT({cells})<>{count})+(COUNTA({cells})<>{count}){falling}"


def message_if(fault: str, message: str, otherwise: str) -> str:
    return f'IF(IFERROR({fault},0)>0,"{message}",{otherwise})'


def if_sound(formula: str) -> str:
    return f'IF(plant_status="",{formula},NA())'


def unsettled(npv: str) -> str:
    noise = "1E-9*plant_present_output*(1+ABS(plant_break_even))"
    return f'IF(study_accounting="annuity",0,IF(ABS({npv})>{noise},1,0))'
