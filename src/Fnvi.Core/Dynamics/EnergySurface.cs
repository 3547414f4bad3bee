using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Puts starts on a surface of constant energy, by solving for one momentum or for the speed along a direction. It sets
/// out from where that velocity is 0, and the start is allowed if there is energy to spare there.
/// </summary>
internal sealed class EnergySurface
{
    // The first guess is exact for an H that is quadratic in the momenta. Otherwise it grows gently, so as not to step
    // over a root of an H that is bounded.
    private const double Growth = 1.25;
    private const int MostGrowths = 600;
    private const double Rounding = 1e-15;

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
    public Hamiltonian System => Form.System;

    /// <summary>
    /// Called at every evaluation, which all searches for starts go through. It may throw to end one.
    /// </summary>
    public Action? Interrupt { get; init; }

    /// <summary>
    /// Twice the energy to spare, which in a natural system is the square of the solved velocity. It is negative where
    /// the start is forbidden, and 0 on the boundary curve.
    /// </summary>
    public double SpeedSquared(Span<double> start)
    {
        Interrupt?.Invoke();
        Form.EvaluateFormulas(start);
        return naturalSpeedSquared?.Evaluate(start) - (2 * (System.Careful?.Evaluate(start) ?? 0))
            ?? Rest(start.ToArray()).Spare;
    }

    /// <summary>In a natural system, the velocity of a start's entry less its value.</summary>
    public double FrameVelocity(int entry, ReadOnlySpan<double> start) =>
        entry < System.Dimension ? System.FrameVelocity(entry - n, start) : 0;

    /// <summary>
    /// Fills in the momenta; false where none have the energy. An undefined H gives NaN, but forbids nothing.
    /// </summary>
    public bool Solve(Span<double> start)
    {
        double square = SpeedSquared(start);
        if (!System.IsNatural)
        {
            return SolveNumerically(start) || double.IsNaN(square);
        }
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

    // Brings the start to rest. Where H has only a maximum, as with a negative mass, the energy to spare lies below it.
    private (double Spare, double Curvature) Rest(Span<double> start)
    {
        double[] velocities = new double[n];
        foreach (int i in Form.ByVelocity)
        {
            velocities[i] = start[Form.VelocityIndex(i)];
        }
        if (!System.Legendre.Solve(start, resting, velocities))
        {
            return (
                WithoutRest(start) ? 1
                : double.IsNaN(System.Energy(start)) ? double.NaN
                : -1,
                double.NaN
            );
        }

        // At the point of |p| it is undefined.
        double curvature =
            System.Legendre.Mobility(Form.Solved ?? 0, start) is var mobility && double.IsFinite(mobility)
                ? mobility
                : 0;
        if (curvature < 0 && !System.IsQuadraticInMomenta && TryDescend(start, curvature))
        {
            curvature = Math.Max(0, System.Legendre.Mobility(Form.Solved!.Value, start));
        }
        return (2 * (curvature < 0 ? -1 : 1) * (start[Form.EnergyIndex] - System.Energy(start)), curvature);
    }

    // From a maximum of H, as cos p and (p² − 1)² have at 0, down to the minimum beside it, if there is one.
    private bool TryDescend(Span<double> start, double curvature)
    {
        const int MostDoublings = 40;
        if (Form is not { Solved: { } solved, ByVelocity: [] })
        {
            return false;
        }
        double[] trial = start.ToArray();
        double top = start[n + solved];
        double Falling(double distance)
        {
            trial[n + solved] = top - (Form.Sign * distance);
            return Form.Sign * System.Legendre.Velocity(solved, trial);
        }

        double guess = Math.Sqrt(Math.Abs((start[Form.EnergyIndex] - System.Energy(start)) / curvature)) / 64;
        var (inside, outside) = (0.0, double.IsNormal(guess) ? guess : Rounding);
        for (int i = 0; i < MostDoublings && Falling(outside) >= 0; i++)
        {
            (inside, outside) = (outside, 2 * outside);
        }
        if (!(Falling(outside) < 0))
        {
            return false;
        }
        start[n + solved] = top - (Form.Sign * LineSearch.Edge(Falling, inside, outside));
        return true;
    }

    // An H that rises or falls all along the momentum has one root, which Newton's method finds.
    private bool WithoutRest(Span<double> start)
    {
        const int MostIterations = 60;
        const double Converged = 1e-13;
        foreach (int i in resting)
        {
            start[n + i] = 0;
        }
        double[] trial = start.ToArray();
        for (int i = 0; i < MostIterations && Form is { Solved: { } solved, ByVelocity: [] }; i++)
        {
            double velocity = System.Legendre.Velocity(solved, trial);
            double change = (trial[Form.EnergyIndex] - System.Energy(trial)) / velocity;
            trial[n + solved] += change;
            if (Math.Abs(change) <= Converged * Math.Abs(trial[n + solved]) && double.IsFinite(change))
            {
                start[n + solved] = trial[n + solved];
                return Form.Sign * velocity > 0;
            }
        }
        return false;
    }

    private bool SolveNumerically(Span<double> start)
    {
        double[] rest = start.ToArray();
        var (spare, curvature) = Rest(rest);
        double[] trial = [.. rest];
        double energy = rest[Form.EnergyIndex];
        double bend = curvature < 0 ? -1 : 1;
        double Spare(double distance)
        {
            rest.CopyTo(trial, 0);
            Move(trial, bend * distance);
            return 2 * bend * (energy - System.Energy(trial));
        }

        bool allowed = spare >= 0;
        if (spare > 0 && !double.IsNaN(curvature))
        {
            double guess = Math.Sqrt(spare / Math.Abs(curvature));
            guess = double.IsNormal(guess) ? guess : 1;

            // The second guess too is exact for a quadratic H, with a direction or with masses that couple.
            double second = guess * Math.Sqrt(spare / (spare - Spare(guess)));
            guess = double.IsNormal(second) ? second : guess;
            if (!(Math.Abs(Spare(guess)) <= Rounding * (spare + Math.Abs(energy))))
            {
                double inside = 0;
                for (int i = 0; i < MostGrowths && Spare(guess) >= 0; i++)
                {
                    (inside, guess) = (guess, guess * Growth);
                }

                // Where H only ends, as at the speed of light, the energy has not been reached.
                allowed =
                    Math.Abs(Spare(LineSearch.Edge(Spare, inside, guess)))
                    <= Math.Sqrt(Rounding) * (spare + Math.Abs(energy));
            }
        }
        foreach (int i in resting)
        {
            start[n + i] = allowed ? trial[n + i] : double.NaN;
        }
        return allowed;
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
        double length = 0;
        foreach (double component in velocities)
        {
            length += component * component;
        }
        if (System.IsNatural)
        {
            foreach (ref double component in velocities)
            {
                component *= distance / Math.Sqrt(length);
            }
            System.Legendre.Solve(start, resting, velocities);
            return;
        }
        double[] unit = [.. velocities.ToArray().Select(component => component / Math.Sqrt(length))];
        for (int i = 0; i < n; i++)
        {
            start[n + i] += distance * unit[i];
        }
        System.Legendre.Align(start, unit);
    }
}
