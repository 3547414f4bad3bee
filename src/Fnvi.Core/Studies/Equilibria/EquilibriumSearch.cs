using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Equilibria;

/// <summary>
/// Finds equilibria by Newton's method from thousands of guesses. Nothing says where they are or in which units. So the
/// guesses lie at all distances round some <em>anchors</em>: the formula's own centres, and each equilibrium as it is
/// found. It ends once a whole round of guesses has found nothing new.
/// </summary>
internal sealed class EquilibriumSearch
{
    private const int MostListed = 1000;

    // Ten to a decade of distance. Later anchors get fewer, since by then the distances between them are known.
    private const int GuessesForAnAnchor = 600;
    private const int AnchorsInFull = 12;
    private const int GuessesInARound = 3000;
    private const int GuessesForEachFound = 30;

    // Some seconds' worth of operations. A count, so that the answer is the same on any machine.
    private const double MostWork = 2e9;

    // Decades: of all distances to both sides of 1, and of those within and beyond that of another anchor.
    private const double AnyDistance = 30;
    private const double Within = 3,
        Beyond = 1;

    private readonly RestEquations equations;
    private readonly Interval?[] box;
    private readonly Interval?[] windows;
    private readonly Newton newton;
    private readonly Trails trails;
    private readonly ProgressCallback progress;
    private readonly List<double[]> anchors;
    private readonly double[][] singular;
    private readonly List<Zero> found = [];
    private SeededRandom random = new(0, RandomStream.Bounds);

    /// <param name="equations">The equations.</param>
    /// <param name="box">The range of each entry; null for all of it, or for one period.</param>
    /// <param name="progress">For cancelling.</param>
    public EquilibriumSearch(RestEquations equations, Interval?[] box, ProgressCallback progress)
    {
        (this.equations, this.box, this.progress) = (
            equations,
            [.. box.Select(side => side?.Widened(1 + Newton.Edge))],
            progress
        );
        newton = new(equations);
        trails = new(newton);
        windows = [.. this.box.Select((side, i) => newton.Turn(i) ?? side)];
        anchors = [.. equations.Centres];
        singular = [.. equations.Centres.Where(centre => equations.At(centre) is null)];
        found.AddRange(
            singular.Where(IsWanted).Select(centre => RemovableSingularity.At(equations, centre)).OfType<Zero>()
        );
    }

    private bool MayGoOn => found.Count < MostListed && equations.Work < MostWork;

    /// <summary>Those in the box, and whether the search ended by itself and not at a limit.</summary>
    public (List<Zero> Zeros, bool IsComplete) All()
    {
        var (i, known) = (0, -1);
        while (MayGoOn && known < found.Count)
        {
            for (; i < anchors.Count && MayGoOn; i++)
            {
                Search(anchors[i], GuessesForAnAnchor * AnchorsInFull / Math.Max(i, AnchorsInFull));
            }

            known = found.Count;
            for (int guess = Math.Max(GuessesInARound, GuessesForEachFound * known); guess > 0 && MayGoOn; guess--)
            {
                Try(Guess(anchors[random.Next(anchors.Count)]));
            }
        }

        List<Zero> all = [.. found.SelectMany(zero => Copies(zero)).Take(MostListed)];
        return (all, MayGoOn && all.Count < MostListed);
    }

    /// <summary>Those that are found from a place and from round about it.</summary>
    public List<Zero> Near(double[] state)
    {
        anchors.Add(state);
        Search(state, GuessesForAnAnchor);
        return found;
    }

    // Itself and its images by whole periods, as far as they lie in the box.
    private IEnumerable<Zero> Copies(Zero zero, int entry = 0)
    {
        if (entry == box.Length)
        {
            return [zero];
        }

        if (box[entry] is not { } side || equations.Periods[entry] is not { } period)
        {
            return Copies(zero, entry + 1);
        }

        double first = Math.Ceiling((side.Min - zero.State[entry]) / period);
        return Enumerable
            .Range(0, MostListed)
            .Select(turn => zero.State[entry] + ((first + turn) * period))
            .TakeWhile(side.Contains)
            .SelectMany(value =>
                Copies(zero with { State = [.. zero.State[..entry], value, .. zero.State[(entry + 1)..]] }, entry + 1)
            );
    }

    private void Search(double[] anchor, int guesses)
    {
        Try(anchor);
        for (int guess = 0; guess < guesses && MayGoOn; guess++)
        {
            Try(Guess(anchor));
        }
    }

    // Some have one distance in all entries, and some another in each, which may be in other units. An entry is often
    // left as it is, since equilibria like to lie on the lines of a symmetry.
    private double[] Guess(double[] anchor)
    {
        double[] apart = Vectors.Minus(anchors[random.Next(anchors.Count)], anchor);
        double farthest = apart.Max(Math.Abs) is > 0 and var largest ? largest : 1;
        var (kind, anywhere, nearby) = (random.Next(4), Decades(-AnyDistance, AnyDistance), Decades(-Within, Beyond));
        double[] guess = [.. anchor];
        foreach (int i in equations.Nonlinear)
        {
            double distance =
                random.Next(4) == 0 ? 0
                : kind == 0 ? anywhere
                : kind == 1 && random.Next(2) == 0 ? Decades(-AnyDistance, AnyDistance)
                : nearby * (apart[i] != 0 && random.Next(4) > 0 ? Math.Abs(apart[i]) : farthest);
            guess[i] += distance * random.NextBell();
            if (windows[i] is { } window && (random.Next(2) == 0 || !window.Contains(guess[i])))
            {
                guess[i] = window.Min + (random.Next() * window.Length);
            }
        }

        return guess;
    }

    private double Decades(double from, double to) =>
        Elementary.Exp(Elementary.Ln10 * (from + ((to - from) * random.Next())));

    private void Try(double[] guess)
    {
        progress(equations.Work / MostWork);
        if (newton.From(guess) is not { } at || equations.HasLostItsPhase(at.State) || IsNoise(at))
        {
            return;
        }

        if (at.Factors.IsSingular)
        {
            NoteSingular(at);
        }
        else if (
            IsWanted(at.State)
            && Zero.Rough(at) is var zero
            && !IsKnown(zero)
            && zero.IsPassedThrough(equations)
            && zero.Polished(equations) is var polished
            && !IsKnown(polished)
        )
        {
            Add(polished);
        }
    }

    private void NoteSingular(Residual at)
    {
        var continuum = new Continuum(equations, newton, anchors);
        double[] home = [.. windows.Select(side => side is { } range ? Math.Clamp(0, range.Min, range.Max) : 0)];
        if (
            continuum.StandIn(at, home) is not var (standIn, isFlat)
            || !IsWanted(standIn.State)
            || IsKnown(Zero.Singular(standIn))
        )
        {
            return;
        }

        Zero zero = Zero.Singular(standIn) with { IsIsolated = !continuum.GoesOnFrom(standIn) };
        int twin =
            zero.IsIsolated || isFlat
                ? found.Count
                : trails.SetOf(
                    standIn,
                    continuum.ShortStep(standIn),
                    set => continuum.HaveOneEnergy(found[set], zero),
                    found.Count
                );
        if (twin == found.Count)
        {
            Add(zero);
        }
        else if (Plainness(zero).CompareTo(Plainness(found[twin])) > 0)
        {
            found[twin] = zero;
        }

        // Of a ring, the point on the positive x axis.
        static (int, int) Plainness(Zero each) => (each.State.Count(entry => entry == 0), Math.Sign(each.State[0]));
    }

    private void Add(Zero zero)
    {
        found.Add(zero);
        anchors.Add(zero.State);
    }

    // Toward a singular centre, terms may cancel until no digit is left, and then everything there is a zero.
    private bool IsNoise(Residual at) =>
        singular.Any(centre =>
            equations.At(Vectors.Along(centre, Vectors.Minus(at.State, centre), LineSearch.Golden))?.IsZero == true
        );

    private bool IsWanted(double[] state) =>
        windows.Zip(state).All(each => each.First?.Contains(each.Second) != false)
        && equations.System.Admits(equations.Point(state));

    // Round a degenerate zero the equations are 0 within rounding for some way.
    private bool IsKnown(Zero zero) =>
        found.Any(known =>
            known.IsSameAs(zero)
            || (
                (known.IsDegenerate || zero.IsDegenerate)
                && equations
                    .At(Vectors.Along(known.State, Vectors.Minus(zero.State, known.State), LineSearch.Golden))
                    ?.IsZero == true
            )
        );
}
