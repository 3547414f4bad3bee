namespace Fnvi.Core.Formulas;

/// <summary>
/// The names that a formula may use: values, and definitions, which are formulas in the same scope. Each definition is
/// read once and shared wherever it is used, so that the work grows with their text and not with their expansion.
/// </summary>
internal sealed class Scope(
    Algebra algebra,
    IReadOnlyDictionary<string, Expr> values,
    IReadOnlyDictionary<string, string> definitions
)
{
    private readonly Dictionary<string, (Expr? Value, IReadOnlyList<FormulaFault> Faults)> defined = [];
    private readonly List<string> underWay = [];

    public Algebra Algebra => algebra;

    public IEnumerable<string> Names => values.Keys.Union(definitions.Keys);

    /// <summary>Names that yield to all others, and are made only if they are used.</summary>
    public IReadOnlyDictionary<string, Func<Expr>> Derived { get; set; } = new Dictionary<string, Func<Expr>>();

    /// <summary>The request's own functions, which win over the vocabulary's.</summary>
    public IReadOnlyDictionary<string, Callable> Functions { get; init; } = new Dictionary<string, Callable>();

    /// <summary>The positions of any bodies, by their names, for distance(b, c).</summary>
    public IReadOnlyDictionary<string, Expr[]>? Places { get; set; }

    /// <summary>Why a name that has a meaning elsewhere cannot stand here; null for any other.</summary>
    public Func<string, string?> Misplaced { get; set; } = _ => null;

    /// <summary>The names in some formulas, and in the definitions that they use.</summary>
    public static HashSet<string> NamesIn(IEnumerable<string> formulas, IReadOnlyDictionary<string, string> definitions)
    {
        HashSet<string> names = [];
        var unread = new Queue<string>(formulas);
        while (unread.TryDequeue(out string? text))
        {
            foreach (
                string name in FormulaLexer.Names(text).Where(name => names.Add(name) && definitions.ContainsKey(name))
            )
            {
                unread.Enqueue(definitions[name]);
            }
        }
        return names;
    }

    public Expr Parse(string text) => new FormulaParser(text, this).Formula();

    public Condition ParseCondition(string text) => new FormulaParser(text, this).WholeCondition();

    /// <summary>Null for an unknown name. It throws the faults of a definition that has any.</summary>
    public Expr? Find(string name)
    {
        if (!definitions.ContainsKey(name))
        {
            return values.GetValueOrDefault(name) ?? Derived.GetValueOrDefault(name)?.Invoke();
        }
        var (value, faults) = Define(name);
        return value ?? throw new FormulaException(faults);
    }

    private (Expr? Value, IReadOnlyList<FormulaFault> Faults) Define(string name)
    {
        if (defined.TryGetValue(name, out var known))
        {
            return known;
        }
        if (underWay.Contains(name))
        {
            string circle = string.Join(" → ", underWay.SkipWhile(other => other != name).Append(name));
            return defined[name] = (null, [new($"It is defined by itself: {circle}.", name)]);
        }

        // What it uses comes first, so that one parser never runs within another.
        underWay.Add(name);
        foreach (string used in FormulaLexer.Names(definitions[name]).Where(definitions.ContainsKey))
        {
            Define(used);
        }
        underWay.Remove(name);
        try
        {
            return defined[name] = (Parse(definitions[name]), []);
        }
        catch (FormulaException error)
        {
            return defined[name] = (
                null,
                [.. error.Faults.Select(fault => fault with { Definition = fault.Definition ?? name })]
            );
        }
    }
}
