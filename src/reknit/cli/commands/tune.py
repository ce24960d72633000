"""`reknit tune`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from reknit.cli import batches
from reknit.cli.batches import RUNS, Folder, Iterations, Scheduler, Seeds, TimeLimit, Workers
from reknit.cli.inputs import Sources, own_option, with_options, with_problems
from reknit.cli.terminal import say
from reknit.experiments.choices import HELD_OUT, TRIALS, TRIALS_TOGETHER
from reknit.support.options import Panel
from reknit.support.text import counted

if TYPE_CHECKING:
    from reknit.experiments.tuning import Split, TuningResult
    from reknit.experiments.tuning.racing import Candidate

_RACE = "Race"


@with_problems
@with_options("access")
def tune(
    sources: Sources,
    context: typer.Context,
    out: Folder,
    method: Annotated[str, own_option("NAME", RUNS, "ils-net, ils-sch, ts-net or ts-sch.")] = "ils-net",
    seeds: Seeds = 1,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    trials: Annotated[int, own_option("N", _RACE, "Candidates to try, besides the paper's.")] = TRIALS,
    together: Annotated[
        int, own_option("N", _RACE, "Candidates raced at a time. Each can use five workers.")
    ] = TRIALS_TOGETHER,
    held_out: Annotated[
        float, own_option("SHARE", _RACE, "The share of instances kept for the check.")
    ] = HELD_OUT,
    seed: Annotated[int, own_option("N", _RACE, "Seed of the split and of the candidates.")] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    crews: Annotated[int, own_option("K", Panel.CREWS, "How many work at once.")] = 1,
    **options: Any,
) -> None:
    """Tune the shake or the tabu tenure of one of the paper's methods, for solve and bench to use.

    Each run is stored as it ends. After Ctrl-C or a crash, the same command goes on from there.
    """
    from reknit.experiments import tuning
    from reknit.experiments.analysis.plots import import_matplotlib
    from reknit.experiments.batch.instances import find_instances, input_files
    from reknit.experiments.batch.pool import Pool
    from reknit.experiments.batch.settings import Settings
    from reknit.experiments.batch.store import Store
    from reknit.experiments.tuning.racing import import_optuna
    from reknit.output.atomic import expanded

    import_optuna()
    import_matplotlib()
    pool, out = Pool(workers, scheduler), expanded(out)
    settings = Settings(method, time_limit, iterations, crews, options["access"]).checked()
    asked = tuning.Tuning(settings, trials, together, held_out, seeds, seed)
    instances = find_instances(sources.networks, sources.options, [], out)
    parts = tuning.split(instances, asked)

    with Store(out, tuning.OUTPUTS, input_files(instances)) as store, batches.resumable(context.obj, out):
        say(
            f"Tuning {settings.method} for {parts.objective} on {counted(len(parts.training), 'instance')}, "
            f"with {len(parts.held_out):,} held out."
        )
        each = len(parts.training) * seeds
        counter = batches.RunCounter(
            (trials + 1) * each + 2 * len(parts.held_out) * seeds, 0, pool, time_limit, "At most"
        )
        raced = 0

        def on_candidate(candidate: "Candidate") -> None:
            nonlocal raced
            raced += len(candidate.gaps)
            counter.total -= each - len(candidate.gaps)
            counter.done = max(counter.done, raced)  # Stored runs pass without the counter's seeing them.

        with pool, batches.showing(counter):
            verdict = tuning.tune(asked, parts, store, pool, counter, on_candidate)
    print("\n".join(_verdict_lines(verdict, parts)))
    say(f"Wrote {out / tuning.SETTINGS}. Give it to solve or bench with --settings.")


def _verdict_lines(verdict: "TuningResult", parts: "Split") -> list[str]:
    from reknit.experiments.analysis.significance import SIGNIFICANT

    winner, duel, tried = verdict.winner, verdict.paired, verdict.candidates[1:]
    dropped = sum(candidate.dropped for candidate in tried)
    lines = [f"Raced {counted(len(tried), 'candidate')}, of which {dropped:,} dropped out early."]
    if winner.settings == parts.paper:
        lines.append(f"None beat the paper's {parts.paper.spelling}, which is kept.")
        if not any(any(candidate.gaps) for candidate in tried):
            lines.append("All found the same values. Larger instances or shorter runs would tell them apart.")
        return lines
    if verdict.p >= SIGNIFICANT:
        finding = "That could be chance: the check does not show a gain."
    else:
        finding = (
            "The gain holds." if duel.lead > 0 else "The paper's parameters are better there: keep them."
        )
    return [
        *lines,
        f"Best: {winner.settings.spelling}, "
        f"{-winner.mean_gap:.3g}% ahead of the paper's {parts.paper.spelling} in the race.",
        f"Held out: better on {duel.better:,}, worse on {duel.worse:,} and equal on {duel.ties:,}; "
        f"{abs(duel.lead):.3g}% {'behind' if duel.lead < 0 else 'ahead'} on average, p = {verdict.p:.2g}.",
        finding,
    ]
