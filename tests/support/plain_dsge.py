"""The lower-bound model's solution and likelihood in plain NumPy, in the paper's own symbols."""

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

a, v, lam, y, pi, s, i, z, dy = range(9)
OBSERVED = [dy, pi, i]


def matrices(values):
    """`A x' + B x + C x(-1) + D e = 0` and the steady state by regime, and the transitions."""
    chi, sig, eta, phi, kpi, ky, xi, rho_r, rho_ar, rho_a, s_r, s_a, s_z, s_pi, p_nl, p_ln = values
    beta, eps, s_e, floor = 0.9985, 6, 1e-4, 1.00035
    regimes = []
    for bound, (g, gross) in enumerate([(0.0046, 1.0055), (0.0029, 1.0046)]):
        mu = np.exp(g)
        h, rate = chi / mu, floor if bound else gross * mu / beta
        d, c, k = gross * mu / (beta * rate), sig / (1 - h), (eps - 1) / (phi * gross**2)
        (A, B, C), D, steady = np.zeros((3, 9, 9)), np.zeros((9, 5)), np.zeros(9)
        B[0, a], C[0, a], D[0, 0] = 1, -rho_a, -s_a
        B[1, v], C[1, v], D[1, 1] = 1, -rho_ar, -s_r
        B[2, [lam, a, y, z]], C[2, y] = (1, -1, c, c * h), -c * h
        B[3, [lam, i]], A[3, [lam, pi]] = (1, -1), (-1, 1)
        B[4, [pi, y, lam]] = 1 + beta * d * xi, -k * eta, k
        A[4, pi], C[4, pi], D[4, 3] = -beta * d, -xi, k * s_pi
        B[5, [s, pi, y, v]] = 1, -(1 - rho_r) * kpi, -(1 - rho_r) * ky, -1
        C[5, [s, y]] = -rho_r, (1 - rho_r) * ky
        B[6, [i, s]], D[6, 4] = (1, bound - 1), -bound * s_e / floor
        B[7, z], D[7, 2] = 1, -s_z
        B[8, [dy, y, z]], C[8, y] = (1, -1, -1), 1
        steady[[dy, pi, i, s]] = g, np.log(gross), np.log(rate), np.log(rate)
        steady[y] = -sig / (sig + eta) * np.log(1 - h)
        regimes.append((A, B, C, D, steady))
    stacked = [np.array(part) for part in zip(*regimes, strict=True)]
    return *stacked, np.array([[1 - p_nl, p_nl], [p_ln, 1 - p_ln]])


def solve(A, B, C, D, P):
    T = np.zeros_like(B)
    for _ in range(5000):
        U = B + A @ np.einsum("rj,jab->rab", P, T)
        T, before = -np.linalg.solve(U, C), T
        if np.abs(T - before).max() < 1e-13:
            return T, -np.linalg.solve(U, D)
    raise ArithmeticError("no convergence")


def radius(T, P):
    """Below one, the solution is stable in mean square."""
    regimes = range(len(P))
    blocks = [[P[r, j] * np.kron(T[j], T[j]) for r in regimes] for j in regimes]
    return np.abs(np.linalg.eigvals(np.block(blocks))).max()


def kim(values, data):
    """The log likelihood, and each quarter's filtered probability of the lower bound."""
    A, B, C, D, steady, P = matrices(values)
    T, R = solve(A, B, C, D, P)
    Q = R @ R.mT
    weights = np.array([P[1, 0], P[0, 1]]) / (P[1, 0] + P[0, 1])
    x, V = steady, np.array([solve_discrete_lyapunov(T[j], Q[j]) for j in range(2)])
    total, bound = 0.0, []
    for row in data:
        seen, row = np.array(OBSERVED)[~np.isnan(row)], row[~np.isnan(row)]
        xs, Vs, joint = np.zeros((2, 2, 9)), np.zeros((2, 2, 9, 9)), np.zeros((2, 2))
        for r, j in np.ndindex(2, 2):
            mean, S = steady[j] + T[j] @ (x[r] - steady[j]), T[j] @ V[r] @ T[j].T + Q[j]
            F, error = S[np.ix_(seen, seen)], row - mean[seen]
            inverse = np.linalg.inv(F)
            gain = S[:, seen] @ inverse
            xs[r, j], Vs[r, j] = mean + gain @ error, S - gain @ S[seen]
            density = np.exp(-0.5 * error @ inverse @ error) / np.linalg.det(2 * np.pi * F) ** 0.5
            joint[r, j] = weights[r] * P[r, j] * density + 1e-300
        total += np.log(joint.sum())
        weights, shares = joint.sum(axis=0) / joint.sum(), joint / joint.sum(axis=0)
        x = np.einsum("rj,rja->ja", shares, xs)
        V = np.einsum("rj,rjab->jab", shares, Vs + (xs - x)[..., None] * (xs - x)[..., None, :])
        bound.append(weights[1])
    return total, np.array(bound)
