using Fnvi.Core.Integrators;
using Fnvi.Core.Kernels;
using Fnvi.Core.Systems;

namespace Fnvi.Core.Ensembles;

/// <summary>How fast a system moves, whatever its units.</summary>
/// <param name="Period">The orbital period of the faster orbits; null if they do not oscillate.</param>
/// <param name="LongestStep">The longest step that resolves both the orbits and their deviation vectors.</param>
internal sealed record TimeScale(double? Period, double LongestStep)
{
    /// <summary>FNVI is a quadrature, and needs about this many samples in a period however loose the tolerance.</summary>
    public const double SamplesPerPeriod = 45;

    private const int Samples = 384, Orbits = 16, EnoughTurns = 5;

    /// <summary>A step from the curvature of the potential at the starts, with no integration.</summary>
    public static double GuessStep(Hamiltonian system, IEnumerable<double[]> points) =>
        2 * Math.PI / SamplesPerPeriod / (Quantile(points.Select(point => system.Frequency(point)).Where(double.IsNormal), 0.5) ?? 1);

    /// <summary>Follows a few orbits adaptively, looking ever slower or faster until their turning points show.</summary>
    public static TimeScale Measure(Run run, IReadOnlyList<double[]> points, Pulse pulse)
    {
        double[][] few = [.. points.Take(Orbits)];
        double guess = GuessStep(run.System, few), step = guess;
        for (int round = 0; round < 12 && few.Length > 0; round++)
        {
            var turns = new TurnCounter(run.System, few.Length);
            Outcome[] outcomes = Ensemble.Integrate(new(run.System, Samples * step) { EscapeRadius = run.EscapeRadius }, [Method.Adaptive(step, 1e-7)], few, _ => pulse(0), turns);
            int completed = outcomes.Count(outcome => outcome.Fate == Fate.Completed);
            double[] periods = [.. Enumerable.Range(0, few.Length).Select(turns.Period).OfType<double>()];
            double? period = Quantile(periods, 0.25) * step;
            if (period < 10 * step || outcomes.Count(outcome => outcome.Fate == Fate.ToleranceNotMet) > few.Length / 2)
            {
                step /= 6;
            }
            else if (period is { } found && 4 * periods.Length >= completed)
            {
                // A direction that the orbit does not explore, as across a thin disc, may be much stiffer than it.
                return new(found, Math.Min(found / SamplesPerPeriod, 0.6 / (Quantile(turns.Frequencies.Where(double.IsNormal), 0.75) ?? 0)));
            }
            else if (completed > 0 && step >= guess && round < 7)
            {
                step *= 6;
            }
            else
            {
                break;
            }
        }

        return new(null, Math.Min(guess, step));
    }

    private static double? Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        return sorted.Length == 0 ? null : sorted[(int)(share * sorted.Length)];
    }

    private sealed class TurnCounter(Hamiltonian system, int orbits) : IObserver
    {
        private readonly (int Sign, int Count, long First, long Last)[,] turns = new (int, int, long, long)[orbits, system.Degrees];
        private readonly double[,] kinetic = new double[orbits, system.Degrees];
        private readonly double[] point = new double[system.Names.Count];

        public List<double> Frequencies { get; } = [];

        /// <summary>In steps, from the velocity that carries the most energy; the small ones wiggle within a period.</summary>
        public double? Period(int orbit)
        {
            var (_, count, first, last) = turns[orbit, Enumerable.Range(0, system.Degrees).MaxBy(degree => kinetic[orbit, degree])];
            return count >= EnoughTurns ? 2.0 * (last - first) / (count - 1) : null;
        }

        public void Begin(IEnumerable<int> orbits, Timetable timetable) => Frequencies.Clear();

        public long NextStop(Kernel kernel, Batch batch, long done) => done + 1;

        public void Observe(Kernel kernel, Batch batch, long done)
        {
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                if (kernel.IsActive(batch, lane))
                {
                    Count(batch, lane, kernel.Orbit(batch, lane), done);
                }
            }
        }

        private void Count(Batch batch, int lane, int orbit, long done)
        {
            for (int slot = 0; slot < point.Length; slot++)
            {
                point[slot] = batch[slot, lane];
            }

            for (int degree = 0; degree < system.Degrees; degree++)
            {
                double velocity = point[system.Degrees + degree] + system.FrameVelocity(degree, point);
                kinetic[orbit, degree] += velocity * velocity;
                ref var turn = ref turns[orbit, degree];
                int sign = velocity > 0 ? 1 : velocity < 0 ? -1 : turn.Sign;
                turn = sign * turn.Sign < 0 ? (sign, turn.Count + 1, turn.Count == 0 ? done : turn.First, done) : turn with { Sign = sign };
            }

            if (done % 7 == 0)
            {
                Frequencies.Add(system.Frequency(point));
            }
        }
    }
}
