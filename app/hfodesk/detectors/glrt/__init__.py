"""The likelihood ratio detectors of Tamayo (2018)."""
