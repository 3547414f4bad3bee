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

    /// <summary>Writes a picture with options; null for any other file.</summary>
    public Action<Stream, PictureOptions>? Draw { get; init; }

    public bool IsPicture => Draw is not null;

    /// <summary>Whether it is written to a temporary file before it is sent.</summary>
    public bool IsSpooled => Format.IsSpooled;

    private (string MediaType, bool IsSpooled) Format => Formats[Path.GetExtension(Name)];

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
