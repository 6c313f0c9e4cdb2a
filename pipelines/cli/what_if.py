"""The command that says what a trade would do. It reads the warehouse and changes nothing."""

import gc
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Annotated, Any

import typer

from assets.errors import UserError
from assets.project import Project
from assets.published import open_published
from pipelines import words
from pipelines.cli.options import ProjectOption
from pipelines.cli.output import Format, print_frame, print_rows, say
from warehouse import connect

if TYPE_CHECKING:
    from assets.books.trades import Trade
    from assets.books.what_if import WhatIf

_RARELY = 1_000_000
"""New objects between collections. The command ends before one would free anything."""


def whatif(
    book: Annotated[str, typer.Option(metavar="NAME", help="The book to add the trades to.")],
    lots: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE=LOTS", help="Such as CLZ4=-10. May be repeated."),
    ] = None,
    amount: Annotated[
        list[str] | None,
        typer.Option(metavar="MARKET=MONEY", help="Such as GOLD=500000. May be repeated."),
    ] = None,
    hedge: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="Find the lots of it that leave the least ES."),
    ] = None,
    tail_prob: Annotated[
        float | None, typer.Option(help="Of the ES to hedge. Default: the nearest to 0.025.")
    ] = None,
    folder: ProjectOption = None,
    style: Annotated[Format, typer.Option("--format")] = Format.TABLE,
) -> None:
    """Show a book's risk and limits before and after trades that have not been made."""
    if not (lots or amount or hedge):
        raise UserError("Give a trade, as in --lots CLZ4=-10 or --amount GOLD=500000, or --hedge.")
    gc.set_threshold(_RARELY)
    project = Project.find(folder)
    with ThreadPoolExecutor(1) as beside:
        # DuckDB opens the file on another core meanwhile, and the real connection then shares it.
        opened = beside.submit(connect, project.folder)
        from assets.books.what_if import what_if
    from warehouse.store import Store

    trades = [_trade(text, "lots") for text in lots or ()]
    trades += [_trade(text, "amount") for text in amount or ()]
    settings = project.read_settings()
    with open_published(project) as warehouse:
        store, wanted = Store(warehouse), _hedge(hedge) if hedge else None
        found = what_if(settings, project.folder, store, book, trades, wanted, tail_prob)
    opened.result().close()
    if style is Format.TABLE:
        _print_for_people(book, found)
    else:
        _print_for_programs(found, style)


def _trade(text: str, unit: Any) -> "Trade":
    from assets.books.trades import Trade

    name, _, numbers = text.rpartition("=")
    size, _, mark = numbers.partition("@")
    try:
        if name.strip():
            return Trade(name.strip(), float(size), unit, float(mark) if mark else None)
    except ValueError:
        pass
    example = "CLZ4=-10" if unit == "lots" else "GOLD=500000"
    raise UserError(
        f"--{unit} {text} is no trade. Write a name and a plain number, as in {example}."
    )


def _hedge(text: str) -> "Trade":
    name, at, mark = text.partition("@")
    return _trade(f"{name}=1{at}{mark}", "lots")


def _print_for_programs(found: "WhatIf", style: Format) -> None:
    rows = found.risk if found.hedge is None else found.risk.assign(hedge_lots=found.hedge.size)
    print_frame(rows, style)
    for row in _limit_rows(found):
        say("Limit on {}, {}, of {}: {} before, and {} after.".format(*row))


def _print_for_people(book: str, found: "WhatIf") -> None:
    if (hedge := found.hedge) is not None:
        verb = "Buy" if hedge.size > 0 else "Sell"
        advice = f"{verb} {words.lots(abs(hedge.size))}" if hedge.size else "Trade no lots"
        print(f"{advice} of {hedge.name} to leave the least ES.\n")
    print(f"{book} at the close of {found.day}, in {found.currency}\n")
    rows = [
        (words.risk_name(measure, row["tail_prob"]), was, would_be, would_be - was)
        for row in found.risk.to_dict("records")
        for measure in ("var", "es")
        for was, would_be in [(row[f"{measure}_before"], row[f"{measure}_after"])]
    ]
    shown = [(name, *map(_whole, figures)) for name, *figures in rows]
    width = max(len(cell) for row in shown for cell in ("before", *row[1:]))
    for name, *cells in [("", "before", "after", "change"), *shown]:
        print(name.ljust(10), *(cell.rjust(width + 2) for cell in cells))
    for status in sorted(set(found.risk["status"]) - {"ok"}):
        print(f"\nAfter the trade: {status}.")
    if limits := _limit_rows(found):
        print()
        print_rows(["book", "limit", "allowed", "before", "after"], limits)


def _whole(money: float) -> str:
    return "none" if money != money else f"{money:z,.0f}"


def _limit_rows(found: "WhatIf") -> list[tuple[str, ...]]:
    def usage(row: dict[str, Any], when: str) -> str:
        used, state = row[f"used_{when}"], row[f"state_{when}"]
        doubt = ", in doubt" * row[f"is_doubtful_{when}"]
        if used != used:
            return f"unknown ({state}{doubt})"
        figure, _ = words.used_and_allowed(used, row["allowed"], row["measure"], row["currency"])
        return f"{figure} ({words.share_used(row[f'share_{when}'])}, {state}{doubt})"

    return [
        (
            row["symbol"],
            row["name"],
            words.used_and_allowed(0, row["allowed"], row["measure"], row["currency"])[1],
            usage(row, "before"),
            usage(row, "after"),
        )
        for row in found.limits.to_dict("records")
    ]
