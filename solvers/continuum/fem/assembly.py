"""Compiles and assembles forms, and hands their results to PETSc.

`dolfinx.fem.petsc` is not used, as a wheel of h5py cannot be imported after it.
"""

import mpi4py.MPI  # noqa: F401

import dolfinx
import numpy as np
import scipy.sparse
import ufl
from petsc4py import PETSc

from geometry.support.arrays import Floats

AT_VERTICES = {"quadrature_rule": "vertex", "quadrature_degree": 1}
"""With this rule, the mass matrix of linear elements is diagonal: it is lumped."""

_JIT = {"timeout": 120}
"""Seconds to wait for another process that compiles the same form."""


def compiled(form: ufl.Form) -> dolfinx.fem.Form:
    """A form that can be assembled."""
    return dolfinx.fem.form(form, jit_options=_JIT)


def new_function(
    mesh: dolfinx.mesh.Mesh, *shape: int, family: str = "Lagrange", name: str | None = None
) -> dolfinx.fem.Function:
    """A piecewise linear function with values of this shape."""
    element = (family, 1, shape) if shape else (family, 1)
    return dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, element), name=name)


def owned(function: dolfinx.fem.Function) -> Floats:
    """A view with a row for each node that this rank owns, in DOLFINx's order."""
    rows = function.x.array.reshape(-1, function.x.block_size)
    return rows[: function.x.index_map.size_local]


def assign(function: dolfinx.fem.Function, rows: Floats | float) -> None:
    """Set those rows, and bring the ghosts up to date."""
    owned(function)[:] = rows
    function.x.scatter_forward()


class Assembly:
    """Assembles a linear form, again and again."""

    def __init__(self, form: ufl.Form) -> None:
        self._form = compiled(form)
        self._vector = dolfinx.fem.create_vector(self._form.function_spaces[0])

    def __call__(self) -> Floats:
        """The owned rows of its vector, until the next call."""
        vector = self._vector
        vector.array[:] = 0.0
        dolfinx.fem.assemble_vector(vector.array, self._form)
        vector.scatter_reverse(dolfinx.la.InsertMode.add)
        return vector.array.reshape(-1, vector.block_size)[: vector.index_map.size_local]


def lumped_mass(mesh: dolfinx.mesh.Mesh) -> Floats:
    """m_i = ∫ φ_i, as a column."""
    return Assembly(ufl.TestFunction(new_function(mesh).function_space) * ufl.dx)()


def petsc_matrix(form: dolfinx.fem.Form, *, is_whole_numbers: bool = False) -> PETSc.Mat:
    """The matrix of a bilinear form, which may be known to hold only whole numbers."""
    matrix = dolfinx.fem.assemble_matrix(form)
    matrix.scatter_reverse()
    rows, width = matrix.to_scipy().tocsr(), matrix.block_size[1]
    maps = matrix.index_map(0), matrix.index_map(1)
    size = [
        (n * x.size_local, n * x.size_global) for n, x in zip(matrix.block_size, maps, strict=True)
    ]
    blocks = maps[1].local_to_global((rows.indices // width).astype(np.int32))
    values = rows.data.round() if is_whole_numbers else rows.data
    entries = values, width * blocks + rows.indices % width, rows.indptr
    rows = scipy.sparse.csr_array(entries, shape=(size[0][0], size[1][1])).sorted_indices()
    csr = rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data
    return PETSc.Mat().createAIJ(size=size, csr=csr, comm=form.mesh.comm)


class Interpolation:
    """Sets a function to an expression's values at its nodes."""

    def __init__(self, function: dolfinx.fem.Function, expression: ufl.core.expr.Expr) -> None:
        self.function, space = function, function.function_space
        self._expression = dolfinx.fem.Expression(
            expression, space.element.interpolation_points, comm=space.mesh.comm, jit_options=_JIT
        )

    def __call__(self) -> Floats:
        """Returns the owned rows."""
        self.function.interpolate(self._expression)
        self.function.x.scatter_forward()
        return owned(self.function)
