using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Fnvi.Core.Formulas;
using Fnvi.Core.Galaxies;

namespace Fnvi.Core.Studies.Requests;

/// <summary>
/// A model file in a request: its text, or the id of one that is stored. It is always written as its id, so that no job
/// repeats the text.
/// </summary>
[JsonConverter(typeof(Converter))]
internal sealed partial class ModelText
{
    public const string IdPrefix = "sha256:";

    private string? text;

    public ModelText(string given) =>
        (Hash, text) = Id().IsMatch(given)
            ? (given[IdPrefix.Length..], null)
            : (GalaxyModel.Hash(given), GalaxyModel.Normalised(given));

    public string Hash { get; }

    /// <summary>Gives the text of a hash, or null. Whoever has read the request from storage sets it.</summary>
    public Func<string, string?> Find { get; set; } = _ => null;

    public string Text =>
        (text ??= Find(Hash)) switch
        {
            null => throw new FormulaException("No model with this id is stored here. Give the file's text."),
            ['@', ..] => throw new FormulaException(
                "The service opens no path. Give the file's text, as the command line and Python do for \"@file\"."
            ),
            var found => found,
        };

    public override string ToString() => IdPrefix + Hash;

    [GeneratedRegex(@"^sha256:[0-9a-f]{64}\z")]
    private static partial Regex Id();

    private sealed class Converter : JsonConverter<ModelText>
    {
        public override ModelText Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, ModelText value, JsonSerializerOptions options) =>
            writer.WriteStringValue($"{value}");
    }
}
