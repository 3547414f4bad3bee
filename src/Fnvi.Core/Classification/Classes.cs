using Fnvi.Core.Events;
using Fnvi.Core.Indicators;

namespace Fnvi.Core.Classification;

/// <summary>Why an orbit has no verdict.</summary>
/// <param name="Termination">How such an orbit ended.</param>
/// <param name="Name">The reason in results and files.</param>
/// <param name="Advice">What it means, and what to do about it.</param>
internal sealed record FailureReason(Termination Termination, string Name, string Advice);

/// <summary>
/// The one table of classes and reasons. Files give each as its position here (a reason's counts from 1), so a new
/// one goes last. The order means nothing else.
/// </summary>
internal static class Classes
{
    private static readonly Row[] Rows =
    [
        new(OrbitClass.Regular, "regular", IsChaotic: false),
        new(OrbitClass.Sticky, "sticky", IsChaotic: true),
        new(OrbitClass.Chaotic, "chaotic", IsChaotic: true),
        new(OrbitClass.Escaped, "escaped", EndedBy: Termination.Escaped),
        new(OrbitClass.Forbidden, "forbidden", EndedBy: Termination.Forbidden),
        new(OrbitClass.Failed, "failed"),
        new(OrbitClass.Stopped, "stopped", EndedBy: Termination.Stopped),
    ];

    public static IReadOnlyList<OrbitClass> All { get; } = [.. Rows.Select(row => row.Class)];

    /// <summary>The classes that an indicator gives, and that the chaotic fraction counts.</summary>
    public static IReadOnlyList<OrbitClass> Verdicts { get; } = [.. All.Where(each => each.IsChaotic() is not null)];

    public static IReadOnlyList<FailureReason> Reasons { get; } =
    [
        new(
            Termination.NotFinite,
            "not finite",
            "the orbit ran into a singularity, or out of the region where the potential is defined; "
                + "soften the singularity, as in sqrt(x^2 + y^2 + a^2), or move the start; with a fixed step, "
                + "leave step out"
        ),
        new(
            Termination.ToleranceNotMet,
            "tolerance not met",
            "even arithmetic of 31 digits could not keep the energy, as in an all but exact collision or along a "
                + "kink; end it before that with an event, soften the potential there, or loosen energyTolerance"
        ),
        new(
            Termination.Completed,
            "indicator undefined",
            "the indicator has no value there (FNVI needs a start away from the origin of phase space, "
                + "and steps within its window; RLI needs a shadow orbit that completes; a spectrum needs 32 "
                + "samples or crossings); classify by another"
        ),
        new(
            Termination.StepTooLong,
            "step too long",
            "the fixed step lost the orbit; leave step out, and it is chosen for each orbit"
        ),
        new(
            Termination.TooManySteps,
            "too many steps",
            "the orbit is over a thousand times faster than the job's typical ones; run it by itself, "
                + "for a time that suits its period"
        ),
        new(
            Termination.Jump,
            "potential jumps",
            "the formula jumps there in a way that no impulse can follow: at a singular point, or with a momentum; "
                + "write the jump as an if of the coordinates"
        ),
        new(
            Termination.Chattering,
            "endless bounces",
            "the orbit slides along a wall or runs into the tip of a cusp, where it bounces without end in a finite "
                + "time; start it at an angle to the wall, or end it with an event"
        ),
        new(
            Termination.BeyondTable,
            "beyond a table",
            "the argument of one of system.tables passed its first or last point; extend the table, or end the "
                + "orbit before that by time or with an event"
        ),
    ];

    public static string Name(this OrbitClass of) => Rows[(int)of].Name;

    /// <summary>Sticky counts as chaotic; null for a class that is neither chaotic nor regular.</summary>
    public static bool? IsChaotic(this OrbitClass of) => Rows[(int)of].IsChaotic;

    /// <summary>The class of an orbit from how it ended, and from its indicator if it completed.</summary>
    public static OrbitClass Of(
        Termination termination,
        Criterion criterion,
        double value,
        Finding finding = Finding.ByThreshold
    )
    {
        if (termination == Termination.Completed)
        {
            return finding switch
            {
                Finding.Chaotic => OrbitClass.Chaotic,
                Finding.Sticky => OrbitClass.Sticky,
                Finding.Regular when !double.IsNaN(value) => OrbitClass.Regular,
                _ => criterion.Classify(value),
            };
        }

        foreach (Row row in Rows)
        {
            if (row.EndedBy == termination)
            {
                return row.Class;
            }
        }

        return OrbitClass.Failed;
    }

    private static OrbitClass Classify(this Criterion criterion, double value)
    {
        if (double.IsNaN(value))
        {
            return OrbitClass.Failed;
        }

        bool regular = criterion.ChaoticBelow
            ? value >= criterion.Threshold || criterion.IsNeverMet
            : value < criterion.Threshold;
        return regular ? OrbitClass.Regular
            : value < criterion.StickyThreshold ? OrbitClass.Sticky
            : OrbitClass.Chaotic;
    }

    /// <summary>Null unless the class is failed.</summary>
    public static FailureReason? Reason(OrbitClass of, Termination termination) =>
        of == OrbitClass.Failed ? Reasons.First(reason => reason.Termination == termination) : null;

    private sealed record Row(OrbitClass Class, string Name, bool? IsChaotic = null, Termination? EndedBy = null);
}
