using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Fnvi.Core.Studies;

/// <summary>The one JSON form of requests, plans and results, on the wire and in storage.</summary>
internal static class StudyJson
{
    public static JsonSerializerOptions Options { get; } =
        Configure(new() { TypeInfoResolver = new DefaultJsonTypeInfoResolver() });

    private static JsonSerializerOptions WithoutPoints =>
        field ??= new(Options) { TypeInfoResolver = Options.TypeInfoResolver!.WithAddedModifier(SkipPoints) };

    private static JsonSerializerOptions WithoutNulls =>
        field ??= new(Options) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    public static JsonSerializerOptions Configure(JsonSerializerOptions options)
    {
        options.PropertyNamingPolicy = JsonNamingPolicy.CamelCase;

        // Only its case tells a body's Omega from its omega.
        options.PropertyNameCaseInsensitive = false;
        options.NumberHandling = JsonNumberHandling.Strict;
        options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false));
        return options;
    }

    public static string Write(object value) => JsonSerializer.Serialize(value, value.GetType(), Options);

    /// <summary>A request as a user would write it, without the fields that it leaves out.</summary>
    public static string WriteGiven(object value) => JsonSerializer.Serialize(value, value.GetType(), WithoutNulls);

    public static T Read<T>(string json) => Read<T>(json, Options);

    public static object Read(string json, Type type) =>
        JsonSerializer.Deserialize(Encoding.UTF8.GetBytes(json), type, Options)!;

    /// <summary>
    /// A stored request without its list of points, which may be most of it and which its tiles repeat.
    /// </summary>
    public static T ReadWithoutPoints<T>(string json) => Read<T>(json, WithoutPoints);

    // Given a string, the reader would leave a buffer of thrice its length in each thread's pool.
    private static T Read<T>(string json, JsonSerializerOptions options) =>
        JsonSerializer.Deserialize<T>(Encoding.UTF8.GetBytes(json), options)
        ?? throw new JsonException($"A {typeof(T).Name} cannot be null.");

    private static void SkipPoints(JsonTypeInfo type)
    {
        foreach (
            JsonPropertyInfo property in type.Properties.Where(property =>
                property.PropertyType == typeof(Dictionary<string, JsonElement>[])
            )
        )
        {
            property.Set = null;
        }
    }
}
