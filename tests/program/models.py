"""Models that the tests of several commands use."""

SIR = """states S, I, R
infected I
param beta = 0.3
param gamma = 0.1
param twice = 2 * gamma
init S = 999
init I = 1
flow infection: S -> I at beta * I / N
flow recovery: I -> R at twice / 2
observe recovered = R
"""
