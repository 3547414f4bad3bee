namespace Fnvi.Core.Formulas;

/// <summary>
/// A smooth function through a user's points, and undefined beyond them. A spline of high degree is the most accurate
/// where the points resolve the function, and swings wildly where they do not. So the degree rises from 3 to 5 and 7
/// only while that changes the curve less and less.
/// </summary>
internal sealed class TabulatedFunction
{
    public const int MostPoints = 50_000;

    private readonly Subroutine spline;

    // A power of two that brings the arguments' range near 1, so that no coefficient overflows in any units.
    private readonly double scale;

    /// <param name="arguments">At least two, in rising order.</param>
    /// <param name="values">One for each.</param>
    public TabulatedFunction(double[] arguments, double[] values)
    {
        scale = Math.ScaleB(1, -Math.ILogB(arguments[^1] - arguments[0]));
        double[] sites = [.. arguments.Select(u => scale * u)];
        double[] middles = [.. sites.Zip(sites.Skip(1), (a, b) => (a + b) / 2)];
        var fit = new SplineFit(sites, 1);
        double[][] pieces = fit.Through(values);
        double change = double.PositiveInfinity;
        int[] degrees = sites.Length == 3 ? [2] : [3, 5, SplineFit.FullDegree];
        foreach (int degree in degrees.Where(degree => degree < sites.Length))
        {
            var next = new SplineFit(sites, degree);
            double[][] finer = next.Through(values);
            double before = change;
            change = middles.Max(u => Math.Abs(next.At(finer, u) - fit.At(pieces, u)));
            if (!(change < before))
            {
                change = before;
                break;
            }

            (fit, pieces) = (next, finer);
        }

        Uncertainty = double.IsFinite(change) && change > 0 ? change / values.Max(Math.Abs) : 0;
        var algebra = new Algebra();
        var knots = new Knots(fit.Breaks, fit.JumpingDerivative, endsThere: true);
        spline = new(
            Splines.Curve(algebra, knots, algebra.Symbol(0), Splines.WithEnds(pieces, fit.Breaks, endsThere: true)),
            knots
        );
    }

    /// <summary>About how far the points leave it open between them, as a share of its largest value.</summary>
    public double Uncertainty { get; }

    public Expr Apply(Algebra algebra, Expr u) => spline.Apply(algebra, algebra.Scale(scale, u));
}
