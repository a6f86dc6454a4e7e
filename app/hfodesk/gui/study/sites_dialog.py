"""Giving channels a region, and flags for the onset zone and the resection."""

from collections.abc import Mapping
from pathlib import Path

from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from hfodesk.gui.common.dialogs import FormDialog, choose_file
from hfodesk.gui.common.widgets import button, combo, label, row
from hfodesk.workflows.study.sites import Site, read_sites
from hfodesk.workflows.study.study import Study

_ZONES = [("Not known", None), ("Inside", True), ("Outside", False)]
_RESECTED = [("Not known", None), ("Resected", True), ("Not resected", False)]


class SitesDialog(FormDialog):
    def __init__(self, parent: QWidget, study: Study) -> None:
        super().__init__(parent, "Regions and Onset Zone", "Save")
        self._study = study
        self._cells = {name: (QTableWidgetItem(), combo(_ZONES), combo(_RESECTED)) for name in study.channels}
        self.table = QTableWidget(len(study.channels), 3)
        self.table.setHorizontalHeaderLabels(["Region", "Onset zone", "Resection"])
        self.table.setVerticalHeaderLabels(study.channels)
        self.table.setTabKeyNavigation(False)
        if (header := self.table.horizontalHeader()) is not None:
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for place, (region, zone, cut) in enumerate(self._cells.values()):
            self.table.setItem(place, 0, region)
            self.table.setCellWidget(place, 1, zone)
            self.table.setCellWidget(place, 2, cut)
        self._show({name: study.site(name) for name in study.channels})
        self.body.addWidget(
            label(
                "Rates are compared inside and outside the zone, and scores break down by region. "
                "A channel whose zone or resection is not known counts on neither side.",
                "hint",
            )
        )
        self.body.addWidget(self.table)
        self.body.addWidget(
            row(
                button("From a BIDS channels.tsv…", self._load),
                button("The Rest Are Outside", self._rest_outside),
                button("The Rest Are Not Resected", self._rest_kept),
                None,
            )
        )
        self.resize(620, 520)

    def submit(self) -> None:
        self._study.set_sites(self._sites())

    def _sites(self) -> dict[str, Site]:
        return {
            name: Site(region.text().strip(), zone.currentData(), cut.currentData())
            for name, (region, zone, cut) in self._cells.items()
        }

    def _rest_kept(self) -> None:
        for _, _, cut in self._cells.values():
            if cut.currentData() is None:
                cut.setCurrentText("Not resected")

    def _rest_outside(self) -> None:
        for _, zone, _ in self._cells.values():
            if zone.currentData() is None:
                zone.setCurrentText("Outside")

    def _load(self) -> None:
        choose_file(
            self,
            "Regions",
            ["Tables (*.tsv *.csv *.txt)"],
            self._read_file,
        )

    def _read_file(self, path: Path) -> None:
        unmatched: list[str] = []
        self._show(read_sites(self._study, path, self._sites(), unmatched))
        self.show_problem(" ".join(unmatched))

    def _show(self, sites: Mapping[str, Site]) -> None:
        for name, (region, zone, cut) in self._cells.items():
            if name in sites:
                region.setText(sites[name].region)
                zone.setCurrentIndex([flag for _, flag in _ZONES].index(sites[name].soz))
                cut.setCurrentIndex([flag for _, flag in _RESECTED].index(sites[name].resected))
