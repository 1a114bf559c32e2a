"""The law of a sum of lives, by quadrature that keeps the digits of both its tails."""
