"""Runs a community's manager."""

import argparse
import asyncio
from contextlib import suppress
import re
import signal

from loadflex_cli.community.manager.config import Config

from ...backtest.period import local_zone
from ...backtest.price_options import add_price_arguments, bill_from, selection_from
from ...files.options import spelling_from
from ..connection import run_client
from ..folder import Folder
from ..inputs import PriceFile
from ..journal import open_journal
from ..service import Service
from . import AddAction, amount


def add_actions(add_action: AddAction) -> None:
    """Register `run`."""
    parser = add_action(run, "run the manager until it is stopped")
    parser.add_argument(
        "--prices",
        required=True,
        metavar="FILE",
        help="a CSV file of times and prices, which is read again when it changes",
    )
    parser.add_argument(
        "--currency",
        type=_currency,
        default=Config.currency,
        metavar="CODE",
        help=f"that of the prices (default: {Config.currency})",
    )
    for option, default, text in (
        ("--import-limit", Config.import_limit_kw, "the most that all may draw"),
        ("--export-limit", Config.export_limit_kw, "the most that all may feed in"),
        ("--member-limit", Config.member_limit_kw, "the most that a home may claim"),
        ("--min-bid", Config.min_bid_kw, "the least flexibility that makes a bid"),
    ):
        shown = f"{default:g}".replace("inf", "no limit")
        parser.add_argument(
            option,
            type=amount,
            default=default,
            metavar="KW",
            help=f"{text} (default: {shown})",
        )
    add_price_arguments(parser)


def run(args: argparse.Namespace) -> None:
    """Manage the community until Ctrl-C or SIGTERM."""
    folder = Folder.open(args.folder)
    bill = bill_from(args, args.time_zone or local_zone())
    prices = PriceFile(args.prices, selection_from(args), spelling_from(args), bill)
    config = Config(
        community=folder.name,
        currency=args.currency,
        import_limit_kw=args.import_limit,
        export_limit_kw=args.export_limit,
        member_limit_kw=args.member_limit,
        min_bid_kw=args.min_bid,
    )
    with folder.managed(), open_journal(folder) as journal:
        run_client(_until_stopped(Service(folder, config, prices, journal)))


async def _until_stopped(service: Service) -> None:
    running = asyncio.create_task(service.run())
    for each in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(each, running.cancel)
    with suppress(asyncio.CancelledError):
        await running


def _currency(text: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a currency like EUR")
    return text.upper()
