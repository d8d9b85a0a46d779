"""`replicate`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from h2_pipeline.commands.runs import Force, Scheduler, WorkerCount, bring_up_to_date
from h2_pipeline.commands.terminal import say, show_table

if TYPE_CHECKING:
    import pandas as pd

    from h2_pipeline.study.replication.claims import Claim

Reasons = Annotated[bool, typer.Option("--reasons", help="Also print the reason for each verdict.")]


def replicate(
    reasons: Reasons = False, force: Force = False, workers: WorkerCount = None, scheduler: Scheduler = None
) -> None:
    """Answer each of the paper's claims, in the table `replication`.

    Solves S1 to S5 and their published, printed and fitted variants, unless they are solved already.
    """
    from h2_pipeline.orchestration.launch import run_job
    from h2_pipeline.study.project import Project
    from h2_pipeline.study.replication import ready_scenarios

    project = Project.here()
    names = list(ready_scenarios(project))
    bring_up_to_date(project, names, force=force, workers=workers, scheduler=scheduler, summary=False)
    rows = run_job(project, "replicate").output_for_node("replication")
    if reasons:
        _show_reasons(rows)
    _show_verdicts(rows)
    say("The table `replication` has the reasons. See them with `--reasons`, `h2-pipeline report` or `sql`.")


def _show_verdicts(rows: "pd.DataFrame") -> None:
    from h2_pipeline.study.replication.claims import CLAIMS, TOLERANCE_POINTS

    variants = list(rows["variant"].unique())
    lines = [
        [
            claim.name + " *" * claim.fitted_to,
            "> " * claim.is_floor + claim.shown(claim.paper_value),
            *(_cell(claim, row) for row in rows[rows["claim"] == claim.name].itertuples()),
        ]
        for claim in CLAIMS
    ]
    show_table(["claim", "paper", *variants], lines, right=["paper", *variants])
    say(f"yes: within {TOLERANCE_POINTS:g} points of the paper's figure, or above its floor.")
    say("*: `fitted` was fitted to this claim. ?: another plan within the gap may change the verdict.")


def _cell(claim: "Claim", row: Any) -> str:
    doubt = "?" if row.firm is False else ""
    if row.verdict == "undefined":
        return row.verdict + doubt
    return f"{claim.shown(row.our_value)} {('yes' if row.verdict == 'reproduced' else 'no') + doubt:4}"


def _show_reasons(rows: "pd.DataFrame") -> None:
    for (name, text, rule), answers in rows.groupby(["claim", "claim_text", "rule"], sort=False):
        say(f"{name}: {text}. Reproduced if {rule}.")
        for row in answers.fillna({"firmness": ""}).itertuples():
            say(f"  {row.variant}: {row.verdict}. {row.reason} {row.firmness}".rstrip())
        say("")
