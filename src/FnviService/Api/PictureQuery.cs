using System.Globalization;
using Fnvi.Core;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports.Pictures;
using Microsoft.AspNetCore.Mvc;

namespace FnviService.Api;

/// <summary>
/// The options on a picture's URL. Numbers are read here, so that a wrong one gets an error that names it.
/// </summary>
internal sealed class PictureQuery
{
    private const int LongestText = 200;

    /// <summary>A picture's width, as in 8.6cm, 3.4in or 1200 (pixels). Its text keeps a legible size.</summary>
    [FromQuery(Name = "width")]
    public string? Width { get; init; }

    /// <summary>Its title; an empty one leaves it out.</summary>
    [FromQuery(Name = "title")]
    public string? Title { get; init; }

    /// <summary>false leaves out its caption and the lines at its foot.</summary>
    [FromQuery(Name = "notes")]
    public string? Notes { get; init; }

    /// <summary>Whether to draw a sweep's fitted polynomial. Default: only with a fitDegree above 1.</summary>
    [FromQuery(Name = "fit")]
    public string? Fit { get; init; }

    /// <summary>Only this one of its panels, counted from 1.</summary>
    [FromQuery(Name = "panel")]
    public string? Panel { get; init; }

    /// <summary>The label across, with TeX for scripts and Greek letters, as in p_x (km s^{-1}).</summary>
    [FromQuery(Name = "xLabel")]
    public string? XLabel { get; init; }

    /// <summary>The label up.</summary>
    [FromQuery(Name = "yLabel")]
    public string? YLabel { get; init; }

    /// <summary>The colour bar's label.</summary>
    [FromQuery(Name = "colourLabel")]
    public string? ColourLabel { get; init; }

    /// <summary>Its left edge.</summary>
    [FromQuery(Name = "xMin")]
    public string? XMin { get; init; }

    /// <summary>Its right edge.</summary>
    [FromQuery(Name = "xMax")]
    public string? XMax { get; init; }

    /// <summary>Its lower edge.</summary>
    [FromQuery(Name = "yMin")]
    public string? YMin { get; init; }

    /// <summary>Its upper edge.</summary>
    [FromQuery(Name = "yMax")]
    public string? YMax { get; init; }

    /// <summary>The value of the first colour.</summary>
    [FromQuery(Name = "colourMin")]
    public string? ColourMin { get; init; }

    /// <summary>The value of the last colour.</summary>
    [FromQuery(Name = "colourMax")]
    public string? ColourMax { get; init; }

    /// <summary>log or linear.</summary>
    [FromQuery(Name = "colourScale")]
    public string? ColourScale { get; init; }

    /// <summary>viridis, magma, inferno, plasma or grey.</summary>
    [FromQuery(Name = "colours")]
    public string? Colours { get; init; }

    public PictureOptions Resolve(IQueryCollection query)
    {
        var errors = new RequestErrors();
        string? OneOf(string? value, string name, params string[] allowed) =>
            errors.Require(value is null || allowed.Contains(value), name, $"Give one of {string.Join(", ", allowed)}.")
                ? value
                : null;
        double? Number(string? text, string name) =>
            text is null ? null
            : errors.Require(
                double.TryParse(text, NumberStyles.Float, null, out double value) && Math.Abs(value) < 1e300,
                name,
                $"{Spelling.Quote(text)} is not a number."
            )
                ? value
            : null;

        // An empty text is not the same as none.
        string? Text(string? text, string name) =>
            errors.Require(
                text is null || (text.Length <= LongestText && !text.Any(char.IsControl)),
                name,
                $"Use up to {LongestText} characters, and no control characters."
            ) && query.ContainsKey(name)
                ? text ?? ""
                : null;
        AxisOptions Axis(string name, string? label, string? min, string? max) =>
            new(name, Text(label, $"{name}Label"), Number(min, $"{name}Min"), Number(max, $"{name}Max"));

        var options = new PictureOptions
        {
            Width = Width is null ? null : PictureWidth.Parse(Width),
            Title = Text(Title, "title"),
            Notes = OneOf(Notes?.ToLowerInvariant(), "notes", "true", "false") != "false",
            Fit = OneOf(Fit?.ToLowerInvariant(), "fit", "true", "false") is { } fit ? fit == "true" : null,
            Panel =
                Panel is null ? null
                : int.TryParse(Panel, out int panel) ? panel
                : 0,
            X = Axis("x", XLabel, XMin, XMax),
            Y = Axis("y", YLabel, YMin, YMax),
            Colour = Axis("colour", ColourLabel, ColourMin, ColourMax),
            LogColours = OneOf(ColourScale, "colourScale", "log", "linear") is { } scale ? scale == "log" : null,
            Colours = OneOf(Colours, "colours", [.. Gradient.Maps.Keys]),
        };
        errors.Require(Width is null || options.Width is not null, "width", PictureWidth.Limits);

        // Other parameters are passed over, as clients add them to get round caches. But a near miss is a mistake.
        foreach (string key in query.Keys.Where(key => key.StartsWith("color", StringComparison.OrdinalIgnoreCase)))
        {
            errors.Add(key, $"It is spelt colour{key["color".Length..]}.");
        }
        errors.ThrowIfAny();
        return options;
    }
}
