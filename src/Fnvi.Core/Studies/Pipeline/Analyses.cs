using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Signals;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>The analyses that a run's indicators need: what is recorded for them, and what they make of that.</summary>
internal sealed class Analyses(Setup setup, Run run, Span span)
{
    // The samples of one orbit, and of all that are integrated together, in numbers.
    private const int MostNumbersEach = 1 << 19;
    private const int MostNumbers = 1 << 21;
    private const int SamplesWithoutPeriod = 1 << 12;

    // Of islands, as far as a resonance is named.
    private const int LongestChain = 24;

    // Fewer would leave lanes empty.
    private const int FewestOrbits = 16;

    private readonly Analysis[] all =
    [
        .. run.Indicators.Select(indicator => indicator.Analysis).OfType<Analysis>().Distinct(),
    ];

    /// <summary>One for each analysis. They come last among the run's.</summary>
    public IEnumerable<Recorder> Recorders => all.Select(RecorderOf);

    /// <summary>The most numbers that are sampled of an orbit.</summary>
    public int Numbers => all.Sum(analysis => Channels(analysis) * Capacity(analysis));

    /// <summary>How many orbits' samples may be held at once; null if there are none to hold.</summary>
    public int? MostOrbits => all.Length > 0 ? Math.Max(FewestOrbits, MostNumbers / Numbers) : null;

    /// <summary>The outcomes with their values and labels filled in, and without their samples.</summary>
    /// <param name="legs">The orbits.</param>
    /// <param name="outcomes">Their outcomes.</param>
    /// <param name="progress">For cancelling.</param>
    /// <param name="diagrams">Receives each analysis's diagram, for a single orbit.</param>
    public Outcome[] Apply(Leg[] legs, Outcome[] outcomes, ProgressCallback progress, Tile? diagrams = null)
    {
        double[][][] channels =
        [
            .. all.Select(analysis =>
                Enumerable.Range(0, Channels(analysis)).Select(_ => new double[Capacity(analysis)]).ToArray()
            ),
        ];
        return all.Length == 0 ? outcomes : [.. legs.Zip(outcomes, Analysed)];

        Outcome Analysed(Leg leg, Outcome outcome)
        {
            progress(1);
            List<double> labels = [];
            foreach (var (i, analysis) in all.Index())
            {
                List<DiagramCurve>? curves = diagrams is null ? null : [];
                Rows rows = outcome.Recorded[^(all.Length - i)];
                var own = run.Indicators.Index().Where(each => each.Item.Analysis == analysis).ToArray();
                double[]? outputs =
                    outcome.Values is not null && rows.Count >= Analysis.FewestSamples
                        ? analysis.Analyse(
                            Unpack(analysis, leg, rows, channels[i]) with
                            {
                                Curves = curves,
                                Estimates = own.ToDictionary(
                                    each => each.Item.Output,
                                    each => outcome.Values[each.Index]
                                ),
                            }
                        )
                        : null;
                double Output(int index) => outputs?[index].OrNull() ?? double.NaN;
                foreach (var (index, indicator) in own)
                {
                    outcome.Values?[index] = Output(indicator.Output);
                }

                labels.AddRange(analysis.Labels.Select(label => Output(label.Output)));
                diagrams?[analysis.Name] = Tabulation.Diagram(curves!);
            }

            return outcome with
            {
                Labels = [.. labels],
                Recorded = outcome.Recorded[..^all.Length],
            };
        }
    }

    // The samples of an analysis without an interval are the times of a section.
    private Recording Unpack(Analysis analysis, Leg leg, Rows rows, double[][] channels)
    {
        bool even = analysis.Interval is not null;
        foreach (var (i, channel) in channels.Index())
        {
            rows.CopyColumn(even ? 1 + i : 0, channel);
        }

        double[] start = run.System.AtTime(leg.Start, leg.Span.Start);
        return new(run.System, start, run.Settings, even ? leg.Span.Direction * rows[1][0] : 1, rows.Count, channels);
    }

    private int Channels(Analysis analysis) => analysis.Source?.Size ?? run.System.Dimension;

    // A power of two, for the FFT.
    private int Capacity(Analysis analysis)
    {
        double wanted = span.Length / Interval(analysis) ?? SamplesWithoutPeriod;
        int most = Math.Min(analysis.MostSamples, MostNumbersEach / Fourier.Length(Channels(analysis)));
        return Fourier.Length((int)Math.Clamp(wanted, 2 * Analysis.FewestSamples, most));
    }

    private double? Interval(Analysis analysis) =>
        run.System.IsDiscrete ? 1
        : run.Scales.Period is null ? null
        : analysis.Interval?.Invoke(run.Settings);

    // The times of a stroboscope would say nothing, so the default plane stands in for one.
    private Recorder RecorderOf(Analysis analysis)
    {
        int second = Array.IndexOf(setup.Definition.Coordinates, setup.Definition.Second);
        SectionSurface section =
            setup.Section as SectionSurface
            ?? new SectionPlane(second, 0, Direction.Up, run.System.Angles.Contains(second));
        return analysis.Interval is null
            ? new(section, Capacity(analysis))
            : new(
                new EvenSamples(Capacity(analysis), Interval(analysis))
                {
                    LongestCycle = run.System.IsDiscrete && analysis.NeedsEveryIsland ? LongestChain : 0,
                }
            )
            {
                Source = analysis.Source,
            };
    }
}
