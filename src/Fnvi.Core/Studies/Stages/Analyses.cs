using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Stages;

/// <summary>
/// The analyses that a run's indicators need, for some orbits: their recorders, and afterwards their outputs.
/// </summary>
internal sealed class Analyses
{
    // The samples of the orbits that are integrated together, in numbers.
    private const int MostNumbers = 1 << 21;

    // Fewer would leave lanes empty.
    private const int FewestOrbits = 16;

    private readonly Setup setup;
    private readonly Run run;
    private readonly (Analysis Analysis, AnalysisRecorder Recorder)[] parts;
    private readonly Dictionary<Analysis, double[][]> outputs = [];

    public Analyses(Setup setup, Run run, int orbits)
    {
        (this.setup, this.run) = (setup, run);
        parts = [.. setup.Indicators.Analyses.Select(analysis => (analysis, Recorder(analysis, orbits)))];
    }

    /// <summary>They come before any others, since one may shorten a step.</summary>
    public IEnumerable<Observer> Observers => parts.Select(part => part.Recorder);

    /// <summary>For a single orbit, each analysis's diagram.</summary>
    public Tile Diagrams { get; } = [];

    /// <summary>How many orbits' samples may be held at once; null if there are none to hold.</summary>
    public static int? MostOrbits(Setup setup, Run run) =>
        setup
            .Indicators.Analyses.Select(analysis => SampleRecorder.Size(run, analysis))
            .Sum(size => size.Channels * size.Capacity)
            is > 0
                and var each
            ? Math.Max(FewestOrbits, MostNumbers / each)
            : null;

    /// <summary>Fills in the values of the orbits that completed.</summary>
    public void Finish(IReadOnlyList<double[]> starts, Outcome[] outcomes, Action interrupt)
    {
        foreach (var (analysis, recorder) in parts)
        {
            double[] Analyse(int orbit, double interval, int count, double[][] channels)
            {
                interrupt();
                var recording = new Recording(run.System, starts[orbit], run.Settings, interval, count, channels)
                {
                    Curves = run.Settings.IsAlone ? [] : null,
                };
                double[] values =
                    outcomes[orbit].Values is not null && count >= Analysis.FewestSamples
                        ? analysis.Analyse(recording)
                        : [];
                if (recording.Curves is { } curves)
                {
                    Diagrams[analysis.Name] = Tabulation.Diagram(curves);
                }
                return values;
            }

            outputs[analysis] = recorder.Finish(outcomes, Analyse);
        }
        foreach (var (index, indicator) in run.Indicators.Index().Where(entry => entry.Item.Analysis is not null))
        {
            for (int orbit = 0; orbit < outcomes.Length; orbit++)
            {
                outcomes[orbit].Values?[index] = Output(indicator.Analysis!, orbit, indicator.Output);
            }
        }
    }

    /// <summary>Adds a column for each label.</summary>
    /// <param name="cells">The table.</param>
    /// <param name="rows">Each orbit's row in it.</param>
    public void AddLabels(Table cells, int[] rows)
    {
        foreach (
            var (analysis, label) in parts.SelectMany(part =>
                part.Analysis.Labels.Select(label => (part.Analysis, label))
            )
        )
        {
            string column = Columns.Unclaimed(label.Name, setup.Definition.Declared);
            cells.Add(column, _ => double.NaN);
            foreach (var (orbit, row) in rows.Index())
            {
                cells[column][row] = Output(analysis, orbit, label.Output);
            }
        }
    }

    private double Output(Analysis analysis, int orbit, int index) =>
        outputs[analysis][orbit] is [_, ..] values ? values[index].OrNull() ?? double.NaN : double.NaN;

    // The times of a stroboscope would say nothing, so the default plane stands in for one.
    private AnalysisRecorder Recorder(Analysis analysis, int orbits)
    {
        int second = Array.IndexOf(setup.Definition.Coordinates, setup.Definition.Second);
        SectionPlane plane =
            setup.Section as SectionPlane ?? new(second, 0, Direction.Up, run.System.Angles.Contains(second));
        return analysis.Interval is null
            ? new CrossingTimeRecorder(new(run, plane, [.. Enumerable.Repeat(analysis.MostSamples, orbits)], index: 1))
            : new SampleRecorder(run, analysis, orbits);
    }
}
