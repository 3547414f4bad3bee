using Fnvi.Core.Classification;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>Takes points along their orbits by Taylor's method, to about the last digit.</summary>
/// <param name="system">The system.</param>
/// <param name="scales">The sizes of its orbits.</param>
/// <param name="escapeRadius">An orbit that passes it will not close.</param>
/// <param name="interrupt">Is called often, and may throw.</param>
internal sealed class FlowMap(Hamiltonian system, Scales scales, double escapeRadius, Action interrupt)
{
    private const double Tolerance = 1e-13;

    // Steps in a run, for its first guess at a step and for a series.
    private const int Samples = 1000;

    private readonly int size = system.Dimension;
    private readonly ScalarFunction rates = new(block => [.. system.Flow.Select(system.At(block).Lower)]);

    // The vectors begin along the axes in the order x, px, y, py, …, and are read column by column in the state's
    // order.
    private readonly Indicator[] jacobian =
    [
        .. from column in Enumerable.Range(0, system.Dimension)
        from row in Enumerable.Range(0, system.Dimension)
        let vector = (2 * (column % system.Degrees)) + (column / system.Degrees)
        select new Indicator("", "", reading => reading.Layout.Basis.Entry(reading.Batch, reading.Lane, vector, row))
        {
            Vectors = system.Dimension,
        },
    ];

    public Hamiltonian System => system;

    /// <summary>Ẋ.</summary>
    public double[] Rates(double[] point) => rates.EvaluateAll(point);

    /// <summary>∇H.</summary>
    public double[] Gradient(double[] point)
    {
        double[] flow = Rates(point);
        return [.. flow[system.Degrees..].Select(force => -force), .. flow[..system.Degrees]];
    }

    /// <summary>About the time of one oscillation near a point.</summary>
    public double Period(double[] point) => scales.Period ?? (Math.Tau / system.Local.Frequency(point)).OrNull() ?? 1;

    /// <summary>Each point after a time; null if any is lost on the way.</summary>
    public double[][]? Advance(IReadOnlyList<double[]> points, double time) =>
        Integrate(NewRun(time), points) is var outcomes && outcomes.All(IsSound)
            ? [.. outcomes.Zip(points, (outcome, point) => (double[])[.. outcome.End!, .. point[size..]])]
            : null;

    /// <summary>The same with each one's derivative by its start.</summary>
    public (double[] End, Matrix<double> Jacobian)[]? Linearise(IReadOnlyList<double[]> points, double time) =>
        Integrate(NewRun(time) with { Indicators = jacobian }, points) is var outcomes && outcomes.All(IsSound)
            ?
            [
                .. outcomes.Zip(points, (outcome, point) =>
                    (
                        (double[])[.. outcome.End!, .. point[size..]],
                        Matrix<double>.Build.Dense(size, size, outcome.Values!)
                    )
                ),
            ]
            : null;

    /// <summary>Each point's first crossings of a plane within a time, as that time and the point.</summary>
    public (double Time, double[] Point)[][] Crossings(
        IReadOnlyList<double[]> points,
        SectionPlane plane,
        double time,
        int most
    )
    {
        Run run = NewRun(time);
        var section = SectionRecorder.For(run, plane, [.. points.Select(_ => most)]);
        return
        [
            .. Integrate(run, points, section)
                .Select((outcome, orbit) => Rows(section.Crossings(orbit, outcome), points[orbit])),
        ];

        (double, double[])[] Rows(CrossingList rows, double[] start) =>
            [
                .. Enumerable
                    .Range(0, rows.Count)
                    .Select(row => (rows[row][0], (double[])[.. rows[row][1..], .. start[size..]])),
            ];
    }

    /// <summary>Rows of time and state, evenly spaced from the start to the end, or as far as it gets.</summary>
    public List<double[]> Series(double[] point, double time)
    {
        Run run = NewRun(time);
        using var series = new SeriesRecorder(run, Samples + 2);
        Outcome outcome = Integrate(run, [point], series)[0];
        return
        [
            [0, .. point[..size]],
            .. series.Rows,
            .. outcome.End is { } end
                ?
                [
                    [outcome.Time, .. end],
                ]
                : Array.Empty<double[]>(),
        ];
    }

    /// <summary>a − b, with angles brought within ±π.</summary>
    public double Difference(double[] a, double[] b, int entry) =>
        system.Angles.Contains(entry) ? Elementary.Wrap(a[entry] - b[entry]) : a[entry] - b[entry];

    public bool MeetsSingularity(IReadOnlyList<double[]> points, double time) =>
        Integrate(NewRun(time), points).Any(outcome => outcome.MetSingularity);

    private static bool IsSound(Outcome outcome) =>
        outcome.Termination == Termination.Completed && outcome.Values!.All(double.IsFinite);

    // An orbit that closes is its own check, so the tolerance only steers the steps.
    private Run NewRun(double time) =>
        new(system, time)
        {
            Settings = new(Math.Abs(time), new(0, 0), new(0)) { Scales = scales },
            DeviationVectors = DeviationVectors.Axes,
            Tolerance = Tolerance,
            Enforced = false,
            KeepsRawVectors = true,
            EscapeRadius = escapeRadius,
        };

    private Outcome[] Integrate(Run run, IReadOnlyList<double[]> points, params Observer[] observers) =>
        Ensemble.Integrate(
            run,
            [new(Integrator.Taylor, Math.Abs(run.Time) / Samples)],
            points,
            _ => interrupt(),
            observers
        );
}
