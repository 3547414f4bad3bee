using System.Text.RegularExpressions;
using Fnvi.Core;
using Fnvi.Core.Studies.Requests;

namespace Fnvi.Reports.Pictures;

/// <summary>How a picture is to differ from its default. Whatever is null stays as it is.</summary>
internal sealed record PictureOptions
{
    public static PictureOptions None { get; } = new();

    public PictureWidth? Width { get; init; }

    /// <summary>An empty one leaves it out.</summary>
    public string? Title { get; init; }

    /// <summary>Whether it has its caption and the lines at its foot.</summary>
    public bool Notes { get; init; } = true;

    /// <summary>Whether a sweep has its fitted polynomial.</summary>
    public bool? Fit { get; init; }

    /// <summary>The one panel to draw, counted from 1.</summary>
    public int? Panel { get; init; }

    public AxisOptions X { get; init; } = new();
    public AxisOptions Y { get; init; } = new();
    public AxisOptions Colour { get; init; } = new();
    public bool? LogColours { get; init; }

    /// <summary>One of <see cref="Gradient.Maps"/>.</summary>
    public string? Colours { get; init; }
}

/// <param name="Name">What the names of its options begin with.</param>
/// <param name="Label">In the markup of <see cref="Typeset.Markup"/>.</param>
/// <param name="Min">As a value, also on a logarithmic axis.</param>
/// <param name="Max">Likewise.</param>
internal sealed record AxisOptions(string Name = "", string? Label = null, double? Min = null, double? Max = null)
{
    public bool HasRange => Min is not null || Max is not null;

    public Interval Range(Interval usual, bool log)
    {
        double End(double? given, double otherwise, string end) =>
            given is not { } value ? otherwise
            : !log ? value
            : value > 0 ? Math.Log10(value)
            : throw new InvalidRequestException(Name + end, "Must be positive, since this scale is logarithmic.");
        var range = new Interval(End(Min, usual.Min, "Min"), End(Max, usual.Max, "Max"));
        return !HasRange || range.Length > 1e-13 * Math.Abs(range.Max)
            ? range
            : throw new InvalidRequestException(
                Name + (Min is null ? "Max" : "Min"),
                $"This leaves no range to draw. Give both {Name}Min and {Name}Max, the first below the second."
            );
    }
}

/// <summary>A width on paper in points, or on a screen in pixels.</summary>
internal sealed partial record PictureWidth(float Amount, bool OnPaper)
{
    public const string Limits =
        "Give a width from 5cm to 40cm in mm, cm, in or pt, as in 8.6cm; or from 300 to 6000 pixels.";

    /// <summary>Null if it is not within <see cref="Limits"/>.</summary>
    public static PictureWidth? Parse(string text)
    {
        Match match = Pattern().Match(text);
        float points = match.Groups[2].Value switch
        {
            "mm" => 72 / 25.4f,
            "cm" => 72 / 2.54f,
            "in" => 72,
            _ => 1,
        };
        var width = new PictureWidth(
            match.Success ? points * float.Parse(match.Groups[1].Value) : 0,
            match.Groups[2].Value is not ("" or "px")
        );
        return width is { OnPaper: true, Amount: >= 141 and <= 1134 } or { OnPaper: false, Amount: >= 300 and <= 6000 }
            ? width
            : null;
    }

    [GeneratedRegex(@"^([0-9]{1,4}(?:\.[0-9]{1,9})?) ?(mm|cm|in|pt|px)?\z")]
    private static partial Regex Pattern();
}
