"""The ways in which a run can refuse to give a number."""


class InputError(ValueError):
    """The case is wrong. The message names the place, the cause and the mend (exit status 2)."""


class SolverError(RuntimeError):
    """No solution was found. The message says what was tried (exit status 3).

    `partial` holds the results reached before the failure, if there are any.
    """

    partial: object = None
