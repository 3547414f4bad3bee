using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Requests;

/// <summary>A request that cannot be run, with what to mend in each field at fault.</summary>
internal sealed class InvalidRequestException(Dictionary<string, string[]> errors)
    : Exception(string.Join(" ", errors.SelectMany(pair => pair.Value.Select(message => $"{pair.Key}: {message}"))))
{
    public InvalidRequestException(string field, string message)
        : this(new() { [field] = [message] }) { }

    public Dictionary<string, string[]> Errors => errors;

    /// <summary>The request is well formed, but no start has its energy. A sweep goes on past such a value.</summary>
    public bool NothingAllowed { get; init; }

    /// <summary>
    /// Resolves a part of a request, whose fields that begin in one way have another beginning in the whole.
    /// </summary>
    public static T Renaming<T>(string from, string to, Func<T> resolve, string preface = "")
    {
        try
        {
            return resolve();
        }
        catch (InvalidRequestException error)
        {
            throw new InvalidRequestException(
                error.Errors.ToDictionary(
                    pair =>
                        pair.Key.StartsWith(from, StringComparison.Ordinal) ? to + pair.Key[from.Length..] : pair.Key,
                    pair => pair.Value.Select(message => preface + message).ToArray()
                )
            );
        }
    }
}

/// <summary>Collects faults, so that one answer names them all.</summary>
internal sealed class RequestErrors
{
    private const int MostFields = 20;
    private readonly Dictionary<string, string[]> errors = [];

    public bool Any => errors.Count > 0;

    public bool IsFull => errors.Count >= MostFields;

    public bool Has(string field) => errors.ContainsKey(field);

    public void Add(string field, string message)
    {
        if (!IsFull)
        {
            errors[field] = [.. errors.GetValueOrDefault(field, []).Append(message).Distinct().Take(MostFields)];
        }
    }

    /// <summary>A fault within a definition is noted there.</summary>
    public void Add(string field, FormulaException error)
    {
        foreach (FormulaFault fault in error.Faults)
        {
            Add(fault.Definition is { } name ? $"system.definitions.{name}" : field, fault.Message);
        }
    }

    /// <summary>Null if the formula has faults, which are noted.</summary>
    public T? Read<T>(string field, Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (FormulaException error)
        {
            Add(field, error);
            return null;
        }
    }

    /// <summary>The value of a formula that is the same for every orbit.</summary>
    public Quantity? Constant(Quantity? quantity, Scope scope, string field)
    {
        if (quantity?.Formula is not { } formula || Read(field, () => scope.Parse(formula)) is not { } expr)
        {
            return quantity;
        }
        double value = ScalarFunction.ValueOf(expr) ?? double.NaN;
        return Require(
            double.IsFinite(value),
            field,
            "Must be a finite number, or a formula of parameters that do not vary."
        )
            ? value
            : quantity;
    }

    /// <summary>Notes the fault unless the condition holds, and returns the condition.</summary>
    public bool Require(bool condition, string field, string message)
    {
        if (!condition)
        {
            Add(field, message);
        }

        return condition;
    }

    public int Within(int? value, int fallback, int min, int max, string field) =>
        Require(
            value is null || (value >= min && value <= max),
            field,
            $"Must be from {min:N0} to {max:N0}, not {value}."
        )
            ? value ?? fallback
            : fallback;

    public void CheckLabel(string? label, string field)
    {
        const int Longest = 200;
        Require(
            label is null || label.Length <= Longest,
            field,
            $"Has {label?.Length} characters; shorten it to {Longest}."
        );
        Require(
            label is null || !label.Any(char.IsControl),
            field,
            "Remove the control characters (line breaks and tabs among them)."
        );
    }

    public void ThrowIfAny(bool nothingAllowed = false)
    {
        if (errors.Count > 0)
        {
            throw new InvalidRequestException(errors) { NothingAllowed = nothingAllowed };
        }
    }

    public InvalidRequestException Fatal() => new(errors);

    /// <summary>The faults so far with one more, for a fault that stops further checks.</summary>
    public InvalidRequestException Fatal(string field, string message)
    {
        Add(field, message);
        return new(errors);
    }
}
