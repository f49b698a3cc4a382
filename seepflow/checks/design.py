"""Design values of a check: partial factors, and variable loads only where they harm."""

from dataclasses import replace

from seepflow.checks.results import CheckResult, Term
from seepflow.model import CheckFactors
from seepflow.model.parts.analyses import EC7_CHECKS, Check, Factored
from seepflow.notices import doubt
from seepflow.water import Water

_HYD = CheckFactors(**EC7_CHECKS["EC7-HYD"])
_UPL = CheckFactors(**EC7_CHECKS["EC7-UPL"])


def overdesign_ratio(check: Check) -> float:
    """Return what a check's partial factors multiply its factor of safety by."""
    factors = check.partial_factors if isinstance(check, Factored) else None
    return 1.0 if factors is None else factors.stabilising / factors.destabilising


def factored(result: CheckResult, check: Check, path: str) -> CheckResult:
    """Return the result with the overdesign factor, F γstb / γdst, and its design values."""
    factors = check.partial_factors if isinstance(check, Factored) else None
    plain = result.factor_of_safety
    if factors is None or plain is None:
        return replace(result, overdesign=factors is not None)
    ratio, known = overdesign_ratio(check), {term.symbol: term.value for term in result.terms}
    terms = [
        Term("F", "factor with no partial factors", plain, ""),
        Term("γstb", "partial factor on weight", factors.stabilising, ""),
        Term("γdst", "partial factor on water", factors.destabilising, ""),
    ]
    if result.type == "uplift":
        terms += [
            Term("σv,d", "design stress, γstb σv", factors.stabilising * known["σv"], "pressure"),
            Term(
                "ud", "design pore pressure, γdst u", factors.destabilising * known["u"], "pressure"
            ),
        ]
    else:
        i = known["i"] if "i" in known else known["ha"] / known["D"]
        terms += [
            Term(
                "ic,d",
                "design critical gradient, γstb γ′ / γw",
                factors.stabilising * plain * i,
                "",
            ),
            Term("id", "design mean gradient, γdst i", factors.destabilising * i, ""),
        ]
    notices, by_hyd = result.notices, plain * _HYD.stabilising / _HYD.destabilising
    if factors == _UPL and result.type != "uplift" and by_hyd < max(1.0, result.required or 0.0):
        cause = (
            "these are the factors for uplift. EN 1997-1 checks heave and piping by seepage with "
            f'"EC7-HYD", which gives {by_hyd:.3g}. Use that set.'
        )
        notices += (doubt("two-meanings", f"{path}.partial_factors", cause),)
    return replace(
        result,
        factor_of_safety=plain * ratio,
        formula=f"{result.formula};  overdesign factor = F γstb / γdst",
        terms=(*result.terms, *terms),
        required_thickness=result.required_thickness and result.required_thickness / ratio,
        notices=notices,
        overdesign=True,
    )


def load_cases(water: Water) -> list[Water]:
    """Return the water with its variable loads and, if it has any, without them."""
    if not any(load.variable for load in water.state.case.loads.values()):
        return [water]
    return [water, _without_variable_loads(water)]


def _without_variable_loads(water: Water) -> Water:
    case = water.state.case
    loads = {name: load for name, load in case.loads.items() if not load.variable}
    return replace(
        water,
        state=replace(water.state, case=case.model_copy(update={"loads": loads})),
        before=water.before and _without_variable_loads(water.before),
    )
