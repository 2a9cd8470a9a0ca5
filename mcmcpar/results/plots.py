"""Pictures of a run. Each panel is a function of an axes."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..core.arrays import Array, ratio
from ..core.errors import InputError
from .combined import Combined
from .result import Result

Panel = tuple[str, Callable[[Axes], Any]]


class _Shown(Figure):
    """Shows itself in a notebook, without pyplot and its global state."""

    def _repr_png_(self) -> bytes:
        import io

        self.savefig(image := io.BytesIO(), format="png", dpi=90)
        return image.getvalue()


def _figure(title: str, panels: list[Panel]) -> Figure:
    if not panels:
        raise InputError("these runs have no curve in common. Give them one method.range and bins")
    columns = 2 if len(panels) == 4 else min(3, len(panels))
    rows = math.ceil(len(panels) / columns)
    figure = _Shown(figsize=(4.3 * columns, 3.3 * rows + 0.3), layout="constrained")
    figure.suptitle(title)
    for index, (name, draw) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, index)
        axes.set_title(_literal(name), fontsize="medium")
        draw(axes)
    return figure


def _literal(text: str) -> str:
    return text.replace("$", r"\$")


def _model_name(result: Result) -> str:
    keys = result.job["model"]
    return _literal(
        str(keys.get("file") or keys.get("source") or keys.get("function") or keys["name"])
    )


def draw_run(result: Result, temperatures: Array | None) -> Figure:
    flat = result._estimates.design.windows is not None
    own: list[Panel] = [
        (n, partial(result._model._draw, n, result._outcome)) for n in result._model._pictures
    ]
    method = _flat_panels(result) if flat else _ladder_panels(result)
    panels = [*_curves(result, result, temperatures), *(own or _marginals(result)), *method]
    return _figure(f"{_model_name(result)} by {result.job['method']['name']}", panels)


def draw_combination(combined: Combined, temperatures: Array | None) -> Figure:
    first = combined.runs[0]
    panels = list(_curves(combined, first, temperatures))
    return _figure(f"{_model_name(first)}: {len(combined.runs)} runs", panels)


def _band(
    x: Array, y: Array, error: Array, x_name: str, axes: Axes, label: str | None = None
) -> None:
    """A curve within two standard errors. Points without an error are left out."""
    y = np.where(np.isfinite(error) & np.isfinite(y), y, np.nan)
    (line,) = axes.plot(x, y, marker="." if len(x) < 40 else None, label=label)
    axes.fill_between(
        x, y - 2 * error, y + 2 * error, color=line.get_color(), alpha=0.3, linewidth=0
    )
    axes.set_xlabel(x_name)


def _curves(tables: Result | Combined, run: Result, given: Array | None) -> Iterator[Panel]:
    traits, estimates = run._traits, run._estimates
    if not isinstance(tables, Combined) or tables._shares_bins:
        if estimates.thermal or traits.spacing:
            yield "ln density", partial(_density, tables.density(), traits.statistic)
        if not estimates.thermal:
            yield "log10 of the tail probability", partial(_tail, tables, run)
    if given is None and not estimates.thermal:
        return
    temperatures = run._temperatures(given)
    temperatures = temperatures[np.isfinite(temperatures)]
    if len(temperatures) == 1 and (estimates.design.windows is not None or given is not None):
        temperatures = temperatures * [1 / 3, 10]
    if len(temperatures) < 2:
        return
    dense = np.geomspace(temperatures.min(), temperatures.max(), 80)
    thermo, averages = tables.thermo(dense), tables.averages(dense)
    yield (
        "heat capacity",
        partial(
            _against_temperature, dense, thermo["heat_capacity"], thermo["heat_capacity_error"]
        ),
    )
    names = [
        n
        for n in dict.fromkeys(averages["observable"])
        if n not in traits.columns and not n.endswith(("_squared", "_fourth"))
    ]
    paired = [name for name in names if name.startswith(traits.pair_observables)]
    for name in (paired or names)[:2]:
        rows = averages[averages["observable"] == name]
        yield str(name), partial(_against_temperature, dense, rows["mean"], rows["error"])


def _density(rows: np.recarray, name: str, axes: Axes) -> None:
    _band(rows["value"], rows["ln_density"], rows["error"], name, axes)
    errors = axes.twinx()
    errors.plot(rows["value"], rows["error"], color="0.6", linewidth=0.8)
    errors.set_ylim(0, 3 * rows["error"][np.isfinite(rows["error"])].max(initial=1e-12))
    errors.set_ylabel("its error", color="0.4")
    errors.tick_params(colors="0.4")


def _tail(tables: Result | Combined, run: Result, axes: Axes) -> None:
    rows, traits, estimates = tables.tail(), run._traits, run._estimates
    for side, sign in ("above", "≥"), ("below", "<"):
        if (estimates.design.threshold_side or traits.tail) in (side, "both"):
            logs, errors = rows[f"log10_{side}"], rows[f"error_{side}"]
            label = f"P({traits.statistic} {sign} threshold)"
            _band(rows["threshold"], logs, errors, "threshold", axes, label)
    if estimates.event is not None and math.isfinite((found := tables.probability()).log10):
        axes.plot(estimates.event[0], found.log10, "ko", label=str(found))
    axes.legend(fontsize="small")


def _against_temperature(temperatures: Array, values: Array, errors: Array, axes: Axes) -> None:
    _band(temperatures, values, errors, "temperature", axes)
    if temperatures[-1] > 12 * temperatures[0]:
        axes.set_xscale("log")


def _marginals(result: Result) -> Iterator[Panel]:
    traits = result._traits
    if not (
        traits.columns and math.isfinite(traits.temperature) and result._record.progress.samples
    ):
        return
    kept = result._kept
    likely = kept.log_weights > kept.log_weights.max() - 10
    states, weights = kept.states[likely], np.exp(kept.log_weights[likely])

    def one(index: int, axes: Axes) -> None:
        axes.hist(states[:, index], 80, weights=weights, density=True, histtype="stepfilled")

    def two(axes: Axes) -> None:
        axes.hist2d(
            states[:, 0], states[:, 1], 100, weights=weights, cmap="Blues", norm=PowerNorm(0.5)
        )
        axes.set(xlabel=_literal(traits.columns[0]), ylabel=_literal(traits.columns[1]))

    for index, name in enumerate(traits.columns[:3]):
        yield f"marginal of {name}", partial(one, index)
    if len(traits.columns) > 1:
        yield "joint marginal", two


def _flat_panels(result: Result) -> Iterator[Panel]:
    design, grid = result._estimates.design, result._estimates.plan.grid
    name = result._traits.statistic

    def joint(axes: Axes) -> None:
        rows = result._estimates.joint_density()
        (xs, column), (ys, row) = (
            np.unique(rows[key], return_inverse=True) for key in ("value", "second")
        )
        image = np.full((len(ys), len(xs)), np.nan)
        image[row, column] = rows["ln_density"]
        axes.figure.colorbar(axes.pcolormesh(xs, ys, image), ax=axes)
        axes.set(xlabel=name, ylabel=result._traits.second)

    def flatness(axes: Axes) -> None:
        assert design.bin_starts is not None
        first = int(grid.edges is not None)  # the lowest interval has no end
        places = grid.centres[design.bin_starts[first:-1]]
        for visits in result._diagnostics.flatness[:, first:]:
            axes.plot(places[~np.isnan(visits)], visits[~np.isnan(visits)], linewidth=1)
        axes.set(xlabel=name, ylabel="visits / aimed at", ylim=(0, max(2, axes.get_ylim()[1])))

    yield (
        ("ln joint density", joint)
        if grid.second_count > 1
        else ("flatness of each window's histogram", flatness)
    )


def _ladder_panels(result: Result) -> Iterator[Panel]:
    plan, diagnostics, paths = result._estimates.plan, result._diagnostics, result._record.paths

    def rates(axes: Axes) -> None:
        axes.bar(np.arange(len(diagnostics.exchange_rates)), diagnostics.exchange_rates)
        axes.set(xlabel="rung, from the coldest", ylim=(0, 1))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))

    def travels(axes: Axes) -> None:
        assert paths is not None
        rungs = paths[:, 0].reshape(-1, plan.layout.rungs)
        for walker, colour in zip({0, plan.layout.rungs - 1}, ("C0", "C1"), strict=False):
            axes.plot(rungs[:, walker], color=colour, linewidth=0.9)
        axes.set(xlabel="time, in the last round of learning", ylabel="rung")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))

    def rings(axes: Axes) -> None:
        offers = diagnostics.counts.ring_offers
        shares = ratio(offers, offers.sum(axis=1, keepdims=True))
        image = axes.imshow(shares, origin="lower", aspect="auto", cmap=colormaps["Blues"], vmin=0)
        axes.figure.colorbar(image, ax=axes)
        axes.set(xlabel="ring, from the lowest energy", ylabel="level, from the coldest")
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_locator(MaxNLocator(integer=True))

    if diagnostics.exchange_rates.size:
        yield (
            {"swap": "swap rates", "rings": "jump rates", "temper": "rates of leaving"}[
                plan.exchange
            ],
            rates,
        )
    if plan.exchange in ("swap", "temper") and paths is not None:
        yield "two walkers' paths", travels
    if plan.rings is not None:
        yield "ring occupancy", rings
