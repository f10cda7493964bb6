"""The data that the kernels work on. Complex numbers serve as plane vectors."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from agents.social_force.physics.parameters import SocialForceParameters
from geometry.jit.compiled import inlined

type Person = Any
"""One record of `PERSON`."""

WALKING, LEAVING, FALLEN, GONE = 0, 1, 2, 3
"""Someone who is LEAVING counts as out, but still fills the doorway of an exit with no cap."""

AT_GATE = -2
"""In place of an exit: the last step crossed a gate, and may have to be taken back."""

FAR_AWAY = 1e9
"""An x from which someone who has left or vanished is felt by nobody."""

BLOCK = 4096
"""The people that one thread takes at a time. Fixed, so that sums do not depend on the threads."""

PASSES = 6
"""The number of gates that a person can have paid for at a time."""

PERSON = np.dtype(
    [
        ("position", complex),  # the true one, also in a building
        ("velocity", complex),
        ("desired", complex),  # velocity
        ("anchor", complex),  # the position when the neighbours were listed
        ("per_mass", float),
        ("load", float),  # see `forces.load`; summed over all contacts
        ("clearance", float),  # of the anchor from walls and openings, or less
        ("state", np.int32),
        ("waiting_at", np.int32),  # the exit that has just held the person back, or `AT_GATE`
        ("radius", float),
        ("speed", float),
        ("strain", float),  # the pressure, averaged over the injury time
        ("way", float),  # metres to the exit; negative beyond it
        ("shyness", float),  # the share of repulsion that the person still heeds
        ("follows", np.int32),  # whether a neighbour is nearer the exit
        ("id", np.int32),
        ("cell", np.int32),  # of the mesh
        ("restraint", np.float32),  # the share of the desired speed that the gap ahead allows
        ("is_opposed", np.int32),  # whether someone comes the other way
        ("starts_at", float),
        ("destination", np.int32),
        ("opening", np.int32),  # the next one on the route
        ("gate_clearance", np.float32),  # like `clearance`
        ("before_gate", complex),  # the position before a step that crosses a gate
        ("paid_at", complex),  # the place where the person last did so
        ("passes", np.int32, PASSES),  # 1 + the gates that may be crossed again there, or 0
        ("level", np.int32),  # of a building. This and the next date from the last look.
        ("height", np.float32),
        ("gap_cut", np.float32),  # the share of the time gap that is given up here
        ("margin", np.float32),  # metres that motivation adds to the distance from others
        ("wariness", np.float32),  # the share that this adds to repulsion
    ],
    align=True,
)

PAIR = np.dtype(
    [
        ("member", np.uint32),  # of the block that lists the pair
        ("other", np.uint32),
        ("receiver", np.uint32),  # `other`, or a spare index if another block looks after it
        ("may_be_parted", np.uint16),  # by a wall, before the next listing
        ("is_hidden", np.uint16),  # by a wall, when listed
        ("radii", float),
        ("member_heeds", np.float32),
        ("other_heeds", np.float32),
    ]
)

CLOCK = np.dtype(
    [
        ("time", float),
        ("next_look", float),
        ("top_speed", float),
        ("are_weights_stale", np.int64),
        ("steps", np.int64),
        ("person_steps", np.int64),
        ("walking", np.int64),
        ("noise_key", np.int64),
    ]
)


@inlined
def out_of_reach(person: Person) -> complex:
    """A place far from the floor, and from everyone else who is there."""
    return complex(FAR_AWAY, 100.0 * person.id)


class Coefficients(NamedTuple):
    """See `SocialForceParameters` for the meanings."""

    relaxation_time: float
    steepest_overlap: float
    repulsion_range: float
    wall_weight: float
    rear_weight: float
    lead_range: float
    patience: float
    time_gap: float
    sideways_weight: float
    push_speed: float
    personal_distance: float
    run_out: float
    turn: complex
    """Swerves and slows a velocity."""
    body_stiffness: float
    sliding_friction: float
    noise: float
    casualty_pressure: float
    injury_time: float
    time_step: float
    least_mass: float
    reach: float
    """The gap beyond which bodies do not feel each other."""
    sight: float
    """The gap beyond which they do not heed each other at all."""
    top_repulsion: float
    do_casualties_vanish: bool
    is_contact_switch: bool
    keeps_own_speed: bool
    resists_pushing: bool


def coefficients_of(parameters: SocialForceParameters) -> Coefficients:
    """Flatten the parameters."""
    p = parameters
    return p.flattened(
        Coefficients,
        least_mass=p.mass - p.mass_spread,
        turn=cmath.rect(1 - p.hindrance, -p.swerve),
        reach=5 * p.repulsion_range,
        sight=max(5 * p.repulsion_range, p.time_gap * p.free_speed - 0.2),
        top_repulsion=p.repulsion * math.exp(p.steepest_overlap),
        casualty_pressure=math.inf if p.casualties == "never" else p.casualty_pressure,
        do_casualties_vanish=p.casualties == "vanish",
        is_contact_switch=p.contact_law == "switch",
    )
