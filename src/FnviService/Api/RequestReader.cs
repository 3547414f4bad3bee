using System.ComponentModel.DataAnnotations;
using System.Numerics;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Fnvi.Core;
using Fnvi.Core.Formulas;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Requests;
using FnviService.PointSets;
using Microsoft.AspNetCore.Http.Features;

namespace FnviService.Api;

/// <summary>
/// Reads request bodies. The serializer would stop at the first fault and speak of .NET types; this names every field
/// at fault.
/// </summary>
internal static class RequestReader
{
    private const string Body = "body";

    private static readonly JsonSerializerOptions Options = new(StudyJson.Options)
    {
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        Converters = { new WholeNumber<int>(), new WholeNumber<long>(), new RealNumber() },
    };

    public static JsonDocumentOptions Lenient { get; } =
        new()
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
            MaxDepth = 16,
        };

    public static async Task<byte[]> ReadBytes(HttpRequest request, int limit, string limitName)
    {
        request.HttpContext.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        using var body = new MemoryStream();
        byte[] buffer = new byte[16 << 10];
        while (Math.Max(request.ContentLength ?? 0, body.Length) <= limit)
        {
            int read = await request.Body.ReadAsync(buffer, request.HttpContext.RequestAborted);
            if (read == 0)
            {
                return body.ToArray();
            }

            body.Write(buffer, 0, read);
        }

        throw new ProblemException(
            new(
                413,
                $"The body is larger than the limit {limitName}, {limit:N0} bytes. Send less; "
                    + "a long list of starts goes to /v1/point-sets."
            )
        );
    }

    public static T Parse<T>(byte[] bytes) => (T)Parse(bytes, typeof(T)).Request;

    /// <summary>The request, and its text as strict JSON.</summary>
    public static (object Request, string Json) Parse(byte[] bytes, Type type)
    {
        string text = TextDecoder.Unicode(bytes)
            ?? throw new InvalidRequestException(Body, "The text is not Unicode. Save it as UTF-8.");
        try
        {
            using JsonDocument document = JsonDocument.Parse(text, Lenient);
            var errors = new RequestErrors();
            CheckKeys(document.RootElement, "", errors);
            JsonElement plain = errors.Any ? document.RootElement : Quantities.Convert(document.RootElement, errors);
            Check(plain, type, "", errors);
            errors.ThrowIfAny();
            return (plain.Deserialize(type, Options)!, JsonSerializer.Serialize(document.RootElement));
        }
        catch (JsonException error)
        {
            throw new InvalidRequestException(
                Body,
                string.IsNullOrWhiteSpace(text)
                    ? "The body is empty. Send the request as JSON."
                    : $"This is not valid JSON at line {error.LineNumber + 1}, "
                        + $"position {error.BytePositionInLine + 1}: {error.Message.Split(" LineNumber:")[0]}"
            );
        }
        catch (InvalidOperationException)
        {
            throw new InvalidRequestException(
                Body,
                "A string holds half of a surrogate pair, which is no character. Remove it."
            );
        }
    }

    /// <summary>A query value as the enumeration's name in JSON.</summary>
    public static T? Choice<T>(string? text, string field)
        where T : struct, Enum
    {
        string[] names = Names(typeof(T));
        return string.IsNullOrEmpty(text) ? null
            : Array.IndexOf(names, text) is >= 0 and var index ? Enum.GetValues<T>()[index]
            : throw new InvalidRequestException(
                field,
                $"{Spelling.Quote(text)} is not one of the choices. {Spelling.Suggest(text, names)}"
            );
    }

    private static string[] Names(Type choices) =>
        [.. Enum.GetValues(choices).Cast<object>().Select(value => StudyJson.Write(value).Trim('"'))];

    private static void CheckKeys(JsonElement value, string path, RequestErrors errors)
    {
        if (value.ValueKind == JsonValueKind.Array)
        {
            foreach (
                var (i, item) in value
                    .EnumerateArray()
                    .Index()
                    .Where(each => each.Item.ValueKind == JsonValueKind.Object)
            )
            {
                CheckKeys(item, $"{path}[{i}]", errors);
            }
        }
        else if (value.ValueKind == JsonValueKind.Object)
        {
            HashSet<string> seen = [];
            foreach (JsonProperty member in value.EnumerateObject())
            {
                string field = path == "" ? member.Name : $"{path}.{member.Name}";
                errors.Require(seen.Add(member.Name), field, "Is given twice. Keep one.");
                CheckKeys(member.Value, field, errors);
            }
        }
    }

    private static void Check(JsonElement value, Type type, string path, RequestErrors errors)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        JsonTypeInfo info = StudyJson.Options.GetTypeInfo(type);
        if (errors.Has(path))
        {
            return;
        }

        if (Expected(value, info) is { } expected)
        {
            errors.Add(path == "" ? Body : path, $"Must be {expected}");
        }
        else if (info.Kind == JsonTypeInfoKind.Enumerable)
        {
            foreach (var (i, item) in value.EnumerateArray().Index().TakeWhile(_ => !errors.IsFull))
            {
                Check(item, info.ElementType!, $"{path}[{i}]", errors);
            }
        }
        else if (info.Kind != JsonTypeInfoKind.None)
        {
            CheckMembers(value, info, path == "" ? "" : path + ".", errors);
        }
    }

    private static void CheckMembers(JsonElement value, JsonTypeInfo info, string prefix, RequestErrors errors)
    {
        foreach (JsonProperty member in value.EnumerateObject().TakeWhile(_ => !errors.IsFull))
        {
            string field = prefix + member.Name;
            Type? type = info.ElementType
                ?? info.Properties.FirstOrDefault(property => property.Name == member.Name)?.PropertyType;

            if (type is null)
            {
                errors.Add(
                    field,
                    "There is no such field. "
                        + $"{Spelling.Suggest(member.Name, info.Properties.Select(property => property.Name))}"
                );
            }
            else if (member.Value.ValueKind != JsonValueKind.Null || info.Kind == JsonTypeInfoKind.Dictionary)
            {
                Check(member.Value, type, field, errors);
            }
        }

        foreach (
            JsonPropertyInfo required in info.Properties.Where(property =>
                property.AttributeProvider is MemberInfo member && member.IsDefined(typeof(RequiredAttribute))
            )
        )
        {
            errors.Require(
                value.TryGetProperty(required.Name, out JsonElement given) && given.ValueKind != JsonValueKind.Null,
                prefix + required.Name,
                "Is required. /swagger has examples."
            );
        }
    }

    // Null if the value is of the type.
    private static string? Expected(JsonElement value, JsonTypeInfo info)
    {
        string? text = value.ValueKind == JsonValueKind.String ? value.GetString() : null;
        bool number = value.ValueKind == JsonValueKind.Number,
            finite = number && value.TryGetDouble(out double real) && double.IsFinite(real);
        decimal? whole = number && value.TryGetDecimal(out decimal exact) && decimal.IsInteger(exact) ? exact : null;
        var (fits, expected) = info switch
        {
            { Kind: JsonTypeInfoKind.Enumerable } => (value.ValueKind == JsonValueKind.Array, "a list, in [ ]."),
            { Kind: not JsonTypeInfoKind.None } => (value.ValueKind == JsonValueKind.Object, "an object, in { }."),
            { Type.IsEnum: true } => (
                Names(info.Type).Contains(text),
                $"one of the choices. {Spelling.Suggest(text ?? "", Names(info.Type))}"
            ),
            _ when info.Type == typeof(double) => (
                finite || (text is not null && ValueOf(text) is not null),
                "a finite number, or in quotes a formula of numbers or a quantity, as in \"1/8\" or \"5 Gyr\"."
            ),
            _ when info.Type == typeof(int) => (
                whole is >= int.MinValue and <= int.MaxValue,
                "a whole number below 2³¹, without quotes."
            ),
            _ when info.Type == typeof(long) => (
                whole is >= long.MinValue and <= long.MaxValue,
                "a whole number below 2⁶³, without quotes."
            ),
            _ when info.Type == typeof(bool) => (
                value.ValueKind is JsonValueKind.True or JsonValueKind.False,
                "true or false."
            ),
            _ when info.Type == typeof(string) || info.Type == typeof(ModelText) => (
                text is not null,
                "a string, in quotes."
            ),
            _ when info.Type == typeof(Quantity) => (
                finite || text is not null,
                "a finite number, or a formula in quotes."
            ),
            _ when info.Type == typeof(Threshold) => (finite || text == Threshold.Auto, "a number, or \"auto\"."),
            _ => (true, ""),
        };
        return fits ? null : expected;
    }

    private static double? ValueOf(string formula)
    {
        try
        {
            var scope = new Scope(new(), new Dictionary<string, Expr>(), new Dictionary<string, string>());
            return ScalarFunction.ValueOf(scope.Parse(formula))?.OrNull();
        }
        catch (FormulaException)
        {
            return null;
        }
    }

    /// <summary>Takes "1/8" and "2*pi" as well.</summary>
    private sealed class RealNumber : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.String ? ValueOf(reader.GetString()!)!.Value : reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) =>
            writer.WriteNumberValue(value);
    }

    /// <summary>Takes 357.0 and 1e4 as well, which is how many languages write a count.</summary>
    private sealed class WholeNumber<T> : JsonConverter<T>
        where T : IBinaryInteger<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            T.CreateChecked(reader.GetDecimal());

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            writer.WriteNumberValue(long.CreateChecked(value));
    }
}
