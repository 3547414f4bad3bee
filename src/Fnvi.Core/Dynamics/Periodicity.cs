using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Finds the variables in which a formula is plainly periodic: those that it has only in a straight line under sin, cos
/// or tan.
/// </summary>
internal static class Periodicity
{
    // A quotient of two wavenumbers is a whole number to within their rounding.
    private const double Whole = 1e-13;

    // Drives such as cos 2t + cos 3t have a common period of a few of the slowest one's.
    private const int MostCycles = 12;

    /// <summary>
    /// The factors that the variable has there, least first; none if it is absent, or occurs in any other way.
    /// </summary>
    public static double[] Wavenumbers(Expr formula, int variable, Differentiator differentiator)
    {
        SortedSet<double> found = [];
        HashSet<Expr> seen = [];
        return IsPeriodic(formula) ? [.. found] : [];

        bool IsPeriodic(Expr expr)
        {
            if (!expr.Mentions(variable) || !seen.Add(expr))
            {
                return true;
            }
            if (
                expr is Call { Function.Feature: FeatureKind.Periodic, Argument.IsPolynomial: true } call
                && differentiator.Derive(call.Argument, variable) is Constant { Value: not 0 } slope
            )
            {
                found.Add(Math.Abs(slope.Value));
                return true;
            }
            return expr is not Symbol && expr.Operands.All(IsPeriodic);
        }
    }

    /// <summary>
    /// Whether a formula repeats after a shift of a variable that only changes the signs of its sines and cosines,
    /// as sin²(t/2) does after 2π.
    /// </summary>
    public static bool RepeatsAfter(Expr formula, int variable, double shift, Differentiator differentiator)
    {
        Dictionary<Expr, int> known = [];
        return Factor(formula) == 1;

        // What the shift multiplies an expression by: ±1, or 0 if it changes that in any other way.
        int Factor(Expr expr) =>
            !expr.Mentions(variable) ? 1
            : known.TryGetValue(expr, out int sign) ? sign
            : known[expr] = expr switch
            {
                Call { Function.Feature: FeatureKind.Periodic, Argument.IsPolynomial: true } call
                    when differentiator.Derive(call.Argument, variable) is Constant slope => OfHalfTurns(
                    call.Function,
                    slope.Value * shift / Math.PI
                ),
                Sum sum => Common([
                    .. sum.Terms.Select(term => Factor(term.Expr)),
                    sum.Offset == 0 ? Factor(sum.Terms[0].Expr) : 1,
                ]),
                Product product => product.Factors.Aggregate(1, (all, each) =>
                    all * OfPower(Factor(each.Base), each.Exponent)
                ),
                Call call
                    when call.Function == Function.Abs
                        || call.Function == Function.Cos
                        || call.Function == Function.Cosh => Math.Abs(Factor(call.Argument)),
                Symbol => 0,
                _ => expr.Operands.All(operand => Factor(operand) == 1) ? 1 : 0,
            };

        static int Common(int[] signs) => signs.Distinct().Count() == 1 ? signs[0] : 0;
        static int OfPower(int sign, double exponent) =>
            sign != -1 ? sign
            : !double.IsInteger(exponent) ? 0
            : double.IsEvenInteger(exponent) ? 1
            : -1;
        static int OfHalfTurns(Function function, double turns) =>
            Math.Abs(turns - Math.Round(turns)) > Whole * Math.Abs(turns) ? 0
            : function == Function.Tan || double.IsEvenInteger(Math.Round(turns)) ? 1
            : -1;
    }

    /// <summary>Null if they have no short one.</summary>
    public static double? CommonPeriod(double[] wavenumbers) =>
        Enumerable
            .Range(1, wavenumbers.Length > 0 ? MostCycles : 0)
            .Where(cycles =>
                wavenumbers
                    .Select(k => cycles * k / wavenumbers[0])
                    .All(turns => Math.Abs(turns - Math.Round(turns)) < Whole * turns)
            )
            .Select(cycles => (double?)(cycles * Math.Tau / wavenumbers[0]))
            .FirstOrDefault();
}
