using System.Xml.Linq;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Reports.Pictures;

namespace Fnvi.Reports.Tests;

internal static class Files
{
    public static Dictionary<string, ResultFile> Of<TResult>(Computed<TResult> computed)
        where TResult : StudyResult => Until(computed, CancellationToken.None);

    public static Dictionary<string, ResultFile> Until<TResult>(Computed<TResult> computed, CancellationToken stop)
        where TResult : StudyResult
    {
        var provenance = new Provenance(
            StudyJson.Write(computed.Request),
            StudyJson.Write(computed.Result),
            Study.EngineVersion
        );
        var tiles = new TileSource(computed.Tiles, computed.Tiles, stop);
        return (
            computed.Result is OrbitResult
                ? OrbitFiles.Of(new(provenance, tiles))
                : GridFiles.Of(new(provenance, tiles))
        ).ToDictionary(file => file.Name);
    }

    public static byte[] Bytes(this ResultFile file)
    {
        using var stream = new MemoryStream();
        file.Write(stream);
        return stream.ToArray();
    }

    public static string Text(this ResultFile file) => System.Text.Encoding.UTF8.GetString(file.Bytes());

    public static string[] Lines(this ResultFile file) => file.Text().TrimEnd('\n').Split('\n');

    public static HashSet<string> Texts(this ResultFile svg) =>
        [
            .. XDocument
                .Parse(svg.Text())
                .Descendants()
                .Where(node => node.Name.LocalName == "text")
                .Select(node => node.Value.Trim()),
        ];

    public static ResultFile With(this ResultFile picture, PictureOptions options) =>
        new(picture.Name, stream => picture.Draw!(stream, options));
}
