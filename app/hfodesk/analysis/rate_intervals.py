"""95% intervals for counts of events."""


def poisson_interval(count: float) -> tuple[float, float]:
    """Garwood's exact interval."""
    from scipy.special import gammaincinv

    return float(gammaincinv(count, 0.025)) if count else 0.0, float(gammaincinv(count + 1, 0.975))
