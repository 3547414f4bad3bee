namespace Fnvi.Core.Formulas;

/// <summary>One thing that is wrong with a formula.</summary>
/// <param name="Message">What, for the person who typed it.</param>
/// <param name="Definition">The named formula that it is in; null for the one that was asked for.</param>
internal sealed record FormulaFault(string Message, string? Definition = null)
{
    public int Position { get; private init; }

    public static FormulaFault At(int index, string cause) =>
        new($"At position {index + 1}: {cause}") { Position = index };
}

/// <summary>A formula that cannot be used, with all that is wrong with it.</summary>
internal sealed class FormulaException(IReadOnlyList<FormulaFault> faults)
    : Exception(string.Join(' ', faults.Select(fault => fault.Message)))
{
    public FormulaException(string message)
        : this([new FormulaFault(message)]) { }

    public IReadOnlyList<FormulaFault> Faults => faults;

    /// <summary>The request's field, where a system has several formulas and this is not its main one.</summary>
    public string? Field { get; init; }
}
