using Fnvi.Core.Events;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>An orbit cut into equal times, which need not yet join up.</summary>
/// <param name="Nodes">The start of each piece, with its parameters and its energy.</param>
/// <param name="Period">The time of all together.</param>
internal sealed record Loop(double[][] Nodes, double Period)
{
    public double[] Start => Nodes[0];

    /// <summary>The largest gap that was left, relative to the orbit's size.</summary>
    public double Gap { get; init; } = double.PositiveInfinity;

    /// <summary>The derivatives of the equations, and that of each piece's end by its start.</summary>
    public Matrix<double>? Jacobian { get; init; }
    public Matrix<double>[] Pieces { get; init; } = [];

    /// <summary>The gap that rounding the nodes to doubles may leave. It matters far from the origin.</summary>
    public double Rounding { get; init; }

    public bool IsClosed => Gap < Math.Clamp(Rounding, Shooting.Closed, Shooting.ClosedAtWorst);
}

/// <summary>
/// Closes an orbit by multiple shooting. With φ the flow over T/m, the unknowns Xⱼ and T solve
/// <code>
/// φ(Xⱼ) = Xⱼ₊₁, and φ(Xₘ₋₁) = X₀          H(X₀) = E          X₀ on the section
/// </code>
/// No piece grows by more than the m-th root of the largest multiplier, so very unstable orbits close too. The
/// equations are one more than the unknowns, since the flow keeps H, and each symmetry leaves a direction free. So
/// Newton's steps are taken in least squares, damped in proportion to the gaps, which still converges quadratically (N.
/// Yamashita and M. Fukushima 2001, Computing Suppl. 15, 239). All unknowns are in units of the orbit's own size.
/// <para>A map or a driven flow has neither an energy nor a surface to start on, and its T is given.</para>
/// </summary>
internal sealed class Shooting
{
    public const double Closed = 1e-10;
    public const double ClosedAtWorst = 1e-8;
    public const double Epsilon = 2.2e-16;

    private const double Perfect = 2e-14;
    private const double DampingPerGap = 0.02;
    private const double DampingGrowth = 8;
    private const double LeastDamping = 1e-10;

    // In units of the orbit's size and period, so that a rough guess does not leap to some other orbit.
    private const double LongestStep = 0.2;
    private const double Nudge = 1e-7;
    private const int StepsOnTrust = 3;

    // The share of a piece that is furthest from all simple fractions.
    private const double GoldenShare = 0.382;

    // The pieces of a map have about so many unknowns in all, and no fewer than an iteration each.
    private const int UnknownsOfAMap = 48;

    // A driven orbit may be at rest, and its swing only rounding. It counts as at least this share of its coordinates.
    private const double LeastSwing = 1e-5;

    // Any orbit closes in no time at all, so the period may not shrink far from the guess.
    private const double LeastShareOfPeriod = 0.25;

    private readonly FlowMap flow;
    private readonly SectionSurface? surface;
    private readonly int size;
    private readonly int pieces;
    private readonly double period;

    // How many periods of a drive the loop has; 0 if those do not vary.
    private readonly double cycles;

    private Shooting(FlowMap flow, SectionSurface? surface, Loop guess, double[][] samples)
    {
        (this.flow, this.surface, size, pieces, period) = (
            flow,
            surface,
            flow.System.Dimension,
            guess.Nodes.Length,
            guess.Period
        );
        cycles = Math.Round(guess.Period / flow.DrivePeriod?.Invoke(guess.Start) ?? 0);
        int n = flow.System.Degrees;
        double Swing(int first) =>
            samples.Max(node => Enumerable.Range(first, n).Max(i => Math.Abs(flow.Difference(node, guess.Start, i))));
        if (flow.System.IsDiscrete)
        {
            // A fixed point has no swing.
            double extent = samples.Max(node =>
                flow.System.Lengths.Select(i => Math.Abs(node[i])).DefaultIfEmpty().Max()
            );
            Units =
            [
                .. Enumerable
                    .Range(0, size)
                    .Select(i => (flow.System.Period(i) / Math.Tau) ?? (extent > 0 ? extent : 1)),
            ];
            return;
        }

        double momentum = Math.Max(Swing(n), flow.System.Rotation == 0 ? guess.Start[n..size].Max(Math.Abs) : 0);
        double least = surface is null ? LeastSwing * guess.Start[..n].Max(Math.Abs) : 0;
        var (length, push) = (Math.Max(Swing(0), least), Math.Max(momentum, least * flow.Mass * Math.Tau / period));
        Units = [.. Enumerable.Range(0, size).Select(i => (i < n ? length : push) is > 0 and var unit ? unit : 1)];
    }

    /// <summary>The size of each entry of the state.</summary>
    public double[] Units { get; }

    /// <summary>The entry of a start that varies along a family, with its unit; null while there is none.</summary>
    public (int Index, double Unit)? Free { get; set; }

    private int PeriodColumn => pieces * size;

    /// <summary>Null if the guess is lost within half the period either way.</summary>
    public static (Shooting Shooting, Loop Guess)? Begin(FlowMap flow, Trigger section, double[] start, double period)
    {
        if (flow.System.IsDiscrete)
        {
            return BeginForward(flow, start, period);
        }

        // A vector has eight lanes, but the linear algebra grows as the cube of their number. With an odd number no
        // piece begins half way, where a symmetric orbit has its closest encounter and the equations are far from
        // linear.
        int pieces = flow.System.Degrees <= 8 ? 7 : 3;
        double[][] nodes = new double[pieces][];
        nodes[0] = start;
        for (int j = 1; j < pieces; j++)
        {
            // The second half is reached backward, so that the guess's error grows for only half the period.
            var (to, from, sign) =
                j <= pieces / 2
                    ? (j, j - 1, 1)
                    : (pieces + (pieces / 2) - j, (pieces + (pieces / 2) - j + 1) % pieces, -1);
            if (flow.Advance([nodes[from]], sign * period / pieces) is not [var node])
            {
                return null;
            }
            nodes[to] = node;
        }
        var guess = new Loop(nodes, period);
        return (Around(flow, section, guess), guess);
    }

    /// <summary>With the size of a flow's loop as its units.</summary>
    public static Shooting Around(FlowMap flow, Trigger section, Loop loop)
    {
        // The nodes alone all coincide if the loop goes round as often as there are pieces.
        double[][] between = flow.Advance(loop.Nodes, GoldenShare * loop.Period / loop.Nodes.Length) ?? [];
        return new(flow, section as SectionSurface, loop, [.. loop.Nodes, .. between]);
    }

    // A map need have no inverse.
    private static (Shooting, Loop)? BeginForward(FlowMap flow, double[] start, double period)
    {
        var guess = new Loop(
            new double[(int)Math.Min(period, Math.Max(3, UnknownsOfAMap / flow.System.Dimension))][],
            period
        );
        guess.Nodes[0] = start;
        foreach (var (j, time) in flow.Times(guess).SkipLast(1).Index())
        {
            if (flow.Advance([guess.Nodes[j]], time) is not [var node])
            {
                return null;
            }

            guess.Nodes[j + 1] = node;
        }

        return (new(flow, null, guess, guess.Nodes), guess);
    }

    /// <summary>The best that it reaches; see <see cref="Loop.IsClosed"/>.</summary>
    /// <param name="guess">Where it begins.</param>
    /// <param name="mostIterations">When it gives up.</param>
    /// <param name="across">
    /// Along a family, it moves only at right angles to this. Otherwise the free entry stays.
    /// </param>
    public Loop Close(Loop guess, int mostIterations, Vector<double>? across = null)
    {
        if (Evaluate(guess) is not var (best, gaps))
        {
            return guess with { Gap = double.PositiveInfinity };
        }
        // The way to a root may lead uphill, past a close encounter above all. So a few steps are let go on trust,
        // before it returns to the best point with more damping (the watchdog of Chamberlain and others 1982, Math.
        // Prog. Study 16, 1).
        var (current, least, damping, onTrust) = ((Loop: best, Gaps: gaps), gaps.L2Norm(), DampingPerGap, 0);
        for (int i = 0; i < mostIterations && best.Gap > Perfect; i++)
        {
            Vector<double> step = Solve(current.Loop, across, -current.Gaps, 0, damping * current.Gaps.L2Norm());
            Loop moved = Moved(current.Loop, step, Math.Min(1, LongestStep / step.AbsoluteMaximum()));
            var next = moved.Period > LeastShareOfPeriod * guess.Period ? Evaluate(moved) : null;
            double left = next?.Gaps.L2Norm() ?? double.PositiveInfinity;
            bool atRounding = best.IsClosed && left > least / 2;
            if (left < least)
            {
                current = next!.Value;
                (best, gaps) = current;
                (least, damping, onTrust) = (left, Math.Max(DampingPerGap, damping / DampingGrowth), 0);
            }
            else if (next is not null && ++onTrust <= StepsOnTrust)
            {
                current = next.Value;
            }
            else
            {
                (current, damping, onTrust) = ((best, gaps), damping * DampingGrowth, 0);
            }
            if (atRounding)
            {
                break;
            }
        }
        return best;
    }

    /// <summary>The unit vector along which a closed orbit's family goes, on the side of an earlier one.</summary>
    public Vector<double> Tangent(Loop loop, Vector<double> earlier) =>
        Solve(loop, earlier, Vector<double>.Build.Dense(loop.Jacobian!.RowCount), 1, 0).Normalize(2);

    /// <summary>The direction in which only the free entry grows.</summary>
    public Vector<double> Forward() => Vector<double>.Build.Dense(PeriodColumn + 2, i => i > PeriodColumn ? 1 : 0);

    public Loop Moved(Loop loop, Vector<double> direction, double distance)
    {
        double[][] nodes = [.. loop.Nodes.Select(node => node.ToArray())];
        foreach (var (j, node) in nodes.Index())
        {
            for (int i = 0; i < size; i++)
            {
                node[i] += distance * direction[(j * size) + i] * Units[i];
            }
            if (Free is var (index, unit))
            {
                node[index] += distance * direction[PeriodColumn + 1] * unit;
            }
        }
        if (surface is null)
        {
            return Timed(new(nodes, loop.Period));
        }

        surface.Snap(nodes[0]);
        return new(nodes, loop.Period + (distance * direction[PeriodColumn] * period));
    }

    /// <summary>The largest difference of two states, relative to the orbit's size.</summary>
    public double Distance(double[] a, double[] b) =>
        Enumerable.Range(0, size).Max(i => Math.Abs(flow.Difference(a, b, i)) / Units[i]);

    // A driven loop with the period that its parameters give it, and each node at its own time.
    private Loop Timed(Loop loop)
    {
        double whole = cycles > 0 ? cycles * flow.DrivePeriod!(loop.Start) : loop.Period;
        double start = flow.System.TimeAt(loop.Start);
        return flow.System.IsDriven
            ? new([.. loop.Nodes.Select((node, j) => flow.System.AtTime(node, start + (j * whole / pieces)))], whole)
            : loop;
    }

    // The damped least-squares solution of J x = right, with across · x = along.
    private Vector<double> Solve(Loop loop, Vector<double>? across, Vector<double> right, double along, double damping)
    {
        Matrix<double> matrix = loop.Jacobian!.Stack((across ?? Forward()).ToRowMatrix())
            .Stack(Matrix<double>.Build.DenseDiagonal(PeriodColumn + 2, Math.Max(damping, LeastDamping)));
        Vector<double> step = matrix
            .QR()
            .Solve(Vector<double>.Build.Dense(matrix.RowCount, i => i < right.Count ? right[i]
                    : i == right.Count ? along
                    : 0));
        step[PeriodColumn + 1] *= across is null ? 0 : 1;
        return step;
    }

    private (Loop Loop, Vector<double> Gaps)? Evaluate(Loop loop)
    {
        loop = Timed(loop);
        if (!(loop.Period > 0) || flow.Linearise(loop.Nodes, flow.Times(loop)) is not { } ends)
        {
            return null;
        }
        var gaps = Vector<double>.Build.Dense(PeriodColumn + 2);
        var jacobian = Matrix<double>.Build.Dense(PeriodColumn + 2, PeriodColumn + 2);
        foreach (var (j, (end, derivative)) in ends.Index())
        {
            int next = (j + 1) % pieces;
            double[] rates = flow.System.Rates(end);
            for (int i = 0, row = j * size; i < size; i++, row++)
            {
                gaps[row] = flow.Difference(end, loop.Nodes[next], i) / Units[i];
                for (int k = 0; k < size; k++)
                {
                    jacobian[row, (j * size) + k] = derivative[i, k] * Units[k] / Units[i];
                }
                jacobian[row, (next * size) + i] -= 1;
                jacobian[row, PeriodColumn] = surface is null ? 0 : rates[i] * period / pieces / Units[i];
            }
        }

        // The gap of a condition on the start is the distance to its surface.
        double Constrain(int row, double excess, double[] slopes)
        {
            double[] gradient = [.. slopes.Zip(Units, (slope, unit) => slope * unit)];
            double length = Vectors.Norm(gradient);
            gaps[row] = excess / length;
            jacobian.SetRow(row, 0, size, Vector<double>.Build.Dense(gradient) / length);
            return length;
        }

        double steepness = 1;
        if (surface is null)
        {
            jacobian[PeriodColumn, PeriodColumn] = 1;
        }
        else
        {
            steepness = Constrain(PeriodColumn, flow.EnergyGap(loop.Start), flow.Gradient(loop.Start));
            Constrain(PeriodColumn + 1, surface.Height(loop.Start), surface.Normal(flow.System, loop.Start));
        }

        bool known = Free is null || TryAddFreeColumn(jacobian, loop, [.. ends.Select(end => end.End)], steepness);
        return known && gaps.ForAll(double.IsFinite)
            ? (
                loop with
                {
                    Gap = gaps.AbsoluteMaximum(),
                    Rounding = Rounding(loop, jacobian),
                    Jacobian = jacobian,
                    Pieces = [.. ends.Select(end => end.Jacobian)],
                },
                gaps
            )
            : null;
    }

    // A last digit of every entry of every node, as it tells on the gaps.
    private double Rounding(Loop loop, Matrix<double> jacobian)
    {
        Vector<double> lastDigits = Vector<double>.Build.Dense(jacobian.ColumnCount, i =>
            i < PeriodColumn ? Epsilon * Math.Abs(loop.Nodes[i / size][i % size]) / Units[i % size] : 0
        );
        return (jacobian.PointwiseAbs() * lastDigits).Maximum();
    }

    // By a difference, which only steers the steps and so need not be exact.
    private bool TryAddFreeColumn(Matrix<double> jacobian, Loop loop, double[][] ends, double steepness)
    {
        Loop nudged = Moved(loop, Forward(), Nudge);
        jacobian[PeriodColumn, PeriodColumn + 1] = surface is null
            ? 0
            : (flow.EnergyGap(nudged.Start) - flow.EnergyGap(loop.Start)) / Nudge / steepness;
        double[][]? moved =
            Free!.Value.Index < flow.System.Names.Count ? flow.Advance(nudged.Nodes, flow.Times(nudged)) : ends;
        for (int row = 0; moved is not null && row < PeriodColumn; row++)
        {
            jacobian[row, PeriodColumn + 1] =
                flow.Difference(moved[row / size], ends[row / size], row % size) / Nudge / Units[row % size];
        }
        return moved is not null;
    }
}
