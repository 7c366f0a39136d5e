"""Arithmetic that the formulas rely on. It knows nothing about designs or estimators."""
