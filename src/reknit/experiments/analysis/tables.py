"""The tables of a comparison. Those by group are laid out as the paper's are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import fmean

from reknit.experiments.analysis.comparison import Comparison, InstanceScores, RunScore
from reknit.experiments.analysis.significance import compare_pair, holm, p_value
from reknit.experiments.analysis.typesetting import Column, ResultTable

_OBJECTIVE, _METHOD = Column("objective", "objective"), Column("method", "method")
_GROUP = [_OBJECTIVE, Column("group", "group"), Column("nodes", "nodes")]
_PAIR = [_METHOD, Column("against", "against")]
_COUNTS = [Column(name, name, ",d") for name in ("better", "worse", "ties")]
_RUNS = Column("runs", "runs", ",d")


def summary(comparison: Comparison) -> ResultTable:
    columns = [
        _OBJECTIVE,
        _METHOD,
        _RUNS,
        Column("reached", "best known", ",d"),
        Column("mean_gap", "av. gap %", ".2f"),
        Column("max_gap", "max. gap %", ".2f"),
        Column("proven", "proven optimal", ",d"),
        Column("mean_value", "av. value", "figure"),
        Column("min_value", "min. value", "figure"),
        Column("max_value", "max. value", "figure"),
        Column("mean_seconds", "av. seconds", ".3f"),
    ]
    rows = []
    for objective, outcomes in _by_objective(comparison):
        for label in comparison.labels:
            scores = _scores(outcomes, label)
            values = [score.value for score in scores]
            proven = sum(score.is_proven for score in scores)
            seconds = fmean(score.seconds for score in scores)
            spread = fmean(values), min(values), max(values)
            rows.append(
                [objective, label, len(scores), *gap_figures(outcomes, label), proven, *spread, seconds]
            )
    return ResultTable("Each method over all instances.", columns, rows)


def gaps(comparison: Comparison) -> ResultTable:
    columns = [*_GROUP, _RUNS]
    for label in comparison.labels:
        columns += [
            Column("reached", "#", ",d", label),
            Column("mean_gap", "av.", ".2f", label),
            Column("max_gap", "max.", ".2f", label),
        ]
    rows = [
        [
            *group,
            len(_scores(outcomes, comparison.labels[0])),
            *(figure for label in comparison.labels for figure in gap_figures(outcomes, label)),
        ]
        for group, outcomes in _by_group(comparison)
    ]
    caption = "Runs that reached the best-known value (#), and the average and maximum gap to it in percent."
    return ResultTable(caption, columns, rows)


def head_to_head(comparison: Comparison) -> ResultTable:
    rows = [
        [*pair, *group, *compare_pair(outcomes, *pair)[:3]]
        for pair in combinations(comparison.labels, 2)
        for group, outcomes in _by_group(comparison)
    ]
    caption = (
        "Instances on which a method's mean over the seeds is better than another's, worse, or the same."
    )
    return ResultTable(caption, [*_PAIR, *_GROUP, *_COUNTS], rows)


def significance(comparison: Comparison) -> ResultTable:
    columns = [
        _OBJECTIVE,
        *_PAIR,
        *_COUNTS,
        Column("mean_lead", "av. lead in gap", ".2f"),
        Column("p", "p", ".2g"),
        Column("p_holm", "p (Holm)", ".2g"),
    ]
    pairs, rows = list(combinations(comparison.labels, 2)), []
    for objective, outcomes in _by_objective(comparison):
        p_values = [p_value(outcomes, *pair) for pair in pairs]
        for pair, plain, adjusted in zip(pairs, p_values, holm(p_values), strict=True):
            rows.append([objective, *pair, *compare_pair(outcomes, *pair), plain, adjusted])
    caption = "Wilcoxon's signed-rank test on the instances' mean gaps."
    return ResultTable(caption, columns, rows)


def gap_figures(outcomes: Sequence[InstanceScores], label: str) -> tuple[int, float, float]:
    """How many of a method's runs reached the best-known value, and their average and maximum gap."""
    found = [score.gap for score in _scores(outcomes, label)]
    return found.count(0), fmean(found), max(found)


def _scores(outcomes: Sequence[InstanceScores], label: str) -> list[RunScore]:
    return [score for outcome in outcomes for score in outcome.scores[label]]


def _by_objective(comparison: Comparison) -> list[tuple[str, list[InstanceScores]]]:
    found = defaultdict(list)
    for outcome in comparison.outcomes:
        found[outcome.objective].append(outcome)
    return list(found.items())


def _by_group(comparison: Comparison) -> Iterator[tuple[tuple[object, ...], list[InstanceScores]]]:
    """The instances of each folder and size, and then of each objective as a whole."""
    for objective, outcomes in _by_objective(comparison):
        groups = defaultdict(list)
        for outcome in outcomes:
            groups[outcome.group, outcome.nodes].append(outcome)
        for group in sorted(groups):
            yield (objective, *group), groups[group]
        if len(groups) > 1:
            yield (objective, "", "all"), outcomes
