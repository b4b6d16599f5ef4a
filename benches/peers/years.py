"""A year's total by `aggregate`, on a short grid that is good to 0.1%."""

import numpy as np
from aggregate import Aggregate
from scipy.stats import genpareto

from inputs import Array, Inputs, Work

YEARS = 10
REFITS = 200


def law(_: Inputs) -> Work:
    def work() -> Array:
        total = Aggregate(
            "year",
            exp_en=4,
            freq_name="poisson",
            sev_name="genpareto",
            sev_a=0.6,
            sev_scale=1.5,
            sev_loc=1,
        )
        total.update(log2=13, bs=1 / 16, normalize=False)
        return np.array([total.q(level) for level in (0.9, 0.99, 0.995, 0.999)])

    return work


def bootstrap(inputs: Inputs) -> Work:
    """The sample's body, a generalised Pareto tail on its top tenth, and a Poisson count."""
    claims, step, log2 = inputs["claims"], 1 / 4, 13
    edges = step * (np.arange(2**log2 + 1) - 0.5)

    def capital(sample: Array) -> float:
        threshold = np.quantile(sample, 0.9)
        shape, _, scale = genpareto.fit(sample[sample > threshold] - threshold, floc=0)
        body = np.histogram(sample[sample <= threshold], edges)[0] / len(sample)
        tail = np.diff(genpareto.cdf(edges, shape, threshold, scale))
        masses = body + (1 - body.sum()) * tail / tail.sum()
        total = Aggregate(
            "year",
            exp_en=len(sample) / YEARS,
            freq_name="poisson",
            sev_name="dhistogram",
            sev_xs=edges[1:] - step / 2,
            sev_ps=masses,
        )
        total.update(log2=log2, bs=step)
        return float(total.q(0.995))

    def work() -> Array:
        random = np.random.default_rng(1)
        sizes = random.poisson(len(claims), REFITS)
        np.quantile([capital(random.choice(claims, size)) for size in sizes], [0.025, 0.975])
        return np.array([capital(claims)])

    return work
