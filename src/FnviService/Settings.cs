namespace FnviService;

internal enum Role
{
    All,
    Api,
    Worker,
}

/// <summary>The section Fnvi of the configuration; docs/operations.md describes each setting.</summary>
internal sealed class Settings
{
    public Role Role { get; set; }

    public string? Data { get; set; }

    public string? PostgresBin { get; set; }

    public int Workers { get; set; } = Environment.ProcessorCount;

    public Dictionary<string, string> ApiKeys { get; } = [];

    public Dictionary<string, string> AdminKeys { get; } = [];

    public Limits Limits { get; } = new();

    public double? ExpireAfterDays { get; set; }

    public double CheckpointSeconds { get; set; } = 30;

    public bool WarmUp { get; set; } = true;

    public bool HasKeys => ApiKeys.Count + AdminKeys.Count > 0;

    public static Settings Read(IConfiguration configuration)
    {
        // The binder would pass over such a key in silence, and the service would run without.
        Require(
            configuration["Fnvi:ApiKeys"] is null && configuration["Fnvi:AdminKeys"] is null,
            "A key needs a name, as in Fnvi__ApiKeys__NAME=SECRET."
        );
        var settings = new Settings();
        try
        {
            configuration.GetSection("Fnvi").Bind(settings, binder => binder.ErrorOnUnknownConfiguration = true);
        }
        catch (InvalidOperationException error)
        {
            throw new StartupException($"A setting under Fnvi is wrong. {error.Message}");
        }

        Limits limits = settings.Limits;
        KeyValuePair<string, string>[] keys = [.. settings.ApiKeys, .. settings.AdminKeys];
        Require(settings.Workers is >= 1 and <= 4096, "Fnvi__Workers must be from 1 to 4096.");
        Require(settings.CheckpointSeconds > 0, "Fnvi__CheckpointSeconds must be positive.");
        Require(
            settings.ExpireAfterDays is null or (> 0 and < 1e5),
            "Fnvi__ExpireAfterDays must be positive. Leave it unset to keep jobs for ever."
        );
        Require(
            new[]
            {
                limits.MaxCells,
                limits.MaxWork,
                limits.MaxBodyBytes,
                limits.MaxUploadBytes,
                limits.MaxQueuedJobs,
                limits.RequestsPerSecond,
            }.All(limit => limit > 0),
            "Every setting under Fnvi__Limits must be positive."
        );
        Array.ForEach(keys, key =>
            Require(
                key.Value is { Length: > 0 } && key.Value.All(c => c is > ' ' and <= '~'),
                $"The secret of the key {key.Key} must be printable ASCII without spaces, and not empty."
            )
        );
        Require(
            keys.GroupBy(key => key.Value).All(same => same.DistinctBy(key => key.Key.ToLowerInvariant()).Count() == 1),
            "Two keys have the same secret. Give each its own."
        );
        return settings;
    }

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new StartupException(message);
        }
    }
}

internal sealed class Limits
{
    public int MaxCells { get; set; } = 1 << 25;

    /// <summary>In steps of a two-dimensional orbit, of which a core takes some 5·10⁸ a second.</summary>
    public double MaxWork { get; set; } = 5e13;

    public int MaxBodyBytes { get; set; } = 4 << 20;

    public int MaxUploadBytes { get; set; } = 64 << 20;

    /// <summary>Unfinished jobs for each key.</summary>
    public int MaxQueuedJobs { get; set; } = 1000;

    /// <summary>For each key.</summary>
    public int RequestsPerSecond { get; set; } = 2000;
}

/// <summary>A reason not to start, in words for the person who tried.</summary>
internal sealed class StartupException(string message) : Exception(message);
