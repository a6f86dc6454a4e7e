"""The time-frequency detectors after Chaibi et al."""
