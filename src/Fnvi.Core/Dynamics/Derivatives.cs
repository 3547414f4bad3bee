using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>V or H with its derivatives.</summary>
/// <param name="Formula">Without its offset.</param>
/// <param name="Gradient">By each of the formula's arguments.</param>
/// <param name="Hessian">Of those, likewise.</param>
/// <param name="Power">By the time.</param>
internal sealed record Derivatives(
    Expr Formula,
    IReadOnlyList<Expr> Gradient,
    IReadOnlyList<Expr[]> Hessian,
    Expr Power
)
{
    private const int KeptForms = 16;

    // The pieces must all lie within the range of a double.
    private const int MostScale = 960;

    private static readonly BoundedCache<string, Derivatives> Forms = new(KeptForms);

    public static Derivatives Of(Hamiltonian system, Expr formula, Algebra algebra, Differentiator by)
    {
        IEnumerable<int> arguments = Enumerable.Range(0, system.Arguments);
        Expr[] gradient = [.. arguments.Select(i => by.Derive(formula, i))];
        Expr[] Row(int i) => [.. arguments.Select(j => by.Derive(gradient[Math.Min(i, j)], Math.Max(i, j)))];
        return new(
            formula,
            gradient,
            [.. arguments.Select(Row)],
            system.Clock is { } t ? by.Derive(formula, t) : algebra.Number(0)
        );
    }

    /// <summary>
    /// For <see cref="Bodies"/>, whose pull stands for the gradient, and its Jacobian for the Hessian.
    /// </summary>
    public static Derivatives OfPull(Hamiltonian system, Expr[] pull, Algebra algebra, Differentiator by) =>
        new(
            system.Formula,
            pull,
            [.. pull.Select(entry => pull.Select((_, j) => by.Derive(entry, j)).ToArray())],
            system.Clock is { } t ? by.Derive(system.Formula, t) : algebra.Number(0)
        );

    /// <summary>Those of the system's <see cref="PiecewiseForm"/>, given its <see cref="PiecewiseScales"/>.</summary>
    public static Derivatives Piecewise(Hamiltonian system, int[] scales) =>
        Forms.Get($"{string.Join(' ', scales)} {system.Key}", () =>
        {
            PiecewiseForm form = Form(system, index => scales[index]);
            return Of(system, form.Formula, form.Algebra, form.Differentiator);
        });

    /// <summary>The exponent of each costly function's argument at some points; null if there are none.</summary>
    public static int[]? PiecewiseScales(Hamiltonian system, IReadOnlyList<double[]> points)
    {
        // Coarse, so that like jobs share their kernels.
        const int Octaves = 8;
        int Scale(Expr argument)
        {
            var at = new ScalarFunction(argument);
            double largest = points
                .Select(point => Math.Abs(at.Evaluate(point)))
                .Where(double.IsNormal)
                .DefaultIfEmpty(1)
                .Max();
            return Math.Clamp((int)Math.Round((double)Math.ILogB(largest) / Octaves) * Octaves, -MostScale, MostScale);
        }

        try
        {
            int[] scales = [.. Form(system, _ => 0).Arguments.Select(Scale)];
            if (scales.Length == 0)
            {
                return null;
            }

            // Only making its derivatives shows whether they fit.
            _ = Piecewise(system, scales);
            return scales;
        }
        catch (FormulaException)
        {
            // With the functions taken apart beside it, the formula is too large.
            return null;
        }
    }

    // A function of the time alone is computed once for all orbits.
    private static PiecewiseForm Form(Hamiltonian system, Func<int, int> scale) =>
        new(system.Formula, argument => argument.MentionsAny(0, system.Dimension), scale);
}
