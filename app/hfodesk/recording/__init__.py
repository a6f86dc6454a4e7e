"""Recordings, read a window at a time in microvolts, and their montages."""

from hfodesk.recording.channels import Channel
from hfodesk.recording.contacts import Contact
from hfodesk.recording.montage import MONTAGES, montage_channels
from hfodesk.recording.recording import RECORDING_SUFFIXES, Recording, Stretch, Trace, open_recording
from hfodesk.recording.source import RecordingError

__all__ = [
    "MONTAGES",
    "RECORDING_SUFFIXES",
    "Channel",
    "Contact",
    "Recording",
    "RecordingError",
    "Stretch",
    "Trace",
    "montage_channels",
    "open_recording",
]
