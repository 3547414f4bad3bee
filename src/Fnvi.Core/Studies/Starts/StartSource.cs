using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Starts;

/// <summary>
/// The starts of a study. Each is a pure function of its cell's index, so any worker can make any of them.
/// </summary>
internal abstract class StartSource(Setup setup)
{
    private const int MostDraws = 1 << 21;

    public abstract int Count { get; }

    protected Setup Setup => setup;

    /// <summary>What is to be said of them.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <summary>
    /// Points good enough for a guess at the step, for as long as real starts would be costly; else null.
    /// </summary>
    public virtual double[][]? StandIns => null;

    /// <summary>Makes the checks that were too costly to make at once, and throws if one fails.</summary>
    public virtual void CheckThoroughly() { }

    /// <summary>The names of some cells, where they have any.</summary>
    public virtual string[]? Names(int first, int count) => null;

    public double[] NewStart() => [.. setup.Start];

    /// <summary>
    /// Writes a cell's values into a start that was the request's, and solves its momentum; false if it is forbidden.
    /// </summary>
    public abstract bool Fill(int cell, double[] start);

    /// <summary>Starts that bound all the others, allowed or not.</summary>
    public abstract IEnumerable<double[]> Extremes();

    /// <summary>Allowed cells in a random order, without repeats.</summary>
    public IEnumerable<int> Shuffled(SeededRandom random)
    {
        // Fisher–Yates, remembering only the entries that have moved.
        var moved = new Dictionary<int, int>();
        double[] start = NewStart();
        for (int i = 0; i < Math.Min(Count, MostDraws); i++)
        {
            int pick = i + random.Next(Count - i),
                cell = moved.GetValueOrDefault(pick, pick);
            moved[pick] = moved.Remove(i, out int first) ? first : i;
            if (Fill(cell, start))
            {
                yield return cell;
            }
        }
    }

    /// <summary>A few allowed starts with a finite energy, the same whatever the seed.</summary>
    public double[][] Representatives(int count) =>
        [
            .. Shuffled(new(0, RandomStream.Pilot))
                .Take(4 * count)
                .Select(Start)
                .Where(start => setup.System.IsDefinedAt(start))
                .Take(count),
        ];

    public double[] Start(int cell)
    {
        double[] start = NewStart();
        Fill(cell, start);
        return start;
    }

    /// <summary>A cell's start, with its own energy where the request gives none.</summary>
    public double[] WithEnergy(int cell)
    {
        double[] start = Start(cell);
        start[setup.Starts.Form.EnergyIndex] = start[setup.Starts.Form.EnergyIndex].OrNull()
            ?? (setup.System.IsDiscrete ? 0 : setup.System.Energy(start));
        return start;
    }

    protected bool Solve(double[] start)
    {
        if (setup.Surface is { } surface)
        {
            return surface.Solve(start) && setup.System.Admits(start);
        }
        setup.Starts.Form.EvaluateFormulas(start);
        return setup.Starts.Form.Convert(start) && setup.System.Admits(start);
    }
}
