"""Small random communities, and their exact least cost by one MILP."""

import highspy

HOURS = 0.25
SLICES = 8
KINDS = ("appliance", "runtime", "charger", "thermostatic", "battery")


def _window(rng):
    return {"earliest": rng.randint(0, 2), "end": rng.randint(6, SLICES)}


def _device(rng, kind):
    power = rng.uniform(1, 3)
    match kind:
        case "appliance":
            profile = [rng.uniform(0.1, 3) for _ in range(rng.randint(1, 3))]
            return {"profile_kw": profile} | _window(rng)
        case "runtime":
            return {"power_kw": power, "slices": rng.randint(1, 3)} | _window(rng)
        case "charger":
            energy = rng.uniform(0.4, 2)
            return {"min_kw": 1.4, "max_kw": 4, "energy_kwh": energy} | _window(rng)
        case "thermostatic":
            sign, keep = rng.choice([1, -1]), rng.uniform(0.85, 1)
            return {
                "power_kw": power,
                "temperature": sign * rng.uniform(20.3, 21.5),
                "keep": keep,
                "gain": sign * rng.uniform(0.8, 1.2),
                "drift": [
                    sign * (21 * (1 - keep) - rng.uniform(0.2, 0.5))
                    for _ in range(SLICES)
                ],
                "min": [21 * sign - 1] * SLICES,
                "max": [21 * sign + 1] * SLICES,
            }
    return {
        "min_kwh": 0.2,
        "max_kwh": 2,
        "stored_kwh": rng.uniform(0.2, 2),
        "final_kwh": rng.uniform(0.2, 1.5),
        "charge_kw": power,
        "discharge_kw": rng.uniform(1, 3),
        "efficiency": rng.uniform(0.8, 1),
    }


def small_case(rng, count=3):
    """Return a case in which prices may be negative and selling may pay best."""
    buy = [rng.uniform(-0.15, 0.5) for _ in range(SLICES)]
    least = rng.choice([0, 0, -0.1])
    homes = [
        {
            "id": f"home {number}",
            "import_limit_kw": rng.choice([4, 5, 20]),
            "base_load_kw": [rng.uniform(0.1, 1) for _ in buy],
            "solar_kw": [rng.choice([0, 0, 1, 3]) for _ in buy],
        }
        for number in range(count)
    ]
    return {
        "start": "2026-03-14T12:00:00Z",
        "slice_minutes": 15,
        "import_limit_kw": count * rng.choice([2, 3, 20]),
        "export_limit_kw": count * rng.choice([2, 20]),
        "buy": buy,
        "sell": [each - rng.uniform(least, 0.2) for each in buy],
        **{
            key: [sum(home[key][at] for home in homes) for at in range(SLICES)]
            for key in ("base_load_kw", "solar_kw")
        },
        "homes": homes,
        "devices": [
            {"id": f"{home['id']} {place}", "home": home["id"], "kind": kind}
            | _device(rng, kind)
            for home in homes
            for place, kind in enumerate(rng.choices(KINDS, k=2))
        ],
    }


def _either_way(model, up, down):
    """Return two powers of which one is zero."""
    upward = model.addBinary()
    plus, minus = model.addVariable(0, up), model.addVariable(0, down)
    model.addConstrs(plus <= up * upward, minus <= down - down * upward)
    return plus, minus


def _windowed(model, device):
    power = [highspy.highs_linear_expression() for _ in range(SLICES)]
    profile = device.get("profile_kw") or [device.get("power_kw", 0)]
    starts = range(device["earliest"], device["end"] - len(profile) + 1)
    chosen = [model.addBinary() for _ in starts]
    for start, on in zip(starts, chosen, strict=True):
        for at, each in enumerate(profile, start):
            power[at] += each * on
        if device["kind"] == "charger":
            power[start] += (drawn := model.addVariable())
            model.addConstr(drawn >= device["min_kw"] * on)
            model.addConstr(drawn <= device["max_kw"] * on)
    if device["kind"] == "charger":
        model.addConstr(HOURS * sum(power) == device["energy_kwh"])
    else:
        model.addConstr(sum(chosen) == device.get("slices", 1))
    return power


def _thermostatic(model, device):
    before = device["temperature"]
    for at in range(SLICES):
        on = model.addBinary()
        after = model.addVariable(device["min"][at], device["max"][at])
        moved = device["gain"] * on + device["drift"][at]
        model.addConstr(after == moved + device["keep"] * before)
        before = after
        yield device["power_kw"] * on


def _battery(model, device):
    before, efficiency = device["stored_kwh"], device["efficiency"]
    for _ in range(SLICES):
        plus, minus = _either_way(model, device["charge_kw"], device["discharge_kw"])
        after = model.addVariable(device["min_kwh"], device["max_kwh"])
        moved = HOURS * efficiency * plus - HOURS / efficiency * minus
        model.addConstr(after == moved + before)
        before = after
        yield plus - minus
    model.addConstr(before >= device["final_kwh"])


def least_cost(case):
    """Return the cost of the best plan within all limits, or None if there is none."""
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    rules = {"thermostatic": _thermostatic, "battery": _battery}
    powers = [
        (device["home"], list(rules.get(device["kind"], _windowed)(model, device)))
        for device in case["devices"]
    ]
    costs = []
    for at in range(SLICES):
        for home in case["homes"]:
            own = sum(power[at] for key, power in powers if key == home["id"])
            rest = home["base_load_kw"][at] - home["solar_kw"][at]
            model.addConstr(own + rest <= home["import_limit_kw"])
        bought, sold = _either_way(
            model, case["import_limit_kw"], case["export_limit_kw"]
        )
        rest = case["base_load_kw"][at] - case["solar_kw"][at]
        model.addConstr(bought - sold == sum(power[at] for _, power in powers) + rest)
        costs.append(HOURS * (case["buy"][at] * bought - case["sell"][at] * sold))
    model.minimize(sum(costs))
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()
