using Fnvi.Core.Formulas;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// Point masses under their own gravity. The state is the barycentric positions and <em>velocities</em> of all but the
/// first, which follows from Σ m r = 0. Momenta would not do, since a test particle has none. So this is a natural
/// system, r̈ = −<see cref="Pull"/>, whose force is not the gradient of its energy.
/// <para>
/// The energy is divided by the <see cref="Mass"/> of the orbiting bodies. It is then of the order of v², as in any
/// natural system, and step control treats every body as if it were that heavy.
/// </para>
/// </summary>
internal sealed class Bodies
{
    private readonly Algebra algebra;
    private readonly string[] names;
    private readonly ElementKind kind;

    // Of each body, the first included: its position and then its velocity.
    private readonly Expr[][] states;
    private readonly Expr[][] relative;
    private readonly ScalarFunction masses;

    /// <param name="source">The system.</param>
    /// <param name="algebra">Its algebra.</param>
    /// <param name="symbols">The names of a point's entries.</param>
    public Bodies(SystemSource source, Algebra algebra, IReadOnlyList<string> symbols)
    {
        (this.algebra, names, kind) = (algebra, source.Bodies!, source.Elements);
        Scope scope = source.NewScope(algebra, symbols.Index());
        Gravity = scope.Find("G")!;
        Masses = [.. names.Select(name => scope.Find(Body.Variable("mass", name))!)];
        Expr[][] own =
        [
            .. names[1..]
                .Select(name =>
                    OrbitalElements.StateNames.Select(entry => scope.Find(Body.Variable(entry, name))!).ToArray()
                ),
        ];
        states = [Weighted(own, [.. Masses[1..].Select(mass => algebra.Scale(-1, Over(mass, Masses[0])))]), .. own];

        Expr orbiting = algebra.Plus(Masses[1..]);
        Mass = algebra.Choose(orbiting, orbiting, Masses[0]);
        masses = new(Masses.Append(Mass).Append(Gravity));
        Added = new(source, algebra, symbols, Masses, Places);
        Kinetic = algebra.Add(
            states.Zip(Masses, (state, mass) =>
                new Term(0.5, algebra.Multiply(Over(mass, Mass), algebra.SumOfSquares(state[3..])))
            )
        );
        Potential = Over(
            algebra.Minus(
                Added.Energy,
                algebra.Plus([
                    .. Pairs.Select(pair =>
                        algebra.Multiply(Gravity, Masses[pair.I], Masses[pair.J], Nearness(pair, 1))
                    ),
                ])
            ),
            Mass
        );
        relative = [.. Enumerable.Range(1, Count).Select(Relative)];
        FromTheFirst = [.. Enumerable.Range(1, Count).Select(body => SquaredDistance((0, body)))];
        Felt = algebra.Plus([.. Pairs.Select(pair => Nearness(pair, 1)), .. Added.PerMass]);
        Pull =
        [
            .. Enumerable
                .Range(0, 3 * Count)
                .Select(entry => algebra.Plus(GravityOn(1 + (entry / 3), entry % 3), Added.Pull[entry])),
        ];
    }

    /// <summary>How many there are besides the first.</summary>
    public int Count => names.Length - 1;

    public Expr Gravity { get; }

    public Expr[] Masses { get; }

    /// <summary>That of all but the first; or the first's, if the others have none.</summary>
    public Expr Mass { get; }

    public Expr Kinetic { get; }

    public Expr Potential { get; }

    /// <summary>A formula with the features of every force, also of those that the energy does not see.</summary>
    public Expr Felt { get; }

    /// <summary>Minus the acceleration of each coordinate.</summary>
    public Expr[] Pull { get; }

    public AddedPotential Added { get; }

    /// <summary>The squared distance of each other body.</summary>
    public Expr[] FromTheFirst { get; }

    public Dictionary<string, Expr[]> Places =>
        names.Zip(states).ToDictionary(each => each.First, each => each.Second[..3]);

    /// <summary>Those of which one pulls on the other, with I &lt; J.</summary>
    public IEnumerable<(int I, int J)> Pairs =>
        from j in Enumerable.Range(1, Count)
        from i in Enumerable.Range(0, j)
        where !Masses[i].IsZero || !Masses[j].IsZero
        select (i, j);

    /// <summary>
    /// The variables that follow from the state: the first body's coordinates, and the others' elements.
    /// </summary>
    public IEnumerable<(string Name, Func<Expr> Value)> Derived =>
        [
            .. OrbitalElements.StateNames.Select(
                (entry, i) => (Body.Variable(entry, names[0]), (Func<Expr>)(() => states[0][i]))
            ),
            .. from body in Enumerable.Range(1, Count)
            from element in OrbitalElements.Names
            select (Body.Variable(element, names[body]), (Func<Expr>)(() => Element(element, body))),
        ];

    private Expr SquaredDistance((int I, int J) pair) =>
        algebra.SumOfSquares([.. Enumerable.Range(0, 3).Select(axis => Offset(pair, axis))]);

    /// <summary>It is for one thread, as its algebra is.</summary>
    public Expr Element(string element, int body) =>
        algebra.Replace(OrbitalElements.Formula(element), part =>
            part is Symbol symbol ? relative[body - 1][symbol.Index] : null
        );

    /// <summary>The same as code, for any thread.</summary>
    public Value Element(string element, int body, Lowering at)
    {
        Value[] values = [.. relative[body - 1].Select(at.Lower)];
        return new Lowering(values[0].Block, i => values[i]).Lower(OrbitalElements.Formula(element));
    }

    /// <summary>The <see cref="Derived"/> variables at a point.</summary>
    public IEnumerable<(string Name, double Value)> Describe(double[] point)
    {
        double[] At(IEnumerable<Expr> exprs) => new ScalarFunction(exprs).EvaluateAll(point);
        return Derived
            .Select(each => each.Name)
            .Zip([
                .. At(states[0]),
                .. Enumerable.Range(1, Count).SelectMany(body => OrbitalElements.At(At(relative[body - 1]))),
            ]);
    }

    /// <summary>The <see cref="Mass"/> at a point.</summary>
    public double MassAt(ReadOnlySpan<double> point) => masses.EvaluateAll(point)[^2];

    /// <summary>The bodies besides the first, by their median distance from it at some points.</summary>
    public int[] Outward(IReadOnlyList<double[]> points) =>
        [
            .. Enumerable
                .Range(1, Count)
                .OrderBy(body =>
                {
                    var square = new ScalarFunction(FromTheFirst[body - 1]);
                    return points.Select(point => square.Evaluate(point)).Order().ElementAtOrDefault(points.Count / 2);
                }),
        ];

    /// <summary>
    /// The coordinates of the body that is farthest out; none if it is bound to all the rest, taken as one point.
    /// </summary>
    public int[] Unbound(double[] point)
    {
        double Size(int first) => Vectors.Norm(point.AsSpan(first, 3));
        int body = Enumerable.Range(0, Count).MaxBy(each => Size(3 * each));
        double[] values = masses.EvaluateAll(point);
        double total = values[..^2].Sum();
        double apart = total / (total - values[1 + body]);
        double speed = apart * Size(3 * (Count + body));
        return speed * speed / 2 < values[^1] * total / (apart * Size(3 * body))
            ? []
            : [.. Enumerable.Range(3 * body, 3)];
    }

    private Expr Over(Expr a, Expr b) => algebra.Multiply(a, algebra.Power(b, -1));

    private Expr Offset((int I, int J) pair, int axis) => algebra.Minus(states[pair.J][axis], states[pair.I][axis]);

    private Expr Nearness((int I, int J) pair, int power) => algebra.Power(SquaredDistance(pair), -power / 2.0);

    private Expr GravityOn(int body, int axis) =>
        algebra.Add(
            Pairs
                .Where(pair => pair.I == body || pair.J == body)
                .Select(pair => new Term(
                    pair.J == body ? 1 : -1,
                    algebra.Multiply(Gravity, Masses[pair.I + pair.J - body], Offset(pair, axis), Nearness(pair, 3))
                ))
        );

    private Expr[] Weighted(Expr[][] some, Expr[] weights) =>
        [
            .. Enumerable
                .Range(0, 6)
                .Select(entry =>
                    algebra.Plus([.. some.Zip(weights, (state, weight) => algebra.Multiply(weight, state[entry]))])
                ),
        ];

    // The position and the velocity that its elements are of, and G times the mass.
    private Expr[] Relative(int body)
    {
        int primaries = kind == ElementKind.Jacobi ? body : 1;
        Expr inner = algebra.Plus(Masses[..primaries]);

        // The centre of mass of the primaries, from that of all the others, which keeps the sums short.
        Expr[] centre = Weighted(
            states[primaries..],
            [.. Masses[primaries..].Select(mass => algebra.Scale(-1, Over(mass, inner)))]
        );
        return
        [
            .. states[body].Zip(centre, algebra.Minus),
            algebra.Multiply(Gravity, algebra.Plus(inner, Masses[body])),
        ];
    }
}
