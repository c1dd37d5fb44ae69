"""The driver's states, and every move between them.

A move names the state that it leads to, and the reason.
"""

from enum import Enum, StrEnum, auto

ASKED_FOR = "it was asked for"


class State(StrEnum):
    """What the driver is doing. Each state but the last four is a method of `Driver` or `Attempt`."""

    PRESOLVE = auto()
    START = auto()  # scale the LP, factorise a first basis, and choose a method
    REFACTORISE = auto()  # the last basis of an epoch, with no perturbation
    REVIEW = auto()  # see what that basis lacks, by the actors' own tolerances
    SWITCH_METHOD = auto()
    CONSIDER_BARRIER = auto()  # see whether the barrier method is likely to pay
    CLEAN_UP = auto()  # start the simplex method from crossover's basis
    CHECK_OPTIMUM = auto()
    CHECK_INFEASIBLE = auto()
    CHECK_UNBOUNDED = auto()
    CHECK_BOUND = auto()
    REFINE = auto()  # magnify the violations, so that the actors can see them
    POSTSOLVE = auto()
    RESTART = auto()  # with another scaling
    FINISH = auto()  # with the best answer so far
    PRIMAL = auto()  # the actors run an epoch of this method
    DUAL = auto()
    BARRIER = auto()  # the barrier actor starts, or goes on alone
    DONE = auto()


class Move(Enum):
    """A move of the driver: the state that it enters, and the reason that it logs."""

    def __init__(self, state: State, reason: str) -> None:
        self.state, self.reason = state, reason

    __hash__ = object.__hash__  # Enum's own is written in Python, and every move is looked up

    SOLVE_BEGINS = State.PRESOLVE, "the solve begins"
    NOT_PRESOLVED = State.START, "the LP is solved as it stands"
    PRESOLVED = State.START, "presolve has reduced the LP"
    STARTS_PRIMAL = State.REVIEW, "the first basis suits the primal method"
    STARTS_DUAL = State.DUAL, "the first basis suits the dual method"
    BOUNDS_CROSSED = State.FINISH, "a lower bound is above its upper bound"

    EPOCH_ENDED = State.REFACTORISE, "an epoch has ended"
    REFACTORISED = State.REVIEW, "the basis has new factors"
    CAN_IMPROVE = State.PRIMAL, "some reduced costs are attractive"
    SMALL_GAINS = State.PRIMAL, "the gains that are left are small, but too large for a proof"
    DUAL_UNFINISHED = State.DUAL, "the dual method has not finished"
    DUAL_CLEAN_UP = State.DUAL, "the basis is nearer to dual than to primal feasibility"
    TURN_ENDED = State.SWITCH_METHOD, "the method has used its share of the work"
    SAME_METHOD = State.REVIEW, "the other method could not finish on its share of the work"
    OTHER_METHOD = State.REVIEW, "it takes its turn, from a basis of its own"

    BARRIER_DUE = State.CONSIDER_BARRIER, "the barrier method is due to be considered"
    BARRIER_REPORTED = State.CONSIDER_BARRIER, "the barrier actor has started or ended"
    BARRIER_FIRST = State.BARRIER, ASKED_FOR
    BARRIER_MAY_PAY = State.BARRIER, "it is predicted to cost less than the simplex method still needs"
    BARRIER_RACES = State.BARRIER, "it has a chance, so it races the simplex method"
    SIMPLEX_GOES_ON = State.REVIEW, "the simplex method goes on"
    SIMPLEX_TAKES_OVER = State.START, "the barrier method has found no good basis"
    CROSSED_OVER = State.CLEAN_UP, "it finishes from crossover's basis"

    DUAL_FINISHED = State.CHECK_OPTIMUM, "the dual method has no row left that it can pivot on"
    SEEMS_OPTIMAL = State.CHECK_OPTIMUM, "nothing is infeasible or attractive"
    NOT_CONVERGING = State.CHECK_OPTIMUM, "each clean-up leaves small violations of its own"
    DUAL_RAY = State.CHECK_INFEASIBLE, "nothing can enter for an infeasible row"
    PHASE_ONE_ENDED = State.CHECK_INFEASIBLE, "phase 1 has ended at an infeasible point"
    PRIMAL_RAY = State.CHECK_UNBOUNDED, "nothing blocks an attractive column"
    SEEMS_PAST_LIMIT = State.CHECK_BOUND, "the dual method's objective has passed the objective limit"
    CLAIM_UNPROVED = State.REVIEW, "the check has failed, so the primal method goes on"
    NOT_PAST_LIMIT = State.REVIEW, "without the perturbation, the bound has not passed the objective limit"
    OFF_HUGE_BOUNDS = State.REVIEW, "variables that gain nothing on huge bounds are taken off them"

    INEXACT = State.REFINE, "the answer is off by more than rounding"
    NEEDS_DIGITS = State.REFINE, "the actors' values are too coarse to settle the matter"
    RELAXED = State.REFINE, "the LP fails only within the tolerance, so its data are relaxed"
    MAGNIFIED = State.REVIEW, "the LP is centred on the basis, and its violations are magnified"

    REDUCED_SOLVED = State.POSTSOLVE, "the reduced LP has an answer"
    REDUCED_FAILED = State.POSTSOLVE, "the reduced LP cannot be solved"
    POSTSOLVE_INEXACT = State.START, "the reduced LP's answer does not hold exactly for the original"

    POOR_SCALING = State.RESTART, "the scaling hides a large violation from the actors"
    NOT_FINITE = State.RESTART, "the values or the duals overflow"
    NOTHING_TO_MAGNIFY = State.RESTART, "the violations that are left cannot be removed by pivots"
    NO_FARKAS_VECTOR = State.RESTART, "there is no feasible point, and no proof that none exists"
    OUT_OF_BUDGET = State.RESTART, "the pivots have stopped making progress"
    RESCALED = State.START, "the solve tries again with another scaling"

    PROVED = State.FINISH, "the verdict is proved"
    BEST_SO_FAR = State.FINISH, "nothing is left that is worth trying"
    ITERATION_LIMIT = State.FINISH, "the iteration limit is reached"
    OBJECTIVE_LIMIT = State.FINISH, "the optimum cannot reach the objective limit"
    STOPPED = State.FINISH, "the solve was told to stop"
    FINISHED = State.DONE, "the outcome is ready"


# The moves that explain why a method starts, or starts afresh. They appear in a solve's log.
EXPLAINING = frozenset(
    {
        Move.OTHER_METHOD,
        Move.SIMPLEX_TAKES_OVER,
        Move.CROSSED_OVER,
        Move.DUAL_CLEAN_UP,
        Move.POSTSOLVE_INEXACT,
        Move.RESCALED,
    }
)
FIRST_BASIS = frozenset({Move.STARTS_PRIMAL, Move.STARTS_DUAL})  # these do so only if none of those does
