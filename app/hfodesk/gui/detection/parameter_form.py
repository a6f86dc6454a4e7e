"""A detector's parameters as fields, made from their types."""

from collections.abc import Mapping, Sequence

from PyQt6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QWidget

from hfodesk.detectors import Parameter
from hfodesk.gui.common.widgets import label, tooltip


class _Number(QDoubleSpinBox):
    def textFromValue(self, v: float) -> str:
        return self.locale().toString(v, "g", 12).replace(self.locale().groupSeparator(), "")


class ParameterForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, QCheckBox | QDoubleSpinBox] = {}
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setVerticalSpacing(3)

    def show_parameters(self, parameters: Sequence[Parameter]) -> None:
        while self._rows.rowCount():
            self._rows.removeRow(0)
        self.fields = {parameter.name: _field(parameter) for parameter in parameters}
        for parameter in parameters:
            self._rows.addRow(parameter.label, self.fields[parameter.name])
            self._rows.addRow(label(parameter.help, "hint"))

    def set_values(self, values: Mapping[str, float]) -> None:
        for name, field in self.fields.items():
            if isinstance(field, QCheckBox):
                field.setChecked(bool(values[name]))
            else:
                field.setValue(values[name])

    def values(self) -> dict[str, float]:
        return {
            name: field.isChecked() if isinstance(field, QCheckBox) else field.value()
            for name, field in self.fields.items()
        }


def _field(parameter: Parameter) -> QCheckBox | QDoubleSpinBox:
    if parameter.type is bool:
        return QCheckBox()
    field = _Number()
    field.setDecimals(0 if parameter.type is int else 10)
    field.setRange(parameter.minimum, parameter.maximum)
    field.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
    field.setSuffix(f" {parameter.unit}".rstrip())
    field.setToolTip(tooltip(f"From {parameter.minimum:.12g} to {parameter.maximum:.12g} {parameter.unit}"))
    return field
