"""Whether one method's lead over another could be chance."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from reknit.experiments.analysis.comparison import InstanceScores

SIGNIFICANT = 0.05


class PairedResult(NamedTuple):
    """On how many instances the first method is better, worse and equal, and its mean lead in gap."""

    better: int
    worse: int
    ties: int
    lead: float


def compare_pair(outcomes: Sequence[InstanceScores], first: str, second: str) -> PairedResult:
    leads = [outcome.lead(first, second) for outcome in outcomes]
    return PairedResult(
        sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads), leads.count(0), fmean(leads)
    )


def p_value(outcomes: Sequence[InstanceScores], first: str, second: str) -> float:
    """Wilcoxon's two-sided signed-rank test. Seeds are averaged first, as only instances are independent."""
    from scipy.stats import wilcoxon

    leads = [lead for outcome in outcomes if (lead := outcome.lead(first, second))]
    return float(wilcoxon(leads).pvalue) if leads else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values, raised by Holm's rule to allow for how many tests were made."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, position in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[position])
        adjusted[position] = min(1.0, highest)
    return adjusted
