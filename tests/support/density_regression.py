"""The density regression's variational Bayes in plain NumPy, with the ELBO term by term."""

import numpy as np
from scipy.special import digamma, entr, expit, gammaln

from macrorisk.models.density_regression.variational import MOST_SWEEPS, TOLERANCE


def shares_of(stops):
    return stops * np.vstack([np.ones(stops.shape[1]), np.cumprod(1 - stops[:-1], axis=0)])


def inverse_gamma(shape, rate):
    """The means of the inverse and of the log, and the entropy."""
    entropy = shape + np.log(rate) + gammaln(shape) - (1 + shape) * digamma(shape)
    return shape / rate, np.log(rate) - digamma(shape), entropy


def half_prior(own, rate, log_rate):
    """The expected log density of IG(1/2, rate) at a variable that `inverse_gamma` describes."""
    return np.sum(log_rate / 2 - gammaln(0.5) - 1.5 * own[1] - rate * own[0] + own[2])


def plain_fit(x, y, labels, components, shrinkage):
    """The regressions' means and covariances, and the ELBO after each sweep."""
    (rows, k), sticks, tight = x.shape, components - 1, shrinkage**-2.0
    order = np.arange(components)[:, None]
    stops = np.where(order > labels, 0.5, 1.0 * (order == labels))
    stops[-1] = 1
    precision, omega = np.ones(components), np.full((sticks, rows), 0.25)
    inverses, elbos = [[np.ones(k), np.ones(k), np.ones(k), 1.0] for _ in range(sticks)], []
    while len(elbos) < 2 or (elbos[-1] - elbos[-2] >= TOLERANCE and len(elbos) < MOST_SWEEPS):
        shares, fits, means, covariances, elbo = shares_of(stops), [], [], [], 0.0
        for c in range(components):
            weighted = x.T * (precision[c] * shares[c])
            covariance = np.linalg.inv(weighted @ x + np.eye(k))
            mean = covariance @ weighted @ y
            misses = (y - x @ mean) ** 2 + np.sum(x @ covariance * x, axis=1)
            shape, rate = 1 + shares[c].sum() / 2, 1 + shares[c] @ misses / 2
            precision[c], log_precision = shape / rate, digamma(shape) - np.log(rate)
            fits.append((log_precision - np.log(2 * np.pi) - precision[c] * misses) / 2)
            elbo += (np.linalg.slogdet(covariance)[1] + k - np.trace(covariance) - mean @ mean) / 2
            elbo += shape - np.log(rate) + gammaln(shape) + (1 - shape) * digamma(shape)
            elbo -= precision[c]
            means, covariances = [*means, mean], [*covariances, covariance]
        for c in range(sticks):
            covariance = np.linalg.inv(x.T * omega[c] @ x + np.diag(inverses[c][0]))
            mean = covariance @ x.T @ (stops[c] - 0.5)
            squares = mean**2 + np.diag(covariance)
            first = inverse_gamma(1, squares / 2 + inverses[c][1])
            second = inverse_gamma(1, first[0] + tight * inverses[c][2])
            third = inverse_gamma(1, tight * second[0] + inverses[c][3])
            shared = inverse_gamma((k + 1) / 2, 1 + third[0].sum())
            inverses[c] = [first[0], second[0], third[0], shared[0]]
            elbo += (np.linalg.slogdet(covariance)[1] + k - first[1].sum() - squares @ first[0]) / 2
            elbo += half_prior(first, second[0], -second[1])
            elbo += half_prior(second, tight * third[0], np.log(tight) - third[1])
            elbo += half_prior(third, shared[0], -shared[1]) + half_prior(shared, 1, 0)

            # The ELBO is linear in each stop, but for its entropy.
            stops[c] = 1
            here = np.sum(shares_of(stops) * fits, axis=0)
            stops[c] = 0
            stops[c] = expit(x @ mean + here - np.sum(shares_of(stops) * fits, axis=0))
            size = np.sqrt((x @ mean) ** 2 + np.sum(x @ covariance * x, axis=1))
            omega[c] = np.tanh(size / 2) / (2 * size)
            elbo += (stops[c] - 0.5) @ x @ mean - np.logaddexp(size / 2, -size / 2).sum()
            elbo += np.sum(entr(stops[c]) + entr(1 - stops[c]))
            means, covariances = [*means, mean], [*covariances, covariance]
        elbos.append(elbo + np.sum(shares_of(stops) * fits))
    return np.array(means), np.array(covariances), np.array(elbos)
