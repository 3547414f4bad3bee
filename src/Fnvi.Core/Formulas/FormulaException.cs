namespace Fnvi.Core.Formulas;

/// <summary>A formula that cannot be used. The message is for the person who typed it.</summary>
internal sealed class FormulaException(string message) : Exception(message)
{
    public static FormulaException At(int index, string cause) => new($"At position {index + 1}: {cause}");
}
