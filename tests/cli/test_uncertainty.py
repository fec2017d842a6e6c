"""``--uncertainty``. The sampler's own figures are checked in ``tests/sampling``."""

import numpy as np
import pytest

from exact_icl import Prior, datasets, fit, storage
from exact_icl.sampling import ConvergenceWarning, _schedule, exact_posterior, sample_partitions

GALAXY = str(datasets.path("galaxy"))
FEW = [0.5, 1.25, 2.5, 9.5, 10.25, 12.5]


@pytest.mark.parametrize("learned", [True, False])
def test_few_rows_get_the_exact_posterior(command, learned):
    np.savetxt("few.csv", FEW)
    prior = "--prior=learn" if learned else "--prior=default"
    status, out, err = command("fit", "few.csv", "--uncertainty", prior)
    result = fit(FEW, None if learned else Prior.default(FEW))
    assert (status, err) == (0, "")
    assert exact_posterior(FEW, result.prior, learned=learned).summary(result.labels) in out
    assert ("understated" in out) == learned


def test_known_classes_reach_the_posterior(command, tmp_path):
    rows = [f"{value},{kind}" for value, kind in zip(FEW, [*"abc", "", "", ""], strict=True)]
    (tmp_path / "few.csv").write_text("\n".join(["x,kind", *rows]))
    out = command("fit", "few.csv", "--known=kind", "--uncertainty")[1]
    known = [0, 1, 2, -1, -1, -1]
    result = fit(FEW, known=known)
    assert exact_posterior(FEW, result.prior, known=known).summary(result.labels) in out


def test_short_run_follows_the_seed_and_advises_the_flag(command):
    flags = "--uncertainty", "--sweeps=8", "--seed=3", "--prior=default", "--json"
    status, out, err = command("fit", GALAXY, *flags)
    x, result = datasets.load("galaxy").x, storage.from_json(out).result
    with pytest.warns(ConvergenceWarning):
        draws = sample_partitions(x, result.prior, init=result.labels, sweeps=8, rng=3)
    assert status == 0
    assert err.startswith("exact-icl: warning: Not converged")
    assert err.count("set sweeps to 40 or more") == 2
    assert draws.summary(result.labels).split("\n\n", 1)[1] in err


def test_refused_run_keeps_the_fit(command, tmp_path, monkeypatch):
    monkeypatch.setattr(_schedule, "_TOO_LONG", 0)
    status, out, err = command("fit", GALAXY, "--uncertainty", "--output=out.csv")
    assert (status, err.count("\n")) == (0, 1)
    assert "The uncertainty is left out" in err
    assert "set the number of sweeps" in err
    assert "K = 3" in out
    assert (tmp_path / "out.csv").exists()
