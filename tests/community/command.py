"""Uses `loadflex community` as its operator does."""

import csv
import json

from custom_components.loadflex.engine.community.topics import Topics
from custom_components.loadflex.engine.model.slices import HOUR
from loadflex_cli.main import main

from .mosquitto import COMMUNITY, LOOPBACK, free_port

TOPICS = Topics(COMMUNITY)


class Command:
    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys
        self.port = free_port()
        self.prices = folder.parent / "prices.csv"
        self.log = ""
        """All that was written to standard error."""
        self("init", "--name", COMMUNITY, "--host", LOOPBACK, "--port", self.port)

    def argv(self, action, *arguments):
        return ["community", action, str(self.folder), *map(str, arguments)]

    def __call__(self, *arguments):
        """Return the output of an action that succeeds."""
        status, out, err = self._run(arguments)
        assert status == 0, err
        return out

    def fails(self, *arguments):
        """Return the one line of an action that fails."""
        status, out, err = self._run(arguments)
        assert (bool(status), out, err.count("\n")) == (True, "", 1), err
        return err

    def _run(self, arguments):
        self.log += self._capsys.readouterr().err
        status = main(self.argv(*arguments))
        out, err = self._capsys.readouterr()
        self.log += err
        return status, out, err

    def start_broker(self, mosquitto, *homes):
        """Give homes their accounts, and start Mosquitto as `init` has set it up."""
        lines = self("add", *homes).splitlines()
        broker = mosquitto(existing=(self.folder / "broker", self.port))
        rows = (line.split() for line in lines if line)
        broker.passwords = {row[0]: row[1] for row in rows if row[0] in homes} | {
            name: (self.folder / f"{name}.password").read_text().strip()
            for name in ("manager", "operator")
        }
        return broker

    def write_prices(self, start, hourly):
        rows = (f"{(start + i * HOUR).isoformat()},{x}\n" for i, x in enumerate(hourly))
        self.prices.write_text("start,EUR/kWh\n" + "".join(rows))

    def status(self):
        return json.loads(self("status", "--json"))

    def settlement(self, *options):
        return list(csv.DictReader(self("settlement", *options).splitlines()))
