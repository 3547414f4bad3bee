using Fnvi.Core.Dynamics;
using Fnvi.Core.Ensembles;
using Fnvi.Core.Events;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using MathNet.Numerics.LinearAlgebra;
using Visit = (double Time, double[] Point);

namespace Fnvi.Core.Studies.Periodic;

/// <summary>
/// Takes points along their orbits to about the last digit: by Taylor's method, or by a map's own rule.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="scales">The sizes of its orbits.</param>
/// <param name="escapeRadius">An orbit that passes it will not close.</param>
/// <param name="progress">For cancelling.</param>
internal sealed class FlowMap(DynamicalSystem system, Scales scales, double escapeRadius, ProgressCallback progress)
{
    /// <summary>About the tightest that plain arithmetic keeps.</summary>
    public const double DefaultTolerance = 1e-13;

    // Steps in a run, for its first guess at a step and for a series.
    private const int Samples = 1000;

    private readonly int size = system.Dimension;

    // The vectors begin along the axes, and are read column by column in the state's order.
    private readonly Indicator[] jacobian =
    [
        .. from column in Enumerable.Range(0, system.Dimension)
        from row in Enumerable.Range(0, system.Dimension)
        let vector = Enumerable
            .Range(0, system.Dimension)
            .Single(k => DeviationBasis.Axis(k, system.Dimension) == system.InVectors(column))
        select new Indicator("", "", reading =>
            reading.Layout.Basis.Entry(reading.Batch, reading.Lane, vector, system.InVectors(row))
        )
        {
            Vectors = system.Dimension,
        },
    ];

    public DynamicalSystem System => system;

    /// <inheritdoc cref="Scales.Mass"/>
    public double Mass => scales.Mass;

    /// <summary>Where the work is kept, if it is to outlast its process.</summary>
    public Checkpoints? Checkpoints { get; init; }

    public double Tolerance { get; init; } = DefaultTolerance;

    /// <summary>
    /// Whether an orbit that misses that is lost. One that closes is its own check, and needs no such care.
    /// </summary>
    public bool Enforced { get; init; }

    /// <summary>They must have the formula of a section that is given by one.</summary>
    public Monitors Monitors { get; init; } = Monitors.None;

    /// <summary>
    /// For a driven flow: the period of its section at a point's parameters, where a family varies that.
    /// </summary>
    public Func<double[], double>? DrivePeriod { get; init; }

    /// <summary>∇H.</summary>
    public double[] Gradient(double[] point)
    {
        double[] flow = system.Rates(point);
        return [.. flow[system.Degrees..].Select(force => -force), .. flow[..system.Degrees]];
    }

    /// <summary>By how much H at a start exceeds the energy that the start carries.</summary>
    public double EnergyGap(double[] start) =>
        system.EnergyWithoutOffset(start) - (start[system.Names.Count] - system.Offset);

    /// <summary>About the time of one oscillation near a point.</summary>
    public double Period(double[] point) => scales.Period ?? (Math.Tau / system.Frequency(point)).OrNull() ?? 1;

    /// <summary>The times of a loop's pieces, which are as nearly equal as whole iterations allow.</summary>
    public double[] Times(Loop loop)
    {
        int pieces = loop.Nodes.Length;
        double Until(int j) => Math.Floor(j * loop.Period / pieces);
        return [.. loop.Nodes.Select((_, j) => system.IsDiscrete ? Until(j + 1) - Until(j) : loop.Period / pieces)];
    }

    /// <summary>Each point after its time, or after the only one; null if any is lost on the way.</summary>
    public double[][]? Advance(IReadOnlyList<double[]> points, params double[] times) =>
        AdvanceEach(points, times).OfType<double[]>().ToArray() is var ends && ends.Length == points.Count
            ? ends
            : null;

    /// <summary>The same, with null for only those that are lost.</summary>
    public double[]?[] AdvanceEach(IReadOnlyList<double[]> points, params double[] times) =>
        [
            .. Integrate(Plain, points, times)
                .Zip(points, (outcome, point) => IsSound(outcome) ? EndOf(outcome, point) : null),
        ];

    /// <summary>The ends with each one's derivative by its start.</summary>
    public (double[] End, Matrix<double> Jacobian)[]? Linearise(IReadOnlyList<double[]> points, double[] times) =>
        Integrate(Plain with { Indicators = jacobian }, points, times) is var outcomes && outcomes.All(IsSound)
            ?
            [
                .. outcomes.Zip(points, (outcome, point) =>
                    (EndOf(outcome, point), Matrix<double>.Build.Dense(size, size, outcome.Values!))
                ),
            ]
            : null;

    /// <summary>
    /// Each point's first crossings of a section within its own time, as the time to there and the point.
    /// </summary>
    public Visit[][] Crossings(IReadOnlyList<double[]> points, Trigger section, double[] times, int most) =>
        [.. Returns(points, section, times, _ => most).Select(each => each.Visits)];

    /// <summary>
    /// The return map: the same for so many crossings of each, and whether its integration failed first.
    /// </summary>
    public (Visit[] Visits, bool Failed)[] Returns(
        IReadOnlyList<double[]> points,
        Trigger section,
        double[] times,
        Func<int, int> most
    ) =>
        [
            .. Integrate(Plain with { Recorders = [new(section, most) { EndsTheOrbit = true }] }, points, times)
                .Zip(points, (outcome, start) =>
                    (
                        outcome
                            .Recorded[0]
                            .ToArrays()
                            .Select(row =>
                                (
                                    outcome.Span.Direction * row[0],
                                    system.AtTime([.. row.AsSpan(1), .. start.AsSpan(size)], outcome.Span.At(row[0]))
                                )
                            )
                            .ToArray(),
                        outcome.End is null
                    )
                ),
        ];

    /// <summary>Rows of time and state, evenly spaced from the start to the end, or as far as it gets.</summary>
    public List<double[]> Series(double[] point, double time)
    {
        Outcome outcome = Integrate(Plain with { Recorders = [new(new SeriesRows(Samples + 2))] }, [point], [time])[0];
        List<double[]> rows =
        [
            [outcome.Span.Start, .. point[..size]],
            .. outcome.Recorded[0].ToArrays().Select(row => (double[])[outcome.Span.At(row[0]), .. row[1..]]),
        ];
        if (outcome.End is { } end)
        {
            rows.Add([outcome.Span.End, .. end]);
        }

        return rows;
    }

    /// <summary>a − b, by the shorter way where the entry wraps.</summary>
    public double Difference(double[] a, double[] b, int entry) => system.Shortest(entry, a[entry] - b[entry]);

    public Remarks RemarksOn(IReadOnlyList<double[]> points, params double[] times) =>
        Integrate(Plain, points, times).Aggregate(Remarks.None, (all, outcome) => all | outcome.Remarks);

    private static bool IsSound(Outcome outcome) =>
        outcome.Termination == Termination.Completed && outcome.Values!.All(double.IsFinite);

    private double[] EndOf(Outcome outcome, double[] start) =>
        system.AtTime([.. outcome.End!, .. start.AsSpan(size)], outcome.Span.End);

    private Run Plain =>
        new(system)
        {
            Settings = new(new(0, 0), new(0)) { Scales = scales },
            DeviationVectors = DeviationVectors.Axes,
            Tolerance = Tolerance,
            Monitors = Monitors,
            Enforced = Enforced,
            KeepsRawVectors = true,
            Escape = new(system, escapeRadius),
        };

    private Outcome[] Integrate(Run run, IReadOnlyList<double[]> points, double[] times)
    {
        double Whole(double time) => system.IsDiscrete ? Math.Round(time) : time;
        Leg[] legs =
        [
            .. points.Select(
                (point, orbit) =>
                    new Leg(
                        orbit,
                        point,
                        Span.To(Whole(times[orbit % times.Length])) with
                        {
                            Start = system.TimeAt(point),
                        }
                    )
            ),
        ];
        if (system.IsDiscrete && legs.Any(leg => leg.Span.Direction < 0))
        {
            progress(0);
            return [.. legs.Select(leg => Preimages.Follow(run, leg))];
        }

        double step = legs.Select(leg => leg.Span.Length).DefaultIfEmpty().Max() / Samples;
        Method[] methods = system.IsDiscrete ? [new(Integrator.Iteration, Step: 1)] : Method.Exact(step);
        return Ensemble.Integrate(run, methods, legs, _ => progress(0), Checkpoints);
    }
}
