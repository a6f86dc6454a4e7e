"""Applies any detector to a recording: epochs, unsound signal, worker processes, and joining the results."""
