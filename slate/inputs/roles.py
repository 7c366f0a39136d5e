"""What each column of a trial is for, and so how it is to be read."""

from typing import Any, NamedTuple

from slate.errors import InputError, listing, option
from slate.inputs.decision import Want
from slate.inputs.names import Names

Several = tuple[str, ...]


class Roles(NamedTuple):
    outcome: Several
    received: Several  # one or none
    assigned: Several
    covariates: Several
    blocks: Several
    clusters: Several
    rerandomized: Several
    weights: Several
    categorical: Several
    numeric: Several

    @property
    def main(self) -> Several:
        return self.outcome + self.received + self.assigned

    @property
    def background(self) -> Several:
        """The columns that were fixed before assignment."""
        return self.covariates + self.rerandomized + self.blocks + self.clusters + self.weights

    def wants(self) -> dict[str, Want]:
        """What to ask of each column but the arms. A later line overrules an earlier."""
        wants: dict[str, Want] = {
            **dict.fromkeys(self.outcome + self.background, "either"),
            **dict.fromkeys(self.outcome + self.numeric + self.weights, "numbers"),
            **dict.fromkeys(self.categorical, "labels"),
            **dict.fromkeys(self.blocks + self.clusters, "identifiers"),
        }
        for name in self.categorical:
            if wants[name] == "identifiers":
                wants[name] = "cased identifiers"
        return {name: wants[name] for name in wants if name not in self.received + self.assigned}


def find_roles(names: Names, where: Any, **typed: Any) -> tuple[Roles, dict[str, list[str]]]:
    """The columns that the user `typed` for each role, and the values of any subgroup."""
    roles = Roles(**{role: names.add(typed[role]) for role in Roles._fields})
    conditions = names.conditions(where)
    for role, columns in zip(("outcome", "received", "assigned"), roles, strict=False):
        if (not columns and role != "received") or (len(columns) > 1 and role != "outcome"):
            raise InputError(
                f"Name one column with {option(role, 'NAME')}. "
                f"The columns are {listing(names.available, most=15)}."
            )
    labels = roles.categorical + roles.blocks + roles.clusters
    if len(roles.weights) > 1 or set(roles.weights) & set(labels):
        raise InputError(f"Name one column of numbers with {option('weights', 'NAME')}.")
    for name in (*roles.background, *conditions):
        if name in roles.main:
            raise InputError(
                f"{name!r} is also the outcome, received or assigned. Use only variables "
                "that were fixed before assignment."
            )
    for name in roles.categorical + roles.numeric:
        is_numeric = name in roles.numeric
        if is_numeric and name in roles.categorical:
            raise InputError(f"{name!r} is given as both categorical and numeric. Choose one.")
        if name not in roles.background and not (is_numeric and name in roles.main):
            raise InputError(
                f"{name!r} is given as {'numeric' if is_numeric else 'categorical'}, but is "
                f"not a covariate. Add {option('covariates', name)}."
            )
    return roles, conditions
