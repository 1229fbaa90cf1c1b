"""The part `uq` of bench/integrate.py."""
