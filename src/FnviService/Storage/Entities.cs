namespace FnviService.Storage;

/// <summary>What a job computes.</summary>
internal enum JobKind
{
    /// <summary>One orbit.</summary>
    Orbit,

    /// <summary>Many orbits.</summary>
    Grid,

    /// <summary>A grid for each value of a variable.</summary>
    Sweep,

    /// <summary>A periodic orbit, and its family.</summary>
    PeriodicOrbit,

    /// <summary>The equilibria of a system.</summary>
    Equilibria,
}

/// <summary>Where a job stands. The last three never change.</summary>
internal enum JobState
{
    /// <summary>Stored, and waiting for a worker.</summary>
    Queued,

    /// <summary>Being computed.</summary>
    Running,

    /// <summary>Its result and files are ready.</summary>
    Succeeded,

    /// <summary>It could not be finished; error says why.</summary>
    Failed,

    /// <summary>Stopped on request.</summary>
    Canceled,
}

/// <summary>
/// A job's state. Its texts, which may be large, lie apart so that a change of state never reads them.
/// </summary>
internal sealed class Job
{
    public Guid Id { get; init; }

    /// <summary>Rises with each job; lists page by it.</summary>
    public long Number { get; init; }

    /// <summary>The name of the key that posted it; empty on a service without keys.</summary>
    public required string Owner { get; init; }

    public JobKind Kind { get; init; }

    public string? Label { get; init; }

    public JobState State { get; set; }

    public string? Error { get; set; }

    public required string EngineVersion { get; set; }

    public string? IdempotencyKey { get; init; }

    public string? BodyHash { get; init; }

    public string? PointSetId { get; init; }

    /// <summary>The hashes of the models that its request names.</summary>
    public string[]? Models { get; init; }

    /// <summary>The sweep that this grid belongs to, and the index of its value there.</summary>
    public Guid? SweepId { get; init; }

    public int? SweepIndex { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset? StartedAt { get; set; }

    public DateTimeOffset? FinishedAt { get; set; }

    /// <summary>The progress that is stored; running tasks add theirs.</summary>
    public long Completed { get; set; }

    public long Total { get; init; }

    /// <summary>
    /// How many tiles the job has, or a sweep grids; how many have been queued; and how many are done.
    /// </summary>
    public int Parts { get; set; }

    public int PartsReleased { get; set; }

    public int PartsDone { get; set; }

    public double CpuSeconds { get; set; }

    public bool Done => State >= JobState.Succeeded;
}

/// <summary>A job's JSON: the request as given and as resolved, the plan once it is made, and the result.</summary>
internal sealed class JobText
{
    public Guid JobId { get; init; }

    /// <summary>Null in a job that an earlier release stored.</summary>
    public string? Given { get; init; }

    public required string Request { get; init; }

    public string? Plan { get; init; }

    public string? Result { get; init; }
}

/// <summary>
/// Work that has been handed to Hangfire and is still wanted. A delivery that finds no such row does nothing.
/// </summary>
internal sealed class JobTask
{
    /// <summary>The index of the task that plans a job; the others compute the tile with their index.</summary>
    public const int Planning = -1;

    public Guid JobId { get; init; }

    public int Index { get; init; }

    public required string Queue { get; init; }

    public required string HangfireId { get; init; }

    /// <summary>How often it has begun since its last checkpoint, which is how often a worker died on it.</summary>
    public int Starts { get; init; }

    public long Completed { get; init; }

    /// <summary>When its worker last gave a sign of life.</summary>
    public DateTimeOffset? SeenAt { get; init; }
}

/// <summary>
/// How far a long task has come, in a form that only its own engine reads. It goes with the task's row.
/// </summary>
internal sealed class Checkpoint
{
    public Guid JobId { get; init; }

    public int Index { get; init; }

    public required byte[] Data { get; init; }
}

/// <summary>A tile in the format of <see cref="TileCodec"/>.</summary>
internal sealed class StoredTile
{
    public Guid JobId { get; init; }

    public int Index { get; init; }

    public required byte[] Data { get; init; }
}

/// <summary>Further rows of a tile's section, as a tile with that one table. It goes with the tile's row.</summary>
internal sealed class Piece
{
    public Guid JobId { get; init; }

    /// <summary>That of its tile.</summary>
    public int Index { get; init; }

    /// <summary>From 1; the tile itself has the first rows.</summary>
    public int Number { get; init; }

    public required byte[] Data { get; init; }
}

/// <summary>An uploaded table of starts, as a tile with that one table.</summary>
internal sealed class PointSet
{
    public required string Owner { get; init; }

    public required string Id { get; init; }

    public required byte[] Data { get; init; }

    public DateTimeOffset UploadedAt { get; init; }

    /// <summary>That of the file, if an upload said it.</summary>
    public string? Name { get; init; }
}

/// <summary>The text of a galactic model, which jobs name by its hash.</summary>
internal sealed class StoredModel
{
    public required string Owner { get; init; }

    public required string Hash { get; init; }

    public required string Text { get; init; }

    public DateTimeOffset UsedAt { get; init; }
}

/// <summary>The one row that says which format the database is in.</summary>
internal sealed class StorageFormat
{
    /// <summary>
    /// A migration raises the stored number only when earlier releases could not work with the result.
    /// </summary>
    public const int Current = 1;

    public int Version { get; init; }
}
