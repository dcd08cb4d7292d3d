"""Which cycles did the damage, when, and how much the life depends on the choices made."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from pearl_nb.model.lifetime.base import Tested
from pearl_nb.model.result import Result
from pearl_nb.plots.style import BLACK, GREY, as_label, chip_style, legend, log_scale, panels
from pearl_nb.words import in_words, number

__all__ = ["distributions", "lives", "matrices"]

#: Light to dark, so that it reads in greyscale.
SHADES = colormaps["magma_r"].with_extremes(under="white")


def matrices(result: Result, tested: Tested | None = None) -> Figure:
    """For each chip, the rainflow matrix beside the damage matrix. A box marks the tested range."""
    figure, axes = panels(len(result.chips), 2, height=2.3, sharex=True, sharey=True)
    every = pd.concat([chip.cycles for chip in result.chips.values()])
    top = max(every["swing"].max(), 1) if len(every) else 1
    means = (every["mean"].min() - 1, every["mean"].max() + 1) if len(every) else (0, 1)
    # The cycle table's own bins are 2 K wide in the mean: narrower ones here would show stripes.
    width = 2 * np.ceil((means[1] - means[0]) / 40)
    edges = np.linspace(0, top * 1.001, 17), np.arange(means[0] // 2 * 2, means[1] + width, width)
    for (name, chip), left, right in zip(result.chips.items(), axes[::2], axes[1::2], strict=True):
        cycles, label = chip.cycles, chip_style(name)["label"]
        share = 100 * cycles["damage"] / (chip.damage or 1)
        for axis, weights, title in (
            (left, cycles["number"], "cycles"),
            (right, share, "% of the damage"),
        ):
            cells = np.histogram2d(cycles["swing"], cycles["mean"], edges, weights=weights)[0].T
            scale = (
                {"norm": LogNorm(0.1, max(cells.max(), 10))}
                if axis is left
                else {"vmin": 0, "vmax": max(cells.max(), 1)}
            )
            figure.colorbar(
                axis.pcolormesh(*edges, np.ma.masked_equal(cells, 0), cmap=SHADES, **scale), ax=axis
            )
            axis.set_title(f"{label}: {title}", fontsize=10)
            _tested_box(axis, tested)
        left.set_ylabel("Cycle mean (°C)")
    for axis in axes[-2:]:
        axis.set(xlabel="Swing (K)", xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
    return figure


def _tested_box(axis: Axes, tested: Tested | None) -> None:
    if tested and (tested.swing or tested.mean_temperature):
        (left, right), (bottom, top) = (
            tested.swing or (-1, 1e3),
            tested.mean_temperature or (-300, 1e3),
        )
        axis.add_patch(
            Rectangle(
                (left, bottom),
                right - left,
                top - bottom,
                fill=False,
                linestyle="--",
                edgecolor=BLACK,
            )
        )


def distributions(result: Result) -> Figure:
    """The cycles by swing, mean, heating time and cycles to failure: how many, and what damage."""
    labels = {
        "swing": "Swing (K)",
        "mean": "Mean (°C)",
        "heating_time": "Heating time (s)",
        "endurance": "Cycles to failure",
    }
    figure, axes = panels(2, 4, height=2.0, sharex="col", sharey="row")
    tables = {name: chip.cycles[chip.cycles["damage"] > 0] for name, chip in result.chips.items()}
    # Cycles of over 1e20 to failure share the last bin.
    tables = {
        n: t.assign(endurance=(t["number"] / t["damage"]).clip(upper=1e20))
        for n, t in tables.items()
        if len(t)
    }
    for (column, label), counts, shares in zip(labels.items(), axes[:4], axes[4:], strict=True):
        logarithmic = column in ("heating_time", "endurance")
        for name, table in tables.items():
            every = pd.concat([t[column] for t in tables.values()])
            edges = (
                np.geomspace(every.min() / 1.1, every.max() * 1.1, 21)
                if logarithmic
                else np.linspace(every.min() - 0.1, every.max() + 0.1, 21)
            )
            damage = 100 * table["damage"] / table["damage"].sum()
            for axis, weights in ((counts, table["number"]), (shares, damage)):
                axis.stairs(
                    np.histogram(table[column], edges, weights=weights)[0],
                    edges,
                    **chip_style(name),
                )
        shares.set(xlabel=label, xscale="log" if logarithmic and tables else "linear")
    axes[0].set(ylabel="Cycles", yscale="log" if tables else "linear")
    axes[4].set_ylabel("Damage (%)")
    legend(figure, 5)
    return figure


def lives(result: Result) -> Figure:
    """Repeats of the profile and years, for each chip and for the switch."""
    figure, (repeats, years) = panels(1, 2, height=0.45 * len(result.chips) + 1, sharey=True)
    for name, part in {**result.chips, "switch": result}.items():
        style = chip_style(name)
        for axis, value in ((repeats, part.repeats), (years, part.life_years)):  # type: ignore[attr-defined]
            shown = value if np.isfinite(value) else 0
            bars = axis.barh(style["label"], shown, color=style["color"], height=0.6)
            axis.bar_label(bars, [number(value, 3)], padding=3, fontsize=9)
            axis.margins(x=0.3)
    repeats.invert_yaxis()
    repeats.set_xlabel("Repeats of the profile")
    years.set_xlabel("Life (years)")
    return figure


def calendar(shares: pd.DataFrame) -> Figure:
    """The share of the damage by day, and by day and hour, from `damage_by_day`."""
    figure, (daily, hourly) = panels(2, 1, height=1.9, sharex=True, height_ratios=(1, 1.6))
    dated = isinstance(shares.index, pd.DatetimeIndex)
    edges = np.append(
        shares.index.to_numpy(),
        shares.index.to_numpy()[-1] + (np.timedelta64(1, "D") if dated else 1),
    )
    daily.fill_between(
        edges, 100 * np.append(shares.sum(axis=1), 0), step="post", color=BLACK, linewidth=0.4
    )
    daily.set_ylabel("Day's share (%)")
    top = max(100 * shares.to_numpy().max(), 1e-9)
    cells = np.ma.masked_equal(100 * shares.to_numpy().T, 0)
    mesh = hourly.pcolormesh(
        edges, np.arange(25), cells, cmap=SHADES, norm=LogNorm(top / 1e3, top), rasterized=True
    )
    figure.colorbar(mesh, ax=hourly, label="Hour's share (%)")
    hourly.set(ylabel="Hour of the day", yticks=range(0, 25, 6), xlabel="Day")
    return figure


def compared_lives(table: pd.DataFrame) -> Figure:
    """Life (years) in a table of choices by chip."""
    figure, (axis,) = panels(height=0.3 * len(table) + 0.9)
    for name in table:
        style = {**chip_style(name, marker=True), "linestyle": "", "markersize": 7}
        axis.plot(table[name], [as_label(label) for label in table.index], **style)
    axis.set(xlabel="Life (years)", ylim=(len(table) - 0.5, -0.5))
    log_scale(axis, "x")
    legend(figure, 5)
    return figure


def sampling(table: pd.DataFrame) -> Figure:
    """Life against the sampling interval, from `life_by_sampling`."""
    figure, (axis,) = panels()
    for name in table:
        axis.plot(table[name], **chip_style(name, marker=True))
    axis.axvline(table.index[0], color=GREY, linewidth=1, label="This profile")
    axis.set(xscale="log", xlabel="Sampling interval", ylabel="Life (years)")
    axis.set_xticks(table.index, [in_words(seconds) for seconds in table.index])
    axis.set_xticks([], minor=True)
    log_scale(axis, "y")
    legend(figure, 6)
    return figure
