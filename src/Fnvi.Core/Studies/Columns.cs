namespace Fnvi.Core.Studies;

/// <summary>The names of the columns that are neither a variable nor an indicator.</summary>
internal static class Columns
{
    public const string Time = "t",
        Cell = "cell",
        Name = "name",
        Energy = "energy",
        Class = "class",
        Reason = "reason";
    public const string Termination = "fate",
        EnergyError = "energyError",
        EscapeTime = "escapeTime",
        Step = "step",
        Attempt = "attempt";

    /// <summary>
    /// The sum of an orbit's <see cref="Ensembles.Remarks"/>. No name in a request has a dot.
    /// </summary>
    public const string Remarks = "run.remarks";

    /// <summary>
    /// For an orbit that ended on its way out: <see cref="Ensembles.Outcome.LeavesAt"/>.
    /// </summary>
    public const string Leaving = "escape.pending";

    /// <summary>What a cell's run shows of its time; and, as it is stored, what makes it undecided.</summary>
    public const string Periods = "periods",
        LyapunovTime = "lyapunovTime",
        Undecided = "undecided",
        Doubt = "undecided.doubt",
        Scatter = "undecided.scatter";

    /// <summary>1 where the deviation vector of a linear system grew exponentially.</summary>
    public const string Unbounded = "growth.unbounded";

    /// <summary>Those of an analysis's diagram.</summary>
    public const string DiagramX = "x",
        DiagramY = "y",
        Marked = "marked";

    /// <summary>When a cell or its indicators ended, and the event that stopped it.</summary>
    public const string EndTime = "endTime",
        Event = "event";

    /// <summary>The t at which a cell began, where cells differ in that.</summary>
    public const string StartTime = "startTime";

    /// <summary>Those of a periodic orbit.</summary>
    public const string Period = "period",
        StabilityIndex = "stabilityIndex",
        Stable = "stable";

    /// <summary>The labels that results have fields for.</summary>
    public const string Family = "family",
        Resonance = "resonance";

    /// <summary>The row of a table, from 0, that a cell was drawn for.</summary>
    public const string Object = "object";

    /// <summary>
    /// What follows a variable's name in that of its error, and two names in that of their correlation.
    /// </summary>
    public const string ErrorSuffix = "_error",
        CorrelationSuffix = "_corr";

    /// <summary>The name of a column that is not reserved, and so gives way to a request's own names.</summary>
    public static string Unclaimed(string name, IReadOnlyCollection<string> declared) =>
        declared.Contains(name) ? Unclaimed($"{name}_", declared) : name;

    public static string Finding(string indicator) => $"{indicator}.finding";

    /// <summary>
    /// The columns of some observed formulas, in the order of an outcome's values, before any gives way to another
    /// name.
    /// </summary>
    public static IEnumerable<string> Observed(IEnumerable<string>? names) =>
        (names ?? []).SelectMany(name => new[] { $"{name}Min", $"{name}Max", $"{name}Mean", $"{name}End" });

    /// <summary>No coordinate or parameter may take these names.</summary>
    public static IEnumerable<string> Reserved =>
        [
            Time,
            Cell,
            Name,
            Energy,
            Class,
            Reason,
            Termination,
            EnergyError,
            EscapeTime,
            Step,
            Attempt,
            "stickyUntil",
            "rotation",
        ];
}
