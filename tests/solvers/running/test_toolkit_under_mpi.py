import json

import pytest

from tests.support import REPOSITORY, python

SCRIPT = """
import json, sys
from mpi4py import MPI
import dolfinx, ufl
from geometry import InputError, Room, Scenario
from solvers import Laws, build_model, run_evacuation, simulate
from solvers.parallel.ranks import lead

class Spread:
    equation, implicit = "mass", True
    def form(self, u, w):
        self.rate = dolfinx.fem.Constant(u.mesh, 0.05)
        return self.rate * (u.density * w - ufl.dot(ufl.grad(u.density), ufl.grad(w))) * ufl.dx

def integral(form):
    return MPI.COMM_WORLD.allreduce(dolfinx.fem.assemble_scalar(dolfinx.fem.form(form)))

scenario = Scenario(Room(6, 4).with_exit("east", at=2, width=1).plan(), people=20)
options = {"laws": Laws(speed=lambda rho: 1.3 * (1 - rho / 5.4)), "mesh_size": 0.4}
try:
    build_model(scenario, laws=Laws(speed=lambda rho: 1 - rho))
    sys.exit("not refused on every rank")
except InputError:
    pass
model = build_model(scenario, terms=[Spread()], **options)
rho, v = model.function("density"), model.function("velocity")
result = simulate(model, callbacks=[lambda m: m.comm.rank == m.comm.size - 1 and m.time >= 3])
assert abs(integral(rho * ufl.dx) - result.remaining) < 1e-10
figures = [result.simulated_time, result.added, integral(rho * v[0] * model.ds(1))]
figures.append(integral(ufl.inner(ufl.grad(rho), ufl.grad(rho)) * ufl.dx))

seen, options = [], options | {"max_time": 3, "overwrite": True, "out": sys.argv[1]}
watch = lambda m: seen.append(integral(m.function("density") * ufl.dx))
run = run_evacuation(scenario, terms=[Spread()], callbacks=[watch], **options)
assert run.summary["ranks"] == MPI.COMM_WORLD.size and abs(seen[-1] - result.remaining) < 1e-9
# As in a study, in which only rank 0 makes the call.
run = lead(lambda _: run_evacuation(scenario, terms=[Spread()], **options))
assert abs(run.result.remaining - result.remaining) < 1e-9
if model.comm.rank == 0:
    print(json.dumps(figures))
"""


def test_laws_terms_functions_and_callbacks_give_the_same_on_any_number_of_ranks(tmp_path):
    runs = [python("-c", SCRIPT, tmp_path, ranks=ranks, cwd=REPOSITORY) for ranks in (1, 2)]
    assert [run.returncode for run in runs] == [0, 0], runs[0].stderr + runs[1].stderr
    one, two = (json.loads(run.stdout) for run in runs)
    assert one[0] == 3 and min(one) > 0.5
    assert two == pytest.approx(one, rel=1e-7)
