using System.Text.Json;
using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Starts;
using Fnvi.Reports.Pictures;

namespace Fnvi.Reports.Tables;

/// <summary>A two-axis map as JSON, in single precision and thinned to what a page can show.</summary>
internal static class Preview
{
    private const int MostPerSide = 512,
        MostValues = 3_000_000;

    public static void Write(Stream stream, GridReport report)
    {
        AxisRequest[] axes = report.Lattice!;
        MapLayer[] layers = [.. report.Layers];
        Category[] categories = [.. report.Categories];
        var thinning = new Thinning(
            axes[0].Count!.Value,
            axes[1].Count!.Value,
            1,
            Math.Min(MostPerSide, (int)Math.Sqrt(MostValues / (layers.Length + categories.Length))),
            1
        );
        List<Func<Table, double[]>> quantities = [report.ClassCodes, report.UndecidedFlags];
        quantities.AddRange(
            layers.Select<MapLayer, Func<Table, double[]>>(layer => cells => report.Values(cells, layer))
        );
        quantities.AddRange(
            categories.Select<Category, Func<Table, double[]>>(category =>
                cells => [.. category.Places(cells).Select(place => (double)place)]
            )
        );
        float[][] gathered = [.. thinning.Gather(report.Cells, quantities).Select(slices => slices[0])];
        var preview = new
        {
            axes = axes.Zip([thinning.Columns, thinning.Rows], (axis, kept) =>
                Axis(axis, kept, report.Units.Of(axis.Variable!))
            ),
            classNames = Classes.All.Select(Classes.Name),
            classes = gathered[0],
            undecided = gathered[1].Select(flag => flag == 1 ? 1 : 0),
            layers = layers.Zip(gathered[2..], (layer, values) =>
                Layer(layer, layer.IsGradient ? Steepness.Of(values, thinning.Columns.Length) : values)
            ),
            categories = categories.Zip(gathered[(2 + layers.Length)..], Codes),
        };
        JsonSerializer.Serialize(stream, preview);
    }

    private static object Axis(AxisRequest axis, int[] kept, string? unit) =>
        new
        {
            variable = axis.Variable,
            unit,
            min = axis.Range().Min,
            max = axis.Range().Max,
            centres = kept.Select(i => Lattice.Centre(axis.Range(), axis.Count!.Value, i)),
        };

    private static object Layer(MapLayer layer, float[] values) =>
        new
        {
            name = layer.Name,
            label = layer.Label,
            logScale = layer.LogScale,
            values = values.Select(value => float.IsFinite(value) ? value : (float?)null),
        };

    private static object Codes(Category category, float[] codes) =>
        new
        {
            name = category.Name,
            names = category.Names,
            colours = category.Names.Select((_, i) => Colours.Category(i).ToHex()),
            codes,
        };
}
