from .measures.bottleneck import Bottleneck, measure_bottleneck, read_tracks
from .measures.crystal import Crystal, crystal_at, crystal_of
from .measures.escapes import Escapes, escapes_from
from .measures.glide import Track, dislocation_tracks
from .measures.probes import ProbeSeries, probe_series, probe_spectrum
from .measures.series import (
    Series,
    alignment,
    exit_flow,
    local_density,
    pseudo_reynolds,
    steady_flow,
)
from .measures.spectra import Spectrum, power_spectrum
from .measures.statistics import Estimate, estimate
from .plotting.plots import panels
from .reporting.writing import write_report
from .results.egress import Egress
from .results.frame import Frame
from .results.people import People
from .results.result import EvacuationResult, OpeningResult, Peak
from .results.run import Run, open_run
from .results.study_folder import Claim, Results
from .results.trajectories import Trajectories

__all__ = [
    "Bottleneck",
    "Claim",
    "Crystal",
    "Egress",
    "Escapes",
    "Estimate",
    "EvacuationResult",
    "Frame",
    "OpeningResult",
    "Peak",
    "People",
    "ProbeSeries",
    "Results",
    "Run",
    "Series",
    "Spectrum",
    "Track",
    "Trajectories",
    "alignment",
    "crystal_at",
    "crystal_of",
    "dislocation_tracks",
    "escapes_from",
    "estimate",
    "exit_flow",
    "local_density",
    "measure_bottleneck",
    "open_run",
    "panels",
    "power_spectrum",
    "probe_series",
    "probe_spectrum",
    "pseudo_reynolds",
    "read_tracks",
    "steady_flow",
    "write_report",
]
