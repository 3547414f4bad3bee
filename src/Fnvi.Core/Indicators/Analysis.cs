using Fnvi.Core.Dynamics;
using Fnvi.Core.Signals;

namespace Fnvi.Core.Indicators;

/// <summary>A method that needs an orbit's whole series, and works on that once the orbit has ended.</summary>
/// <param name="Name">What its diagram's files are called.</param>
/// <param name="Analyse">Gives the numbers that its indicators and labels pick from.</param>
/// <param name="Diagram">How its diagram is drawn.</param>
internal sealed record Analysis(string Name, Func<Recording, double[]> Analyse, DiagramHints Diagram)
{
    /// <summary>Too few for any spectrum.</summary>
    public const int FewestSamples = 32;

    /// <summary>
    /// The longest time between samples, for orbits that oscillate; null if its samples are the times of a section.
    /// </summary>
    public Func<IndicatorSettings, double>? Interval { get; init; }

    /// <summary>A longer run is sampled more sparsely, so that memory stays bounded.</summary>
    public int MostSamples { get; init; } = 1 << 14;

    /// <summary>Whether sparse samples of a map must still visit every island of a chain.</summary>
    public bool NeedsEveryIsland { get; init; }

    /// <summary>Whose numbers are sampled; null for the state.</summary>
    public Accumulator? Source { get; init; }

    public IReadOnlyList<Label> Labels { get; init; } = [];

    /// <summary>An indicator that is its output of this index.</summary>
    public Indicator Indicator(string name, string label, int output = 0) =>
        new(name, label, _ => double.NaN)
        {
            Analysis = this,
            Output = output,
            IsAudited = true,
            Accumulators = Source is null ? [] : [Source],
        };
}

/// <summary>An output of an analysis that is a code for a name.</summary>
/// <param name="Name">Its name in results and files.</param>
/// <param name="Output">Its index.</param>
/// <param name="Text">The name of a code. Codes are stored, and so never change.</param>
internal sealed record Label(string Name, int Output, Func<double, string> Text);

/// <summary>One orbit's samples.</summary>
/// <param name="System">Its system.</param>
/// <param name="Start">Its start.</param>
/// <param name="Settings">The request's settings.</param>
/// <param name="Interval">The signed time between samples.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Channels">At least so many of each number that was sampled.</param>
internal sealed record Recording(
    DynamicalSystem System,
    double[] Start,
    IndicatorSettings Settings,
    double Interval,
    int Count,
    double[][] Channels
)
{
    /// <summary>What the analysis's indicators read from the kernel, by their outputs.</summary>
    public Dictionary<int, double> Estimates { get; init; } = [];

    /// <summary>Receives the curves of the analysis's diagram; null where none is wanted.</summary>
    public List<DiagramCurve>? Curves { get; init; }

    /// <summary>
    /// Σᵢ (qᵢ − q̄ᵢ)²/(i + 1)σᵢ², which every coordinate has a share in whatever its units, and which shows how they
    /// trade their energy.
    /// </summary>
    public double[] Observable()
    {
        double[] sum = new double[Count];
        for (int i = 0; i < System.Degrees; i++)
        {
            double[] q =
                !System.Periodic.Contains(i) ? Channels[i][..Count]
                : System.IsDiscrete
                    ? [.. Channels[i][..Count].Select(angle => Phasor.Of(System.Wavenumber(i) * angle).Real)]
                : Channels[System.Degrees + i][..Count];
            double mean = q.Aggregate((a, b) => a + b) / Count;
            double variance = q.Aggregate(0.0, (total, x) => total + ((x - mean) * (x - mean))) / Count;
            bool moves = q.AsSpan().ContainsAnyExcept(q[0]);
            for (int k = 0; k < Count && moves; k++)
            {
                sum[k] += (q[k] - mean) * (q[k] - mean) / ((i + 1) * variance);
            }
        }
        return sum;
    }
}

/// <summary>Part of a diagram.</summary>
/// <param name="Name">Its name in a legend.</param>
/// <param name="X">Its abscissae.</param>
/// <param name="Y">Its ordinates.</param>
/// <param name="IsMarks">Whether its points stand alone, and mark the curve before it.</param>
internal sealed record DiagramCurve(string Name, double[] X, double[] Y, bool IsMarks = false);

/// <summary>The labels of a diagram's axes.</summary>
internal sealed record DiagramHints(string X, string Y)
{
    public bool LogX { get; init; }
    public bool LogY { get; init; }
    public bool EqualScales { get; init; }
}
