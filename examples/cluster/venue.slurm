#!/bin/bash
# A large venue on a Slurm cluster. Submit it from a folder that all nodes share:
#   sbatch venue.slurm venue.geo
# Submit it again to go on from where the time limit stopped it.
#SBATCH --job-name=crowdfem
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
# Rank 0 needs 2 kB for each node of the whole mesh, and every rank 300 MB for its libraries.
#SBATCH --mem=16G
#SBATCH --time=01:00:00
# SIGTERM makes the run write a checkpoint and stop.
#SBATCH --signal=B:TERM@120
set -euo pipefail

run="${1%.*}-run"
flags=(--people 50000 --mesh-size 0.25 --no-pictures --out "$run")
if [[ -d "$run" ]]; then flags+=(--resume); fi
exec mpirun python -m solvers.evacuate "$1" "${flags[@]}"
