"""The machinery behind `fit`: a concave part for Newton's method, inside a search over the decays."""
