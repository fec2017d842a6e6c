"""The paper's pseudocode, paired with the package's source. It needs no Sphinx, so tests use it."""

import ast
import inspect
import pkgutil
import re
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]
#: A link to a Python file, whose title names a public function or a test in that file.
CODE_LINK = re.compile(r'\[`?([^][`]+)`?\]\(\.\./\.\./([\w/]+\.py) "([\w.]+)"\)')

_VISITS = r"**for** each $i$, drawn at random from $V = \{1, \dots, n\}$ until $V$ is empty"
_UPDATE = r"$\ell \leftarrow \ell_{%s}$; $z \leftarrow z_{%s}$; relabel; $K \leftarrow \max z$"
# Each line of pseudocode, and the statement that must stand against it.
PSEUDOCODE = {
    1: [
        ("**for** each iteration", "for _ in range(max_iter):"),
        (r"$\ell_{stop} \leftarrow \ell$", "icl_stop = partition.icl"),
        (_VISITS, "for i in rng.permutation(pool):"),
        (
            r"$\hat g \leftarrow \arg\max_{g \le K+1} \ell_{i \to g}$",
            "g_hat = partition.best_group([i])",
        ),
        (
            _UPDATE.replace("%s", r"i \to \hat g"),
            "partition.move([i], g_hat)",
        ),
        (r"**if** $\ell_{stop} = \ell$", "if partition.icl == icl_stop:"),
        ("**break**", "break"),
        (r"**return** $z$, $K$, $\ell$", "return partition"),
    ],
    2: [
        ("**for** each iteration", "for _ in range(max_iter):"),
        (_VISITS, "for i in rng.permutation(pool):"),
        (
            r"$J_i \leftarrow$ the $K_i$ members of $i$'s group, nearest to $i$ first",
            "j_i = neighbours(i, pool[partition.labels[pool] == partition.labels[i]])",
        ),
        (r"$\eta \sim \mathrm{Beta}(\beta_1, \beta_2)$", "eta = rng.beta(beta1, beta2)"),
        (r"$r \sim \mathrm{Binomial}(K_i, \eta)$", "r = rng.binomial(len(j_i), eta)"),
        (r"$J_i' \leftarrow$ the first $r$ of $J_i$", "block = j_i[:r]"),
        (
            r"$\hat g \leftarrow \arg\max_{g \le K+1} \ell_{J_i' \to g}$",
            "g_hat = partition.best_group(block)",
        ),
        (r"**if** $\ell < \ell_{J_i' \to \hat g}$", "if partition.delta(block, g_hat) > 0:"),
        (
            _UPDATE.replace("%s", r"J_i' \to \hat g"),
            "partition.move(block, g_hat)",
        ),
        (r"**return** $z$, $K$, $\ell$", "return partition"),
    ],
}


def source_of(name):
    """Return the lines of a function's signature and of its body, without the docstring."""
    text = textwrap.dedent(inspect.getsource(pkgutil.resolve_name(name)))
    function, lines = ast.parse(text).body[0], text.splitlines()
    first = function.body[0]
    body_starts = first.end_lineno if ast.get_docstring(function) else first.lineno - 1
    return lines[: first.lineno - 1], lines[body_starts:]


def paired(number):
    """Return (depth, pseudocode, live statement) for each line, or raise if they have drifted."""
    body = source_of(f"exact_icl.search.greedy.algorithm_{number}")[1]
    live = [line.partition("  #")[0].removeprefix("    ") for line in body]
    if [line.strip() for line in live] != [statement for _, statement in PSEUDOCODE[number]]:
        raise ValueError(f"Algorithm {number} has changed. Update its pairing in {__file__}.")
    return [
        ((len(line) - len(line.lstrip())) // 4, pseudocode, line)
        for (pseudocode, _), line in zip(PSEUDOCODE[number], live, strict=True)
    ]


def cited_tests():
    """Return the file of each test that the paper-to-code page links to."""
    page = (ROOT / "docs/reference/paper-to-code.md").read_text("utf-8")
    links = CODE_LINK.findall(page)
    return {name: Path(file) for _, file, name in links if name.startswith("test_")}
