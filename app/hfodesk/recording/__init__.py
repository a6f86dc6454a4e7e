"""Recordings, read a window at a time in microvolts, and their montages."""

from hfodesk.recording.channels import Channel
from hfodesk.recording.contacts import UNITS, Contact
from hfodesk.recording.formats import RECORDING_SUFFIXES, main_file
from hfodesk.recording.montage import MONTAGES, electrodes, montage_channels
from hfodesk.recording.readers.edf_annotations import read_edf_annotations
from hfodesk.recording.recording import Recording, Stretch, Trace, open_recording
from hfodesk.recording.source import Annotation, RecordingError

__all__ = [
    "MONTAGES",
    "RECORDING_SUFFIXES",
    "UNITS",
    "Annotation",
    "Channel",
    "Contact",
    "Recording",
    "RecordingError",
    "Stretch",
    "Trace",
    "electrodes",
    "main_file",
    "montage_channels",
    "open_recording",
    "read_edf_annotations",
]
