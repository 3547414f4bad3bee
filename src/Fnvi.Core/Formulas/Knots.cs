using System.Numerics;

namespace Fnvi.Core.Formulas;

/// <summary>
/// Where the pieces of a spline in u meet. Piece 0 lies before the first knot, and the last one beyond the last.
/// </summary>
internal sealed class Knots
{
    // Of a piece. An argument that is at an end but for its rounding is within it.
    private const double Slack = 1e-9;

    // A piece that is used too far by a share δ of its width errs by δ to the power of the derivative that jumps. This
    // is the binary logarithm of what that may come to; the jump itself is a small share of the function.
    private const int ErrorBits = 40;

    private const int Edge = 0;
    private const int Origin = 1;

    private readonly double[] at;
    private readonly NumberTable table;
    private readonly Function search;

    /// <param name="at">The knots, with both ends, in rising order.</param>
    /// <param name="jumpingDerivative">The lowest derivative that jumps at any of them.</param>
    /// <param name="endsThere">Whether the spline is undefined beyond its ends. Otherwise it is constant there.</param>
    public Knots(double[] at, int jumpingDerivative, bool endsThere)
    {
        (this.at, EndsThere) = (at, endsThere);
        OvershootBits = (ErrorBits + jumpingDerivative - 1) / jumpingDerivative;
        List<double[]> rows =
        [
            [double.NegativeInfinity, at[0]],
            .. at.SkipLast(1).Select(knot => new[] { knot, knot }),
        ];
        rows[1][Edge] -= Slack * (at[1] - at[0]);
        rows.Add([at[^1] + (Slack * (at[^1] - at[^2])), at[^1]]);

        // A search that probes beyond the table reads this.
        rows.Add([double.PositiveInfinity, at[^1]]);
        table = new(rows);
        search = Function.Frozen(Search);
    }

    public int Pieces => at.Length + 1;

    public bool EndsThere { get; }

    /// <summary>A series may go past a knot by 2 to the minus this of a piece.</summary>
    public int OvershootBits { get; }

    public Expr Piece(Algebra algebra, Expr u) => algebra.Apply(search, u);

    /// <summary>The variable of the polynomials: how far u is from the start of its piece.</summary>
    public Expr Offset(Algebra algebra, Expr u) => algebra.Minus(u, table.Entry(algebra, Piece(algebra, u), Origin));

    /// <summary>The ends of the piece that holds u, as changes of u.</summary>
    public (Value Low, Value High) Around(Value u)
    {
        Value piece = Search(u);
        return (table.Read(piece, Edge) - u, table.Read(piece + 1, Edge) - u);
    }

    /// <summary>Whether u is beyond an end of a spline that ends there, or as good as on one.</summary>
    public bool IsAtAnEnd(double u)
    {
        const double Near = 1e-3;
        return EndsThere && (u < at[0] + (Near * (at[1] - at[0])) || u > at[^1] - (Near * (at[^1] - at[^2])));
    }

    // By bisection, with no branch.
    private Value Search(Value u)
    {
        Value piece = u.Block.Constant(0);
        for (int stride = 1 << BitOperations.Log2((uint)at.Length); stride > 0; stride /= 2)
        {
            piece = table.Read(piece + stride, Edge).Below(u).Then(piece + stride, piece);
        }

        return piece;
    }
}
