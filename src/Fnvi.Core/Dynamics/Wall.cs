using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// The edge of the region in which a condition holds. Each of its comparisons is a surface g = 0, and a wall only where
/// crossing it would make the condition false. The region includes its edge, so an orbit may start on a wall.
/// </summary>
internal sealed class Wall
{
    /// <summary>
    /// Some roundings of a position. A point this near to a wall is on it, and two surfaces this near are one.
    /// </summary>
    public const double Rounding = 1e-14;

    private readonly Part condition;
    private readonly ScalarFunction clearance;
    private readonly int degrees;

    public Wall(DynamicalSystem system, Algebra algebra, Differentiator differentiator, Condition condition)
    {
        degrees = system.Degrees;
        var (stable, cuts) = (new StableForm(algebra), new BranchCuts(algebra));
        Expr[] typed = [.. condition.Comparisons.Select(each => each.Margin).Distinct()];
        Part Numbered(Condition part) =>
            part is Junction junction
                ? new(-1, Numbered(junction.First), Numbered(junction.Second), junction.NeedsBoth)
                : new(Array.IndexOf(typed, ((Comparison)part).Margin));
        this.condition = Numbered(condition);

        Surfaces = [.. typed.Select(cuts.Explicit).Select(stable.Of)];
        Features =
        [
            .. typed.Select(cuts.Explicit).SelectMany(g => Feature.Of(algebra, g, stable, system.Variables)).Distinct(),
        ];
        clearance = new(block =>
        {
            Lowering at = system.At(block);
            return this.condition.Nearest(i =>
            {
                Value[] normal =
                [
                    .. Enumerable.Range(0, degrees).Select(k => at.Lower(differentiator.Derive(Surfaces[i], k))),
                ];
                Value size = normal.Select((slope, k) => (slope * block[k]).Abs()).Aggregate((a, b) => a + b);
                Value g =
                    at.Lower(Surfaces[i])
                    + size.Below(double.PositiveInfinity).Then(Rounding * size, block.Constant(0));
                return [g.Is(g).Then(g, block.Constant(-double.MaxValue)), .. normal];
            });
        });
    }

    /// <summary>Each g, which is positive where its comparison holds.</summary>
    public Expr[] Surfaces { get; }

    public Feature[] Features { get; }

    /// <summary>Whether the condition holds on these sides of the surfaces.</summary>
    public bool Holds(ReadOnlySpan<double> sides) => condition.Holds(sides);

    /// <summary>Positive within and negative outside, and continuous, so that a search can follow it.</summary>
    public double Clearance(ReadOnlySpan<double> point) => clearance.Evaluate(point);

    /// <summary>At a point on the wall, a vector at right angles to it that points inward.</summary>
    public double[] Normal(ReadOnlySpan<double> point) => clearance.EvaluateAll(point)[1..];

    /// <summary>Whether a search along each axis, and then uphill, finds a point within.</summary>
    public bool IsFoundFrom(double[] point)
    {
        double At(double[] q) => Clearance([.. q, .. point.AsSpan(degrees)]);
        var random = new SeededRandom(0, RandomStream.Bounds);
        double[] from = point[..degrees];
        var optimiser = new Optimiser(At, LineSearch.Flat) { Enough = 0 };
        return At(from) > 0
            || Vectors
                .Axes(degrees)
                .Any(axis =>
                    LineSearch
                        .Samples(s => At(Vectors.Along(from, axis, s)), LineSearch.Nearest, LineSearch.Farthest)
                        .Any(sample => sample.Value > 0)
                )
            || optimiser.Maximise(from, [.. from.Select(_ => 1.0)], ref random).Value > 0;
    }

    /// <summary>One surface; or two parts, joined by "and" or by "or".</summary>
    private sealed record Part(int Surface, Part? First = null, Part? Second = null, bool NeedsBoth = false)
    {
        public bool Holds(ReadOnlySpan<double> sides) =>
            First is null ? sides[Surface] > 0
            : NeedsBoth ? First.Holds(sides) && Second!.Holds(sides)
            : First.Holds(sides) || Second!.Holds(sides);

        /// <summary>
        /// The least g of an "and" and the greatest of an "or", with whatever follows it in its list.
        /// </summary>
        public Value[] Nearest(Func<int, Value[]> surface)
        {
            if (First is null)
            {
                return surface(Surface);
            }

            var (a, b) = (First.Nearest(surface), Second!.Nearest(surface));
            return [.. a.Zip(b, (NeedsBoth ? a[0].Below(b[0]) : b[0].Below(a[0])).Then)];
        }
    }
}
