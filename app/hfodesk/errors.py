"""Errors whose message is written for the user."""


class HfoDeskError(Exception):
    """Bad input or a refused action. The message names the cause and the cure."""


class Cancelled(Exception):
    """The user stopped a background job."""
