import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from scipy import stats
from sklearn.mixture import BayesianGaussianMixture

from exact_icl import Prior, conformance
from exact_icl.conformance._judge import judge
from exact_icl.conformance._steps import steps_of
from exact_icl.conformance.reference import answer
from exact_icl.model.criterion import group_log_evidence
from exact_icl.model.posterior import Posterior
from tests.problems import three_groups

LEVELS = range(1, 9)
PRIOR = Prior(alpha=2.5, tau=0.03, mu=[4, -1], nu=3.7, xi=[[2, 0.6], [0.6, 0.9]])
# The number of cases in each level file that release 1.0.0 exports, and the file's SHA-256.
RELEASED = {
    1: (69, "157bff96b4851b2ec578f9c80cc99615e7687ba2d1acd9e84a2f903a7899496e"),
    2: (59, "a26f081aac943ce22446edec6c3b303d835366f39f14ca4c2990c20be26c6e83"),
    3: (93, "78c16f2838ef45cc9bda7e06d7cc640cd14ce62032f8adeea575829777e173c4"),
    4: (40, "488e573ea08f4b03cb5153c051d5c59c41d1bd418fb07831e507c9c01b86860b"),
    5: (22, "9e683dbf58996e2467dbf5e19835e48704a74a16ba46eb831d11c4b494a440d7"),
    6: (63, "8144fba828a7bc05d08e297aa829771d776b33c2e22a8202f4ff8a34df056c11"),
}
# Release 1.1.0 added cases to three of them.
RELEASED_1_1 = RELEASED | {
    4: (75, "9d878f47b7def1ea2e173298b3bd1381715fc895014c8c1d5153049eac8081f4"),
    5: (26, "59a6f5cad132d8b65a976198bcc510d5ee26208e9f75bdf4b6b43c49b21b5365"),
    6: (66, "b8985cf2820831aef5449c34864d329f9fdcf56117fd8511cad2088c800282fd"),
}


@pytest.mark.parametrize("level", LEVELS)
def test_package_passes_every_case(level):
    failures = [judge(case, answer(case)) for case in conformance.load_cases(level)]
    assert [(f.case["id"], f.message) for f in failures if f] == []


def cut_back(folder, release):
    """Leave in the folder the level files that a release exported, byte for byte."""
    for path in conformance.export(folder)[6:8]:
        path.unlink()
    for level, (count, digest) in release.items():
        path = folder / f"level-{level}.json"
        head_and_cases = path.read_bytes().splitlines()[: count + 1]
        path.write_bytes(b"\n".join(head_and_cases).rstrip(b",") + b"\n]}\n")
        assert hashlib.sha256(path.read_bytes()).hexdigest() == digest


def test_released_cases_are_unchanged_and_their_files_still_run(tmp_path):
    cut_back(tmp_path, RELEASED_1_1)
    cut_back(tmp_path, RELEASED)
    port = [sys.executable, str(Path(__file__).with_name("flawed_port.py"))]
    assert "passes all 346 cases." in str(conformance.run_port(port, vectors=tmp_path))


def test_cases_keep_the_limits_that_ports_were_promised():
    kinds = {1: {"group_evidence", "allocation_prior"}, 2: {"icl"}, 3: {"delta"}}
    kinds |= {4: {"algorithm_1", "algorithm_2"}, 5: {"optimum"}, 6: {"icl", "delta"}}
    kinds |= {7: {"family_evidence", "family_predictive", "family_icl"}, 8: {"posterior"}}
    for level in LEVELS:
        cases = conformance.load_cases(level)
        assert {case["kind"] for case in cases} == kinds[level]
        tolerances = {tuple(case["tolerance"].values()) for case in cases}
        assert tolerances == {(1e-5, 1e-9) if level == 6 else (1e-8, 1e-10)}
    for level in (5, 8):
        assert max(len(case["input"]["x"]) for case in conformance.load_cases(level)) == 8
    for case in conformance.load_cases(4):
        given = case["input"]
        assert len(given["orders"]) == given["max_iter"]
        for row, r, before, _ in steps_of(given, case["expected"]["steps"]):
            assert r <= before.count(before[row])


def test_exported_files_fit_the_schema_and_the_size_limits(tmp_path):
    files = conformance.export(tmp_path)
    validator = jsonschema.Draft202012Validator(json.loads((tmp_path / "schema.json").read_text()))
    documents = [json.loads((tmp_path / f"level-{level}.json").read_text()) for level in LEVELS]
    for document in documents:
        validator.validate(document)
    ids = [case["id"] for document in documents for case in document["cases"]]
    assert len(set(ids)) == len(ids) >= 300
    assert sum(file.stat().st_size for file in files) < 2_000_000
    del documents[2]["cases"][0]["input"]["rows"]
    assert not validator.is_valid(documents[2])


def test_other_versions_and_other_files_are_refused(tmp_path):
    path = conformance.export(tmp_path)[0]
    assert conformance.load_cases(1, vectors=tmp_path) == conformance.load_cases(1)
    path.write_text(path.read_text().replace('"version": 1', '"version": 2'))
    with pytest.raises(ValueError, match="Upgrade"):
        conformance.load_cases(1, vectors=tmp_path)
    path.write_text("[]")
    with pytest.raises(ValueError, match="not a file of conformance vectors"):
        conformance.load_cases(1, vectors=tmp_path)


def test_vectors_cover_the_dimensions_and_the_papers_values():
    cases = conformance.load_cases(2)
    assert {len(case["input"]["x"][0]) for case in cases} == set(range(1, 11))
    gaps = {"Galaxy": [], "Dataset 3": []}
    for case in cases:
        if match := re.fullmatch(r"(Galaxy|Dataset 3), .* (-[\d.]+)", case["description"]):
            gaps[match[1]].append(case["expected"]["value"] - float(match[2]))
    assert np.round(gaps["Galaxy"], 1).tolist() == [0] * 9
    assert np.round(gaps["Dataset 3"], 2).tolist() == [0.89, 0, 0.32, 0, 0.63, 0.32]


def test_generator_loads_nothing_from_the_package():
    code = "import sys, tests.conformance.generate; print('exact_icl' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_translation_to_scipys_wishart():
    # Bayes' rule at any one parameter value: evidence = likelihood × prior / posterior.
    x, m, r = three_groups(size=2)[0], np.array([1.0, 2.0]), np.array([[0.5, 0.1], [0.1, 0.3]])
    after, n = Posterior(x, np.zeros(6), PRIOR), len(x)

    def density(tau, mu, nu, xi):
        centre = stats.multivariate_normal(mu, np.linalg.inv(tau * r)).logpdf(m)
        return centre + stats.wishart(df=nu, scale=np.linalg.inv(xi)).logpdf(r)

    expected = (
        stats.multivariate_normal(m, np.linalg.inv(r)).logpdf(x).sum()
        + density(PRIOR.tau, PRIOR.mu, PRIOR.nu, PRIOR.xi)
        - density(
            PRIOR.tau + n, after.means[0], PRIOR.nu + n, after.covariances[0] * (PRIOR.nu + n)
        )
    )
    assert group_log_evidence(x, PRIOR) == pytest.approx(expected, rel=1e-11)


def test_translation_to_scikit_learns_bayesian_mixture():
    # With groups this far apart the variational posterior is the exact one.
    x = three_groups()[0]
    model = BayesianGaussianMixture(
        n_components=3,
        weight_concentration_prior_type="dirichlet_distribution",
        weight_concentration_prior=PRIOR.alpha,
        mean_precision_prior=PRIOR.tau,
        mean_prior=PRIOR.mu,
        degrees_of_freedom_prior=PRIOR.nu,
        covariance_prior=PRIOR.xi,
        reg_covar=0,
        random_state=0,
    ).fit(x[10:])
    ours = Posterior(x[10:], model.predict(x[10:]), PRIOR)
    assert np.allclose(ours.weights, model.weights_)
    assert np.allclose(ours.means, model.means_)
    assert np.allclose(ours.covariances, model.covariances_)
