using System.Reflection;
using System.Runtime.ExceptionServices;
using Fnvi.Reports.Pictures;

namespace Fnvi.Reports;

/// <summary>
/// A file that a result can be written as. Nothing is read or drawn until <paramref name="Write"/> is called.
/// </summary>
internal sealed record ResultFile(string Name, Action<Stream> Write)
{
    private static readonly Dictionary<string, (string MediaType, bool IsSpooled)> Formats = new()
    {
        [".csv"] = ("text/csv", false),
        [".json"] = ("application/json", false),
        [".png"] = ("image/png", false),
        [".svg"] = ("image/svg+xml", false),
        [".pdf"] = ("application/pdf", false),
        [".parquet"] = ("application/vnd.apache.parquet", false),
        [".nc"] = ("application/x-netcdf", true),
        [".h5"] = ("application/x-hdf5", true),
    };

    public string MediaType => Format.MediaType;

    /// <summary>Another name that it answers to.</summary>
    public string? Alias { get; init; }

    /// <summary>Writes a picture with options; null for any other file.</summary>
    public Action<Stream, PictureOptions>? Draw { get; init; }

    public bool IsPicture => Draw is not null;

    /// <summary>Whether its writer seeks, so that it goes to a temporary file before it is sent.</summary>
    public bool IsSpooled => Format.IsSpooled;

    private (string MediaType, bool IsSpooled) Format => Formats[Path.GetExtension(Name)];

    /// <summary>Writes it to a stream that need not seek, for as long as it is wanted.</summary>
    public void Send(Stream destination, PictureOptions options, CancellationToken stop)
    {
        using var output = new StoppableStream(destination, stop);
        if (!IsSpooled)
        {
            (Draw ?? ((stream, _) => Write(stream)))(output, options);
            return;
        }

        // Windows removes the file when the process ends, however that happens. Elsewhere it needs no name.
        using var scratch = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(scratch.Name);
        }

        using var spool = new StoppableStream(scratch, stop);
        try
        {
            Write(spool);
        }
        catch (TargetInvocationException error) when (error.InnerException is not null)
        {
            // The HDF5 library writes through reflection.
            ExceptionDispatchInfo.Throw(error.GetBaseException());
        }

        scratch.Position = 0;
        scratch.CopyTo(output);
    }

    /// <summary>MacOS and Windows take rMin.png and RMin.png for one file, so the later gets a trailing _.</summary>
    public static IEnumerable<ResultFile> Distinct(IEnumerable<ResultFile> files)
    {
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (ResultFile file in files)
        {
            string name = file.Name;
            while (!taken.Add(name))
            {
                name = $"{Path.GetFileNameWithoutExtension(name)}_{Path.GetExtension(name)}";
            }

            yield return file with
            {
                Name = name,
                Alias = file.Name,
            };
        }
    }

    public static ResultFile[] Picture(string name, Func<Figure> draw) => Picture(name, _ => draw());

    public static ResultFile[] Picture(string name, Func<PictureOptions, Figure> draw) =>
        [
            .. FigureFormats.All.Select(format =>
            {
                void Write(Stream stream, PictureOptions options)
                {
                    using var sheet = new Sheet(draw(options), options);
                    stream.Write(format.Encode(sheet));
                }
                return new ResultFile($"{name}.{format.Extension}", stream => Write(stream, PictureOptions.None))
                {
                    Draw = Write,
                };
            }),
        ];
}

/// <summary>What a data file carries to say how it was made. The request and result are JSON.</summary>
internal sealed record Provenance(string Request, string Result, string EngineVersion)
{
    public Dictionary<string, string> Entries =>
        new()
        {
            ["request"] = Request,
            ["result"] = Result,
            ["engineVersion"] = EngineVersion,
        };
}
