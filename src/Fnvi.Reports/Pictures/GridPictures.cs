using Fnvi.Core;
using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Grid;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>The maps of a grid, and for a single axis their line plots.</summary>
internal sealed class GridPictures(GridReport report)
{
    private static readonly (string, Color) BothRegular = ("regular", Colours.Line(4)),
        BothChaotic = ("chaotic", Colours.Absent),
        Open = ("no verdict", Colours.Ink);

    private CellPlane Plane => field ??= new(report);

    private Indicator Deciding => report.Choice.Deciding;

    public Figure ClassMap()
    {
        string caption =
            report.Result.ChaoticFraction is { } fraction ? $"{100 * fraction:0.0} % chaotic by {Deciding.Label}"
            : report.Result.Counts.Stopped > 0 ? ""
            : "no cell was classified";
        if (report.Result.Audit?.Agreement is { } agreement)
        {
            caption += $"; SALI agrees on {100 * agreement:0} % of {report.Result.Audit.Orbits:N0} audited cells";
        }

        return Categorical(caption, OutcomeCodes, OutcomeColours()) with
        {
            Notes = [.. FractionNotes()],
        };
    }

    public Figure Values(MapLayer layer, PictureOptions options)
    {
        layer = layer with { LogScale = options.LogColours ?? layer.LogScale };
        double[] Values(Table cells) =>
            [
                .. (layer.IsGradient ? cells[layer.Column] : Scaled(cells, layer)).Zip(
                    cells[Columns.Termination],
                    (value, termination) =>
                        double.IsNaN(value) && !Verdicts.IsForbidden(termination) ? double.PositiveInfinity : value
                ),
            ];
        float[] Slopes(float[] slice, int width) =>
            [
                .. Steepness
                    .Of(slice, width)
                    .Select(slope =>
                        slope == 0 && layer.LogScale
                            ? float.PositiveInfinity
                            : (float)Chart.Scaled(slope, layer.LogScale)
                    ),
            ];
        return Plane.IsPlane
            ? Plane.Draw(
                "",
                Values,
                new Gradient(layer.Label, layer.LogScale, options),
                layer.IsGradient ? Slopes : null
            )
            : Line("", layer, OutcomeCodes, OutcomeColours());
    }

    /// <summary>The classes, with each island's centre and the number of its orbit.</summary>
    public Figure Islands()
    {
        const int FewestLabelled = 5;
        Figure figure = Categorical("stable periodic orbits, by number", OutcomeCodes, OutcomeColours());
        foreach (Island island in report.Result.Islands!.Where(island => island.Centre is not null && Plane.IsPlane))
        {
            var (x, y) = (island.Centre![0], island.Centre[1]);
            figure
                .Panels[0]
                .Add.Marker(x, y, MarkerShape.FilledCircle, island.Cells >= FewestLabelled ? 6 : 3, Colours.Blank);
            if (island.Cells >= FewestLabelled)
            {
                var text = figure.Panels[0].Add.Text($"{island.Orbit}", x, y);
                (text.LabelFontColor, text.LabelFontSize, text.LabelAlignment, text.OffsetX) = (
                    Colours.Blank,
                    11,
                    Alignment.LowerLeft,
                    2
                );
            }
        }
        return figure;
    }

    /// <summary>The most common names have a colour each.</summary>
    public Figure Labels(Category label)
    {
        const int MostNamed = 12;
        (string, Color)[] named = [.. label.Names.Take(MostNamed).Select((name, i) => (name, Colours.Category(i)))];
        return Categorical(
            label.Name,
            cells =>
                [
                    .. label
                        .Places(cells)
                        .Zip(cells[Columns.Termination], (place, termination) => Verdicts.IsForbidden(termination)
                                ? double.NaN
                            : place < 0 ? 0
                            : place < MostNamed ? 2 + place
                            : 1),
                ],
            new([("none", Colours.Absent), ("other", Colours.Guide), .. named])
        );
    }

    public Figure Disagreement()
    {
        string[] voices =
        [
            .. report.Result.Agreements.SelectMany(pair => new[] { pair.First, pair.Second }).Distinct(),
        ];
        return Compare(
            $"where {string.Join(", ", voices.Select(Label))} differ",
            voices,
            new(BothRegular, BothChaotic, Open, ("they differ", Colours.Chaotic)),
            _ => 3
        );
    }

    public Figure Disagreement(Agreement pair) =>
        Compare(
            $"{Label(pair.First)} and {Label(pair.Second)} agree on {100 * pair.Share:0.0} % of the cells",
            [pair.First, pair.Second],
            new(
                BothRegular,
                BothChaotic,
                Open,
                ($"only {Label(pair.First)} chaotic", Colours.Chaotic),
                ($"only {Label(pair.Second)} chaotic", Colours.Regular)
            ),
            firstIsChaotic => firstIsChaotic ? 3 : 4
        );

    public Figure Section()
    {
        bool oneSurface =
            report.Request.Energy is not null
            && GridReport
                .Variables(report.Cells.First())
                .Except(report.System.VelocityNames)
                .All(report.System.StateNames.Contains);
        var (firstCell, lastNamed) = (0, -1);
        OrbitClass[] classes = [];
        string[]? names = null;
        var present = new SortedSet<OrbitClass>();
        List<(string, double, double)> named = [];
        var (x, y) = report.SectionAxes;
        Plot plot = PhasePortrait.Section(
            report.System,
            report.Request.Section!,
            (x, y),
            oneSurface ? report.Request.Energy?.Number.OrNull() : null,
            report.Source.WithSections.Where(tile => tile.ContainsKey(Tile.Section)).Select(Coloured),
            report.Source.Stop
        );
        plot.Name(named);
        foreach (OrbitClass verdict in present)
        {
            plot.Key(verdict.Name(), Colours.Of(verdict));
        }

        return new(report.Title, plot) { Size = (720, 720) };

        (Table, Func<int, Color>) Coloured(Tile tile)
        {
            if (tile.TryGetValue(Tile.Cells, out Table? cells))
            {
                (firstCell, classes, names) = (firstCell + classes.Length, report.ClassesOf(cells), cells.Names);
            }

            Table points = report.Completed(tile[Tile.Section]);
            int[] owners = [.. points[Columns.Cell].Select(cell => (int)cell)];
            OrbitClass[] byPoint = [.. owners.Select(cell => classes[cell - firstCell])];
            present.UnionWith(byPoint);

            // Each orbit is named at its first point.
            for (int row = 0; names is not null && row < owners.Length; lastNamed = owners[row++])
            {
                if (owners[row] != lastNamed)
                {
                    named.Add((names[owners[row] - firstCell], points[x][row], points[y][row]));
                }
            }

            return (points, row => Colours.Of(byPoint[row]));
        }
    }

    private IEnumerable<string> FractionNotes()
    {
        ClassCounts counts = report.Result.Counts;
        string stopped = report.Events is null ? "" : $"{counts.Stopped:N0} stopped, ";
        yield return (
            counts.Classified > 0
                ? $"{counts.Sticky + counts.Chaotic:N0} of {counts.Classified:N0} classified cells; besides those, "
                : ""
        ) + $"{stopped}{counts.Escaped:N0} escaped and {counts.Failed:N0} failed";
        if (report.Result is { Undecided: > 0 and var undecided, ChaoticFractionBounds: { } bounds })
        {
            yield return $"{undecided:N0} of the regular cells are undecided, which bounds the fraction by "
                + $"{Percent(bounds)}";
        }
        if (report.Result.Basins is { BoundaryEntropy: { } boundary } basins)
        {
            yield return $"basin entropy {basins.Entropy:0.000}, on the boundaries {boundary:0.000}"
                + (basins.UncertaintyExponent is { } exponent ? $"; uncertainty exponent {exponent:0.00}" : "");
        }
        if (report.Result.ChaoticFractionInterval is { } sampled)
        {
            yield return $"95 % interval of the sample: {Percent(sampled)}";
        }

        if (report.Result.Audit?.ChaoticFractionInterval is { } audited)
        {
            yield return $"95 % interval of the audit by SALI: {Percent(audited)}";
        }

        static string Percent(double[] interval) => $"{100 * interval[0]:0.0} to {100 * interval[1]:0.0} %";
    }

    // The classes, and after them a colour for the undecided cells and for each event.
    private Categories OutcomeColours() =>
        new([
            .. Classes.All.Select(verdict =>
                (verdict == OrbitClass.Forbidden ? "" : verdict.Name(), Colours.Of(verdict))
            ),
            (Columns.Undecided, Colours.Undecided),
            .. (report.Events?.Names ?? []).Select((name, i) => (name, Colours.Category(i))),
        ]);

    private double[] OutcomeCodes(Table cells)
    {
        double[] undecided = report.UndecidedFlags(cells);
        double[]? met = report.Events is { } events ? cells[events.Column] : null;
        return
        [
            .. report
                .ClassCodes(cells)
                .Select(
                    (code, row) =>
                        met?[row] >= 0 ? Classes.All.Count + 1 + met[row]
                        : undecided[row] == 1 ? Classes.All.Count
                        : code
                ),
        ];
    }

    // A start that meets an event ends after no time, which no logarithmic scale has.
    private double[] Scaled(Table cells, MapLayer layer) =>
        [
            .. report
                .Values(cells, layer)
                .Select(value =>
                    layer.IsTime && value == 0
                        ? double.NaN
                        : Chart.Scaled(layer.IsTime ? Math.Abs(value) : value, layer.LogScale)
                ),
        ];

    private string Label(string name) => report.Indicators.First(indicator => indicator.Name == name).Label;

    private Figure Compare(string caption, string[] voices, Categories colours, Func<bool, int> differing) =>
        Categorical(
            caption,
            cells =>
            {
                OrbitClass[][] verdicts = [.. voices.Select(voice => report.ClassesOf(cells, voice))];
                return
                [
                    .. verdicts[0]
                        .Select(
                            (first, row) =>
                                first == OrbitClass.Forbidden ? double.NaN
                                : verdicts.Any(other => other[row].IsChaotic() is null) ? 2
                                : verdicts.Any(other => other[row].IsChaotic() != first.IsChaotic())
                                    ? differing(first.IsChaotic() == true)
                                : first == OrbitClass.Regular ? 0
                                : 1
                        ),
                ];
            },
            colours
        );

    private Figure Categorical(string caption, Func<Table, double[]> codes, Categories colours) =>
        Plane.IsPlane
            ? Plane.Draw(caption, codes, colours)
            : Line(caption, report.Layers.First(layer => layer.Name == Deciding.Name), codes, colours);

    private Figure Line(string caption, MapLayer layer, Func<Table, double[]> codes, Categories colours)
    {
        var (_, column, label, log) = layer;
        string? variable = Plane.Varied.FirstOrDefault();
        List<double[]> sample = Plane.Sample(cells =>
            [Scaled(cells, layer), codes(cells), cells[Columns.Termination], cells[variable ?? Columns.Termination]]
        );
        Interval ys = Chart.Extent(sample.Select(cell => cell[0]));
        Criterion? criterion = report.Result.Criteria.GetValueOrDefault(column) is { IsNeverMet: false } known
            ? known
            : null;
        ys = Chart.Widened(criterion is null ? ys : ys.Including(Chart.Scaled(criterion.Threshold, log)), 0.05);

        // A cell without a value still has a class, and sits along the top edge.
        Dot[] dots =
        [
            .. sample
                .Where(cell => !Verdicts.IsForbidden(cell[2]))
                .Select(cell => new Dot(
                    variable is null ? cell[^1] : cell[3],
                    double.IsNaN(cell[0]) ? ys.Max - (0.015 * ys.Length) : cell[0],
                    colours.Of((float)cell[1])
                )),
        ];
        Plot plot = Chart.New(variable ?? "cell", label, caption);
        plot.Add.Plottable(new Dots(dots, largestRadius: 3));
        plot.Thresholds(criterion, log);
        colours.Fit(sample.Select(cell => (float)cell[1]));
        colours.Explain(plot);
        plot.Show(
            Chart.Widened(Chart.Extent(sample.Select(cell => variable is null ? cell[^1] : cell[3])), 0.02),
            ys,
            logY: log
        );
        plot.Name(
            report
                .Cells.TakeWhile(cells => cells.Names is not null && variable is not null)
                .SelectMany(cells => cells.Names!.Zip(cells[variable!], Scaled(cells, layer)))
        );
        return new(report.Title, plot);
    }
}
