"""The pictures of a plaza: its spectra, the map of its spin, and an animation."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, TriMesh
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from PIL import Image

from analysis.measures.spectra import Spectrum
from analysis.plotting.plots import panels
from geometry.meshing.mesh import FloorMesh
from geometry.support.arrays import Floats
from geometry.views.marks import thin_out
from solvers.plaza.motion import Motion

_SPIN_LABEL = "Spin: −1 clockwise, +1 anticlockwise"
_ARROWS_ACROSS, _MOST_FRAMES = 18, 48


def spectra(
    spectrum: Spectrum, centre: Floats, peak: float | None, expected: float | None
) -> Figure:
    """That of the floor's mean velocity, beside the path of its mean displacement."""
    figure, (left, right) = panels(1, 2)
    power = spectrum.power.sum(axis=0)[1:]
    left.plot(
        spectrum.frequency[1:], power, label=f"peak at {peak:.3f} rad/s" if peak else "no peak"
    )
    if expected:
        left.axvline(
            expected, color="black", linestyle=":", label=f"mean field, {expected:.3f} rad/s"
        )
    left.set(title="The floor's mean velocity", xlabel="ω (rad/s)", ylabel="$S_v$", xscale="log")
    left.set(yscale="log" if power.any() else "linear")
    left.legend(frameon=False, loc="lower left")
    right.plot(*centre.T, linewidth=0.5)
    right.set(title="Its mean displacement", xlabel="$u_x$", ylabel="$u_y$")
    right.set_aspect("equal", adjustable="datalim")
    return figure


def spin_map(mesh: FloorMesh, motion: Motion) -> Figure:
    """Patches may change their sense, and then fade from the first map."""
    figure, both = panels(1, 2, size=(4.6, 4.2))
    maps = {"Over the whole run": motion.spin, "Over the last turn": motion.frames[-1][1]["spin"]}
    for axes, (title, spin) in zip(both, maps.items(), strict=True):
        colours = _draw_spin(axes, mesh, spin)
        axes.set_title(title)
    figure.colorbar(colours, ax=both, label=_SPIN_LABEL, shrink=0.8)
    return figure


def write_animation(path: Path, mesh: FloorMesh, motion: Motion) -> None:
    """The velocity as arrows, over the spin."""
    figure, (axes,) = panels(size=(6.4, 5.4))
    frames, canvas = motion.frames[-_MOST_FRAMES:], FigureCanvasAgg(figure)
    colours = _draw_spin(axes, mesh, frames[0][1]["spin"])
    figure.colorbar(colours, ax=axes, label=_SPIN_LABEL, shrink=0.8)
    spacing = float(np.ptp(mesh.points, axis=0).max()) / _ARROWS_ACROSS
    nodes = thin_out(mesh.points, spacing=spacing)
    top = np.quantile([np.hypot(*fields["velocity"].T) for _, fields in frames], 0.98) or 1.0
    still = np.zeros((2, len(nodes)))
    arrows = axes.quiver(
        *mesh.points[nodes].T,
        *still,
        scale=top / spacing,
        scale_units="xy",
        pivot="middle",
        width=0.004,
    )
    film = []
    for time, fields in frames:
        colours.set_array(fields["spin"])
        arrows.set_UVC(*fields["velocity"][nodes].T)
        axes.set_title(f"Velocity after {time:.1f} s")
        canvas.draw()
        figure.set_layout_engine("none")
        film.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette = film[0].quantize(255, Image.Quantize.MAXCOVERAGE)  # one for all, or they flicker
    film = [each.quantize(palette=palette, dither=Image.Dither.NONE) for each in film]
    film[0].save(path, save_all=True, append_images=film[1:], duration=120, loop=0)


def _draw_spin(axes: Axes, mesh: FloorMesh, spin: Floats) -> TriMesh:
    colours = axes.tripcolor(
        Triangulation(mesh.points[:, 0], mesh.points[:, 1], mesh.triangles),
        spin,
        shading="gouraud",
        cmap="coolwarm",
        vmin=-1,
        vmax=1,
    )
    outline = mesh.points[np.vstack([mesh.wall_edges, *mesh.exit_edges])]
    axes.add_collection(LineCollection(list(outline), colors="black"))
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    axes.grid(visible=False)
    return colours
