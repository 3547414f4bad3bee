using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// The potential energy that a request adds to its <see cref="Bodies"/>. It is differentiated with every position and
/// mass as a symbol of its own. A body's mass can then be cancelled from its force, and a test particle feels the
/// limit.
/// </summary>
internal sealed class AddedPotential
{
    private const string Field = "system.potential";

    private readonly Algebra own = new();

    /// <param name="source">The system, whose formula this is.</param>
    /// <param name="algebra">The system's algebra.</param>
    /// <param name="symbols">The names of a point's entries.</param>
    /// <param name="masses">Each body's.</param>
    /// <param name="places">Each body's position, by its name.</param>
    public AddedPotential(
        SystemSource source,
        Algebra algebra,
        IReadOnlyList<string> symbols,
        Expr[] masses,
        Dictionary<string, Expr[]> places
    )
    {
        string[] bodies = source.Bodies!;
        string[] Variables(string body) =>
            [.. OrbitalElements.StateNames[..3].Append("mass").Select(quantity => Body.Variable(quantity, body))];
        string[] names = [.. bodies.SelectMany(Variables).Union(symbols.Except(source.Momenta))];
        Expr[] actual =
        [
            .. bodies.SelectMany((body, i) => places[body].Append(masses[i])),
            .. names[(4 * bodies.Length)..].Select(name => algebra.Symbol(symbols.ToList().IndexOf(name))),
        ];
        Expr Actual(Expr expr) => algebra.Replace(expr, part => part is Symbol symbol ? actual[symbol.Index] : null);

        Expr energy = Parse(source, names);
        var by = new Differentiator(own);
        Expr total = own.Plus([.. bodies.Select((_, body) => own.Symbol((4 * body) + 3))]);

        // The frame falls with the centre of mass, if an outer field pulls on that.
        Expr Fall(int axis) =>
            own.Multiply(
                own.Plus([.. bodies.Select((_, body) => by.Derive(energy, (4 * body) + axis))]),
                own.Power(total, -1)
            );
        Expr Felt(int body, Expr expr)
        {
            try
            {
                return Actual(expr);
            }
            catch (FormulaException) when (masses[body].IsZero)
            {
                throw new FormulaException(
                    $"This is an energy, and would give the massless {bodies[body]} an infinite acceleration. "
                        + $"Multiply its terms by {Body.Variable("mass", bodies[body])}."
                )
                {
                    Field = Field,
                };
            }
        }

        Expr OnItself(int body) =>
            !energy.MentionsAny(4 * body, 3) ? own.Number(0)
            : energy.Mentions((4 * body) + 3) ? by.Derive(energy, (4 * body) + 3)
            : Divided(energy, body);
        IEnumerable<int> orbiting = Enumerable.Range(1, bodies.Length - 1);
        Energy = Actual(energy);
        Expr PullOn(int body, int axis) => own.Minus(Divided(by.Derive(energy, (4 * body) + axis), body), Fall(axis));
        Pull = [.. orbiting.SelectMany(body => Enumerable.Range(0, 3).Select(axis => Felt(body, PullOn(body, axis))))];
        PerMass = [.. orbiting.Select(body => Felt(body, OnItself(body)))];
    }

    public Expr Energy { get; }

    /// <summary>Minus the acceleration of each coordinate.</summary>
    public Expr[] Pull { get; }

    /// <summary>For each body but the first: the potential that it moves in.</summary>
    public Expr[] PerMass { get; }

    private Expr Parse(SystemSource source, string[] names)
    {
        Scope scope = source.NewScope(own, names.Index());
        scope.Places = source
            .Bodies!.Index()
            .ToDictionary(
                each => each.Item,
                each => Enumerable.Range(0, 3).Select(axis => own.Symbol((4 * each.Index) + axis)).ToArray()
            );
        scope.Misplaced = name =>
            source.Bodies!.Any(body =>
                OrbitalElements
                    .Names.Concat(OrbitalElements.StateNames)
                    .Any(quantity => name == Body.Variable(quantity, body))
            )
                ? "depends on a velocity, and a potential has only positions, masses and t."
                : null;
        try
        {
            Expr energy = scope.Parse(source.Formula == "" ? "0" : source.Formula);

            // What happens at a kink is worked out for canonical momenta.
            return Feature
                .Of(own, energy, new(own), names.Length)
                .Any(feature => feature is { Kind: FeatureKind.Kink, IsFaint: false })
                ? throw new FormulaException(
                    "Beside bodies it must be smooth, with no abs, min, max or if. Write a switch with tanh."
                )
                : energy;
        }
        catch (FormulaException error)
        {
            throw new FormulaException(error.Faults) { Field = Field };
        }
    }

    // Term by term, so that the mass cancels wherever it is a factor.
    private Expr Divided(Expr expr, int body)
    {
        int mass = (4 * body) + 3;
        return expr switch
        {
            Sum { Offset: 0 } sum => own.Add(sum.Terms.Select(term => term with { Expr = Divided(term.Expr, body) })),
            Product product
                when !product.Factors.Any(factor => factor.Base == own.Symbol(mass))
                    && product
                        .Factors.FirstOrDefault(factor =>
                            factor is { Base: Sum { Offset: 0 }, Exponent: 1 } && factor.Base.Mentions(mass)
                        )
                        .Base
                        is { } inner => own.Multiply(
                product.Factors.Select(factor =>
                    factor.Base == inner ? factor with { Base = Divided(inner, body) } : factor
                )
            ),
            _ => own.Multiply(expr, own.Power(own.Symbol(mass), -1)),
        };
    }
}
