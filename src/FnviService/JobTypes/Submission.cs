using Fnvi.Core.Studies.Requests;
using FnviService.Storage;

namespace FnviService.JobTypes;

/// <summary>A valid request, ready to be stored.</summary>
/// <param name="Kind">Its kind.</param>
/// <param name="Label">Its label.</param>
/// <param name="Request">Its JSON with every default filled in.</param>
/// <param name="Total">What its progress counts to: cells, or per cent for an orbit.</param>
/// <param name="Work">Its size, for the limit.</param>
internal sealed record Submission(JobKind Kind, string? Label, string Request, long Total, double Work)
{
    /// <summary>Its JSON with only what the user gave.</summary>
    public string? Given { get; init; }

    public string? PointSetId { get; init; }

    public ModelText[] Models { get; init; } = [];

    /// <summary>A sweep's grids; null for a value at which no start is allowed.</summary>
    public IReadOnlyList<Submission?> Grids { get; init; } = [];

    /// <summary>Measures by what factor <see cref="Work"/> is too high.</summary>
    public required Func<double> Overestimate { get; init; }

    public void CheckWork(Limits limits)
    {
        double work = Work <= limits.MaxWork ? Work : Work / Overestimate();
        if (!(work <= limits.MaxWork))
        {
            throw new InvalidRequestException(
                $"{JobType.Of(Kind).StudyPath}time",
                $"The job would take about {work:0.#e0} steps, and the limit MaxWork is {limits.MaxWork:0.#e0}. "
                    + "Shorten time, lengthen step, or ask for fewer cells or indicators."
            );
        }
    }
}
