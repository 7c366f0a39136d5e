"""What the VtF set adds to a fit and to a simulation."""

from functools import partial

from measure import arrays, cold_seconds, duration, seconds

import slate


def added(label, with_vtf, without):
    return label, duration(with_vtf), duration(without), f"{duration(with_vtf - without)} more"


def rows():
    """Each row times the same work with VtF and without it."""
    setup = (
        "import slate\n"
        "data = slate.example_population(rng=0).observe(slate.assign(200, rng=0))\n"
        "columns = {name: name for name in ('outcome', 'received', 'assigned')}"
    )
    first = (cold_seconds(setup, f"slate.late(data, **columns).{name}") for name in ("vtf", "far"))
    yield added("First VtF set", *first)

    fit = partial(slate.late, **arrays(200))
    yield added("A later VtF set", *seconds(lambda: fit().vtf, lambda: fit().far, loops=50))

    simulate = partial(slate.simulate, slate.paper_population(200, 0.15, rng=0), rng=0)
    yield added("10,000 VtF sets", *seconds(partial(simulate, vtf=True), simulate, rounds=3))
