using System.Text.Json;
using System.Text.Json.Serialization;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Lets another process take up a tile's computation, and end it with the same bits. That process runs the same code
/// from the top, so the pieces of work come in the same order. A checkpoint holds the result of each piece that is
/// done, and how far the one in hand has come. Nothing in it depends on a vector's width.
/// </summary>
/// <param name="saved">The last checkpoint, if any.</param>
/// <param name="isDue">Whether it is time for another.</param>
/// <param name="save">Stores one.</param>
internal sealed class Checkpoints(byte[]? saved, Func<bool> isDue, Action<byte[]> save)
{
    // The depth that marks the piece in hand.
    private const int UnderWay = -1;

    private static readonly JsonSerializerOptions Json = new()
    {
        Converters = { new Bits() },
        IgnoreReadOnlyProperties = true,
    };

    private readonly Queue<Piece<JsonElement>> earlier = new(
        saved is null ? [] : JsonSerializer.Deserialize<Piece<JsonElement>[]>(saved, Json)!
    );
    private readonly List<Piece<object>> done = [];
    private int depth;

    public static Checkpoints None => new(null, () => false, _ => { });

    /// <summary>
    /// The result of a piece of work, which is not done again if the checkpoint has it. Pieces may lie within pieces,
    /// and are forgotten once the outer one is done.
    /// </summary>
    public T Once<T>(Func<T> compute)
        where T : class
    {
        int first = done.Count;
        T? result = Take<T>(depth);
        if (result is null)
        {
            depth++;
            result = compute();
            depth--;
        }

        done.RemoveRange(first, done.Count - first);
        done.Add(new(depth, result));
        return result;
    }

    /// <summary>What the piece in hand last offered; null if it is only beginning.</summary>
    public T? Resume<T>()
        where T : class => Take<T>(UnderWay);

    /// <summary>Stores a checkpoint if one is due, with how far the piece in hand has come.</summary>
    public void Offer(Func<object> underWay)
    {
        if (isDue())
        {
            save(JsonSerializer.SerializeToUtf8Bytes(done.Append(new(UnderWay, underWay())), Json));
        }
    }

    private T? Take<T>(int atDepth)
        where T : class =>
        earlier.TryPeek(out var next) && next.Depth == atDepth ? earlier.Dequeue().Result.Deserialize<T>(Json) : null;

    private sealed record Piece<T>(int Depth, T Result);

    // Not as decimals: the runtime prints 2⁻²⁵ one digit short, and it reads back as its neighbour.
    private sealed class Bits : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            BitConverter.Int64BitsToDouble(reader.GetInt64());

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) =>
            writer.WriteNumberValue(BitConverter.DoubleToInt64Bits(value));
    }
}
