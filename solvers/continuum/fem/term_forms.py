"""Turns a user's term into a form that can be assembled, and into a line of the run's record."""

import inspect
from collections.abc import Sequence
from typing import Any

import mpi4py.MPI  # noqa: F401

import dolfinx
import numpy as np
import ufl
from ufl.algorithms import compute_form_data, extract_coefficients
from ufl.algorithms.check_arities import ArityMismatch

from geometry.support.errors import InputError
from solvers.continuum.fem.assembly import AT_VERTICES, compiled, new_function
from solvers.continuum.fem.domain import Domain
from solvers.continuum.physics.formula import formula
from solvers.continuum.physics.terms import UNKNOWN_OF, Term, Unknowns


def new_unknowns(domain: Domain) -> Unknowns:
    """They are all zero."""
    mesh = domain.space.mesh
    return Unknowns(
        density=new_function(mesh, name="density"),
        velocity=new_function(mesh, 2, name="velocity"),
        propulsion=new_function(mesh, 2, name="propulsion"),
        heading=new_function(mesh, 2, name="heading"),
        x=ufl.SpatialCoordinate(mesh),
        time=dolfinx.fem.Constant(mesh, 0.0),
        mesh=mesh,
        ds=domain.ds,
    )


def form_of(term: Term, unknowns: Unknowns) -> ufl.Form:
    """The term's form, in which integrals of the unknowns are lumped, as the mass matrix is.

    With another rule, a sink would take people from an empty node beside a full one.
    """
    test = ufl.TestFunction(getattr(unknowns, UNKNOWN_OF[term.equation]).function_space)
    form, name = term.form(unknowns, test), name_of(term)
    if isinstance(form, ufl.Form):
        form = ufl.Form(
            [x for x in form.integrals() if not isinstance(x.integrand(), ufl.classes.Zero)]
        )
    if not isinstance(form, ufl.Form) or not (form.empty() or form.arguments() == (test,)):
        raise InputError(
            f"The term {name} must return a UFL form that is linear in the test function, such as "
            "ufl.inner(f, test) * ufl.dx."
        )
    fields, integrals = {unknowns.density, unknowns.velocity, unknowns.propulsion}, []
    for integral in form.integrals():
        if integral.integral_type() not in ("cell", "exterior_facet"):
            raise InputError(f"The term {name} may integrate over dx and ds only.")
        is_lumped = fields & set(extract_coefficients(integral)) and not integral.metadata()
        integrals.append(integral.reconstruct(metadata=AT_VERTICES) if is_lumped else integral)
    return ufl.Form(integrals)


def describe_terms(terms: Sequence[Term], domain: Domain) -> list[dict[str, Any]]:
    """Check and compile each term on a mesh that this rank holds alone, and record it."""
    unknowns, records = new_unknowns(domain), []
    names = {value: name for name, value in vars(unknowns).items() if name not in ("mesh", "ds")}
    for term in terms:
        _require_term(term)
        try:
            if not (form := form_of(term, unknowns)).empty():
                # A form that fails in FFCx can leave a lock in its cache, so UFL looks first.
                compute_form_data(form)
                compiled(form)
        except InputError:
            raise
        except (Exception, ArityMismatch) as error:
            raise InputError(
                f"The term {name_of(term)} has no valid form: {str(error).rstrip('.')}. Its test "
                f"function is a {'number' if term.equation == 'mass' else 'vector'}, and anything "
                "of its own must be made on unknowns.mesh."
            ) from error
        integrals = [
            f"{formula(each.integrand(), lambda x: names.get(x) or _values(x))} * "
            f"{'dx' if each.integral_type() == 'cell' else 'ds'}({each.subdomain_id()})"
            for each in form.integrals()
        ]
        records.append(
            {
                "name": name_of(term),
                "equation": term.equation,
                "implicit": bool(term.implicit),
                "form": " + ".join(sorted(integrals)) or "0",
            }
        )
    return records


def name_of(term: Term) -> str:
    """That of its class."""
    return type(term).__name__


def _require_term(term: Any) -> None:
    if inspect.isclass(term):
        raise InputError(f"terms takes objects, not classes. Write {term.__name__}().")
    if missing := [name for name in ("equation", "implicit", "form") if not hasattr(term, name)]:
        raise InputError(f"The term {name_of(term)} has no {' and no '.join(missing)}. See Term.")
    if term.equation not in UNKNOWN_OF:
        raise InputError(
            f'The term {name_of(term)} is for the equation "{term.equation}". '
            f"Use {', '.join(UNKNOWN_OF)}."
        )


def _values(terminal: Any) -> str | None:
    """A user's constant by its value, and a function by sums that depend on all of its values."""
    if isinstance(terminal, dolfinx.fem.Constant):
        return str(terminal.value.tolist())
    if isinstance(terminal, dolfinx.fem.Function):
        values = terminal.x.array
        sums = values.sum(), values @ values, values @ np.linspace(1, 2, len(values))
        return f"Function({', '.join(f'{each:.9g}' for each in sums)})"
    return None
