"""Life distributions: many devices, each with its own coefficients and its own stress."""

from pearl_nb.analysis.monte_carlo.distribution import LifeDistribution
from pearl_nb.analysis.monte_carlo.sampling import life_distribution

__all__ = ["LifeDistribution", "life_distribution"]
