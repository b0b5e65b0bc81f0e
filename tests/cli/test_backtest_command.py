"""`loadflex backtest` as people call it, with files as people write them."""

from datetime import UTC, datetime, timedelta
import json
from xml.etree import ElementTree as ET

import pytest

from loadflex_cli.main import main

START = datetime(2025, 3, 27, tzinfo=UTC)


def table(header, cell, hours=range(72), row="{at:%Y-%m-%d %H:%M},{cell}"):
    rows = (
        row.format(at=START + timedelta(hours=hour), cell=cell(hour)) for hour in hours
    )
    return "\n".join([header, *rows])


def per_mwh(hour):
    return -20 if hour % 3 == 0 else 250


PRICES = table("time,EUR/MWh", per_mwh)


@pytest.fixture
def backtest(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TZ", "UTC")

    def run(prices, *arguments, zone=("--time-zone", "UTC"), **files):
        for name, text in {"prices": prices, **files}.items():
            (tmp_path / f"{name}.csv").write_text(text)
        status = main(["backtest", "prices.csv", "--home", "flat", *zone, *arguments])
        return status, *capsys.readouterr()

    return run


def test_it_prints_the_bills_and_draws_them(backtest, tmp_path):
    status, out, err = backtest(PRICES, "--plot", "plot.svg", zone=())

    assert (status, err) == (0, "")
    assert out.startswith("Flat home, 2025-03-27 to 2025-03-29 (3 days)\n")
    assert "% of perfect foresight" in out
    assert "Its own sensors booked" in out
    plot = ET.parse(tmp_path / "plot.svg")  # noqa: S314
    assert len(plot.findall("{http://www.w3.org/2000/svg}polyline")) == 6


def test_json_adds_up(backtest):
    _, out, _ = backtest(PRICES, "--json", "--from", "2025-03-28", "--fee", "0.1")

    found = json.loads(out)
    bills = [found[each]["bill"] for each in ("without_loadflex", "with_loadflex")]
    assert (found["from"], found["to"]) == ("2025-03-28", "2025-03-29")
    assert found["saving"] == pytest.approx(bills[0] - bills[1], abs=2e-4)
    assert found["booked_saving"] == pytest.approx(found["saving"], rel=0.1)
    assert found["share_of_perfect"] == pytest.approx(1)
    assert found["perfect_foresight"]["missed_deadlines"] == 0


def test_a_flat_price_has_no_share_and_still_a_plot(backtest):
    prices = table("time,EUR/kWh", lambda _: 0.25)

    _, out, _ = backtest(prices, "--json", "--vat", "20", "--plot", "plot.svg")

    found = json.loads(out)
    ours = found["with_loadflex"]
    assert (found["saving"], found["share_of_perfect"]) == (0, None)
    assert ours["bill"] == pytest.approx(0.3 * ours["import_kwh"], abs=1e-3)


@pytest.mark.parametrize(
    ("prices", "arguments"),
    [
        (table("time,price", per_mwh), ["--unit", "mwh"]),
        (table("time,Price [€/kWh]", lambda hour: per_mwh(hour) / 1000), []),
        (
            table(
                "Datum von;Datum bis;Preis (ct/kWh)",
                lambda hour: f"{per_mwh(hour) / 10:.2f}".replace(".", ","),
                reversed(range(72)),
                "{at:%d.%m.%Y %H:%M};{at:%d.%m.%Y %H:59};{cell}",
            ),
            [],
        ),
    ],
)
def test_every_unit_gives_the_same_result(backtest, prices, arguments):
    assert backtest(prices, "--json", *arguments) == backtest(PRICES, "--json")


def test_measured_files_take_the_place_of_the_simulated(backtest):
    _, out, err = backtest(
        PRICES,
        *("--json", "--load", "load.csv", "--solar", "solar.csv"),
        load=table("time,load (W)", lambda _: 1000, range(24, 72)),
        solar=table("time,kW", lambda hour: 9 * (hour % 24 == 4)),
    )

    found = json.loads(out)
    assert (found["from"], err) == ("2025-03-28", "")
    assert found["without_loadflex"]["export_kwh"] == pytest.approx(16, abs=0.01)
    assert 46 < found["without_loadflex"]["import_kwh"] < 53


@pytest.mark.parametrize(
    ("prices", "arguments", "said"),
    [
        (table("time,price", per_mwh), ["--unit", "kWh"], "is 250 per kWh; check"),
        (
            table("time,EUR/MWh", per_mwh, set(range(72)) - {30}),
            [],
            "line 31: '2025-03-28 05:00' is followed by a gap",
        ),
        (PRICES, ["--load", "load.csv"], "load.csv: 10 hours are missing"),
    ],
)
def test_a_doubt_is_a_warning(backtest, prices, arguments, said):
    load = table("time,W", lambda _: 300, set(range(72)) - set(range(30, 40)))

    status, _, err = backtest(prices, *arguments, load=load)

    assert status == 0
    assert said in err


@pytest.mark.parametrize(
    ("prices", "arguments", "said"),
    [
        (table("time,price", per_mwh), [], "does not name its unit; pass --unit"),
        (PRICES, ["--unit", "kWh"], "says MWh, but --unit says kWh"),
        (
            f"{PRICES}\n2025-03-29 23:00,7",
            [],
            "line 74: '2025-03-29 23:00' has another",
        ),
        (PRICES.replace("28 05:00,250", "28 05:00,"), [], "no price for 2025-03-28 05"),
        (PRICES.replace("28 05:00,250", "28 05:00,nan"), [], "line 31: 'nan'"),
        (
            table("time,EUR/MWh", per_mwh, [*range(24), *range(48, 72)]),
            [],
            "no price for 2025-03-28 00:00",
        ),
        (table("time,EUR/MWh", per_mwh, range(1, 30)), [], "covers no whole day"),
        (PRICES, ["--to", "2025-03-30"], "outside its days, 2025-03-27 to 2025-03-29"),
        (PRICES, ["--from", "2025-03-29", "--to", "2025-03-28"], "is before --from"),
        (PRICES, ["--from", "28.3.2025"], "write it like 2026-03-14"),
        (PRICES, ["--vat", "0.19"], "not a percentage like 19"),
        (PRICES, ["--fee", "inf"], "is not a number"),
        (PRICES, ["--replan-every", "50"], "not a multiple of 15"),
        (PRICES, ["--plot", "prices.csv"], "does not end in .svg"),
        (PRICES, ["--plot", "nowhere/plot.svg"], "there is no folder"),
        (PRICES, ["--load", "two.csv"], "keep only one of 'a', 'b'"),
        (PRICES, ["--solar", "late.csv"], "the files have no day in common"),
    ],
)
def test_bad_input_is_one_line_with_its_cause(backtest, prices, arguments, said):
    status, out, err = backtest(
        prices,
        *arguments,
        two=table("time,a,b", lambda _: "300,400"),
        late=table("time,W", lambda _: 300, range(96, 144)),
    )

    assert status != 0
    assert out == ""
    assert said in err
    assert err.count("\n") == 1
