"""A stand-in for the GOFLEX manager, with the quirks that its source shows."""

from copy import deepcopy
from datetime import UTC, datetime
import re

from aiohttp import web

from .house import HOUR, at
from .links import add_link

USER, PASSWORD = "home 7", "correct-horse-7391"
CONTRACT = {
    "fixedReward": 2.0,
    "timeFlexReward": 0.01,
    "energyFlexReward": 0.1,
    "schedulingFixedReward": 0.5,
    "schedulingStartTimeReward": 0.02,
    "schedulingEnergyReward": 0.2,
    "imbalanceLimitPerTimeInterval": 1.0,
}
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}[+-]\d{4}")
_STEMS = "creation", "acceptanceBefore", "assignmentBefore", "startAfter", "startBefore"


def interval(text):
    if not _TIME.fullmatch(text):
        raise ValueError(text)
    return int(datetime.fromisoformat(text).timestamp() // 900)


def time_of(number):
    return f"{datetime.fromtimestamp(number * 900, UTC):%Y-%m-%dT%H:%M:%S}.000+0000"


def bounds(offer):
    ranges = (
        x["energyConstraintList"][0] for x in offer["flexOfferProfileConstraints"]
    )
    return [(each["lower"], each["upper"]) for each in ranges]


def starts(offer):
    return tuple(
        datetime.fromisoformat(offer[f"{stem}Time"])
        for stem in ("startAfter", "startBefore")
    )


def schedule_of(start, amounts):
    return {
        "scheduleId": 0,
        "updateId": 0,
        "startTime": time_of(at(start).timestamp() // 900),
        "scheduleSlices": [
            {"duration": 1, "energyAmount": each, "tariff": 0} for each in amounts
        ],
    }


def keeps_to(offer, schedule):
    amounts = [each["energyAmount"] for each in schedule["scheduleSlices"]]
    start = interval(schedule["startTime"])
    return (
        offer["startAfterInterval"] <= start <= offer["startBeforeInterval"]
        and len(amounts) == len(bounds(offer))
        and all(
            low - 0.01 <= each <= high + 0.01
            for each, (low, high) in zip(amounts, bounds(offer), strict=True)
        )
    )


def _error(status, message):
    return web.json_response({"status": status, "message": message}, status=status)


class Fman:
    """Keeps offers for good, and hands each schedule out once to whoever polls."""

    def __init__(self, house):
        self.house = house
        self.password = PASSWORD
        self.behind = 0
        """How many seconds its clock is slow."""
        self.rejects = False
        self.offers = {}
        self.queue = {}
        self.tokens = {}
        self.measurements = {}
        self.heartbeats = []
        self.requests = []
        """Each path, with the text that was posted."""
        self.faults = {}
        """What answers in its place, by the start of the path."""

    @classmethod
    async def link(cls, house, serve, *shared, **settings):
        fman = cls(house)
        fman.server = await serve(fman.handle)
        fman.device = await add_link(
            house, "flexoffer_manager", *shared, **fman.settings | settings
        )
        return fman

    @property
    def settings(self):
        return {"url": self.server.url(), "username": USER, "password": PASSWORD}

    @property
    def last(self):
        return [*self.offers.values()][-1]

    @property
    def submissions(self):
        return sum(path == f"/flexoffer/{USER}" for path, _ in self.requests)

    def assign(self, start, amounts=None, *, offer=None, valid=True):
        offer = offer or self.last
        schedule = schedule_of(start, amounts or [high for _, high in bounds(offer)])
        assert keeps_to(offer, schedule) == valid
        offer["flexOfferSchedule"] = self.queue[offer["id"]] = schedule

    async def handle(self, request):
        self.requests.append((request.path, await request.text()))
        for path, fault in self.faults.items():
            if request.path.startswith(path):
                return await fault(request)
        return await self.answer(request)

    async def answer(self, request):
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        now = self.house.now
        if request.path != "/user/login" and self.tokens.get(token, now) <= now:
            return _error(403, "Access Denied")
        try:
            body = await request.json() if request.method == "POST" else None
            reply = self._route(request.method, request.path.split("/")[1:], body)
        except KeyError, TypeError, ValueError:
            return _error(400, "Something went wrong")
        return reply if isinstance(reply, web.Response) else web.json_response(reply)

    def _route(self, method, path, body):
        match method, *path:
            case "POST", "user", "login":
                reply = self._login(body)
            case "POST", "flexoffer", "schedules":
                self.heartbeats.append(int(body))
                reply, self.queue = self.queue, {}
            case "POST", "flexoffer", user if user == USER:
                reply = self._submit(body)
            case "GET", "flexoffer", "active":
                reply = [self._record(x) for x in self.offers.values() if self._live(x)]
            case "POST", "measurement", "post":
                reply = self._measure(body)
            case "GET", "user", "contract", user if user == USER:
                reply = {"status": 200, "message": "success", "data": CONTRACT}
            case "GET", "user", "getbill", user, "2026", "6" if user == USER:
                count = len(self.offers)
                bill = {"numFlexOffers": count, "rewardTotal": 2.0 * bool(count)}
                reply = {"status": 200, "message": "success", "data": bill}
            case _:
                reply = _error(404, "Not found")
        return reply

    @property
    def _interval(self):
        return (self.house.now.timestamp() - self.behind) // 900

    def _login(self, body):
        if (body["userName"], body["password"]) != (USER, self.password):
            return _error(422, "Invalid username/password supplied")
        token = f"secret.jwt.{len(self.requests)}"
        self.tokens[token] = self.house.now + HOUR
        return {"token": token, "user": {"userName": USER}}

    def _submit(self, offer):
        created, accept, assign, first, last = times = [
            interval(offer[f"{stem}Time"]) for stem in _STEMS
        ]
        if (
            self.rejects
            or offer["id"] in self.offers
            or offer["state"] != "Initial"
            or not offer["offeredById"]
            or times != [offer[f"{stem}Interval"] for stem in _STEMS]
            or created > self._interval
            or not all(created <= each <= last for each in (accept, assign, first))
            or not keeps_to(offer, offer["defaultSchedule"])
        ):
            return _error(422, "Invalid FlexOffer")
        offer.pop("totalEnergyConstraint", None)
        offer["offeredById"] = USER
        offer.setdefault("flexOfferSchedule", deepcopy(offer["defaultSchedule"]))
        self.offers[offer["id"]] = offer
        return self._record(offer)

    def _record(self, offer):
        return {"id": offer["id"], "status": "Accepted", "flexoffer": offer}

    def _live(self, offer):
        start = offer["flexOfferSchedule"]["startTime"]
        return not _TIME.fullmatch(str(start)) or self._interval <= interval(start)

    def _measure(self, rows):
        new = {
            (each["userName"], interval(each["timeStamp"])): each["cumulativeEnergy"]
            for each in rows
        }
        if new.keys() & self.measurements.keys():
            raise ValueError(rows)
        self.measurements |= new
        return web.Response()
