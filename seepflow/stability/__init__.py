"""Limit-equilibrium slope stability: slices, methods and searches."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seepflow.stability.analysis import analyse_stability
    from seepflow.stability.samples import sample_factors

__all__ = ["analyse_stability", "sample_factors"]


def __getattr__(name: str) -> Any:
    """Import the kernels on first use, so that reading `results` does not load numba."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from seepflow.stability import analysis, samples

    return getattr(analysis if name == "analyse_stability" else samples, name)
