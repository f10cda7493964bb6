"""What a script adds to a run: its laws, terms and callbacks, and its choice of back end."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple

from geometry.support.errors import InputError
from solvers.models.registry import BACKENDS, ModelKind

if TYPE_CHECKING:
    from solvers.continuum.physics.laws import Laws
    from solvers.continuum.physics.terms import Term

CONTINUUM_ONLY = ("laws", "terms", "backend")


class Extensions(NamedTuple):
    """Each rank has its own, so that they may hold anything, and what they note stays with it."""

    laws: "Laws | None" = None
    terms: "Sequence[Term]" = ()
    backend: str = "kernels"
    callbacks: Sequence[Any] = ()

    def require_usable(self, kind: ModelKind) -> None:
        """Check what can be checked without DOLFINx."""
        if self.backend not in BACKENDS:
            raise InputError(f'There is no back end "{self.backend}". Use {" or ".join(BACKENDS)}.')
        for name in ("terms", "callbacks"):
            if not isinstance(getattr(self, name), Sequence):
                raise InputError(f"{name} must be a list, even of one.")
        if kind.has_agents and (self.laws or self.terms or self.backend != "kernels"):
            given = "Laws are" if self.laws else "Terms are" if self.terms else "The back end is"
            raise InputError(f"{given} for the continuum model. An agent model has its parameters.")


_own: ContextVar[Extensions] = ContextVar("extensions", default=Extensions())  # noqa: B039


@contextmanager
def offering(extensions: Extensions) -> Iterator[None]:
    """Within this, a job that rank 0 sends here finds them."""
    token = _own.set(extensions)
    try:
        yield
    finally:
        _own.reset(token)


def offered() -> Extensions:
    """Those of this rank's own call."""
    return _own.get()
