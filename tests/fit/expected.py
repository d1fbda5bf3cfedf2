"""Write cases.json: samples, and what SciPy fits to them.

The first four families have their location fixed at 0. SciPy's optimiser often stops short of the
triangular's maximum, so that family is maximised for each value in turn as the mode.
"""

import json
from pathlib import Path

import numpy as np
from scipy import optimize, stats

FAMILIES = {
    "exponential": (stats.expon, {"floc": 0}),
    "gamma": (stats.gamma, {"floc": 0}),
    "lognormal": (stats.lognorm, {"floc": 0}),
    "weibull": (stats.weibull_min, {"floc": 0}),
    "normal": (stats.norm, {}),
    "uniform": (stats.uniform, {}),
}


def closely(function, start, args=(), disp=0):
    return optimize.fmin(function, start, args, xtol=1e-11, ftol=1e-13, maxfun=9999, maxiter=9999, disp=disp)


def triangular(values):
    def ends(logs, mode):
        below, above = np.exp(logs) * np.ptp(values)
        return values.min() - below * (mode > values.min()), values.max() + above * (mode < values.max())

    def cost(logs, mode):
        low, high = ends(logs, mode)
        left, right = values[values < mode], values[values > mode]
        heights = np.r_[(left - low) / (mode - low), (high - right) / (high - mode)]
        return len(values) * np.log((high - low) / 2) - np.log(heights).sum()

    tried = [(closely(cost, [-2.0, -2.0], (mode,)), mode) for mode in np.unique(values)]
    logs, mode = min(tried, key=lambda one: cost(*one))
    low, high = ends(logs, mode)
    return stats.triang((mode - low) / (high - low), low, high - low), -cost(logs, mode)


def case(name, values):
    values = np.array([float(f"{value:.7g}") for value in values])
    fits = {"triangular": triangular(values)}
    for family, (kind, fixed) in FAMILIES.items():
        fit = kind(*kind.fit(values, optimizer=closely, **fixed))
        fits[family] = fit, fit.logpdf(values).sum()
    expected = {
        family: [fit.mean(), likelihood, stats.kstest(values, fit.cdf).statistic]
        for family, (fit, likelihood) in fits.items()
    }
    return {"name": name, "values": values.tolist(), "expected": expected}


def p_values(values):
    known = {"gamma": {"loc": 0}, "lognormal": {"loc": 0}, "normal": {}, "uniform": {}}
    return {
        family: stats.goodness_of_fit(
            FAMILIES[family][0], values, known_params=fixed, statistic="ks", rng=1
        ).pvalue
        for family, fixed in known.items()
    }


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    cases = [
        case("gamma", rng.gamma(4, 3, 60)),
        case("steep gamma", rng.gamma(0.2, 1e4, 40)),
        case("lognormal", rng.lognormal(-6, 1.5, 40)),
        case("weibull", rng.weibull(9, 40) * 300),
        case("narrow normal", rng.normal(5000, 3, 40)),
        case("uniform", rng.uniform(2, 9, 50)),
        case("triangular", rng.triangular(3, 5, 12, 90)),
        case("right triangle", rng.triangular(3, 12, 12, 50)),
        case("two humps", np.r_[rng.normal(10, 1, 25), rng.normal(20, 1, 25)]),
        case("three values", [1, 2, 7]),
    ]
    cases[0]["p_values"] = p_values(cases[0]["values"])
    lines = ",\n".join(json.dumps(one) for one in cases)
    Path(__file__).with_name("cases.json").write_text(f"[\n{lines}\n]\n")
