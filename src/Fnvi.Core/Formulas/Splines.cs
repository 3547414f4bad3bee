namespace Fnvi.Core.Formulas;

/// <summary>
/// A spline as a formula: a polynomial whose coefficients are read from a table. Those are constant through a step, so
/// derivatives and Taylor series come as for any other formula.
/// </summary>
internal static class Splines
{
    /// <summary>A fit's pieces with the two beyond its ends, which are constant or undefined.</summary>
    public static double[][] WithEnds(double[][] pieces, double[] breaks, bool endsThere = false)
    {
        double[] Level(double value) => [endsThere ? double.NaN : value, .. new double[pieces[0].Length - 1]];
        return [Level(pieces[0][0]), .. pieces, Level(SplineFit.Derivative(pieces[^1], breaks[^1] - breaks[^2], 0))];
    }

    /// <summary>A spline in u, given a row of coefficients for each piece.</summary>
    public static Expr Curve(Algebra algebra, Knots knots, Expr u, double[][] pieces) =>
        Polynomial(algebra, new(pieces), knots.Piece(algebra, u), 0, pieces[0].Length, knots.Offset(algebra, u));

    /// <summary>
    /// One in u and v. The pieces of v, and within a row the powers of v, vary fastest.
    /// </summary>
    public static Expr Surface(Algebra algebra, Knots ofU, Expr u, Knots ofV, Expr v, double[][] pieces, int termsInV)
    {
        var table = new NumberTable(pieces);
        Expr row = algebra.Add([new(ofV.Pieces, ofU.Piece(algebra, u)), new(1, ofV.Piece(algebra, v))]);
        Expr Term(int power) =>
            algebra.Multiply(
                Polynomial(algebra, table, row, power * termsInV, termsInV, ofV.Offset(algebra, v)),
                algebra.Power(ofU.Offset(algebra, u), power)
            );
        return Subroutine.Shared(
            algebra,
            algebra.Plus([.. Enumerable.Range(0, pieces[0].Length / termsInV).Select(Term)])
        );
    }

    private static Expr Polynomial(Algebra algebra, NumberTable table, Expr row, int first, int terms, Expr x) =>
        Subroutine.Shared(
            algebra,
            algebra.Plus([
                .. Enumerable
                    .Range(0, terms)
                    .Select(k => algebra.Multiply(table.Entry(algebra, row, first + k), algebra.Power(x, k))),
            ])
        );
}
