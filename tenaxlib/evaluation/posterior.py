"""The scaling GEV's priors, draws from its posterior, and odds between hypotheses (Appendix D)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import special, stats

from tenaxlib.errors import FitError, FitWarning, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.evaluation.duration import BLOCKS, NAMES, Likelihood
from tenaxlib.evaluation.uncertainty import welch
from tenaxlib.models.bootstrap import percentile_interval

# The centres of the priors.
_LOG_LOCATION = np.log(15)
_LOG_SCALE = np.log(5)
_XI = 0.1

_WALKERS = 32
_FEWEST_TIMES = 50  # autocorrelation times in a chain that has converged
_LARGEST_R_HAT = 1.05

# For the importance sampling of the evidence.
_TUNING_DRAWS = 2000
_TUNING_ROUNDS = 20
_DRAWS = 8000
_FREEDOM = 6  # of the Student's t distribution that is drawn from


@dataclass(frozen=True)
class ScalingPrior:
    """What we believe about the scaling GEV before seeing the maxima. The paper states no priors.

    eta1 is uniform from 0 to 1. The other parameters have these standard deviations.

    Parameters
    ----------
    log_spread : float
        Of ln location and ln scale, which are normal around ln 15 and ln 5 (mm/h).
    xi_spread : float
        Of xi, which is normal around 0.1, cut off at -1 and 1.
    gap_spread : float
        Of eta2 - eta1, which is the upper half of a normal around 0, cut off at eta2 = 1.

    Examples
    --------
    >>> tx.evaluation.ScalingPrior(gap_spread=0.3)
    ScalingPrior(log_spread=1.0, xi_spread=0.25, gap_spread=0.3)
    """

    log_spread: float = 1.0
    xi_spread: float = 0.25
    gap_spread: float = 0.1

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check.number(name, value, above=0)


def _log_posterior(free: Floats, likelihood: Likelihood, prior: ScalingPrior) -> Floats:
    """ln(likelihood times prior) for each row. The prior integrates to one."""
    result = np.full(len(free), -np.inf)
    allowed = likelihood.allows(free)
    free = free[allowed]
    total = likelihood.log_densities(free).sum(axis=1)
    # A parameter that two tables share has its prior only once.
    for name, centre in {"location": _LOG_LOCATION, "scale": _LOG_SCALE}.items():
        for position in np.unique(likelihood.ties[:, BLOCKS[name]]):
            total += _log_normal(free[:, position] - centre, prior.log_spread)
    # A normal that is cut off is divided by the probability that it keeps.
    kept = special.ndtr((1 - _XI) / prior.xi_spread) - special.ndtr((-1 - _XI) / prior.xi_spread)
    for position in np.unique(likelihood.ties[:, BLOCKS["xi"]]):
        total += _log_normal(free[:, position] - _XI, prior.xi_spread) - np.log(kept)
    for eta1, eta2 in likelihood.exponent_pairs():
        kept = special.erf((1 - free[:, eta1]) / (prior.gap_spread * np.sqrt(2))) / 2
        total += _log_normal(free[:, eta2] - free[:, eta1], prior.gap_spread) - np.log(kept)
    result[allowed] = total
    return result


def _log_normal(x: Floats, spread: float) -> Floats:
    return -0.5 * (x / spread) ** 2 - np.log(spread * np.sqrt(2 * np.pi))


@dataclass(frozen=True, eq=False)
class ScalingPosterior:
    """Draws of the scaling GEV's parameters, and the checks on the chains that made them.

    Attributes
    ----------
    draws : pandas.DataFrame
        `location`, `scale` (mm/h), `xi`, `eta1` and `eta2`, after the burn-in.
    checks : pandas.DataFrame
        For each parameter: `autocorrelation_time` in steps, `effective_draws`, and `r_hat`,
        which compares the first and second halves of all walkers.
    acceptance : float
        The share of proposed moves that were accepted.
    converged : bool
        Whether the kept steps span 50 autocorrelation times and every `r_hat` is below 1.05.
    """

    draws: pd.DataFrame = field(repr=False)
    checks: pd.DataFrame = field(repr=False)
    acceptance: float
    converged: bool

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """Return the parameters' credible intervals.

        Parameters
        ----------
        level : float
            The share that the interval encloses, such as 0.9.

        Returns
        -------
        pandas.DataFrame
            The posterior mean as `estimate`, with `lower` and `upper`, for each parameter.
        """
        table = percentile_interval(self.draws, level)
        table.insert(0, "estimate", self.draws.mean())
        return table


def sample_duration_scaling(
    maxima: pd.DataFrame,
    *,
    multiscaling: bool = True,
    prior: ScalingPrior | None = None,
    steps: int = 2000,
    seed: int = 0,
) -> ScalingPosterior:
    """Draw from the posterior of the scaling GEV. It needs the extra `tenaxlib[mcmc]`.

    The likelihood is the paper's, which takes the maxima of one year to be independent. They are
    not, so the credible intervals are too narrow: compare `DurationScaling.interval`.

    Parameters
    ----------
    maxima : pandas.DataFrame
        `year`, `hours` and `depth` (mm), as `annual_maxima` returns.
    multiscaling : bool
        Whether eta2 may exceed eta1. Otherwise the two are equal.
    prior : ScalingPrior, optional
        The prior on the parameters. The default is `ScalingPrior()`.
    steps : int
        The number of steps for each of emcee's 32 walkers. The first fifth is discarded as burn-in.
        A chain that is too short gives a warning.
    seed : int
        The seed of the random numbers. The same seed gives the same result.

    Returns
    -------
    ScalingPosterior
        The draws, and the checks on the chains.

    Examples
    --------
    >>> hours = np.tile([1, 6, 24], 40)
    >>> depth = np.random.default_rng(0).gumbel(15 * hours**0.4, 5 * hours**0.2)
    >>> maxima = pd.DataFrame({"year": np.arange(120) // 3, "hours": hours, "depth": depth})
    >>> posterior = tx.evaluation.sample_duration_scaling(maxima)
    >>> posterior.converged, round(float(posterior.draws["eta1"].mean()), 1)
    (True, 0.6)
    """
    check.require_extra("mcmc", "emcee")
    import emcee

    steps = check.whole("steps", steps, least=50)
    rng = check.generator(seed)
    likelihood = Likelihood.of(maxima, multiscaling)
    given = (likelihood, prior or ScalingPrior())
    # Rounded, so that the optimiser's last digits do not send another machine down another path.
    best = likelihood.maximise()[0].round(3)
    start = best + rng.normal(0, 0.01, (50 * _WALKERS, len(best)))
    start = start[np.isfinite(_log_posterior(start, *given))][:_WALKERS]
    if len(start) < _WALKERS:
        raise FitError("The best fit is at the edge of what the model allows. Check the maxima.")
    sampler = emcee.EnsembleSampler(
        _WALKERS, len(best), _log_posterior, args=given, vectorize=True, moves=emcee.moves.DEMove()
    )
    sampler.random_state = np.random.RandomState(rng.integers(2**32)).get_state()
    sampler.run_mcmc(start, steps)
    chain = likelihood.natural(sampler.get_chain(discard=steps // 5))

    with np.errstate(invalid="ignore", divide="ignore"):  # a walker that never moved gives NaN
        times = emcee.autocorr.integrated_time(chain, tol=0)
        r_hat = _r_hat(chain)
    converged = bool((len(chain) >= _FEWEST_TIMES * times).all() and (r_hat < _LARGEST_R_HAT).all())
    if not converged:
        warn(
            FitWarning,
            f"The chains have not converged: they span {len(chain) / times.max():.0f} "
            f"autocorrelation times, where {_FEWEST_TIMES} are needed, and R-hat reaches "
            f"{r_hat.max():.2f}. Raise steps.",
        )
    draws = pd.DataFrame(chain.reshape(-1, len(NAMES)), columns=NAMES)
    checks = {"autocorrelation_time": times, "effective_draws": len(draws) / times, "r_hat": r_hat}
    acceptance = float(sampler.acceptance_fraction.mean())
    return ScalingPosterior(draws, pd.DataFrame(checks, NAMES), acceptance, converged)


def _r_hat(chain: Floats) -> Floats:
    """The spread of all the draws over that within half a walker's chain, for each parameter."""
    half = len(chain) // 2
    pieces = np.hstack([chain[:half], chain[-half:]])
    within = pieces.var(axis=0, ddof=1).mean(axis=0)
    return np.sqrt((half - 1) / half + pieces.mean(axis=0).var(axis=0, ddof=1) / within)


def log_evidence(
    likelihood: Likelihood, prior: ScalingPrior, best: Floats, rng: np.random.Generator
) -> tuple[float, float]:
    """The log of Eq. D3, the likelihood averaged over the prior, and its standard error.

    It draws from a Student's t distribution that is tuned to the posterior, and weights each
    draw by how much more likely the posterior finds it (importance sampling).
    """
    scores = likelihood.scores(best)
    centre = best
    shape = np.linalg.inv(scores @ scores.T + 10 * np.eye(len(best)))

    def weighted_draws(count: int) -> tuple[Floats, Floats]:
        stretch = np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (count, 1)))
        normal = rng.standard_normal((count, len(best))) @ np.linalg.cholesky(shape).T
        draws = centre + stretch * normal
        parts = np.split(draws, count // 100)  # to bound the memory
        posterior = np.concatenate([_log_posterior(part, likelihood, prior) for part in parts])
        return draws, posterior - stats.multivariate_t.logpdf(draws, centre, shape, _FREEDOM)

    for attempt in range(_TUNING_ROUNDS):
        draws, log_weights = weighted_draws(_TUNING_DRAWS)
        if np.isinf(log_weights).all():
            break
        weights = special.softmax(log_weights)
        effective_draws = 1 / np.sum(weights**2)
        centre = weights @ draws
        trust = effective_draws / (effective_draws + 10)  # few draws give a poor covariance
        shape = trust * np.cov(draws.T, aweights=weights, ddof=0) + (1 - trust) * shape
        if attempt > 0 and effective_draws > _TUNING_DRAWS / 20:
            _, log_weights = weighted_draws(_DRAWS)
            error = np.sqrt(np.sum(special.softmax(log_weights) ** 2) - 1 / _DRAWS)
            return float(special.logsumexp(log_weights) - np.log(_DRAWS)), float(error)
    raise FitError("The posterior odds did not settle. Widen the prior, or check the maxima.")


def _support(
    likelihood: Likelihood, prior: ScalingPrior | None, rng: np.random.Generator
) -> Floats:
    """A hypothesis's AIC, its log evidence, and the variance of that."""
    best, loglik = likelihood.maximise()
    evidence, error = log_evidence(likelihood, prior or ScalingPrior(), best, rng)
    return np.array([2 * len(best) - 2 * loglik, evidence, error**2])


def _versus(first: Floats, second: Floats) -> dict[str, float]:
    """Compare the `_support` of two hypotheses."""
    delta_aic, log_odds, _ = first - second
    _, _, variance = first + second
    error = np.sqrt(variance) / np.log(10)
    return {"delta_aic": delta_aic, "log10_odds": log_odds / np.log(10), "odds_error": error}


def compare_scaling_models(
    maxima: pd.DataFrame, *, prior: ScalingPrior | None = None, seed: int = 0
) -> pd.Series:
    """Simple scaling against multiscaling, as in Table 4 of Van de Vyver et al. (2021).

    Parameters
    ----------
    maxima : pandas.DataFrame
        `year`, `hours` and `depth` (mm), as `annual_maxima` returns.
    prior : ScalingPrior, optional
        The prior on the parameters. Its `gap_spread` moves the odds, so try several.
    seed : int
        The seed of the random numbers. The same seed gives the same result.

    Returns
    -------
    pandas.Series
        `delta_aic`, simple less multiscaling: above 0 favours multiscaling. `log10_odds`, the
        posterior odds of simple scaling when both start level: below 0 favours multiscaling.
        `odds_error`, the Monte Carlo standard error of `log10_odds`.

    Examples
    --------
    >>> hours = np.tile([1, 6, 24], 100)
    >>> depth = np.random.default_rng(0).gumbel(15 * hours**0.4, 5 * hours**0.2)
    >>> maxima = pd.DataFrame({"year": np.arange(300) // 3, "hours": hours, "depth": depth})
    >>> bool(tx.evaluation.compare_scaling_models(maxima)["log10_odds"] < -2)
    True
    """
    rng = check.generator(seed)
    simple = _support(Likelihood.of(maxima, multiscaling=False), prior, rng)
    multi = _support(Likelihood.of(maxima, multiscaling=True), prior, rng)
    return pd.Series(_versus(simple, multi))


def compare_scaling_parameters(
    observed: pd.DataFrame,
    simulated: pd.DataFrame,
    *,
    prior: ScalingPrior | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Whether each multiscaling parameter is the same in two records, as in the paper's Table 5.

    Parameters
    ----------
    observed : pandas.DataFrame
        The gauge's `year`, `hours` and `depth` (mm), as `annual_maxima` returns.
    simulated : pandas.DataFrame
        The model's maxima, in the same form.
    prior : ScalingPrior, optional
        The prior on the parameters. The default is `ScalingPrior()`.
    seed : int
        The seed of the random numbers. The same seed gives the same result.

    Returns
    -------
    pandas.DataFrame
        Rows `location`, `scale`, `xi` and `exponents` (eta1 and eta2 together). `delta_aic` is
        "different" less "same": above 0 favours "same". `log10_odds` are those of "different":
        below 0 favours "same". `odds_error` is their Monte Carlo standard error. Both rest on
        the paper's likelihood, which overstates the evidence because a year's maxima are
        dependent. `p_value`, from leaving out one year at a time, allows for that.

    Examples
    --------
    >>> hours = np.tile([1, 6, 24], 40)
    >>> depth = np.random.default_rng(0).gumbel(15 * hours**0.4, 5 * hours**0.2)
    >>> gauge = pd.DataFrame({"year": np.arange(120) // 3, "hours": hours, "depth": depth})
    >>> table = tx.evaluation.compare_scaling_parameters(gauge, gauge.assign(depth=depth / 2))
    >>> (table["log10_odds"] > 0).to_dict()
    {'location': True, 'scale': True, 'xi': False, 'exponents': False}
    """
    rng = check.generator(seed)
    first = Likelihood.of(observed, name="observed")
    second = Likelihood.of(simulated, name="simulated")
    different = _support(first, prior, rng) + _support(second, prior, rng)
    estimates = first.estimate(), second.estimate()
    p_values = np.array([welch(*estimates, k).p_value for k in range(len(NAMES))])
    rows = {}
    for name, block in BLOCKS.items():
        same = _support(first.joined(second, block), prior, rng)
        p_value = min(1, len(block) * p_values[block].min())  # Bonferroni's rule
        rows[name] = _versus(different, same) | {"p_value": p_value}
    return pd.DataFrame.from_dict(rows, orient="index")
