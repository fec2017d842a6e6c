"""Expected values come from SciPy's Student-t, from integration, and from ratios of the ICL."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import integrate, special, stats

from exact_icl import Prior, icl
from exact_icl.model.posterior import Posterior
from tests.problems import problems, three_groups


@given(problems())
def test_parameters_and_predictions_match_the_textbook_update(problem):
    x, z, prior = problem
    posterior, new, joint = Posterior(x, z, prior), x[:2] + 0.5, []
    for g in posterior.groups:
        rows = x[z == g]
        tau, nu = prior.tau + len(rows), prior.nu + len(rows)
        m = (prior.tau * prior.mu + rows.sum(axis=0)) / tau
        xi = prior.xi + (rows - m).T @ (rows - m) + prior.tau * np.outer(prior.mu - m, prior.mu - m)
        assert np.allclose(posterior.means[g], m)
        assert np.allclose(posterior.covariances[g], xi / nu)
        df = nu - prior.b + 1
        weight = (prior.alpha + len(rows)) / (len(set(z)) * prior.alpha + len(x))
        assert posterior.weights[g] == pytest.approx(weight)
        density = stats.multivariate_t(m, xi * (tau + 1) / (tau * df), df)
        joint.append(np.log(weight) + density.logpdf(new))
    assert np.allclose(posterior.log_density(new), special.logsumexp(joint, axis=0))
    assert np.allclose(posterior.predict_proba(new), special.softmax(joint, axis=0).T)


def test_predictive_density_integrates_to_one():
    posterior = Posterior([0, 1, 2, 9], [0, 0, 0, 1], Prior(4, 0.1, 5, 2, 1))
    total = integrate.quad(lambda v: np.exp(posterior.log_density([v])[0]), -np.inf, np.inf)[0]
    assert total == pytest.approx(1, abs=1e-6)


@given(problems(max_n=12))
def test_leave_one_out_is_a_ratio_of_icls(problem):
    x, z, prior = problem
    found = Posterior(x, z, prior).leave_one_out()
    for i in np.flatnonzero(np.bincount(z)[z] > 1):
        scores = [icl(x, np.where(np.arange(len(x)) == i, g, z), prior) for g in np.unique(z)]
        assert np.allclose(found[i], special.softmax(scores))


def test_leave_one_out_of_a_lone_far_row_meets_the_bare_prior():
    x, prior = np.array([0, 1, 2, 1e8]), Prior(4, 0.01, 0, 2, 1)
    bare = np.log(4) + stats.t(2, 0, np.sqrt(101 / 2)).logpdf(1e8)
    other = np.log(7) + Posterior(x[:3], [0, 0, 0], prior).log_density([1e8])[0]
    found = Posterior(x, [0, 0, 0, 1], prior).leave_one_out()[3]
    assert np.log(found[0]) == pytest.approx(other - np.logaddexp(other, bare))


def test_summary_names_columns_and_resolves_means_under_an_offset():
    x, z = three_groups()
    frame = pd.DataFrame(x + 1e9, columns=["east", "north"])
    text = Posterior(frame, z, Prior.default(frame)).summary()
    assert "Group 2: 60 rows (33.3%)" in text
    shown = [float(line.split()[1]) for line in text.splitlines() if "east" in line]
    assert np.allclose(np.array(shown) - 1e9, [0, 14, 5], atol=0.5)


def test_samples_follow_the_textbook_student_t():
    # Tiny groups, so that the tails are heavy and each factor of the shape matters.
    x, z = np.array([[0.0, 1], [3, 5], [20, -4]]), np.array(["a", "a", "b"])
    prior = Prior(1, 0.5, [1, 2], 2.5, [[2, 1], [1, 3]])
    draws, labels = Posterior(x, z, prior).sample(20_000)
    assert stats.binomtest((labels == "a").sum(), len(labels), 3 / 5).pvalue > 1e-3
    for g in "ab":
        rows = x[z == g]
        tau, df = prior.tau + len(rows), prior.nu + len(rows) - 1
        m = (prior.tau * prior.mu + rows.sum(axis=0)) / tau
        xi = prior.xi + (rows - m).T @ (rows - m) + prior.tau * np.outer(prior.mu - m, prior.mu - m)
        shape, offsets = xi * (tau + 1) / (tau * df), draws[labels == g] - m
        # Each projection is Student's t, and the Mahalanobis distance over b is F(b, df).
        for a in np.array([[1, 0], [0, 1], [1, -1]]):
            assert stats.kstest(offsets @ a / np.sqrt(a @ shape @ a), "t", (df,)).pvalue > 1e-3
        distances = (offsets @ np.linalg.inv(shape) * offsets).sum(axis=1)
        assert stats.kstest(distances / 2, "f", (2, df)).pvalue > 1e-3


def test_sample_checks_its_size():
    with pytest.raises(ValueError, match=r"^n_samples "):
        Posterior([0, 1], [0, 0], Prior(4, 1, 0, 2, 1)).sample(0)


def test_summary_sends_no_control_character_to_the_terminal():
    text = Posterior({"a\x1b": [0, 1]}, ["g\x07"] * 2, Prior(4, 1, 0, 2, 1)).summary()
    assert r"Group g\x07" in text
    assert r"a\x1b" in text
