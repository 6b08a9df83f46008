"""Fit a regularised logistic regression, and compare with scikit-learn's answer."""

import numpy as np
from scipy.special import expit
from sklearn.datasets import load_breast_cancer
from sklearn.linear_model import LogisticRegression

import scalcg

features, labels = load_breast_cancer(return_X_y=True)
features = (features - features.mean(axis=0)) / features.std(axis=0)


def loss(parameters):
    intercept, weights = parameters[0], parameters[1:]
    scores = features @ weights + intercept
    errors = expit(scores) - labels
    f = np.sum(np.logaddexp(0, scores) - labels * scores) + weights @ weights / 2
    return f, np.r_[errors.sum(), features.T @ errors + weights]


start = np.zeros(1 + features.shape[1])
print(scalcg.check_gradient(loss, start + 0.1))
result = scalcg.minimize(loss, start, jac=True)
print(result)

model = LogisticRegression(solver="newton-cholesky", tol=1e-12).fit(features, labels)
difference = np.abs(result.x - np.r_[model.intercept_, model.coef_[0]]).max()
print(f"Largest difference from scikit-learn's coefficients: {difference:.1e}")
