using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Sweep;
using Fnvi.Reports.Pictures;
using Fnvi.Reports.Tables;
using ScottPlot;

namespace Fnvi.Reports;

/// <summary>The files of a sweep.</summary>
internal sealed class SweepReport
{
    private readonly SweepResult result;
    private readonly Indicator[] indicators;
    private readonly string title;
    private readonly UnitLabels units;
    private readonly bool fitWasAskedFor;

    public SweepReport(Provenance provenance)
    {
        SweepRequest request = StudyJson.ReadWithoutPoints<SweepRequest>(provenance.Request);
        result = StudyJson.Read<SweepResult>(provenance.Result);
        SystemDefinition system = SystemDefinition.Stored(request.Grid!.System!);
        indicators = IndicatorChoice
            .Stored(request.Grid, system, name => result.Points.Any(point => point.Has(name)))
            .All;
        units = new(system, indicators);
        title = request.Label
            ?? Titles.Of(
                system,
                [request.Vary!.Variable!, .. (request.Grid.Axes ?? []).Select(axis => axis.Variable!)]
            );

        // A straight line is the default, and would mislead where the fraction has a step.
        fitWasAskedFor = request.FitDegree > 1;
    }

    private string[] Events =>
        [.. result.Points.SelectMany(point => point.Events?.Keys.AsEnumerable() ?? []).Distinct()];
    private string[] Families =>
        [
            .. result
                .Points.SelectMany(point => point.Family?.Keys.AsEnumerable() ?? [])
                .Distinct()
                .Order(StringComparer.Ordinal),
        ];
    private bool HasBasins => result.Points.Any(point => point.Basins is not null);

    public IEnumerable<ResultFile> Files() =>
        [
            new("sweep.csv", stream => CsvWriter.Write(stream, [Export()])),
            .. units.File(() => Export().Select(column => column.Name)),
            .. ResultFile.Picture("sweep", options =>
                Titled(Fractions(options.Fit ?? fitWasAskedFor)) with
                {
                    Notes = [Denominators()],
                }
            ),
            .. indicators.SelectMany(indicator => ResultFile.Picture(indicator.Name, () => Titled(Means(indicator)))),
            .. Events.Length > 0
                ? ResultFile.Picture("events", () => Titled(Shares(Events, point => point.Events)))
                : [],
            .. Families.Length > 0
                ? ResultFile.Picture(Columns.Family, () => Titled(Shares(Families, point => point.Family)))
                : [],
            .. HasBasins ? ResultFile.Picture("basins", () => Titled(Entropies())) : [],
            .. result.Points.Any(point => point.Counts.Escaped > 0)
                ? ResultFile.Picture("escaped", () => Titled(Escapes()))
                : [],
        ];

    private Figure Titled(Plot plot) => new(title, plot) { Warnings = result.Warnings.Length, UnitOf = units.Of };

    private string Denominators()
    {
        int[] classified = [.. result.Points.Select(point => point.Counts.Classified)];
        string each =
            classified.Min() == classified.Max()
                ? $"{classified[0]:N0}"
                : $"{classified.Min():N0} to {classified.Max():N0}";
        return $"Each of {each} classified cells; besides those, "
            + $"{result.Points.Sum(point => (long)point.Counts.Escaped):N0} "
            + $"escaped and {result.Points.Sum(point => (long)point.Counts.Failed):N0} failed in all";
    }

    private Column[] Export() =>
        [
            Numbers(result.Variable, point => point.Value),
            Numbers("chaoticFraction", point => point.ChaoticFraction),
            .. Classes
                .All.Where(verdict => verdict != OrbitClass.Stopped)
                .Select(verdict => Numbers(verdict.Name(), point => point.Counts.Of(verdict))),
            .. indicators.Where(IndicatorCatalog.IsReserved).SelectMany(MeanColumns),
            Numbers("auditAgreement", point => point.Audit?.Agreement),
            Numbers("auditChaoticFraction", point => point.Audit?.ChaoticFraction),
            Numbers("maxEnergyError", point => point.MaxEnergyError),
            Numbers("step", point => point.Step),
            Numbers("threshold", point => point.Threshold),
            new("jobId", Texts: [.. result.Points.Select(point => point.JobId?.ToString())]),
            .. TrailingColumns()
                .Select(column => column with { Name = Columns.Unclaimed(column.Name, [result.Variable]) }),
        ];

    private Column[] MeanColumns(Indicator indicator) =>
        [
            Numbers($"{indicator.Name}Regular", point => point.Means.GetValueOrDefault(indicator.Name)?.Regular),
            Numbers($"{indicator.Name}Chaotic", point => point.Means.GetValueOrDefault(indicator.Name)?.Chaotic),
        ];

    private IEnumerable<Column> TrailingColumns()
    {
        foreach (
            Column column in indicators
                .Where(indicator => !IndicatorCatalog.IsReserved(indicator) && !indicator.ComesLast)
                .SelectMany(MeanColumns)
        )
        {
            yield return column;
        }
        if (Events.Length > 0)
        {
            yield return Numbers(OrbitClass.Stopped.Name(), point => point.Counts.Stopped);
        }
        foreach (string name in Events)
        {
            yield return Numbers($"event.{name}", point => Share(point, point.Events, name));
        }
        foreach (string name in Families)
        {
            yield return Numbers($"family.{name}", point => Share(point, point.Family, name));
        }
        if (HasBasins)
        {
            yield return Numbers("basinEntropy", point => point.Basins?.Entropy);
            yield return Numbers("boundaryEntropy", point => point.Basins?.BoundaryEntropy);
            yield return Numbers("uncertaintyExponent", point => point.Basins?.UncertaintyExponent);
        }
        if (result.Points.Any(point => point.Undecided is not null))
        {
            yield return Numbers(Columns.Undecided, point => point.Undecided);
            yield return Numbers("chaoticFractionAtMost", point => point.ChaoticFractionBounds?[1]);
        }
        foreach (Column column in indicators.Where(indicator => indicator.ComesLast).SelectMany(MeanColumns))
        {
            yield return column;
        }
    }

    private static double? Share(SweepPoint point, Dictionary<string, int>? counts, string name) =>
        counts is null ? null : ((double)counts.GetValueOrDefault(name) / point.Counts.Allowed).OrNull();

    private Plot Shares(string[] names, Func<SweepPoint, Dictionary<string, int>?> counts) =>
        Lines(
            "share of the allowed cells (%)",
            [
                .. names.Select(name =>
                    (name, (Func<SweepPoint, double?>)(point => 100 * Share(point, counts(point), name)))
                ),
            ]
        );

    private Plot Escapes() =>
        Lines(
            "share of the allowed cells (%)",
            [("escaped", point => (100.0 * point.Counts.Escaped / point.Counts.Allowed).OrNull())]
        );

    private Plot Entropies() =>
        Lines(
            "",
            [
                ("basin entropy", point => point.Basins?.Entropy),
                ("boundary entropy", point => point.Basins?.BoundaryEntropy),
                ("uncertainty exponent", point => point.Basins?.UncertaintyExponent),
            ]
        );

    private Plot Lines(string label, (string Name, Func<SweepPoint, double?> Value)[] curves)
    {
        MarkerShape[] markers = [MarkerShape.FilledCircle, MarkerShape.FilledSquare];
        Plot plot = Chart.New(result.Variable, label);
        foreach (var (i, (name, value)) in curves.Index())
        {
            Join(plot, value, Colours.Category(i));
            Series(plot, value, _ => null, Colours.Category(i), name, markers[i % markers.Length]);
        }
        return plot;
    }

    private Column Numbers(string name, Func<SweepPoint, double?> value) =>
        new(name, [.. result.Points.Select(point => value(point) ?? double.NaN)]);

    private Plot Fractions(bool withFit)
    {
        Plot plot = Chart.New(result.Variable, "chaotic fraction (%)");
        SweepPoint[] points = [.. result.Points.Where(point => point.ChaoticFraction is not null)];
        Indicator? deciding = indicators.FirstOrDefault(indicator =>
            indicator.Name == points.FirstOrDefault()?.ClassifyBy
        );
        if (withFit && result.Fit is { } fit)
        {
            double min = points.Min(point => point.Value),
                max = points.Max(point => point.Value);
            double[] x = [.. Enumerable.Range(0, 201).Select(i => min + ((max - min) * i / 200))];
            plot.Curve(
                x,
                x.Select(at =>
                        100 * fit.Coefficients.Reverse().Aggregate((sum, coefficient) => (sum * at) + coefficient)
                    )
                    .Select(percent => percent is >= 0 and <= 100 ? percent : double.NaN),
                Colours.Guide,
                $"fit of degree {fit.Coefficients.Length - 1}"
            );
        }

        Series(
            plot,
            point => 100 * point.Audit?.ChaoticFraction,
            point => point.Audit?.ChaoticFractionInterval,
            Colours.Regular,
            "audit by SALI, 95 % interval",
            MarkerShape.FilledSquare
        );
        Series(
            plot,
            point => point.Undecided > 0 ? 100 * point.ChaoticFractionBounds![1] : null,
            point => point.ChaoticFractionBounds,
            Colours.Undecided,
            "with the undecided as chaotic",
            MarkerShape.OpenCircle
        );
        Join(plot, point => 100 * point.ChaoticFraction, Colours.Chaotic);
        Series(
            plot,
            point => 100 * point.ChaoticFraction,
            point => point.ChaoticFractionInterval,
            Colours.Chaotic,
            $"by {deciding?.Label}",
            MarkerShape.FilledCircle
        );
        return plot;
    }

    private Plot Means(Indicator indicator)
    {
        Plot plot = Chart.New(result.Variable, $"mean {indicator.ValueLabel}");
        Series(
            plot,
            point => point.Means.GetValueOrDefault(indicator.Name)?.Regular,
            _ => null,
            Colours.Regular,
            "regular cells",
            MarkerShape.FilledSquare
        );
        Series(
            plot,
            point => point.Means.GetValueOrDefault(indicator.Name)?.Chaotic,
            _ => null,
            Colours.Chaotic,
            "chaotic cells",
            MarkerShape.FilledCircle
        );
        return plot;
    }

    // The line breaks at a point that has no value.
    private void Join(Plot plot, Func<SweepPoint, double?> value, Color colour)
    {
        SweepPoint[] points = [.. result.Points.OrderBy(point => point.Value)];
        plot.Curve(points.Select(point => point.Value), points.Select(point => value(point) ?? double.NaN), colour);
    }

    private void Series(
        Plot plot,
        Func<SweepPoint, double?> value,
        Func<SweepPoint, double[]?> shares,
        Color colour,
        string name,
        MarkerShape marker
    )
    {
        SweepPoint[] points = [.. result.Points.Where(point => value(point) is not null)];
        foreach (SweepPoint point in points.Where(point => shares(point) is not null))
        {
            plot.Curve([point.Value, point.Value], shares(point)!.Select(share => 100 * share), colour);
        }

        if (points.Length > 0)
        {
            plot
                .Add.Markers(
                    points.Select(point => point.Value).ToArray(),
                    points.Select(point => value(point)!.Value).ToArray(),
                    marker,
                    9,
                    colour
                )
                .LegendText = name;
        }
    }
}
