using Fnvi.Core.Formulas;

namespace Fnvi.Core.Kernels;

/// <summary>
/// Computes <paramref name="Value"/> into a slot, or into a temporary where there is no <paramref name="Slot"/>.
/// </summary>
internal readonly record struct Statement(Value Value, int? Slot);

/// <summary>
/// A block as a list of statements. A value used once is nested into its user, which lets the JIT fold
/// loads into instructions and keeps the number of locals below the point where it stops optimising.
/// </summary>
internal sealed class Schedule
{
    private const int MaxNesting = 6;
    private readonly bool[] temporary;

    /// <param name="block">The block.</param>
    /// <param name="shareUniforms">Whether several vectors will use each uniform value.</param>
    /// <param name="inMemory">
    /// Whether the state lives in memory. Its stores stop the JIT from reusing what it has loaded.
    /// </param>
    public Schedule(Block block, bool shareUniforms, bool inMemory)
    {
        block = inMemory ? Reloading.Of(block) : block;
        IReadOnlyList<Value> values = block.Values;
        Store[] stores = [.. block.Stores];
        int[] uses = block.CountUses();
        temporary = new bool[values.Count];
        foreach (Value value in inMemory ? values : [])
        {
            temporary[value.Id] =
                (value.Op is Op.StageArgument && uses[value.Id] > 2) || (value.Op is Op.Load && uses[value.Id] > 1);
        }

        int[] nesting = new int[values.Count];
        foreach (Value value in values.Where(value => uses[value.Id] > 0 && value.Operands.Length > 0))
        {
            nesting[value.Id] = 1 + value.Operands.Max(operand => temporary[operand.Id] ? 0 : nesting[operand.Id]);

            // A comparison repeated at each use stays in a mask register; a stored one would not.
            bool repeated = uses[value.Id] > 1 && value.Op is not (Op.Less or Op.Equal);
            temporary[value.Id] =
                repeated
                || block.IsPinned(value)
                || value.Op == Op.Lookup
                || nesting[value.Id] >= MaxNesting
                || (shareUniforms && value.IsUniform && value.Op is not (Op.Less or Op.Equal));
        }

        Order(values, stores);
        KeepOverwrittenLoads(stores);
        Order(values, stores);
    }

    public List<Statement> Statements { get; } = [];

    public bool IsTemporary(Value value) => temporary[value.Id];

    /// <summary>Whether the statement fills a temporary, and so spells its value out instead of reading it.</summary>
    public static bool Defines(Statement statement) => statement.Slot is null;

    /// <summary>The values that a statement touches, down to the temporaries and leaves that it reads.</summary>
    public IEnumerable<Value> Tree(Statement statement) =>
        Defines(statement) ? statement.Value.Operands.SelectMany(Tree).Append(statement.Value) : Tree(statement.Value);

    private IEnumerable<Value> Tree(Value value) =>
        IsTemporary(value) ? [value] : value.Operands.SelectMany(Tree).Append(value);

    private void Order(IReadOnlyList<Value> values, Store[] stores)
    {
        Statements.Clear();
        int next = 0;
        foreach (Value value in values)
        {
            if (IsTemporary(value))
            {
                Statements.Add(new(value, null));
            }

            for (; next < stores.Length && stores[next].After == value.Id; next++)
            {
                Statements.Add(new(stores[next].Value, stores[next].Slot));
            }
        }
    }

    // A load that comes after the store is of the new value.
    private void KeepOverwrittenLoads(Store[] stores)
    {
        Dictionary<int, int> storedAfter = stores.ToDictionary(store => store.Slot, store => store.After);
        var overwritten = new HashSet<int>();
        foreach (Statement statement in Statements)
        {
            foreach (Value load in Tree(statement).Where(value => value.Op == Op.Load).ToList())
            {
                temporary[load.Id] |=
                    overwritten.Contains((int)load.Number) && load.Id <= storedAfter[(int)load.Number];
            }

            if (statement.Slot is { } slot)
            {
                overwritten.Add(slot);
            }
        }
    }
}
