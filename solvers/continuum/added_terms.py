"""Lets the user's terms act on the state, for half a step before transport and half after."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from analysis.results.egress import NOBODY
from analysis.results.folder import SAMPLE_INTERVAL
from geometry.support.arrays import Floats
from solvers.continuum.fem.assembly import assign
from solvers.continuum.fem.domain import Domain
from solvers.continuum.fem.term_forms import form_of, name_of, new_unknowns
from solvers.continuum.fem.term_solvers import ExplicitTerms, ImplicitTerms, TermError
from solvers.continuum.kernels.arrays import DENSITY, EMPTY, MOMENTUM, PROPULSION, STATE_ROWS
from solvers.continuum.physics.terms import UNKNOWN_OF, Term
from solvers.continuum.pre_movement import PreMovementAndInflow
from solvers.continuum.scheme import Scheme


class _Part(NamedTuple):
    """The terms of one equation that are all explicit, or all implicit."""

    equation: str
    names: str
    solver: ExplicitTerms


class AddedTerms:
    """All methods are collective.

    A mass term acts on the whole crowd. The classes share its change as they share each node, or on
    empty floor by their `shares` of the scenario. Any other term acts on each class in turn.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        domain: Domain,
        scheme: Scheme,
        waiting: PreMovementAndInflow,
        shares: Floats,
    ) -> None:
        self._domain, self._scheme, self._waiting = domain, scheme, waiting
        self._shares, self._unknowns = shares[:, None], new_unknowns(domain)
        self._parts, self._busy_until = [], 0.0
        forms = [(term, form_of(term, self._unknowns)) for term in terms]
        for equation, is_implicit in product(UNKNOWN_OF, (False, True)):
            if own := [
                (term, form)
                for term, form in forms
                if (term.equation, bool(term.implicit)) == (equation, is_implicit)
                and not form.empty()
            ]:
                unknown = getattr(self._unknowns, UNKNOWN_OF[equation])
                solver = (ImplicitTerms if is_implicit else ExplicitTerms)(
                    sum(form for _, form in own), unknown, self._unknowns.time
                )
                self._parts.append(_Part(equation, " or ".join(name_of(t) for t, _ in own), solver))

    def apply(self, state: Floats, time: float, duration: float, *, is_reversed: bool) -> float:
        """Change the state, and return the persons that this rank has gained.

        Raises:
            TermError: on every rank.
        """
        by_class, gained = state.reshape(len(self._shares), STATE_ROWS, -1), 0.0
        for part in self._parts[:: -1 if is_reversed else 1]:
            try:
                if part.equation == "mass":
                    gained += self._change_mass(part.solver, by_class, time, duration)
                else:
                    self._change_motion(part, by_class, time, duration)
            except TermError as error:
                reason = f"The term {part.names} {error}."
                raise TermError(reason, error.distress[self._domain.dofs]) from None
        return gained

    def will_add_people(self, state: Floats, time: float, until: float) -> bool:
        """Whether the terms would bring anyone onto an empty floor between these times."""
        solvers = [part.solver for part in self._parts if part.equation == "mass"]
        if not solvers or time < self._busy_until <= until:
            return bool(solvers)
        empty, people = 0 * self._load_crowd(state.reshape(len(self._shares), STATE_ROWS, -1)), 0.0
        area = self._scheme.nodes.area[self._domain.by_dof]
        span = SAMPLE_INTERVAL if any(each.depends_on_time for each in solvers) else until - time
        for later in np.arange(time + span / 2, until, span).tolist():
            rate = sum(solver.rate(empty, later)[:, 0] @ area for solver in solvers)
            people += span * max(self._scheme.comm.allreduce(float(rate)), 0.0)
            if people >= NOBODY:
                self._busy_until = later * (span == SAMPLE_INTERVAL)
                return True
        return False

    def _change_mass(
        self, solver: ExplicitTerms, by_class: Floats, time: float, duration: float
    ) -> float:
        before = by_class[:, DENSITY].copy()
        total = before.sum(axis=0)
        after = solver.advance(self._load_crowd(by_class), time, duration)[self._domain.dofs, 0]
        is_occupied = total > EMPTY
        by_class[:, DENSITY] = after * np.where(
            is_occupied, before / np.where(is_occupied, total, 1), self._shares
        )
        # People come and go at the speed of those who are there.
        growth = (by_class[:, DENSITY] + EMPTY) / (before + EMPTY)
        by_class[:, MOMENTUM:PROPULSION] *= growth[:, None]
        return float((after - total) @ self._scheme.nodes.area)

    def _change_motion(self, part: _Part, by_class: Floats, time: float, duration: float) -> None:
        # With this trace of people, a force may be divided by the density.
        total = by_class[:, DENSITY].sum(axis=0) + self._waiting.standing() + EMPTY
        for own, nodes in zip(by_class, self._scheme.class_nodes, strict=True):
            inertia = own[DENSITY] + EMPTY
            _, v, p = self._load(
                total, own[MOMENTUM:PROPULSION] / inertia, own[PROPULSION:], nodes.heading
            )
            after = part.solver.advance(v if part.equation == "momentum" else p, time, duration)
            if part.equation == "momentum":
                own[MOMENTUM:PROPULSION] = inertia * after[self._domain.dofs].T
            else:
                own[PROPULSION:] = after[self._domain.dofs].T

    def _load_crowd(self, by_class: Floats) -> Floats:
        """Set the unknowns to the means over the classes. Returns the density."""
        inertia = by_class[:, DENSITY, None] + EMPTY
        headings = np.array([nodes.heading for nodes in self._scheme.class_nodes])
        sums = (
            by_class[:, MOMENTUM:PROPULSION],
            inertia * by_class[:, PROPULSION:],
            inertia * headings,
        )
        means = (each.sum(axis=0) / inertia.sum(axis=0) for each in sums)
        return self._load(by_class[:, DENSITY].sum(axis=0), *means)[0]

    def _load(self, *fields: Floats) -> list[Floats]:
        """Set ρ, v, p and e. Returns the first three, as the solvers take them."""
        rows, unknowns = [np.atleast_2d(f).T[self._domain.by_dof] for f in fields], self._unknowns
        functions = unknowns.density, unknowns.velocity, unknowns.propulsion, unknowns.heading
        for function, values in zip(functions, rows, strict=True):
            assign(function, values)
        return rows[:3]
