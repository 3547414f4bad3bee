using Fnvi.Core.Classification;
using ScottPlot;

namespace Fnvi.Reports.Pictures;

/// <summary>
/// Paul Tol's high-contrast and muted schemes, which colour-blind readers can tell apart; the classes also differ in
/// grey.
/// </summary>
internal static class Colours
{
    public static readonly Color Regular = new("#004488"),
        Undecided = new("#6699CC"),
        Sticky = new("#DDAA33"),
        Chaotic = new("#BB5566");
    public static readonly Color Ink = new("#000000"),
        Guide = new("#666666"),
        Absent = new("#D5D5D5"),
        Blank = new("#FFFFFF");

    private static readonly string[] Lines =
    [
        "#004488",
        "#BB5566",
        "#DDAA33",
        "#117733",
        "#88CCEE",
        "#882255",
        "#44AA99",
        "#999933",
        "#AA4499",
    ];

    // Tol's muted and light colours that no class has or resembles.
    private static readonly string[] Others =
    [
        "#117733",
        "#88CCEE",
        "#EE8866",
        "#AA4499",
        "#44AA99",
        "#999933",
        "#882255",
        "#FFAABB",
        "#332288",
        "#BBCC33",
        "#EEDD88",
        "#77AADD",
        "#CC3311",
        "#663333",
        "#CCEEFF",
        "#555555",
    ];

    public static int LineCount => Lines.Length;

    public static Color Category(int index) => new(Others[index % Others.Length]);

    public static Color Line(int index) => new(Lines[index % Lines.Length]);

    public static Color Of(OrbitClass verdict) =>
        verdict switch
        {
            OrbitClass.Regular => Regular,
            OrbitClass.Sticky => Sticky,
            OrbitClass.Chaotic => Chaotic,
            OrbitClass.Escaped => Absent,
            OrbitClass.Forbidden => Blank,
            OrbitClass.Stopped => Category(0),
            _ => Ink,
        };
}
