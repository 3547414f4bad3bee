using Fnvi.Core.Classification;
using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Core.Studies.Pipeline;

/// <summary>Tells whoever loses orbits at a point mass how to end them there, with the text to paste.</summary>
internal static class CollisionAdvice
{
    // Of the orbits' size. Taylor's method comes far closer, and bodies are rarely smaller.
    private const double Radius = 1e-4;

    public static IEnumerable<string> For(Setup setup, Plan plan, IEnumerable<FailureReason> reasons)
    {
        DynamicalSystem system = setup.System;
        double margin = Radius * plan.Scales.LengthUnit();
        string[] conditions =
        [
            .. system
                .Formulas.SelectMany(formula => formula.Parts())
                .SelectMany(Poles)
                .Select(pole => Condition(pole, margin, system))
                .OfType<string>()
                .Distinct(),
        ];
        bool met = reasons.Any(reason => reason.Termination is Termination.NotFinite or Termination.ToleranceNotMet);
        if (met && system.Bodies is not null)
        {
            yield return "Bodies that fail have as a rule hit each other. "
                + "To count that as a collision, give each a radius.";
        }
        else if (met && conditions.Length > 0 && !system.IsDiscrete)
        {
            var events = conditions.Select((when, i) => $$"""{"name": "collision{{i + 1}}", "when": "{{when}}"}""");
            yield return $"An orbit that fails at a pole of the potential has hit it. To count that as a "
                + "collision, add "
                + $"\"events\": [{string.Join(", ", events)}], with each body's own radius.";
        }
    }

    // The expressions at whose zeros a part is infinite.
    private static IEnumerable<Expr> Poles(Expr part) =>
        part switch
        {
            Product product => product.Factors.Where(factor => factor.Exponent < 0).Select(factor => factor.Base),
            Call call when call.Function == Function.Log => [call.Argument],
            _ => [],
        };

    // A pole is at a point, or on a sphere around one as in −1/(r − 2).
    private static string? Condition(Expr pole, double margin, DynamicalSystem system)
    {
        var (square, radius) = (pole, $"{margin:G1}");
        if (
            pole is Sum { Offset: < 0, Terms: [{ Coefficient: > 0 } term] } sphere
            && term.Expr is Product { Factors: [{ Exponent: 0.5 } root] }
        )
        {
            (square, radius) = (root.Base, $"{-sphere.Offset / term.Coefficient * (1 + Radius):G6}");
        }
        return Distance(square, system) is { } distance ? $"{distance} < {radius}" : null;
    }

    // The text of the root of a sum of squares of offsets; null for any other expression.
    private static string? Distance(Expr square, DynamicalSystem system)
    {
        string?[] offsets = square is Sum { Offset: 0, Terms.Length: > 1 } sum ? [.. sum.Terms.Select(Offset)] : [null];
        return offsets.Contains(null)
            ? null
            : $"sqrt({string.Join(" + ", offsets.Order(StringComparer.Ordinal).Select(offset => $"{offset}^2"))})";

        string? Offset(Term term) =>
            term is { Coefficient: 1, Expr: Product { Factors: [{ Exponent: 2 } factor] } }
                ? factor.Base switch
                {
                    Symbol symbol => system.Names[symbol.Index],
                    Sum line when line.Terms.All(each => each.Expr is Symbol) => $"({Text(line)})",
                    _ => null,
                }
                : null;

        string Text(Sum line) =>
            string.Join(
                    " + ",
                    line.Terms.Select(each =>
                            (each.Coefficient == 1 ? "" : $"{each.Coefficient}*")
                            + system.Names[((Symbol)each.Expr).Index]
                        )
                        .Concat(line.Offset == 0 ? [] : [$"{line.Offset}"])
                )
                .Replace("+ -", "- ", StringComparison.Ordinal);
    }
}
