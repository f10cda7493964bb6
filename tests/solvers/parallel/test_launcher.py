import os

import pytest

from tests.support import python

OPEN_MPI = {"OMPI_COMM_WORLD_SIZE": "4", "OMPI_COMM_WORLD_RANK": "0"}
SRUN = {"SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4", "SLURM_STEP_ID": "0", "SLURM_PROCID": "0"}


def help_under(variables, **options):
    return python("-m", "solvers.evacuate", "--help", env=os.environ | variables, **options)


@pytest.mark.parametrize("variables", [OPEN_MPI, OPEN_MPI | {"PMIX_RANK": "0"}, SRUN])
def test_copies_that_are_not_connected_are_refused(variables):
    done = help_under(variables)
    assert done.returncode == 2 and done.stderr.count("error:") == 1 and "bin/mpirun" in done.stderr


def test_only_the_first_copy_speaks():
    done = help_under(SRUN | {"SLURM_PROCID": "3"})
    assert (done.returncode, done.stderr) == (2, "")


def test_a_job_script_and_our_own_mpirun_within_a_step_may_run():
    assert help_under({"SLURM_NTASKS": "4", "SLURM_PROCID": "0"}).returncode == 0
    assert help_under(SRUN, ranks=1).returncode == 0
