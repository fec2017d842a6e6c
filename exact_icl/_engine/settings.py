"""Every number that steers the search. None can make an ICL wrong: they trade time for optima."""

from typing import NamedTuple


class Settings(NamedTuple):
    """The values were chosen on the benchmark's tuning sets, for the reasons given."""

    effort: float = 1.0  # the user's factor on restarts, and its square root on patience
    without: frozenset[str] = frozenset()  # parts switched off, so that each can be measured

    # When to stop. The unit of patience is a visit that gains nothing.
    restarts: float = 4  # the most fresh starts for each confirmation; a hard problem uses them all
    lesser_start: float = 0.5  # a start that ends lower confirms half as much as one that agrees
    if_guesses_differ: float = 1.5  # confirmations, as one start may share the first one's trap
    few_rows: int = 150  # up to this many, optima lie close together and starts are cheap,
    if_few_rows: float = 2  # so this many must confirm the best
    base_patience: float = 2  # with the next two, a turn for each proposal on the simplest problem
    patience_per_group: float = 0.35  # a visit covers several groups
    patience_per_column: float = 0.5  # more columns offer more ways to cut,
    most_columns: int = 10  # but past this many a visit costs too much to buy more of them
    patience_per_gain: float = 0.35  # each gain suggests that there are others,
    most_gain_patience: float = 1.5  # up to this much for each group; then a restart is better
    least_patience: float = 0.2  # less than this does not pay for a round of visits
    focus_share: float = 0.3  # of a failure, what only the focus takes: it is the one that was cut

    # A visit.
    most_neighbours: int = 5  # larger regions cost more, and their candidates differ too widely
    farthest: float = 1e3  # a group this many widths away would set a region's scale, and blur it
    work: float = 6e5  # nanoseconds for a pass; near this, NumPy's overhead stops dominating
    candidates: tuple[int, int] = (8, 20)  # random cuts; with more, a visit finds little more
    tied_share: float = 0.1  # of a group; a value in fewer of its rows is just rounding
    passes: int = 10  # a candidate that needs more is rarely the winner
    lookahead: int = 3  # drop a candidate unless this many passes like its last would put it ahead
    most_axes: int = 32  # principal axes beyond these are short, and costly to compute

    # Annealing. At temperature 1 a pass draws each row from its posterior.
    hottest: tuple[float, float] = (0.8, 2.0)  # from loosening boundaries to melting small groups
    coolest: float = 0.3  # of the hottest: by then a draw is nearly an argmax
    anneal_passes: int = 5  # more find little more, even in many columns

    # Regrouping.
    microclusters: tuple[int, int] = (16, 64)  # √n for a guess; merges cost the square of this
    microclusters_per_group: int = 6  # in a region: enough to trace each group's outline
    microcluster_passes: int = 2  # let the small groups take their own shapes before they merge
    levels: int = 4  # of the merge tree; its best level is not always the best after refinement

    # Polishing.
    doubt: float = 2.0  # a row is doubtful if its best move would lose less than this
    many_rows: int = 1500  # above this, setting aside the other rows repays its cost

    # Many rows.
    sample: int = 10_000  # a group of one row in 500 still shows in it
    outlier_share: float = 0.2  # of the sample's size: the worst fits, searched for smaller groups

    def uses(self, part: str) -> bool:
        return part not in self.without

    def confirmations(self, few_rows: bool, guesses_agree: bool) -> float:
        """Return how many restarts must confirm the best partition."""
        if few_rows:
            return self.effort * self.if_few_rows
        return self.effort * (1 if guesses_agree else self.if_guesses_differ)

    def patience(self, k: int, b: int, gains: int) -> float:
        """Return how many visits each of k groups must resist."""
        shared = (
            self.base_patience
            + self.patience_per_column * min(b, self.most_columns)
            + min(self.patience_per_gain * gains, self.most_gain_patience * k)
        )
        each = min(self.effort, self.effort**0.5) * (self.patience_per_group + shared / k)
        pays_for_a_visit = each >= self.least_patience
        return each if pays_for_a_visit and self.uses("explore") else 0
