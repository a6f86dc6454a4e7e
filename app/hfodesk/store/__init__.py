"""A study's folder: one HDF5 file for each layer, and the settings that its reviewers share."""

from hfodesk.store.autosave import Autosaver
from hfodesk.store.compared import ComparedStore
from hfodesk.store.folder import LayerBusy, LayerStore, LayerWriter, Listing
from hfodesk.store.layer_file import LayerFileError, LayerInfo, read_layer
from hfodesk.store.settings import Site, StudySettings, read_settings, update_settings

__all__ = [
    "Autosaver",
    "ComparedStore",
    "LayerBusy",
    "LayerFileError",
    "LayerInfo",
    "LayerStore",
    "LayerWriter",
    "Listing",
    "Site",
    "StudySettings",
    "read_layer",
    "read_settings",
    "update_settings",
]
