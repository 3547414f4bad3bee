namespace Fnvi.Reports;

/// <summary>
/// Passes everything on to another stream, until it is told to stop. A response swallows what is written after its
/// client has left, and blocks while that reads nothing, so a writer would never learn that it is not wanted.
/// </summary>
internal sealed class StoppableStream(Stream inner, CancellationToken stop) : Stream
{
    public override bool CanRead => inner.CanRead;

    public override bool CanSeek => inner.CanSeek;

    public override bool CanWrite => inner.CanWrite;

    public override long Length => inner.Length;

    public override long Position
    {
        get => inner.Position;
        set => inner.Position = value;
    }

    public override void Flush() => inner.FlushAsync(stop).GetAwaiter().GetResult();

    public override int Read(byte[] buffer, int offset, int count) => inner.Read(buffer, offset, count);

    public override long Seek(long offset, SeekOrigin origin) => inner.Seek(offset, origin);

    public override void SetLength(long value) => inner.SetLength(value);

    public override void Write(byte[] buffer, int offset, int count)
    {
        stop.ThrowIfCancellationRequested();
        if (inner.CanSeek)
        {
            inner.Write(buffer, offset, count);
        }
        else
        {
            inner.WriteAsync(buffer, offset, count, stop).GetAwaiter().GetResult();
        }
    }
}
