using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Puts starts on a surface of constant energy, by solving for one momentum or for the speed along a direction. It sets
/// out from rest, where that velocity is 0. Along the way an H that is quadratic in the momenta is a parabola. Any
/// other may have several roots, or be real only on a stretch, and the nearest root with the right velocity is searched
/// for.
/// </summary>
internal sealed class EnergySurface
{
    // A few roundings of the terms of H.
    private const double Rounding = 1e-15;

    // Each rescaling of a parabola's root is exact but for rounding, which only a very poor guess leaves much of.
    private const int MostRescalings = 4;

    // Seeking the limit of a formula that may be 0/0 costs about so many evaluations.
    private const int LimitWork = 200;

    private readonly int n;
    private readonly int[] resting;
    private readonly ScalarFunction? naturalSpeedSquared;

    public EnergySurface(StartForm form)
    {
        (Form, n) = (form, form.System.Degrees);
        resting = form.Solved is { } solved ? [solved, .. form.ByVelocity] : [.. Enumerable.Range(0, n)];
        naturalSpeedSquared = System.IsNatural ? new(NaturalSpeedSquared) : null;
    }

    public StartForm Form { get; }
    public Hamiltonian System => (Hamiltonian)Form.System;

    /// <summary>Called at every evaluation, which all searches for starts go through.</summary>
    public ProgressCallback? Progress { get; init; }

    /// <summary>The work so far, in evaluations of H.</summary>
    public long Work { get; private set; }

    /// <summary>The entries of a start that it solves for.</summary>
    public int[] SolvedEntries => [.. (Form.Solved is { } solved ? [solved] : resting).Select(degree => n + degree)];

    /// <summary>
    /// Twice the energy to spare, which in a natural system is the square of the solved velocity. It is negative where
    /// the start is forbidden, and 0 on the boundary curve.
    /// </summary>
    public double SpeedSquared(Span<double> start) => Walled(WithoutWalls(start), start);

    // Beyond a wall it is negative whatever the energy, and rises toward the wall.
    private double Walled(double spare, Span<double> start) =>
        System.Wall?.Clearance(start) is < 0 and var outside ? double.MinNumber(outside, spare) : spare;

    private double WithoutWalls(Span<double> start)
    {
        Progress?.Invoke(0);
        Form.EvaluateFormulas(start);
        if (naturalSpeedSquared is not null)
        {
            return Counted(naturalSpeedSquared.Evaluate(start) - (2 * (System.Careful?.Evaluate(start) ?? 0)));
        }

        // With other velocities to keep, a search would cost a solution of those at every step.
        double[] rest = start.ToArray();
        var (spare, curvature) = Rest(rest);
        return double.IsNormal(curvature) || resting.Length > 1 ? Counted(spare) : Search(rest).Spare;
    }

    /// <summary>2 (E − H), with the solved momenta as the start has them.</summary>
    public double SpareAsItIs(Span<double> start)
    {
        Progress?.Invoke(0);
        Form.EvaluateFormulas(start);
        return Walled(2 * (start[Form.EnergyIndex] - Counted(System.Energy(start))), start);
    }

    /// <summary>In a natural system, the velocity of a start's entry less its value.</summary>
    public double FrameVelocity(int entry, ReadOnlySpan<double> start) =>
        entry < System.Dimension ? System.FrameVelocity(entry - n, start) : 0;

    /// <summary>
    /// Fills in the momenta; false where none have the energy. An undefined H gives NaN, but forbids nothing.
    /// </summary>
    public bool Solve(Span<double> start)
    {
        if (!System.IsNatural)
        {
            return SolveNumerically(start);
        }

        double square = SpeedSquared(start);
        if (Form.Solved is { } solved)
        {
            Form.Convert(start);
            start[n + solved] = (Form.Sign * Math.Sqrt(square)) - System.FrameVelocity(solved, start);
        }
        else
        {
            Move(start, Math.Sqrt(square));
        }
        return !(square < 0);
    }

    // H = |v|²/2 + V − Ω²(x² + y²)/2
    private Value NaturalSpeedSquared(Block block)
    {
        Value sum = 2 * (block[Form.EnergyIndex] - System.Offset);
        if (System.Careful is null)
        {
            sum = System.At(block).Accumulate(System.Formula, coefficient => block.Constant(-2 * coefficient), sum);
        }
        for (int i = 0; i < n; i++)
        {
            Value velocity = block[n + i];
            if (System.Rotation != 0 && i < 2)
            {
                Value frame = (i == 0 ? System.Rotation : -System.Rotation) * block[1 - i];
                (sum, velocity) = (Value.Fma(frame, frame, sum), velocity + frame);
            }
            velocity = Form.ByVelocity.Contains(i) ? block[Form.VelocityIndex(i)] : velocity;
            sum = (Form.Solved ?? i) == i ? sum : sum - (velocity * velocity);
        }
        return sum;
    }

    // Brings the start to rest, or failing that its momenta to 0. The curvature is a parabola's, and otherwise 0. Where
    // that is negative, as with a negative mass, the energy to spare lies below its top.
    private (double Spare, double Curvature) Rest(Span<double> start)
    {
        double[] velocities = new double[n];
        foreach (int i in Form.ByVelocity)
        {
            velocities[i] = start[Form.VelocityIndex(i)];
        }

        if (!System.Legendre.Solve(start, resting, velocities))
        {
            foreach (int i in resting)
            {
                start[n + i] = 0;
            }

            return (double.IsNaN(System.Energy(start)) ? double.NaN : -1, 0);
        }

        double curvature = System.IsQuadraticInMomenta ? System.Legendre.Mobility(Form.Solved ?? 0, start) : 0;
        return (2 * (curvature < 0 ? -1 : 1) * (start[Form.EnergyIndex] - System.Energy(start)), curvature);
    }

    private bool SolveNumerically(Span<double> start)
    {
        Progress?.Invoke(0);
        Form.EvaluateFormulas(start);
        double[] rest = start.ToArray();
        var (spare, curvature) = Rest(rest);
        var (root, lowest) = double.IsNormal(curvature) ? (OnParabola(rest, spare, curvature), spare) : Search(rest);
        double[] solved = Moved(rest, root);
        foreach (int i in resting)
        {
            start[n + i] = double.IsNaN(root) ? double.NaN : solved[n + i];
        }

        return !double.IsNaN(root) || (double.IsNaN(spare) && double.IsNaN(lowest));
    }

    // The curvature gives the root at once, but for a direction or masses that couple.
    private double OnParabola(double[] rest, double spare, double curvature)
    {
        double sign = Math.Sign(curvature);
        double Spare(double distance) => -2 * sign * Excess(rest, sign * distance);
        double root = Math.Sqrt(spare / Math.Abs(curvature));
        for (int i = 0; i < MostRescalings && root > 0; i++)
        {
            double rescaled = root * Math.Sqrt(spare / (spare - Spare(root)));
            root = double.IsFinite(rescaled) ? rescaled : root;
            if (Math.Abs(Spare(root)) <= Rounding * (spare + Math.Abs(rest[Form.EnergyIndex])))
            {
                return sign * root;
            }
        }

        return root == 0 || Math.Abs(Spare(root)) <= LineSearch.Flat * (spare + Math.Abs(rest[Form.EnergyIndex]))
            ? sign * root
            : double.NaN;
    }

    // The nearest root, either way, at which H rises; and twice the most energy to spare that was seen.
    private (double Root, double Spare) Search(double[] rest)
    {
        // Where a polynomial in the momenta is not finite, as on a singular axis, no momentum makes it so.
        double atRest = Excess(rest, 0);
        if (System.IsQuadraticInMomenta && !double.IsFinite(atRest))
        {
            return (double.NaN, -2 * atRest);
        }

        var (root, lowest) = (atRest == 0 ? 0 : double.NaN, double.NaN);
        foreach (int way in new[] { 1, -1 })
        {
            double Along(double distance)
            {
                double excess = Excess(rest, way * distance);
                lowest = double.MinNumber(lowest, excess);
                return excess;
            }

            double limit = double.IsNaN(root) ? System.Period(SolvedEntries[0]) ?? LineSearch.Farthest : root;
            root = LineSearch
                .Roots(Along, rest[Form.EnergyIndex], limit)
                .Where(zero => zero.Rises == way > 0)
                .Select(zero => way * zero.At)
                .FirstOrDefault(root);
        }

        return (root, -2 * lowest);
    }

    private double Excess(double[] rest, double distance)
    {
        Progress?.Invoke(0);
        return Counted(System.Energy(Moved(rest, distance))) - rest[Form.EnergyIndex];
    }

    private double Counted(double value)
    {
        Work += double.IsFinite(value) || System.Careful is null ? 1 : LimitWork;
        return value;
    }

    private double[] Moved(double[] rest, double distance)
    {
        double[] point = [.. rest];
        Move(point, distance);
        return point;
    }

    // From rest, by so much momentum: the solved one, or that along the direction.
    private void Move(Span<double> start, double distance)
    {
        if (Form.Solved is { } solved)
        {
            start[n + solved] += Form.Sign * distance;
            Form.Convert(start);
            return;
        }
        Span<double> velocities = stackalloc double[n];
        Form.Direction!.Evaluate(start, velocities);
        double length = Vectors.Norm(velocities);
        if (System.IsNatural)
        {
            foreach (ref double component in velocities)
            {
                component *= distance / length;
            }
            System.Legendre.Solve(start, resting, velocities);
            return;
        }
        double[] unit = [.. velocities.ToArray().Select(component => component / length)];
        for (int i = 0; i < n; i++)
        {
            start[n + i] += distance * unit[i];
        }
        System.Legendre.Align(start, unit);
    }
}
