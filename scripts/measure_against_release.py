"""Compare `strict` with the release on random requests: the cost, and the CPU time.

The release's answers are kept in released_costs.json. To record them anew, run this with
--record, and with a checkout of the release first on PYTHONPATH.
"""

import argparse
import json
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.special import expit, softmax

import pfc_helpers as pfc

RECORD = Path(__file__).with_name("released_costs.json")
REQUESTS = 200


def membership(kind: int, X: np.ndarray, rng: np.random.Generator) -> pfc.Membership:
    """Two probabilities, a number, three known groups, four probabilities, or the last three."""
    lean = X[:, 0] + rng.normal(size=len(X))
    if kind == 0:
        return pfc.Membership.from_probabilities(expit(2 * lean))
    if kind == 1:
        return pfc.Membership.from_metric(40 + 12 * lean)
    if kind == 2:
        return pfc.Membership.from_labels(np.digitize(lean, np.quantile(lean, [0.3, 0.75])))
    if kind == 3:
        scores = X @ rng.normal(size=(2, 4)) + rng.normal(size=(len(X), 4))
        return pfc.Membership.from_probabilities(softmax(scores, axis=1))
    return pfc.Membership.stack([membership(part, X, rng) for part in (1, 2, 3)])


def request(seed: int) -> dict[str, Any]:
    """Return the arguments of `fair_assign` for 60 to 12,000 points in four blobs."""
    rng = np.random.default_rng(seed)
    n = rng.choice([60, 150, 400, 1_000, 2_500, 5_000, 12_000])
    k = rng.choice([3, 5, 8] if n > 100 else [3, 4])
    X = rng.normal(size=(n, 2)) + rng.normal(size=(4, 2))[rng.integers(4, size=n)]
    m = membership(seed % 5, X, rng)
    return {
        "distances": pfc.distances_to(X, kmeans2(X, X[:k], minit="matrix")[0]),
        "membership": m,
        "bounds": pfc.Bounds.from_delta(m, rng.choice([0.05, 0.1, 0.2, 0.3])),
        "objective": str(rng.choice(["kmeans", "kmeans", "kmedian"])),
        "strict": True,
    }


def answer(seed: int) -> tuple[float, float, float]:
    """Return the cost, the LP's cost, and the seconds."""
    arguments, start = request(seed), time.process_time()
    with warnings.catch_warnings(action="ignore", category=pfc.MergedClustersWarning):
        a = pfc.fair_assign(**arguments)
    if a.violation:
        raise SystemExit(f"The answer to request {seed} breaks a bound.")
    return a.cost, a.lp_cost, round(time.process_time() - start, 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true")
    is_recording = parser.parse_args().record
    ours = np.array([answer(seed) for seed in range(REQUESTS)])
    if is_recording:
        RECORD.write_text(json.dumps(ours.tolist()).replace("], ", "],\n") + "\n")
        return
    theirs = np.array(json.loads(RECORD.read_text()))
    if not np.allclose(ours[:, 1], theirs[:, 1], rtol=1e-7, atol=0):
        raise SystemExit("An LP's cost differs from the release's.")
    change = ours[:, 0] / theirs[:, 0] - 1
    print(f"Cheaper: {(change < -1e-9).sum()} of {REQUESTS}, by up to {-change.min():.2%}")
    print(f"Dearer: {(change > 1e-9).sum()}")
    for seed in np.flatnonzero(change > 1e-9):
        print(f"  request {seed}, by {change[seed]:.4%}")
    for name, (cost, lp_cost, seconds) in (("Now", ours.T), ("Recorded", theirs.T)):
        print(f"{name}: {np.mean(cost / lp_cost - 1):.3%} above the LP, in {seconds.sum():.0f} s")


if __name__ == "__main__":
    main()
