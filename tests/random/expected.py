"""Print the tables of truncated.rs, from SciPy."""

import numpy as np
from scipy import integrate, stats

WHOLE = {
    "exponential_mean(4.0)": stats.expon(scale=4),
    "gamma(0.3, 2.0)": stats.gamma(0.3, scale=2),
    "gamma(250.0, 2.0)": stats.gamma(250, scale=2),
    "gamma(2e5, 1.0)": stats.gamma(2e5),
    "lognormal(1.0, 2.0)": stats.lognorm(2, scale=np.e),
    "weibull(1.5, 3.0)": stats.weibull_min(1.5, scale=3),
    "normal(-1.0, 3.0)": stats.norm(-1, 3),
    "uniform(2.0, 8.0)": stats.uniform(2, 6),
    "triangular(1.0, 2.0, 6.0)": stats.triang(0.2, 1, 5),
}
RANGES = [
    ("exponential_mean(4.0)", 1, 6),
    ("gamma(0.3, 2.0)", 0.5, 9),
    ("gamma(0.3, 2.0)", 300, 400),
    ("gamma(250.0, 2.0)", 0, 100),
    ("gamma(2e5, 1.0)", 204_000, 205_000),
    ("lognormal(1.0, 2.0)", 0, 20),
    ("lognormal(1.0, 2.0)", 1e9, 1e10),
    ("weibull(1.5, 3.0)", 60, 70),
    ("normal(-1.0, 3.0)", -1.02, -0.97),
    ("normal(-1.0, 3.0)", -70, -60),
    ("uniform(2.0, 8.0)", 7.9, 8),
    ("triangular(1.0, 2.0, 6.0)", 1.5, 4),
    ("triangular(1.0, 2.0, 6.0)", 5.9, 7),
]

if __name__ == "__main__":
    for call, whole in WHOLE.items():
        figures = [whole.mean(), *whole.ppf([1e-6, 0.4, 0.999])]
        print(f"(Continuous::{call}, {[float(figure) for figure in figures]}),")
    for call, low, high in RANGES:
        whole = WHOLE[call]
        x = np.linspace(low, high, 2_000_001)
        density = whole.pdf(x) / integrate.simpson(whole.pdf(x), x=x)
        mean = integrate.simpson(x * density, x=x)
        variance = integrate.simpson((x - mean) ** 2 * density, x=x)
        print(f"(Continuous::{call}, {float(low)}..={float(high)}, {mean:.10e}, {variance:.5e}),")
