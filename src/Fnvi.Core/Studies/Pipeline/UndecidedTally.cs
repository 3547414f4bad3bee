using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>
/// Counts a job's <see cref="Undecided"/> orbits, and says how long a run would settle them.
/// <para>
/// Some orbits grow as on a torus for a whole run, and turn chaotic later. Their growth is unsteady, but no more so
/// than on a torus near a resonance, so no fixed limit on the scatter could spare the integrable systems. But the more
/// orbits a grid has that are seen on their way to chaos, the more it has that are not yet. So where it has any chaos,
/// the limit is set to take in a multiple of their number.
/// </para>
/// </summary>
internal sealed class UndecidedTally(Setup setup, Plan plan)
{
    // Without a chaotic orbit, chaos is taken to be there if so many are rising, and this share of the regular ones
    // more.
    private const int RisingByChance = 3;
    private const double ShareRisingByChance = 0.04;

    // In powers of two. With less scatter, no orbit of the calibration turned chaotic.
    private const double Steady = 0.002;

    // Scatters are counted by their exponent and the first four bits after it, so that the limit is an exact edge.
    private const int DroppedBits = 48;

    // The advised time leaves room for a count that comes out a little lower.
    private const double Margin = 1.1;

    private readonly int[] doubted = new int[Enum.GetValues<Doubt>().Length];
    private readonly SortedDictionary<long, int> scatters = [];
    private double fewestPeriods = double.PositiveInfinity;
    private int regular;
    private bool anyChaos;

    // Of the orbits that ended on their way out: those classed as escaped, the others, and when the last would pass.
    private int escaped;
    private int leaving;
    private double lastPassage;
    private int unbounded;

    public int Count => doubted.Sum() + Unsteady.Count;

    /// <summary>Null where no orbit is undecided by its scatter.</summary>
    public double? ScatterLimit => Unsteady.Limit;

    // With each further degree of freedom, more of the chaos lies in thin resonances where it is slow to show.
    private int UnsteadyPerRising => 2 * Math.Max(1, setup.System.Degrees - 2);

    private (int Count, double? Limit) Unsteady
    {
        get
        {
            (int Count, double? Limit) taken = (0, null);
            int rising = doubted[(int)Doubt.Rising];
            int wanted =
                anyChaos || rising > RisingByChance + (ShareRisingByChance * regular) ? UnsteadyPerRising * rising : 0;
            foreach (var (bin, count) in scatters.Reverse().TakeWhile(_ => taken.Count < wanted))
            {
                taken = (taken.Count + count, BitConverter.Int64BitsToDouble(bin << DroppedBits));
            }
            return taken;
        }
    }

    public void Add(Table cells, OrbitClass[] classes)
    {
        double[] doubts = cells[Columns.Doubt];
        double[] periods = cells[setup.Column(Columns.Periods)];
        double[]? scatter = cells.Columns.GetValueOrDefault(Columns.Scatter);
        unbounded += cells.Flagged(Columns.Unbounded);
        double[] passages = cells[Columns.Leaving];
        for (int row = 0; row < classes.Length; row++)
        {
            if (!double.IsNaN(passages[row]))
            {
                (classes[row] == OrbitClass.Escaped ? ref escaped : ref leaving)++;
                lastPassage = double.MaxMagnitude(lastPassage, passages[row]);
            }

            anyChaos |= classes[row].IsChaotic() == true;
            regular += classes[row] == OrbitClass.Regular ? 1 : 0;
            if (classes[row] == OrbitClass.Regular && doubts[row] > 0)
            {
                doubted[(int)doubts[row]]++;
                fewestPeriods =
                    (Doubt)doubts[row] == Doubt.FewPeriods
                        ? double.MinNumber(fewestPeriods, periods[row])
                        : fewestPeriods;
            }
            else if (classes[row] == OrbitClass.Regular && scatter?[row] > Steady)
            {
                long bin = BitConverter.DoubleToInt64Bits(scatter[row]) >> DroppedBits;
                scatters[bin] = scatters.GetValueOrDefault(bin) + 1;
            }
        }
    }

    public IEnumerable<string> Warnings()
    {
        double length = plan.Span.Length;
        bool windowed = setup.Indicators.Deciding.IsWindowed;
        if (doubted[(int)Doubt.FewPeriods] is > 0 and var few)
        {
            double seen = fewestPeriods * (windowed ? setup.Indicators.Settings().Window.Max / length : 1);
            string covered = setup.System.IsDiscrete
                ? $"{length} iterations are"
                : $"the {(windowed ? "FNVI window" : "time")} covers as few as {seen:G3} orbital periods,";
            double factor = Margin * PeriodCounter.Enough / Math.Max(fewestPeriods, 1);
            string advice = windowed
                ? $"the end of fnvi.window to at least {Rounded(factor * length)}"
                : Longer(factor);
            yield return $"{Counted(few)} {covered} too few for a verdict. Raise {advice}"
                + (
                    windowed || setup.System.IsDiscrete || setup.Request.Periods is not null
                        ? ""
                        : ", or give periods in its place"
                )
                + "; weak chaos needs ten times that.";
        }

        if (doubted[(int)Doubt.Rising] + Unsteady.Count is > 0 and var weak)
        {
            yield return $"{Counted(weak)} a deviation vector grows faster or less steadily than on a torus, as it "
                + $"does in weak chaos. To settle most such orbits, raise {Longer(10)}.";
        }

        if (escaped > 0)
        {
            yield return (plan.Scales.Period is null ? "No oscillation was seen. " : "")
                + $"{Orbits(escaped)} unbound and leaving at the end, and so classed as escaped. The escapeTime "
                + $"of such an orbit is when it would pass the escapeRadius {plan.EscapeRadius} that the service "
                + $"chose, after the run.";
        }

        if (leaving > 0)
        {
            yield return $"{Orbits(leaving)} unbound and leaving at the end, but short of the escapeRadius "
                + $"{plan.EscapeRadius}, "
                + "and so not counted as escaped. The class of such an orbit says nothing of order. Lower escapeRadius"
                + (double.IsFinite(lastPassage) ? $", or raise time to {Rounded(Margin * lastPassage)}." : ".");
        }

        if (unbounded > 0)
        {
            yield return $"{Orbits(unbounded)} unstable, and small departures grow without bound, as in parametric "
                + "resonance. The system is linear, so that is no chaos. The indicator lce gives the rate.";
        }

        static string Orbits(int orbits) => $"{orbits:N0} {(orbits == 1 ? "orbit is" : "orbits are")}";
        static string Counted(int orbits) => $"{Orbits(orbits)} classed regular but undecided:";
        string Longer(double factor) =>
            setup.Request.Periods is { } periods
                ? $"periods to at least {Rounded(factor * Math.Abs(periods))}"
                : $"time to at least {Rounded(factor * length)}";
    }

    private static double Rounded(double value) => double.Parse($"{value:G2}");
}
