"""All that the Case study page shows and the command `study` exports."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass

import pandas as pd

from walkcore.errors import ScenarioError
from walkcore.model.rules import RULES
from walkcore.study import claims, paper, tables, walks
from walkcore.study.claims import Claim
from walkcore.study.gather import Study, gather, sketch_of


@dataclass(frozen=True, eq=False)
class Findings:
    study: Study
    k: int  # of the maps, the histograms and the two sets of rules
    instances: pd.DataFrame
    methods: pd.DataFrame
    gains: pd.DataFrame
    mean_scores: pd.DataFrame
    mean_walks: pd.DataFrame
    pooled: tuple[walks.Pooled, walks.Pooled] | None
    claims: Sequence[Claim]  # none, unless the study stands beside the paper
    both_rules: pd.DataFrame | None  # None where the data ends at the areas' boundaries

    def exports(self) -> dict[str, pd.DataFrame]:
        """By the name of its file. The paper's own figures have files of their own."""
        beside = self.study.beside_paper
        named = {
            "runs": self.study.runs,
            "table1-instances": self.instances,
            "table2-figure2-methods": self.methods,
            "figure3-figure7-areas": self.gains.assign(k=self.k),
            "figure4-scores": self.mean_scores,
            "figure4-walks": self.mean_walks,
            "figure5-walks": self.pooled and walks.walk_statistics(*self.pooled).assign(k=self.k),
            "both-rules": None if self.both_rules is None else self.both_rules.assign(k=self.k),
            "claims": pd.DataFrame(map(asdict, self.claims)) if beside else None,
            "table1-as-published": paper.published("table1") if beside else None,
            "table2-as-published": paper.published("table2") if beside else None,
        }
        return {name: table for name, table in named.items() if table is not None}


def findings(study: Study, k: int) -> Findings:
    for area in study.areas:  # all that needs an instance, while it is loaded
        sketch_of(area)
        walks.remember(study, area)
    sizes, scores = study.sizes, study.scores
    methods = tables.method_statistics(study.runs, sizes)
    gains = tables.gains(scores, sizes, k)
    pooled = walks.before_and_after(study, k)
    return Findings(
        study,
        k,
        tables.instance_statistics(sizes, len(study.ks)),
        methods,
        gains,
        tables.mean_scores(scores),
        walks.mean_walks(study),
        pooled and walks.like_for_like(*pooled),
        _claims(study, methods) if study.beside_paper else (),
        _both_rules(study, gains, k),
    )


def _claims(study: Study, methods: pd.DataFrame) -> list[Claim]:
    areas = len(paper.AREA_IDS)
    gains = tables.gains(study.scores, study.sizes, paper.HEADLINE_K)
    _, planned = walks.before_and_after(study, paper.HEADLINE_K) or (None, None)
    return [
        claims.large_gains(gains, areas),
        claims.short_walks(planned, gains["gain"].count(), areas),
        claims.greedy_error(study.runs, methods, areas),
        claims.low_scores_gain_most(gains, areas),
        claims.diminishing_returns(study.scores, areas),
    ]


def _both_rules(study: Study, gains: pd.DataFrame, k: int) -> pd.DataFrame | None:
    seen_beyond = [a.area for a in study.areas if sketch_of(a).facts.data_edge != "boundary"]
    if not seen_beyond:
        return None
    with suppress(ScenarioError):  # the other rules find no homes
        other = gather(study.region, next(name for name in RULES if name != study.rules), ks=[k])
        today = pd.DataFrame(
            {"area": a.area, "name": a.name, "today": a.baseline} for a in other.areas
        )
        by_rules = {
            study.rules: gains[gains["area"].isin(seen_beyond)],
            other.rules: tables.gains(other.scores, today, k),
        }
        both = tables.both_rules(by_rules["paper"], by_rules["planner"])
        return None if both.empty else both
    return None
