namespace Fnvi.Core.Events;

/// <summary>How an orbit's integration ended. The numbers are stored, so a new one takes the next.</summary>
internal enum Termination : byte
{
    /// <summary>It reached its time, or its verdict was settled before that.</summary>
    Completed = 0,
    Escaped = 1,
    Forbidden = 2,
    NotFinite = 3,
    ToleranceNotMet = 4,
    StepTooLong = 5,
    TooManySteps = 6,
    Jump = 7,

    /// <summary>An event ended it.</summary>
    Stopped = 8,

    /// <summary>It bounced without end, and got no further.</summary>
    Chattering = 9,

    /// <summary>It came to the end of one of the request's tables.</summary>
    BeyondTable = 10,
}

/// <summary>How an orbit ends; with the index of the request's event, if one stopped it.</summary>
internal readonly record struct Ending(Termination Termination, int? Event = null)
{
    public static implicit operator Ending(Termination termination) => new(termination);
}
