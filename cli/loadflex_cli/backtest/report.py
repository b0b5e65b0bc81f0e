"""A comparison in words for people, and as JSON."""

from collections.abc import Callable
from typing import Final

from rich.console import Console
from rich.table import Table

from .outcome import Comparison, Control, Outcome
from .scenario import Scenario

TITLES: Final = {
    Control.WITHOUT: "Without LoadFlex",
    Control.WITH: "With LoadFlex",
    Control.FORESIGHT: "Perfect foresight",
}


def heading(scenario: Scenario) -> str:
    """Return which home and period it is."""
    days = len(scenario.days)
    return (
        f"{scenario.home.capitalize()} home, {scenario.first_day} to "
        f"{scenario.last_day} ({days} {'day' if days == 1 else 'days'})"
    )


def as_json(scenario: Scenario, comparison: Comparison) -> dict[str, object]:
    """Return the documented JSON."""
    share = comparison.share
    return {
        "home": scenario.home.value,
        "from": scenario.first_day.isoformat(),
        "to": scenario.last_day.isoformat(),
        "saving": round(comparison.saving(Control.WITH), 4),
        "perfect_saving": round(comparison.saving(Control.FORESIGHT), 4),
        "share_of_perfect": None if share is None else round(share, 4),
        "booked_saving": round(
            sum(comparison.outcomes[Control.WITH].booked.values()), 4
        ),
    } | {
        control.value: {
            "bill": round(outcome.bill, 4),
            "battery_wear": round(outcome.wear, 4),
            "import_kwh": round(outcome.import_kwh, 3),
            "export_kwh": round(outcome.export_kwh, 3),
            "deadlines": outcome.deadlines,
            "missed_deadlines": len(outcome.missed),
            "degree_hours": round(outcome.degree_hours, 3),
            "cold_showers": outcome.cold_showers,
        }
        for control, outcome in comparison.outcomes.items()
    }


def as_text(scenario: Scenario, comparison: Comparison) -> str:
    """Return a table with a column for each control, and what follows from it."""
    outcomes = comparison.outcomes
    ours = outcomes[Control.WITH]
    table = Table("", box=None, pad_edge=False)
    for control in outcomes:
        table.add_column(TITLES[control], justify="right")

    def row(name: str, cell: Callable[[Outcome], str]) -> None:
        table.add_row(name, *map(cell, outcomes.values()))

    row("Bill", lambda each: f"{each.bill:z.2f}")
    if "battery" in ours.power_kw:
        row("Battery wear", lambda each: f"{each.wear:.2f}")
    savings = [f"{comparison.saving(each):z.2f}" for each in outcomes]
    table.add_row("Saving", "", *savings[1:])
    row("Bought, kWh", lambda each: f"{each.import_kwh:.0f}")
    if scenario.has_solar:
        row("Sold, kWh", lambda each: f"{each.export_kwh:.0f}")
    row("Missed deadlines", lambda each: f"{len(each.missed)} of {each.deadlines}")
    if "hot_water" in ours.power_kw:
        row("Cold showers", lambda each: str(each.cold_showers))
    if "heat_pump" in ours.power_kw:
        row("Beyond the band, °C·h", lambda each: f"{each.degree_hours:.1f}")
    if ours.mean_room_temperature is not None:
        row("Room on cold days, °C", lambda each: f"{each.mean_room_temperature:.2f}")

    console = Console(markup=False, highlight=False)
    with console.capture() as capture:
        console.print(table)
    share = comparison.share
    of_perfect = "" if share is None else f", {share * 100:.1f} % of perfect foresight"
    lines = [
        heading(scenario),
        capture.get().rstrip("\n"),
        f"LoadFlex saved {comparison.saving(Control.WITH):z.2f}{of_perfect}.",
        f"Its own sensors booked {sum(ours.booked.values()):z.2f}.",
    ]
    if ours.missed:
        lines.append(f"The first missed deadline: {ours.missed[0]}.")
    if ours.failed_plans:
        lines.append(
            f"The simple plan took over in {ours.failed_plans} of {ours.plans} plans."
        )
    return "\n".join([*lines, ""])
