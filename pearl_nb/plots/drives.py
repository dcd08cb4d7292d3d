"""A drive's operating points, and its ripple against the fundamental frequency."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pearl_nb.analysis.studies.drive_cycle import MotorMap
from pearl_nb.model.result import Result
from pearl_nb.plots.style import (
    BLACK,
    BLUE,
    GREY,
    as_label,
    chip_style,
    envelope,
    legend,
    panels,
    series_style,
)


def operating_map(chart: MotorMap) -> Figure:
    """The mission's points over lines of equal current. Grey is out of reach."""
    figure, (axis,) = panels(height=3.4)
    grid, unreached = (chart.speed, chart.torque), np.isnan(chart.current)
    axis.contourf(
        *grid, np.ma.masked_array(chart.weakened, unreached), [0.5, 2], colors=["#E8F1F8"]
    )
    axis.contourf(*grid, 1.0 * unreached, [0.5, 2], colors=["0.8"])
    axis.clabel(
        axis.contour(*grid, chart.current, 6, colors=GREY, linewidths=0.7), fmt="%g A", fontsize=8
    )
    shown = chart.points.iloc[:: max(len(chart.points) // 20000, 1)]
    axis.plot(
        shown["speed"],
        shown["torque"],
        ".",
        color=BLACK,
        markersize=2.5,
        label="Rows of the profile",
        rasterized=True,
    )
    axis.fill_between(
        [], [], color="#E8F1F8", edgecolor=BLUE, linewidth=0.5, label="Field weakening"
    )
    axis.fill_between([], [], color="0.8", label="Out of reach")
    axis.set(xlabel="Speed (rpm)", ylabel="Torque (N·m)")
    legend(figure)
    return figure


def operating_points(chart: MotorMap) -> Figure:
    """What the inverter sees over time."""
    labels = {
        "frequency": "Frequency (Hz)",
        "current": "Current (A rms)",
        "cos_phi": "cos φ",
        "modulation": "Depth m",
    }
    figure, axes = panels(4, 1, height=1.2, sharex=True)
    for axis, (column, label) in zip(axes, labels.items(), strict=True):
        envelope(
            axis,
            chart.points["time"] / 60,
            chart.points[column],
            bins=1000,
            color=BLACK,
            linewidth=0.7,
        )
        axis.set_ylabel(label, fontsize=9)
    axes[-1].set_xlabel("Time (min)")
    return figure


def swings(table: pd.DataFrame) -> Figure:
    """A panel for each chip, from `swing_by_frequency`."""
    chips = list(table["chip"].unique())
    figure, axes = panels(1, len(chips), height=2.8, sharey=True)
    for axis, name in zip(axes, chips, strict=True):
        for index, (method, rows) in enumerate(
            table[table["chip"] == name].groupby("method", sort=False)
        ):
            axis.plot(
                rows["frequency"], rows["swing"], label=method, **series_style(index, marker=True)
            )
        axis.set(xscale="log", xlabel="Fundamental frequency (Hz)")
        axis.set_title(chip_style(name)["label"], fontsize=10)
    axes[0].set(ylabel="Settled swing (K)", ylim=(0, None))
    legend(figure)
    return figure


def devices(results: Mapping[str, Result]) -> Figure:
    """Junction temperatures of each device on the same mission."""
    figure, axes = panels(len(results), 1, height=1.8, sharex=True, sharey=True)
    for axis, (label, result) in zip(axes, results.items(), strict=True):
        for name, chip in result.chips.items():
            envelope(
                axis,
                result.trace["time"] / 60,
                chip.trace["tj_min"],
                chip.trace["tj_max"],
                **chip_style(name),
            )
        axis.set_ylabel("Junction (°C)")
        axis.set_title(as_label(label), fontsize=10, loc="left")
    axes[-1].set_xlabel("Time (min)")
    legend(figure)
    return figure
