namespace FnviService;

/// <summary>
/// A file that is written under another name, and takes its own only once it is complete. Until then, and if that never
/// happens, whatever had the name is untouched.
/// </summary>
internal sealed class WholeFile : IDisposable
{
    private readonly string path;

    public WholeFile(string path)
    {
        this.path = path;

        // A fixed name could be another writer's, or a file of the user's.
        Stream = new($"{path}.{Path.GetRandomFileName()[..8]}.part", FileMode.CreateNew);
    }

    public FileStream Stream { get; }

    public static void Write(string path, ReadOnlySpan<byte> bytes)
    {
        using var file = new WholeFile(path);
        file.Stream.Write(bytes);
        file.Complete();
    }

    public static void Write(string path, string text) => Write(path, System.Text.Encoding.UTF8.GetBytes(text));

    public void Complete()
    {
        // After a power cut, the new name could otherwise stand over bytes that never reached the disk.
        Stream.Flush(flushToDisk: File.Exists(path));
        Stream.Dispose();
        File.Move(Stream.Name, path, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            Stream.Dispose();
        }
        finally
        {
            File.Delete(Stream.Name);
        }
    }
}
