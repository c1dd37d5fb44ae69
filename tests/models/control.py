"""Optimal control of linear systems in discrete time."""

import numpy as np
from scipy.linalg import expm

from tests.models.modelling import Model, daily_cycle, decimals
from tests.models.registry import family


def discretised(dynamics, inputs, step):
    """The matrices of a system whose inputs are held constant over each step."""
    states, controls = np.shape(inputs)
    both = expm(
        step * np.block([[np.array(dynamics), np.array(inputs)], [np.zeros((controls, states + controls))]])
    )
    return both[:states, :states], both[:states, states:]


def applied(matrix, vectors):
    """The term that multiplies the vector of each time step by a matrix."""
    return matrix.T[:, None, :], vectors.T[:, :, None]


@family(largest=12000, weak_thrusters="infeasible")
def orbital_rendezvous(size, random, weak_thrusters=False):
    """Dock with the least fuel under the Clohessy-Wiltshire equations, in metres and seconds.

    The mistake gives the greatest acceleration in kilometres a second squared, and again divides by 1,000.
    """
    steps, rate = max(6, size // 8), 0.00113
    dynamics = [[0, 0, 1, 0], [0, 0, 0, 1], [3 * rate**2, 0, 0, 2 * rate], [0, 0, -2 * rate, 0]]
    A, B = discretised(dynamics, np.eye(4, 2, -2), decimals(random, 3000, 9000, places=-2) / steps)
    model = Model()
    state = model.variables((steps + 1, 4), lower=-np.inf)
    forward, back = model.variables((2, steps, 2), cost=1, upper=2e-8 if weak_thrusters else 0.02)
    model.equal(np.r_[decimals(random, 200, 900, 2, places=0), decimals(random, -0.5, 0.5, 2)], (1, state[0]))
    motion = applied(-A, state[:-1]), applied(-B, forward), applied(B, back)
    model.equal(np.zeros((steps, 4)), (1, state[1:]), *motion)
    model.equal(np.zeros(4), (1, state[-1]))
    return model


@family(largest=9000, hard_comfort="infeasible")
def building_heating(size, random, hard_comfort=False):
    """Heat a row of rooms at the least cost, with a large penalty for each degree too cold.

    The mistake makes comfort a hard constraint, even in the first hour of a cold start.
    """
    rooms = random.integers(1, 5)
    hours = max(4, size // (4 * rooms))
    outside = daily_cycle(random, hours, 2, 5, 1, places=1)[:, None]
    to_wall, to_outside = decimals(random, 0.1, 0.3, rooms, 3), decimals(random, 0.02, 0.06, rooms, 3)
    model = Model()
    air, wall = model.variables((2, hours + 1, rooms), lower=-np.inf)
    heat = model.variables(
        (hours, rooms), daily_cycle(random, hours, 0.28, 0.08, 0.01, 4)[:, None], upper=4.5
    )
    too_cold = model.variables(
        (hours, rooms), random.choice([1e2, 1e4, 1e6]), upper=0 if hard_comfort else np.inf
    )
    model.equal(np.full((2, rooms), 12.0), (1, np.array([air[0], wall[0]])))
    kept = 1 - to_wall - to_outside
    air_balance = model.equal(
        to_outside * outside, (1, air[1:]), (-kept, air[:-1]), (-to_wall, wall[:-1]), (-0.62, heat)
    )
    for here, there in (np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:]):
        model.add(air_balance[:, here], (0.05, air[:-1, here]), (-0.05, air[:-1, there]))
    model.equal(0.004 * outside + np.zeros(rooms), (1, wall[1:]), (-0.966, wall[:-1]), (-0.03, air[:-1]))
    comfort = np.where(np.arange(hours) % 24 < 15, 20.5, 16.0)[:, None] + np.zeros(rooms)
    model.at_least(comfort, (1, air[1:]), (1, too_cold))
    return model


@family(largest=3500)
def inverted_pendulum(size, random):
    """Model predictive control of an unstable plant, with absolute deviations as the cost."""
    steps = max(3, size // 9)
    cart, bob, length = decimals(random, 0.5, 2), decimals(random, 0.1, 0.4), decimals(random, 0.4, 1.2)
    tipping = 9.81 * (cart + bob) / (cart * length)
    dynamics = [[0, 1, 0, 0], [0, -0.1, -9.81 * bob / cart, 0], [0, 0, 0, 1], [0, 0, tipping, 0]]
    A, B = discretised(dynamics, [[0], [1 / cart], [0], [-1 / (cart * length)]], random.choice([0.02, 0.05]))
    model = Model()
    state = model.variables((steps + 1, 4), lower=-np.inf)
    force = model.variables((steps, 1), lower=-20, upper=20)
    model.equal(decimals(random, -0.1, 0.1, 4, places=3), (1, state[0]))
    model.equal(np.zeros((steps, 4)), (1, state[1:]), applied(-A, state[:-1]), applied(-B, force))
    target = np.zeros((steps, 3))
    target[:, 0] = decimals(random, -1, 1, steps // 100 + 1).repeat(100)[:steps]
    watched, deviation = np.c_[state[1:, [0, 2]], force], model.variables((steps, 3), cost=[10, 25, 0.1])
    model.at_most(target, (1, watched), (-1, deviation))
    model.at_least(target, (1, watched), (1, deviation))
    return model
