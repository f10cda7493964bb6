# Untested: see docs/install.md. Build from the checkout's root:
#   docker build -f docker/Dockerfile -t crowdfem .
FROM dolfinx/dolfinx:v0.11.0

# pyvista draws through EGL, as there is no display. The base image fixes the release.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libegl1 libgl1-mesa-dri \
    && rm -rf /var/lib/apt/lists/*

# The image has its own DOLFINx, PETSc, MPI and Gmsh, which the wheels must not replace.
COPY . /opt/crowdfem
RUN pip install --no-cache-dir cloudpickle==3.1.3 jinja2==3.1.6 lazy-loader==0.6 loky==3.7.0 \
        ezdxf==1.4.5 flask==3.1.3 ifcopenshell==0.9.0.post1 matplotlib==3.11.2 meshio==5.3.5 \
        numba==0.68.1 pillow==13.0.0 pydantic==2.14.4 pyproj==3.8.0 \
        pyvista==0.49.3 scipy==1.18.1 shapely==2.2.0 tomlkit==0.15.3 \
    && pip install --no-cache-dir --no-deps /opt/crowdfem

WORKDIR /plans
ENTRYPOINT []
CMD ["evacuate", "--help"]
