using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Ensembles.StepSelection;

/// <summary>Adds up what a <see cref="Survey"/> wants of one orbit, from its state at each adaptive step.</summary>
internal sealed class OrbitLog(Hamiltonian system, double[] start, double runTime)
{
    // Turning points: two periods show that it oscillates, and eight fix the period well enough.
    private const int FewestTurns = 5;
    private const int EnoughTurns = 17;

    // Room for the fewest turns on an ellipse with an eccentricity of 1 − 10⁻¹⁰.
    private const int MostSteps = 4000;

    // The share of its speed by which the velocity must change for a scattered orbit to have met the potential.
    private const double Deflected = 0.1;

    // The upper quartile: a pericentre must not set the step, since an orbit that it spoils is run again anyway.
    private const double StiffShareOfTime = 0.75;

    // An orbit that ends so many times further out than it ever came back from is on its way to infinity. It is the
    // factor of the default escape radius.
    private const double Gone = 100;

    // A coordinate with less than this share of the motion has only rounding: the square of the default tolerance.
    private const double AtRest = 1e-20;

    // An orbit whose energy is off by this share of its terms has been lost at a singularity. What follows is no orbit
    // of the job's, and may be faster by any factor.
    private const double Lost = 1e-3;

    // A step may end on a jump of H, where a rounding decides which branch the formula takes.
    private const int MostStepsOnAJump = 20;

    private readonly double energy = system.EnergyWithoutOffset(start);
    private readonly double energyScale =
        Math.Abs(system.EnergyWithoutOffset(start)) + system.Local.TypicalKinetic(start);
    private readonly Degree[] degrees = [.. Enumerable.Range(0, system.Degrees).Select(_ => new Degree())];
    private readonly List<(double Frequency, double Duration)> frequencies = [];
    private readonly List<(double Time, double[] Point, double Radius)> path = [];
    private double elapsed;
    private double farthest;
    private int stepsOff;
    private double? deflectedAt;

    /// <summary>From the velocity that carries the most energy; the small ones wiggle within a period.</summary>
    public double? Period =>
        Leading is { Turns: >= FewestTurns } leading
            ? 2 * (leading.Last.Time - leading.First.Time) / (leading.Turns - 1)
            : null;

    /// <summary>Of the coordinates that move. One that has not turned yet is slower still.</summary>
    public double SlowestPeriod =>
        degrees
            .Where(degree => !(degree.Action < AtRest * Leading.Action))
            .Max(degree => 2 * elapsed / Math.Max(degree.Turns, 1));

    public double StepsPerTime => (Leading.Last.Step - Leading.First.Step) / (Leading.Last.Time - Leading.First.Time);

    public double MeanKinetic => degrees.Sum(degree => degree.Action) / (2 * elapsed);

    public double Mass => system.IsNatural ? 1 : Leading.Action / Leading.SpeedSquared;

    /// <summary>Half of its widest swing.</summary>
    public double Size => degrees.Max(degree => degree.Range.Length) / 2;

    /// <summary>The farthest that it comes back from in its first periods, and within the job's time.</summary>
    public double Swing => Period is not null ? farthest : 0;

    /// <summary>How far from the origin it meets the potential, if it does not oscillate.</summary>
    public double Encounter => Period is null ? deflectedAt ?? 0 : 0;

    /// <summary>That of the stiffest direction, which it exceeds a quarter of the time.</summary>
    public double Frequency
    {
        get
        {
            double left = StiffShareOfTime * elapsed;
            return frequencies.Order().FirstOrDefault(sample => (left -= sample.Duration) <= 0).Frequency;
        }
    }

    private Degree Leading => degrees.MaxBy(degree => degree.Action)!;

    public double Middle(int degree) => (degrees[degree].Range.Min + degrees[degree].Range.Max) / 2;

    /// <summary>False once it has seen enough, or the orbit is lost.</summary>
    public bool Add(double time, double[] point)
    {
        bool isOff =
            Math.Abs(system.EnergyWithoutOffset(point) - energy)
            > Lost * (energyScale + system.Local.TwiceKinetic(point));
        stepsOff = isOff ? stepsOff + 1 : 0;
        if (stepsOff > (system.HasKink ? MostStepsOnAJump : 0))
        {
            return false;
        }

        int n = system.Degrees;
        double duration = time - elapsed;
        double change = 0;
        foreach (var (i, degree) in degrees.Index())
        {
            double velocity = system.Legendre.Velocity(i, point);
            CountRevolutions(degree, i, time, point[i], velocity);
            if (velocity * degree.Velocity < 0)
            {
                degree.Last = (time - (duration * velocity / (velocity - degree.Velocity)), frequencies.Count);
                degree.First = degree.Turns++ == 0 ? degree.Last : degree.First;
            }

            double twiceKinetic = Math.Abs(velocity * (system.IsNatural ? velocity : point[n + i]));
            degree.Action += duration * (twiceKinetic + degree.TwiceKinetic) / 2;
            degree.SpeedSquared += duration * velocity * velocity;
            degree.TwiceKinetic = twiceKinetic;
            degree.Velocity = velocity != 0 ? velocity : degree.Velocity;
            degree.Range = degree.Range.Including(system.Angles.Contains(i) ? Elementary.Wrap(point[i]) : point[i]);
            change += (point[n + i] - start[n + i]) * (point[n + i] - start[n + i]);
        }

        double radius = Math.Sqrt(system.RadiusSquared(point));
        if (Leading.Turns < FewestTurns && time <= runTime && path is [.., var before] && radius < before.Radius)
        {
            farthest = Math.Max(farthest, before.Radius);
        }
        path.Add((time, point, radius));
        deflectedAt ??= change > Deflected * Deflected * start[n..(2 * n)].Sum(p => p * p) ? radius : null;
        frequencies.Add((system.Local.Frequency(point), duration));
        elapsed = time;
        return Leading.Turns < EnoughTurns && frequencies.Count < MostSteps;
    }

    /// <summary>
    /// The log up to where the orbit leaves for good, if it does. The flight out would swamp every size.
    /// </summary>
    public OrbitLog BeforeLeaving()
    {
        int last = path.Count - 1;
        while (last > 0 && !(path[last].Radius < path[last - 1].Radius))
        {
            last--;
        }
        double widest = path.Take(last).Select(each => each.Radius).DefaultIfEmpty().Max();
        if (last <= 0 || !(path[^1].Radius > Gone * widest))
        {
            return this;
        }
        var before = new OrbitLog(system, start, runTime);
        foreach (var (time, point, _) in path.TakeWhile(each => each.Radius <= widest))
        {
            before.Add(time, point);
        }
        return before;
    }

    // An angle that goes round has no turning points. A whole revolution since the last stands for two.
    private void CountRevolutions(Degree degree, int i, double time, double angle, double velocity)
    {
        if (velocity * degree.Velocity <= 0 || !system.Periodic.Contains(i))
        {
            degree.Origin = angle;
            return;
        }
        double revolution = Math.Tau / system.Wavenumber(i);
        double excess = Math.Abs(angle - degree.Origin) - revolution;
        if (excess >= 0)
        {
            degree.Origin += Math.CopySign(revolution, angle - degree.Origin);
            degree.Last = (time - (excess / Math.Abs(velocity)), frequencies.Count);
            (degree.First, degree.Turns) = degree.Turns == 0 ? (degree.Last, 1) : (degree.First, degree.Turns + 2);
        }
    }

    private sealed class Degree
    {
        public double Velocity { get; set; }
        public double TwiceKinetic { get; set; }

        /// <summary>Where its present revolution began.</summary>
        public double Origin { get; set; }

        /// <summary>∫ v² dt</summary>
        public double SpeedSquared { get; set; }

        /// <summary>∫ |p v| dt</summary>
        public double Action { get; set; }

        public Interval Range { get; set; } = Interval.Empty;

        public int Turns { get; set; }

        public (double Time, int Step) First { get; set; }

        public (double Time, int Step) Last { get; set; }
    }
}
