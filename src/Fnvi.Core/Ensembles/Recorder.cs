using Fnvi.Core.Events;
using Fnvi.Core.Indicators;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// What is written down along each orbit, and when. A row is the elapsed time, the state, and any indicators. No step
/// of an orbit depends on what is recorded.
/// </summary>
/// <param name="Trigger">When.</param>
/// <param name="MostRows">For an orbit's index, how many of its first rows are kept.</param>
internal sealed record Recorder(Trigger Trigger, Func<int, int> MostRows)
{
    public Recorder(Trigger trigger, int mostRows = int.MaxValue)
        : this(trigger, _ => mostRows) { }

    /// <summary>An accumulator whose numbers take the place of the state.</summary>
    public Accumulator? Source { get; init; }

    public IReadOnlyList<Indicator> Indicators { get; init; } = [];

    /// <summary>Whether an orbit with adaptive steps ends soon after its last row.</summary>
    public bool EndsTheOrbit { get; init; }

    /// <summary>Whether it needs more than the state, and so more than can be interpolated.</summary>
    public bool ReadsSlots => Source is not null || Indicators.Count > 0;
}

/// <summary>One recorder at work on one orbit.</summary>
internal sealed class Track(Recorder recorder, Rows rows, int mostRows, Func<int, double>? times)
{
    public Rows Rows => rows;

    /// <summary>The rows that are sure to come from steps which wait to be interpolated.</summary>
    public int Pending { get; set; }

    public bool HasRoom => rows.Count + Pending < mostRows;

    /// <summary>The elapsed time of its next row, if its trigger is a <see cref="Timing"/>.</summary>
    public double Due => HasRoom ? times!(rows.Count + Pending) : double.PositiveInfinity;

    /// <summary>Adds a row from a lane that stands at its time.</summary>
    /// <param name="reading">The lane, renormalised if there are indicators to read.</param>
    /// <param name="isBare">Whether the lane has left its indicators behind, as it does on its way out.</param>
    public void Add(in Reading reading, bool isBare)
    {
        Span<double> row = rows.Append();
        int state = row.Length - 1 - recorder.Indicators.Count;
        row[0] = reading.Time;
        if (isBare && recorder.ReadsSlots)
        {
            row[1..].Fill(double.NaN);
        }

        if (recorder.Source is null || !isBare)
        {
            reading.Batch.Read(
                recorder.Source is { } source ? reading.Layout.Slot(source) : 0,
                reading.Lane,
                row.Slice(1, state)
            );
        }

        if (!isBare && state + 1 < row.Length)
        {
            reading.Values(recorder.Indicators).CopyTo(row[(1 + state)..]);
        }
    }
}
